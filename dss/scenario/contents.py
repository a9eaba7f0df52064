"""Checks a scenario's tables against each other and against its settings. Files and frames both end here."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dss.base import units
from dss.base.findings import Findings
from dss.errors import Fault, InputError, suggest
from dss.messages import Key, Message
from dss.places.basemap import Basemap
from dss.places.placing import alternative_faults
from dss.places.reading import Places
from dss.scenario.fault_tree import FaultTree
from dss.scenario.gathering import gather_places, joined_inside
from dss.scenario.idle_keys import idle_keys
from dss.scenario.operations import operations_faults
from dss.scenario.planes import on_one_plane
from dss.scenario.schema import Settings
from dss.scenario.situations import Situation, read_situations
from dss.scenario.sources import Sources
from dss.scenario.unused import note_unused
from dss.tables.headers import find_header, fold
from dss.tables.options import Column, no_effect
from dss.tables.quantities import PROBABILITY, Quantity, read_quantity
from dss.tables.reply import Reply
from dss.tables.table import Table
from dss.travel import Travel
from dss.travel.building import road_network, straight_lines
from dss.travel.extract.building import draw_region, extract_travel
from dss.travel.matrices.forms import read_trips
from dss.travel.matrices.joining import join_trips
from dss.travel.replies.reading import reply_travel
from dss.travel.response import Curve, responding


@dataclass(frozen=True, eq=False)
class Contents:
    settings: Settings
    demand: Places
    sites: Places
    travel: Travel
    outline: dict[str, Any] | None
    fault_tree: FaultTree | None
    notes: tuple[str, ...]
    warnings: tuple[Fault, ...]
    situations: dict[str, Situation]
    basemap: Basemap | None = None


def assemble(settings: Settings, sources: Sources, findings: Findings) -> Contents:
    unit = ""
    with findings.collecting():
        unit = units.unit_named(settings.travel.unit) if settings.travel.unit else ""
    before = len(findings.faults)
    settled = sources.demand is not None and sources.demand.settled and not sources.demand.from_raster
    as_typed = settings
    settings, places = gather_places(settings, sources, unit, findings)
    travel = tree = None
    if len(places) == 2:
        with findings.collecting():
            if sources.travel is None and sources.network is None and not settled:
                settings = on_one_plane(settings, places, findings)
            travel = _travel(settings, sources, places, unit, len(findings.faults) == before, findings)
            travel = joined_inside(travel, settings, sources, places, findings)
            travel = travel and responding(travel, Curve.of(settings.travel))
    if "sites" in places:
        findings.faults += alternative_faults(settings.alternatives, places["sites"])
        with findings.collecting():
            if settings.fault_tree is not None:
                tree = FaultTree.from_settings(settings.fault_tree)
                places["sites"] = _with_failures(places["sites"], tree, findings)
    situations = {}
    if len(places) == 2:
        situations = read_situations(settings, sources.situations, places, travel, findings)
    findings.faults += operations_faults(settings.operations, None if travel is None else travel.unit)
    if not settled:
        findings.warnings += idle_keys(as_typed, sources, places, tree)
    note_unused(settings, places, tree, sources.travel, findings, one_table=sources.one_table)
    findings.faults = [replace(fault, file=fault.file or sources.file) for fault in findings.faults]
    findings.raise_faults()
    assert travel is not None
    basemap = sources.basemap
    if basemap is None and sources.region is not None:
        basemap = draw_region(sources.region, places["demand"], places["sites"])
    warnings = tuple(dict.fromkeys(findings.warnings))
    return Contents(
        settings,
        places["demand"],
        places["sites"],
        travel,
        sources.outline,
        tree,
        tuple(findings.notes),
        warnings,
        situations,
        basemap,
    )


def _travel(
    settings: Settings,
    sources: Sources,
    places: dict[str, Places],
    unit: str,
    sound: bool,
    findings: Findings,
) -> Travel | None:
    demand, sites, asked = places["demand"], places["sites"], settings.travel
    if isinstance(sources.travel, Travel):
        if (shape := sources.travel.shape) != (sizes := (len(demand.frame), len(sites.frame))):
            message = (
                f"travel has the shape {shape}, and there are {sizes[0]:,} places and {sizes[1]:,} sites."
            )
            raise InputError(Fault(message, "Give it a row per place and a column per site."))
        return sources.travel
    if asked.osm:
        # An extract that cannot be used, or a faulty coordinate, has been reported already.
        if sources.region is None or not sound:
            return None
        return extract_travel(sources.region, demand, sites, asked, unit, findings)
    given = [table for table in (sources.travel, sources.network) if table is not None]
    if not given:
        if unplaced := demand.unplaced + sites.unplaced:
            raise InputError(*unplaced)
        # A faulty coordinate or an unreadable travel file has been reported already.
        return (
            straight_lines(demand, sites, asked, unit)
            if sound and not (asked.file or asked.network)
            else None
        )
    if len(given) > 1:
        raise InputError(Fault("There is both a travel table and a network.", "Keep one of them."))
    if asked.speed is not None or asked.detour != 1:
        message = Message(Key("speed"), " and ", Key("detour"), " apply to straight lines only.")
        raise InputError(Fault(message, "Remove them, or remove the table."))
    by_id = [own for own in (demand, sites) if sources.network is None or "node" not in own.headers]
    if isinstance(given[0], Table) and (unjoinable := [own.unjoinable for own in by_id if own.unjoinable]):
        raise InputError(*unjoinable)
    if sources.network is not None:
        return road_network(sources.network, demand, sites, asked, unit, findings)
    if isinstance(given[0], Reply):
        return reply_travel(given[0], demand, sites, asked, unit, findings)
    trips = read_trips(given[0], demand, sites, asked, unit, findings)
    if asked.origins and trips.is_long and trips.origins:
        why = "its headers say which are the sites"
        findings.warnings.append(no_effect(Key("origins", section="travel"), why, given[0].file))
    return join_trips(trips, demand, sites, asked, sources.one_table, findings)


def site_column(sites: Places, column: str, rule: Quantity) -> np.ndarray:
    """Any column of the sites as numbers, by our name for it or by the file's header."""
    ours = {header: name for name, header in sites.headers.items()}
    header = find_header(column, sites.frame.columns) or ours.get(find_header(column, ours) or "")
    if header is None:
        remedy = f"Add it, or name another. {suggest(column, sites.frame.columns)}"
        raise InputError(Fault(f"There is no column {column!r}.", remedy, sites.file))
    return read_quantity(replace(sites, frame=sites.frame[[header]]).as_table("sites"), header, rule)


def _with_failures(sites: Places, tree: FaultTree, findings: Findings) -> Places:
    if "failure_probability" in sites.headers:
        remedy = Message("Remove one, or ignore the column with ", Column("failure_probability", ""), ".")
        message = "Both this column and the fault tree give the failure probability."
        raise InputError(Fault(message, remedy, sites.file, column=sites.headers["failure_probability"]))
    own = Findings()
    columns: dict[str, np.ndarray] = {}
    for name in tree.events:
        if find_header(name, sites.frame.columns):
            own.faults.append(
                Fault(f"{name!r} is both a named event and a site column.", "Rename one of them.")
            )
    for name in tree.columns:
        if find_header(name, sites.frame.columns) is None:
            message = f"The fault tree's input {name!r} is no gate, event or site column."
            own.faults.append(
                Fault(message, suggest(name, [*tree.gates, *tree.events, *sites.frame.columns]))
            )
            continue
        if any(fold(name) == fold(other) for other in columns):
            own.faults.append(Fault(f"The fault tree spells {name!r} in two ways.", "Use one spelling."))
        with own.collecting():
            columns[name] = site_column(sites, name, PROBABILITY)
    own.raise_faults()
    if unused := sorted(tree.gates.keys() - set(tree.gates_in_use)):
        message = f"These gates do not lead to the fault tree's top: {', '.join(unused)}."
        findings.warnings.append(Fault(message, "Make them inputs of a gate, or remove them."))
    probability = tree.probability(columns, len(sites.frame))
    for at in np.flatnonzero(probability > 1)[:10]:
        message = f"The fault tree's sums give a probability of {probability[at]:.4g}."
        own.faults.append(
            Fault(message, Message("Set ", Key("or_rule", "exact"), "."), sites.file, int(sites.rows[at]))
        )
    own.raise_faults()
    return replace(sites, frame=sites.frame.assign(failure_probability=probability))
