"""The sites that come from an extract: today's by their tag, and proposed ones."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.messages import Key, Message
from dss.places.added_sites import with_added_sites
from dss.places.reading import Places
from dss.places.selecting import positions_of
from dss.tables.options import SiteSources
from dss.tables.readers.area import Area
from dss.travel.extract.building import NEEDS_DEGREES
from dss.travel.extract.candidates import Proposal, propose
from dss.travel.extract.region import Region
from dss.travel.extract.tagged import Features, find_features


def with_extract_sites(
    region: Region, listed: Places | None, demand: Places, settings: SiteSources, area: Area | None,
    unit: str, findings: Findings,
) -> Places:  # fmt: skip
    """The sites of the table, if there is one, and after them those that `osm` and `candidates` ask for."""
    file, frames = region.source.file, []
    taken = np.empty((0, 2)) if listed is None else positions_of(listed, NEEDS_DEGREES)
    used = [] if listed is None else listed.frame["name"].tolist()
    if settings.osm:
        frames.append(_tagged(region, settings.osm, area, findings))
        taken, used = np.vstack([taken, frames[0][["lon", "lat"]]]), [*used, *frames[0]["name"]]
    if count := settings.candidates:
        points, weight = positions_of(demand, NEEDS_DEGREES), demand.frame["weight"].to_numpy(float)
        inputs = (points, weight, taken, count)
        lon_lat = region.remember(
            Proposal, lambda: propose(region, *inputs, area), *inputs, area and area.shape.wkb
        ).lon_lat
        ids = _free_ids(len(lon_lat), set() if listed is None else set(listed.ids))
        near = region.settlements_near(lon_lat)
        names = numbered((name or own for name, own in zip(near, ids, strict=True)), used)
        frames.append(_frame(ids, names, lon_lat, "candidate"))
        findings.note(f"{file}: proposed {len(ids):,} sites on roads near people. Some may not be buildable.")
        if len(ids) < count:
            message = f"The roads have room for only {len(ids):,} of the {count:,} candidates."
            findings.warnings.append(Fault(message, "Ask for fewer.", file))
    added = pd.concat(frames, ignore_index=True)
    if listed is None and not len(added):
        remedy = Message("Widen ", Key("within", section="sites"), ".")
        raise InputError(Fault("No site is left.", remedy, file))
    return with_added_sites(listed, added, file, settings.defaults, unit, findings)


def named_by_settlement(region: Region, demand: Places) -> Places:
    """Cells have no names of their own, so cell-12 becomes "Moroni cell 12" if that is nearest."""
    near = region.settlements_near(positions_of(demand, NEEDS_DEGREES))
    if "name" in demand.headers or not any(near):
        return demand
    names = pd.Series(
        [
            f"{name} {own.replace('-', ' ')}"
            for name, own in zip(near, demand.frame["id"].tolist(), strict=True)
        ],
        dtype="str",
    )
    return replace(demand, frame=demand.frame.assign(name=names), headers={**demand.headers, "name": "name"})


def numbered(names: Iterable[str], used: Iterable[str] = ()) -> list[str]:
    """Moroni, Moroni 2, Moroni 3."""
    taken, distinct = set(used), []
    counts: Counter[str] = Counter()
    for name in names:
        own = name
        while own in taken:
            counts[name] += 1
            own = f"{name} {counts[name] + 1}"
        taken.add(own)
        distinct.append(own)
    return distinct


def _tagged(region: Region, tags: tuple[str, ...], area: Area | None, findings: Findings) -> pd.DataFrame:
    found = region.remember(Features, lambda: find_features(region.source, tags), tags)
    near = region.settlements_near(found.lon_lat)
    unnamed = [at for at, name in enumerate(found.names) if not name]
    made_up = (
        f"{found.kinds[at].capitalize()} {f'near {near[at]}' if near[at] else found.ids[at]}"
        for at in unnamed
    )
    names = np.array(found.names, dtype=object)
    names[unnamed] = numbered(made_up, found.names)
    frame = _frame(found.ids, names.tolist(), found.lon_lat, "existing")
    frame = frame if area is None else frame[area.holds(found.lon_lat)]
    left_out = {
        "mapped twice": found.doubles,
        "clipped away": found.clipped,
        "disused": found.disused,
        f"outside {area and area.name}": len(names) - len(frame),
    }
    reasons = ", ".join(f"{count:,} {why}" for why, count in left_out.items() if count)
    findings.note(
        f"{region.source.file}: today's sites are the {len(frame):,} tagged {' or '.join(tags)}"
        f"{f' (left out: {reasons})' * bool(reasons)}. The map may lack some, or keep closed ones."
    )
    if found.campuses:
        findings.note(
            f"{region.source.file}: further campuses that are sites of their own: {found.campuses:,}."
        )
    name = dict(zip(frame["id"], frame["name"], strict=True))
    overlaps = [
        f"{name[one]} with {name[other]}" for one, other in found.overlaps if {one, other} <= name.keys()
    ]
    if overlaps:
        message = (
            f"Some sites overlap, and count separately since their names differ: {name_some(overlaps, 3)}."
        )
        remedy = "If they are one site, list today's sites in a table instead."
        findings.warnings.append(Fault(message, remedy, region.source.file, kind="overlapping-sites"))
    return frame


def _frame(ids: list[str], names: list[str], lon_lat: np.ndarray, status: str) -> pd.DataFrame:
    text = {"id": pd.Series(ids, dtype="str"), "name": pd.Series(names, dtype="str")}
    return pd.DataFrame({**text, "lat": lon_lat[:, 1], "lon": lon_lat[:, 0], "status": status})


def _free_ids(count: int, used: set[str]) -> list[str]:
    ids = (f"C{number:03}" for number in range(1, count + len(used) + 1))
    return [own for own in ids if own not in used][:count]
