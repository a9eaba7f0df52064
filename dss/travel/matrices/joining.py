"""Joins a table's trips to the points and sites by their ids."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.messages import Key, Message
from dss.places.reading import Places
from dss.tables.ids import unknown_id
from dss.travel.listed import ListedTravel
from dss.travel.matrices.naming import with_ids
from dss.travel.matrices.trips import End, Trips
from dss.travel.options import SET_ORIGINS, TravelSettings, travel_key
from dss.travel.plausibility import checked

_LISTED = 10


@dataclass(frozen=True, eq=False)
class _Reading:
    """The trips under one answer to whether the origins are points or sites."""

    origins: str
    points: End
    sites: End
    point_rows: np.ndarray  # of each id in its table, or -1
    site_rows: np.ndarray

    @property
    def misfits(self) -> pd.Index:
        return self.points.ids[self.point_rows < 0].append(self.sites.ids[self.site_rows < 0])

    def keyed(self, site_count: int) -> tuple[np.ndarray, np.ndarray]:
        """The keys of the trips that join a point and a site, ascending, and which trips they are."""
        point, site = self.point_rows[self.points.codes], self.site_rows[self.sites.codes]
        trips = np.flatnonzero((point >= 0) & (site >= 0))
        keys = point[trips].astype(np.int64) * site_count + site[trips]
        order = np.argsort(keys, kind="stable")
        return keys[order], trips[order]


def join_trips(
    trips: Trips, demand: Places, sites: Places, settings: TravelSettings, one_table: bool, findings: Findings
) -> ListedTravel:
    """`one_table` says that points and sites come from the same table, so equal ids are one place."""
    trips = with_ids(trips, demand, sites, settings, findings)
    trips = replace(trips, distance=np.where(np.isnan(trips.distance), np.inf, trips.distance))
    if settings.symmetric and 0 in (settings.no_route or ()):
        apart = (
            trips.origin.codes != trips.origin.ids.get_indexer(trips.destination.ids)[trips.destination.codes]
        )
        trips = replace(trips, distance=np.where(apart & (trips.distance == 0), np.inf, trips.distance))
    blank_diagonal = _is_square_with_blank_diagonal(trips, settings.symmetric)
    if settings.symmetric:
        trips = _mirrored(trips)
    reading = _orient(trips, demand, sites, settings, findings)
    _check_ids(trips, reading, demand, sites, settings.skip_unknown, findings)
    keys, kept = _without_repeats(trips, *reading.keyed(len(sites.frame)), findings)
    reachable = np.isfinite(trips.distance[kept])
    keys, kept = keys[reachable], kept[reachable]
    distance, rate = trips.distance[kept], None if trips.rate is None else trips.rate[kept]

    listed = trips.origin.ids if blank_diagonal else trips.origin.ids[:0]
    own = _own_sites(keys, demand, sites, one_table, listed, trips, findings)
    if len(own):
        at = np.searchsorted(keys, own)
        keys, distance = np.insert(keys, at, own), np.insert(distance, at, 0.0)
        rate = None if rate is None else np.insert(rate, at, np.nan)
    if not len(keys) and not findings.faults:
        raise InputError(
            trips.table.fault("No point can be reached from any site.", "Fill in the distances.")
        )
    travel = ListedTravel((len(demand.frame), len(sites.frame)), keys, distance, rate, trips.unit)
    return checked(travel, demand, sites, settings, trips.table.file, findings)


def _rows_in(places: Places, ids: pd.Index) -> np.ndarray:
    # Repeated ids have been reported already, and must not stop the other checks.
    first = np.flatnonzero(~places.ids.duplicated())
    found = places.ids[first].get_indexer(ids)
    return np.where(found < 0, -1, first[found])


def _orient(
    trips: Trips, demand: Places, sites: Places, settings: TravelSettings, findings: Findings
) -> _Reading:
    ends = {"demand": (trips.origin, trips.destination), "sites": (trips.destination, trips.origin)}
    readings = {
        origins: _Reading(origins, one, other, _rows_in(demand, one.ids), _rows_in(sites, other.ids))
        for origins, (one, other) in ends.items()
    }
    if said := ((trips.is_long or trips.settled) and trips.origins) or settings.origins:
        return readings[said]
    best, other = sorted(readings.values(), key=lambda reading: len(reading.misfits))
    crossed = best.misfits[best.misfits.isin(demand.ids.append(sites.ids))]
    if len(crossed) < len(best.misfits) and not settings.skip_unknown:
        return best  # to report the unknown ids
    # Where the table lists trips both ways, fewer misfits do not make a reading the right one.
    both_ways = len(crossed) and (crossed.isin(trips.origin.ids) & crossed.isin(trips.destination.ids)).all()
    if len(best.misfits) < len(other.misfits) and not both_ways:
        return best
    if trips.origins:
        return readings[trips.origins]
    if _same_pairs(trips, best, other, len(sites.frame)):
        return best
    if trips.directed and settings.direction:
        origins = "sites" if settings.direction == "to-demand" else "demand"
        findings.note(f"{trips.table.file}: origins are the {origins}, as direction is {settings.direction}.")
        return readings[origins]
    message = (
        "The ids do not tell whether its rows, or origins, are sites or demand points, and the two differ."
    )
    remedy = Message(SET_ORIGINS, "; or ", Key("symmetric", True), " for half a table.")
    raise InputError(trips.table.fault(message, remedy))


def _same_pairs(trips: Trips, one: _Reading, other: _Reading, site_count: int) -> bool:
    def content(reading: _Reading) -> list[np.ndarray]:
        keys, kept = reading.keyed(site_count)
        usable = np.isfinite(trips.distance[kept])
        keys, first = np.unique(keys[usable], return_index=True)
        return [
            keys,
            *(values[kept[usable][first]] for values in (trips.distance, trips.rate) if values is not None),
        ]

    return all(
        np.array_equal(a, b, equal_nan=True) for a, b in zip(content(one), content(other), strict=True)
    )


def _check_ids(
    trips: Trips, reading: _Reading, demand: Places, sites: Places, skip: bool, findings: Findings
) -> None:
    for end, rows, own, opposite_end, opposite, noun in [
        (reading.points, reading.point_rows, demand, reading.sites, sites, "demand point"),
        (reading.sites, reading.site_rows, sites, reading.points, demand, "site"),
    ]:
        # A table of all places against all places lists more than is needed.
        surplus = (rows < 0) & (skip | (end.ids.isin(opposite.ids) & end.ids.isin(opposite_end.ids)))
        if surplus.any():
            names = name_some(end.ids[surplus])
            findings.note(f"{trips.table.file}: left out as {noun}s, which they are not: {names}.")
        unknown = np.flatnonzero((rows < 0) & ~surplus)
        for code in unknown[:_LISTED]:
            at, written = int((end.codes == code).argmax()), end.ids[code]
            message = f"{own.file} has no {noun} with this id." if written else "The id is blank."
            crossed = f"It is an id in {opposite.file}: are the columns, or origins, the wrong way round?"
            remedy = crossed if written in opposite.ids else unknown_id(written, own.ids)
            located = end.codes[at] == code  # not so in a mirrored table, if all its cells are blank
            fault = (
                end.fault(at, message, remedy)
                if located
                else Fault(message, remedy, trips.table.file, value=written)
            )
            findings.faults.append(fault)
        if len(unknown) > _LISTED:
            remedy = Message(
                "If the table covers more places on purpose, set ", travel_key("skip_unknown", True), "."
            )
            findings.faults.append(
                trips.table.fault(f"{len(unknown) - _LISTED:,} more ids are unknown.", remedy)
            )
        absent = own.ids[~own.ids.isin(end.ids)]
        if len(absent) and not len(unknown):
            message = f"It does not list these {noun}s, so they are out of reach: {name_some(absent)}."
            findings.warnings.append(trips.table.fault(message, "Add them if that is wrong."))


def _without_repeats(
    trips: Trips, keys: np.ndarray, kept: np.ndarray, findings: Findings
) -> tuple[np.ndarray, np.ndarray]:
    repeats = np.flatnonzero(keys[1:] == keys[:-1]) + 1
    earlier, later = kept[repeats - 1], kept[repeats]
    differ = trips.distance[earlier] != trips.distance[later]
    if trips.rate is not None:
        differ |= np.nan_to_num(trips.rate[earlier], nan=-1) != np.nan_to_num(trips.rate[later], nan=-1)
    for first, second in list(zip(earlier[differ][:_LISTED], later[differ], strict=False)):
        there: Fault = trips.fault(first, "", "")
        pair = " and ".join(repr(end.ids[end.codes[second]]) for end in (trips.origin, trips.destination))
        message = f"The pair {pair} differs from row {there.row}, which has {there.value or 'a blank'}."
        findings.faults.append(trips.fault(second, message, "Keep one of the two."))
    if differ.sum() > _LISTED:
        findings.faults.append(trips.table.fault(f"{differ.sum() - _LISTED:,} more pairs conflict.", ""))
    return (np.delete(keys, repeats), np.delete(kept, repeats)) if len(repeats) else (keys, kept)


def _is_square_with_blank_diagonal(trips: Trips, symmetric: bool) -> bool:
    size = len(trips.origin.ids)
    as_origin = trips.origin.ids.get_indexer(trips.destination.ids)
    if size < 2 or len(as_origin) != size or (as_origin < 0).any():
        return False
    diagonal = trips.origin.codes == as_origin[trips.destination.codes]
    # A sparse list between ids 1 to n may lack a diagonal by chance, so all other pairs must be there.
    return (~diagonal).sum() >= size * (size - 1) / (1 + symmetric) and np.isinf(
        trips.distance[diagonal]
    ).all()


def _mirrored(trips: Trips) -> Trips:
    """Every trip in both directions. Where both are given and differ, they conflict as repeats do."""
    ids = trips.origin.ids.append(trips.destination.ids).unique()
    given = np.flatnonzero(np.isfinite(trips.distance))
    if not len(given):
        return trips
    source = np.concatenate([given, given])
    there, back = (ids.get_indexer(end.ids)[end.codes[given]] for end in (trips.origin, trips.destination))

    def end(codes: list[np.ndarray], halves: list[End]) -> End:
        return End(
            ids, np.concatenate(codes), lambda at, *words: halves[at >= len(given)].fault(source[at], *words)
        )

    return replace(
        trips,
        origin=end([there, back], [trips.origin, trips.destination]),
        destination=end([back, there], [trips.destination, trips.origin]),
        distance=trips.distance[source],
        rate=None if trips.rate is None else trips.rate[source],
        fault=lambda at, *words: trips.fault(source[at], *words),
    )


def _own_sites(
    keys: np.ndarray,
    demand: Places,
    sites: Places,
    one_table: bool,
    square: pd.Index,
    trips: Trips,
    findings: Findings,
) -> np.ndarray:
    """The keys of the missing pairs that join a place to itself."""
    site = _rows_in(sites, demand.ids)
    point = np.flatnonzero(site >= 0)
    own = point.astype(np.int64) * len(sites.frame) + site[point]
    missing = np.searchsorted(keys, own) == np.searchsorted(keys, own, side="right")
    point, own = point[missing], own[missing]
    same = one_table | demand.ids[point].isin(square)
    located = False
    for axes in (["lon", "lat"], ["x", "y"]):
        if all(axis in places.frame for axis in axes for places in (demand, sites)):
            same |= (demand.frame[axes].to_numpy()[point] == sites.frame[axes].to_numpy()[site[point]]).all(
                axis=1
            )
            located = True
    if same.any():
        findings.note(f"{trips.table.file}: a place is at distance 0 from itself, where that was left blank.")
    if not same.all() and not located:
        names = name_some(demand.ids[point[~same]])
        message = f"A point and a site share an id but have no distance, so they are out of reach: {names}."
        findings.warnings.append(trips.table.fault(message, "Give them 0 if they are one place."))
    return own[same]
