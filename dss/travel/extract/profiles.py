"""Who travels: their speeds in km/h by kind of road, and what holds them up.

The car's figures are those of OSRM's car profile.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

WALKING_KMH = 5.0
_CAR = {
    "motorway": 90, "motorway_link": 45, "trunk": 85, "trunk_link": 40, "primary": 65, "primary_link": 30,
    "secondary": 55, "secondary_link": 25, "tertiary": 40, "tertiary_link": 20, "unclassified": 25,
    "residential": 25, "road": 20, "living_street": 10, "service": 15,
}  # fmt: skip
_STREETS = [kind for kind in _CAR if not kind.startswith("motorway")]
_PATHS = ["track", "path", "footway", "pedestrian", "steps", "cycleway", "bridleway", "corridor", "platform"]
ROAD_KINDS = (*_CAR, *_PATHS, "busway")


def _by_value(speeds: Mapping[float, str]) -> dict[str, float]:
    return {value: speed for speed, values in speeds.items() for value in values.split()}


_CAR_CAPS: dict[str, Mapping[str, float]] = {
    "surface": _by_value({
        80: "cement compacted fine_gravel", 60: "paving_stones metal bricks", 30: "cobblestone clay",
        40: "grass wood sett grass_paver gravel unpaved ground dirt pebblestone tartan",
        20: "earth stone rocky sand", 10: "mud",
    }),
    "tracktype": {"grade1": 60, "grade2": 40, "grade3": 30, "grade4": 25, "grade5": 20},
    "smoothness": {
        "intermediate": 80, "bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5, "impassable": 0,
    },
}  # fmt: skip
_BICYCLE_CAPS = {
    "surface": _by_value({
        12: "compacted fine_gravel paving_stones", 10: "sett ground dirt unpaved", 3: "sand mud",
        6: "cobblestone gravel pebblestone earth grass",
    })
}  # fmt: skip
_WALK_CAPS = {"surface": _by_value({3.75: "gravel fine_gravel pebblestone", 2.5: "mud sand"})}
_OPEN_BARRIERS = (
    "no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "cattle_grid", "border_control",
    "toll_booth", "sally_port", "height_restrictor", "arch", "kerb",
)  # fmt: skip


class Size(NamedTuple):
    height: float  # metres
    width: float
    length: float
    tonnes: float


@dataclass(frozen=True)
class Profile:
    manner: str  # completes "travel time ..."
    modes: tuple[str, ...]  # the keys that grant or deny access, the most specific first
    speeds: Mapping[str, float]
    caps: Mapping[str, Mapping[str, float]]  # the highest speed, by a tag's key and value
    if_allowed: float  # on a kind of road that is not listed, where a tag lets this mode in
    open_barriers: tuple[str, ...] | None = None  # None: all but walls and fences
    size: Size | None = None  # of a motor vehicle
    share_of_limit: float = 0  # of `maxspeed`; 0 where it plays no part
    one_way: bool = True
    turn_restrictions: bool = True
    privileged: bool = False  # may pass through private roads, and use those for buses
    turn_seconds: float = 0  # for the sharpest turn at a junction; half of it for a right angle
    u_turn_seconds: float = 0
    signal_seconds: float = 0
    own_speeds: Mapping[str, float] = field(default_factory=dict)  # the user's, which replace `maxspeed` too


_BY_CAR = Profile(
    "by car", ("motorcar", "motor_vehicle", "vehicle", "access"), _CAR, _CAR_CAPS, 10, _OPEN_BARRIERS,
    Size(2.0, 1.9, 4.8, 2.0), share_of_limit=0.8, turn_seconds=7.5, u_turn_seconds=20, signal_seconds=2,
)  # fmt: skip
PROFILES = {
    "car": _BY_CAR,
    "emergency": replace(
        _BY_CAR,
        manner="by emergency vehicle",
        modes=("emergency", *_BY_CAR.modes),
        speeds={kind: 1.25 * speed for kind, speed in _CAR.items()}
        | {"busway": 40, "pedestrian": 10, "track": 10},
        size=Size(2.7, 2.1, 6.0, 3.5),  # an ambulance built on a van
        share_of_limit=1,
        turn_restrictions=False,
        privileged=True,
        signal_seconds=0,
    ),
    "walk": Profile(
        "on foot", ("foot", "access"), dict.fromkeys(_STREETS + _PATHS, WALKING_KMH), _WALK_CAPS, WALKING_KMH,
        one_way=False, turn_restrictions=False, signal_seconds=2,
    ),
    "bicycle": Profile(
        "by bicycle", ("bicycle", "vehicle", "access"),
        dict.fromkeys([*_STREETS, "cycleway"], 15)
        | {"track": 12, "path": 12, "footway": 4, "pedestrian": 4, "steps": 2},
        _BICYCLE_CAPS, 15, turn_seconds=4, u_turn_seconds=5, signal_seconds=2,
    ),
}  # fmt: skip
