"""Holds travel from a file against the places' coordinates: no road is shorter than the straight line."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dss.base import units
from dss.base.findings import Findings
from dss.base.globe import EARTH_RADIUS_M
from dss.errors import Fault, InputError, name_some
from dss.messages import Key, Message
from dss.places.reading import Places
from dss.travel.base import Travel
from dss.travel.listed import ListedTravel
from dss.travel.no_route import setting
from dss.travel.options import TravelSettings, travel_key
from dss.travel.straight import StraightLines

_PAIRS_SAMPLED, _SITES_SEARCHED, _ROWS_COMPARED = 200_000, 3, 20
_SAME_SPOT_M = 250
_SNAPPING_M = 1_000  # what the ends of a trip may lose on their way to the road
_CENTROID_M = 10_000  # the most by which a zone's coordinates may miss where its trips end
_ZONE_M = 30_000  # a site may lie this far from the centre of its own zone, and be at 0 from it
_FASTEST_ROAD, _FASTEST, _SLOWEST = 160, 350, 1.5  # km/h as the crow flies; the second allows for helicopters


@dataclass(frozen=True, eq=False)
class _Map:
    points: np.ndarray
    sites: np.ndarray
    on_globe: bool
    scale: float

    def lines(self, one: np.ndarray, other: np.ndarray) -> StraightLines:
        return StraightLines(one, other, on_globe=self.on_globe, scale=self.scale, unit="m", estimate="")

    def metres(self, point: np.ndarray, site: np.ndarray) -> np.ndarray:
        return self.lines(self.points, self.sites).between(point, site)

    def nearest_point(self, positions: np.ndarray, rank: int) -> np.ndarray:
        everyone = np.ones(len(self.points), dtype=bool)
        return self.lines(positions, self.points).nearest(everyone, rank)[0][:, -1]


def checked(
    travel: ListedTravel, demand: Places, sites: Places, settings: TravelSettings, file: str,
    findings: Findings, excused: tuple[np.ndarray, np.ndarray] | None = None,
) -> ListedTravel:  # fmt: skip
    """The travel without the zeros that mean no route. What looks impossible in it becomes a warning."""
    if findings.faults:
        return travel
    if 0 in (settings.no_route or ()):
        travel = _without_zeros(travel, demand, sites, settings)
        if not len(travel.keys):
            remedy = Message("Check ", Key("no_route"), ".")
            raise InputError(Fault("No point can be reached from any site.", remedy, file))
    findings.warnings += implausible(travel, demand, sites, settings, file, excused)
    return travel


def _without_zeros(
    travel: ListedTravel, demand: Places, sites: Places, settings: TravelSettings
) -> ListedTravel:
    """Under no_route = 0, a 0 stays only between a place and itself."""
    zeros = np.flatnonzero(travel.distance == 0)
    point, site = np.divmod(travel.keys[zeros], travel.shape[1])
    if ground := _map(demand, sites, settings.coordinate_unit):
        same = ground.metres(point, site) <= _SAME_SPOT_M
    else:
        same = demand.ids[point] == sites.ids[site]
    keys, distance = (np.delete(values, zeros[~same]) for values in (travel.keys, travel.distance))
    rate = None if travel.rate is None else np.delete(travel.rate, zeros[~same])
    return ListedTravel(travel.shape, keys, distance, rate, travel.unit)


def implausible(
    travel: Travel, demand: Places, sites: Places, settings: TravelSettings, file: str,
    excused: tuple[np.ndarray, np.ndarray] | None = None,
) -> Iterator[Fault]:  # fmt: skip
    """`excused` marks the points and the sites of which it has been said that the router moved them."""
    ground = _map(demand, sites, settings.coordinate_unit)
    if ground is None and not isinstance(travel, ListedTravel):
        return
    point, site, distance = _sample(travel)
    if excused is not None:
        kept = ~(excused[0][point] | excused[1][site])
        point, site, distance = point[kept], site[kept], distance[kept]

    ground = ground or _plane_that_fits(demand, sites, point, site, distance, travel.unit)

    def pairs(which: np.ndarray) -> str:
        names = [f"{sites.ids[site[at]]} and {demand.ids[point[at]]}" for at in which[:3]]
        return "; ".join(names) + "; and more" * (len(which) > 3)

    zeros = np.flatnonzero(distance == 0)
    line = np.zeros(len(point)) if ground is None else ground.metres(point, site)
    if ground is None:
        zeros = _contradicted_zeros(travel, point, site, zeros)
    elif len(zeros := zeros[line[zeros] > _SNAPPING_M + _rounding(distance) * _metres_per(travel.unit)]):
        own_zone = np.minimum(1.5 * ground.nearest_point(ground.sites, 1), _ZONE_M)
        zeros = zeros[line[zeros] > own_zone[site[zeros]]]
    if len(zeros) and isinstance(travel, ListedTravel) and settings.no_route != ():
        message = f"It gives 0 between places that lie apart, so each covers the other: {pairs(zeros)}."
        remedy = Message("If 0 means no route, set ", setting(0, settings.no_route))
        if demand.ids.equals(sites.ids):
            remedy += Message(", and ", Key("symmetric", True), " for half a table")
        yield Fault(message, remedy + ".", file)
    usable = np.flatnonzero((distance > 0) & (line > _SNAPPING_M / 2))
    if ground is None or not travel.unit or not len(usable):
        return
    # Long trips suffer least from waiting, snapping and rounding.
    far = usable[line[usable] >= np.median(line[usable])]
    pace = float(np.median(distance[far] / line[far]))
    if fault := wrong_unit(pace, float(np.median(line[far])), _rounding(distance), travel.unit, file):
        yield fault
        return
    reach = (distance + _rounding(distance)) * _metres_per(travel.unit, pace)
    short = usable[reach[usable] < 0.9 * line[usable] - _SNAPPING_M]
    if len(short):
        some = ground.points[:: len(ground.points) // 1000 + 1]
        centroids = min(float(np.median(ground.nearest_point(some, 2))) / 4, _CENTROID_M)
        short = short[reach[short] < 0.9 * line[short] - _SNAPPING_M - np.minimum(centroids, line[short] / 3)]
    if len(short):
        short = short[np.argsort(reach[short] - line[short], kind="stable")]
        what = "faster than any vehicle" if travel.unit in units.SECONDS else "shorter than the straight line"
        message = (
            f"Some trips are {what}: {pairs(short)}. The first takes {distance[short[0]]:.4g} {travel.unit} "
            f"for places {line[short[0]] / 1000:.1f} km apart."
        )
        blamed = [*_blamed(demand, point, short, usable), *_blamed(sites, site, short, usable)]
        whose = f"of {name_some(dict.fromkeys(blamed))}" if blamed else "of these places"
        yield Fault(message, f"Check the coordinates {whose}, and that their ids and rows match.", file)


def _map(demand: Places, sites: Places, coordinate_unit: str | None) -> _Map | None:
    planar = units.METRES.get(units.UNITS.get((coordinate_unit or "").lower(), ""), 0)
    for axes, scale in ((["lon", "lat"], EARTH_RADIUS_M), (["x", "y"], float(planar))):
        if scale and all(axis in places.frame for axis in axes for places in (demand, sites)):
            points, positions = (places.frame[axes].to_numpy(dtype=float) for places in (demand, sites))
            if np.isfinite(points).all() and np.isfinite(positions).all():
                return _Map(points, positions, axes[0] == "lon", scale)
    return None


def _plane_that_fits(
    demand: Places, sites: Places, point: np.ndarray, site: np.ndarray, distance: np.ndarray, unit: str
) -> _Map | None:
    """For x and y in no stated unit: metres or kilometres, if most trips bear that out."""
    least, most = (0.95, 2.5) if unit in units.METRES else (3.6 / 130, 3.6 / 2.5)  # metres or seconds a metre
    given = distance * float((units.METRES | units.SECONDS).get(unit, 0))
    for coordinate_unit in ("m", "km"):
        if len(point) and (ground := _map(demand, sites, coordinate_unit)):
            line = ground.metres(point, site)
            if ((given >= least * line) & (given <= most * line)).mean() > 0.75:
                return ground
    return None


def _sample(travel: Travel) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of a large table, its shortest trips and a random share; of a network, a few sites' trips."""
    points, sites = travel.shape
    if not isinstance(travel, ListedTravel):
        searched = np.unique(np.linspace(0, sites - 1, _SITES_SEARCHED).astype(int))
        point, site = np.tile(np.arange(points), len(searched)), np.repeat(searched, points)
        distance = travel.between(point, site)
        return point[distance < np.inf], site[distance < np.inf], distance[distance < np.inf]
    chosen = np.arange(min(len(travel.keys), _PAIRS_SAMPLED))
    if len(travel.keys) > _PAIRS_SAMPLED:
        chosen = np.random.default_rng(0).integers(len(travel.keys), size=_PAIRS_SAMPLED // 2)
        shortest = np.flatnonzero(travel.distance <= np.quantile(travel.distance[chosen], 0.02))
        chosen = np.union1d(chosen, shortest[:: len(shortest) // _PAIRS_SAMPLED + 1])
    point, site = np.divmod(travel.keys[chosen], sites)
    return point, site, travel.distance[chosen]


def _rounding(distance: np.ndarray) -> float:
    """The most that rounding can have taken off a value."""
    return next(
        (step for step in (1, 0.1) if np.allclose(distance / step, np.rint(distance / step), 0)), 0.01
    )


def _metres_per(unit: str, pace: float = np.inf) -> float:
    """The most straight line that a unit of travel can span, where `pace` units a metre is usual."""
    if unit in units.SECONDS:
        return max(_FASTEST_ROAD / 3.6 * float(units.SECONDS[unit]), 2 / pace)
    return float(units.METRES.get(unit, 0))


def wrong_unit(pace: float, line: float, rounding: float, unit: str, file: str) -> Fault | None:
    """`pace` is the table's units for each metre of straight line, on trips of about `line` metres."""
    if unit in units.SECONDS:
        speeds = {other: 3.6 / (pace * float(seconds)) for other, seconds in units.SECONDS.items()}
        if speeds[unit] <= _FASTEST and (speeds[unit] >= _SLOWEST or line < 2 * _SNAPPING_M):
            return None
        message = f"In {unit}, its times mean a speed of about {float(f'{speeds[unit]:.2g}'):,g} km/h."
        likely = [other for other, speed in speeds.items() if 2.5 <= speed <= 130]
    else:
        detours = {other: pace * float(metres) for other, metres in units.METRES.items()}
        slack = (_SNAPPING_M / 2 + rounding * float(units.METRES[unit])) / line
        if max(0.92 - slack, 0.1) <= detours[unit] <= 20:
            return None
        how = "shorter than" if detours[unit] < 1 else "far longer than"
        message = f"In {unit}, its trips are {how} the straight lines, typically {detours[unit]:.3g} times."
        likely = [other for other, detour in detours.items() if 0.95 <= detour <= 2.2][:1]
    remedy = "Check"
    if likely:
        remedy = Message(f"If they are in {likely[0]}, set ", travel_key("unit", likely[0]))
        remedy += ", and mend any header that says otherwise. Else check"
    return Fault(message, remedy + " the unit, the coordinates, and that the ids match.", file)


def _blamed(places: Places, row: np.ndarray, short: np.ndarray, usable: np.ndarray) -> list[str]:
    """The places for which most trips are too short."""
    wrong, trips = (np.bincount(row[which], minlength=len(places.frame)) for which in (short, usable))
    return places.ids[(wrong > 1) & (wrong > trips / 2)].tolist()


def _contradicted_zeros(travel: Travel, point: np.ndarray, site: np.ndarray, zeros: np.ndarray) -> np.ndarray:
    """Without coordinates: two sites at 0 from one point are on one spot, so their other trips must agree."""
    if not isinstance(travel, ListedTravel) or not travel.unit or not len(zeros):
        return zeros[:0]
    found, everyone = [], np.arange(0, travel.shape[0], travel.shape[0] // 1000 + 1)
    leeway = max(2, float(travel.distance.max()) / 4)
    for at in np.flatnonzero(np.diff(point[zeros]) == 0)[:_ROWS_COMPARED]:
        one, other = (travel.between(everyone, site[zeros[at + step]]) for step in (0, 1))
        both = np.isfinite(one) & np.isfinite(other)
        if (np.abs(one[both] - other[both]) > leeway).any():
            found += [zeros[at], zeros[at + 1]]
    return np.unique(np.array(found, dtype=int))
