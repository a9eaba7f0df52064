"""What OpenStreetMap's tags mean to a profile: whether a way can be used, which way, and how fast."""

from typing import NamedTuple

from dss.travel.extract.access import BUSES, MODES, SIDES, SIZE_KEYS, Right, access, carries, right_of_way
from dss.travel.extract.profiles import PROFILES, Profile
from dss.travel.extract.scanning import Tags
from dss.travel.extract.tag_values import duration_seconds, speed_limit

_CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right")
NODE_KEYS = ("highway", "barrier", "bollard", "locked", *MODES, *BUSES, *SIZE_KEYS)
WAY_KEYS = (
    "highway", "route", "ferry", "hgv", "duration", "area", "service", "junction", "tunnel", "motorroad",
    "impassable", "status", "construction", "proposed", "disused", "abandoned", "width", *SIZE_KEYS,
    "surface", "tracktype", "smoothness", "maxspeed:advisory", "oneway", *_CYCLEWAYS,
    *(f"oneway:{mode}" for mode in MODES),
    *(key + side for key in ("maxspeed", *MODES, *BUSES) for side in ("", ":forward", ":backward")),
)  # fmt: skip
_NO_ROADS = (
    "construction", "proposed", "planned", "abandoned", "disused", "razed", "dismantled", "demolished",
    "removed", "no", "raceway", "services", "rest_area", "bus_guideway", "escape",
)  # fmt: skip


class Passage(NamedTuple):
    """How a profile may use a kind of way. A speed of 0 closes that direction."""

    forward: float = 0  # km/h
    backward: float = 0
    local: bool = False  # only to start or end a trip
    has_stops: bool = False  # a place can join it
    crossing_seconds: float = 0  # of a ferry, from end to end


def is_ferry(tags: Tags) -> bool:
    return tags.get("route") in ("ferry", "shuttle_train") and "highway" not in tags


def passage(tags: Tags, profile: Profile) -> Passage:
    kind, crossing = tags.get("highway", ""), duration_seconds(tags.get("duration", "")) * is_ferry(tags)
    if not (kind or crossing) or not _is_there(tags):
        return Passage()
    by_motor = bool(profile.share_of_limit)
    if by_motor and (tags.get("area") == "yes" or "yes" in (tags.get("disused"), tags.get("abandoned"))):
        return Passage()
    if by_motor and not profile.privileged and tags.get("service") == "emergency_access":
        return Passage()
    speeds, local = [], False
    for side, runs in zip(SIDES, _directions(tags, profile), strict=True):
        stated = access(tags, profile, side)
        right = right_of_way(tags, profile, stated, side)
        if not by_motor and tags.get("motorroad") == "yes" and not stated.invites:
            runs = False
        invited = stated.invites or (kind == "track" and stated.is_granted and stated.mode not in BUSES)
        local |= right == Right.LOCAL
        speed = float(carries(tags, profile, stated)) if crossing else _speed(tags, profile, side, invited)
        speeds.append(speed if runs and right != Right.CLOSED else 0)
    enclosed = kind.startswith("motorway") or tags.get("tunnel", "no") not in ("no", "building_passage")
    return Passage(speeds[0], speeds[1], local, not (enclosed or crossing), crossing)


def _is_there(tags: Tags) -> bool:
    """A road that is proposed as another kind is there already, and will be upgraded."""
    kind = tags.get("highway", "ferry")
    return (
        kind not in _NO_ROADS
        and tags.get("construction", "no") in ("no", "minor", "widening")
        and tags.get("proposed") not in ("yes", kind)
        and tags.get("impassable") != "yes"
        and tags.get("status") != "impassable"
    )


def restriction(tags: Tags, profile: Profile) -> str:
    """What a turn restriction asks of this profile, such as "no_left_turn", or "" if nothing."""
    if not set(profile.modes).isdisjoint(word.strip() for word in tags.get("except", "").split(";")):
        return ""
    own = (tags[key] for mode in profile.modes if (key := f"restriction:{mode}") in tags)
    general = tags.get("type", "").partition(":")[2] in ("", *profile.modes)
    value = next(own, tags.get("restriction", "") if general else "")
    return value if value.startswith(("no_", "only_")) and not value.endswith("_on_red") else ""


def _directions(tags: Tags, profile: Profile) -> tuple[bool, bool]:
    own = next((tags[key] for mode in profile.modes if (key := f"oneway:{mode}") in tags), None)
    if own is None:
        against_the_flow = any(tags.get(key, "").startswith("opposite") for key in _CYCLEWAYS)
        if not profile.one_way or (against_the_flow and "bicycle" in profile.modes):
            return True, True
        implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
        own = tags.get("oneway", "yes" if implied else "no")
    return own not in ("-1", "reverse", "reversible"), own not in ("yes", "true", "1", "reversible")


def _speed(tags: Tags, profile: Profile, side: str, invited: bool) -> float:
    kind = tags["highway"]
    speed = profile.own_speeds.get(kind)
    if speed is None:
        speed = profile.speeds.get(kind, profile.if_allowed if invited and kind != "steps" else 0)
        if invited and not profile.share_of_limit and kind in ("footway", "pedestrian"):
            speed = profile.if_allowed  # ridden, where a bicycle is otherwise pushed
        limits = (
            speed_limit(tags[key], kind)
            for key in ("maxspeed:advisory", f"maxspeed:{side}", "maxspeed")
            if key in tags
        )
        if limit := next(filter(None, limits), 0) * profile.share_of_limit:
            # A path's limit is the law's, not a speed that can be driven there.
            speed = limit if kind in PROFILES["car"].speeds else min(speed, limit)
    return min(speed, *(caps.get(tags.get(key, ""), speed) for key, caps in profile.caps.items()))
