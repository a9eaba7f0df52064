"""What OpenStreetMap's tags mean to a profile: who may pass, which way, and how fast."""

import re
from typing import NamedTuple

from dss.travel.extract.profiles import PROFILES, Profile
from dss.travel.extract.scanning import Tags

_MODES = sorted({mode for profile in PROFILES.values() for mode in profile.modes})
_SIDES = ("forward", "backward")
_CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right")
NODE_KEYS = ("highway", "barrier", "bollard", *_MODES)
WAY_KEYS = (
    "highway", "route", "duration", "area", "service", "junction", "tunnel", "motorroad", "impassable",
    "surface", "tracktype", "smoothness", "maxspeed:advisory", "oneway", *_CYCLEWAYS,
    *(f"oneway:{mode}" for mode in _MODES),
    *(key + side for key in ("maxspeed", *_MODES) for side in ("", ":forward", ":backward")),
)  # fmt: skip

_GRANTED = ("yes", "designated", "permissive", "official")
_LOCAL = ("private", "destination", "delivery", "customers", "permit", "residents")
_SPECIAL = ("agricultural", "forestry", "emergency", "psv", "bus")
_DENIED = ("no", "military", "use_sidepath", *_SPECIAL)
_NO_ROADS = (
    "construction",
    "proposed",
    "planned",
    "abandoned",
    "disused",
    "razed",
    "raceway",
    "services",
    "rest_area",
)
_ZONES = {
    "urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "living_street": 10, "bicycle_road": 30,
    "none": 140, "nsl_single": 96, "nsl_dual": 112, "nsl_restricted": 48, "gb:motorway": 112, "de:rural": 100,
    "at:rural": 100, "ch:rural": 80, "fr:rural": 80, "nl:rural": 80, "dk:rural": 80, "no:rural": 80,
    "walk": 6, "ru:urban": 60, "by:urban": 60,
}  # fmt: skip
_LIMIT = re.compile(r"(?:[a-z-]+:zone:?)?(\d{1,3}(?:\.\d+)?)\s*(mph|knots)?")
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4})(?::(\d\d))?")
_ISO_PERIOD = re.compile(r"P(?:(\d{1,2})D)?T?(?:(\d{1,3})H)?(?:(\d{1,4})M)?(?:(\d{1,6})S)?")
_SLOWEST_LIMIT = 3  # a lower one is a slip of the keyboard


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
    if not (kind or crossing) or kind in _NO_ROADS or tags.get("impassable") == "yes":
        return Passage()
    by_motor = bool(profile.share_of_limit)
    if by_motor and tags.get("area") == "yes":
        return Passage()
    if by_motor and not profile.privileged and tags.get("service") == "emergency_access":
        return Passage()
    speeds, local = [], False
    for side, runs in zip(_SIDES, _directions(tags, profile), strict=True):
        mode, access = _access(tags, profile, side)
        invited = mode != "access" and access in _GRANTED + _LOCAL
        if not by_motor and tags.get("motorroad") == "yes" and not invited:
            runs = False
        invited |= kind == "track" and access in _GRANTED
        local |= access in _LOCAL and not profile.privileged
        speed = 1 if crossing else _speed(tags, profile, side, invited)
        speeds.append(speed if runs and not _is_denied(access, profile) else 0)
    enclosed = kind.startswith("motorway") or tags.get("tunnel", "no") not in ("no", "building_passage")
    return Passage(speeds[0], speeds[1], local, not (enclosed or crossing), crossing)


def blocks(tags: Tags, profile: Profile) -> bool:
    """Whether a node with these tags cannot be passed."""
    if "barrier" not in tags:
        return False
    _, access = _access(tags, profile)
    if access:
        return _is_denied(access, profile)
    if profile.open_barriers is None:
        return tags["barrier"] in ("wall", "fence")
    lowered = ("rising", "removable", "foldable") if profile.privileged else ("rising",)
    return tags["barrier"] not in profile.open_barriers and tags.get("bollard") not in lowered


def restriction(tags: Tags, profile: Profile) -> str:
    """What a turn restriction asks of this profile, such as "no_left_turn", or "" if nothing."""
    if not set(profile.modes).isdisjoint(word.strip() for word in tags.get("except", "").split(";")):
        return ""
    own = (tags[key] for mode in profile.modes if (key := f"restriction:{mode}") in tags)
    general = tags.get("type", "").partition(":")[2] in ("", *profile.modes)
    value = next(own, tags.get("restriction", "") if general else "")
    return value if value.startswith(("no_", "only_")) and not value.endswith("_on_red") else ""


def speed_limit(text: str) -> float:
    """In km/h, from such as "50", "30 mph", "DE:urban" or "90;30", where the first counts. 0 if unknown."""
    first = re.split(r"[;|]", text.lower())[0].strip()
    if number := _LIMIT.match(first):
        limit = float(number[1]) * {"mph": 1.609344, "knots": 1.852}.get(number[2], 1)
        return limit if limit >= _SLOWEST_LIMIT else 0
    return _ZONES.get(first) or _ZONES.get(first.rpartition(":")[2], 0)


def duration_seconds(text: str) -> float:
    """From "45" (minutes), "1:30", "1:30:00" or "PT1H30M". 0 if unknown."""
    if match := _CLOCK.fullmatch(text.strip()) or _ISO_PERIOD.fullmatch(text.strip()):
        parts = zip(reversed(match.groups()), (1, 60, 3600, 86400), strict=False)
        return sum(int(part or 0) * seconds for part, seconds in parts)
    return 0


def _access(tags: Tags, profile: Profile, side: str = "") -> tuple[str, str]:
    """The most specific mode that the tags speak of, and what they say. Of a list, the kindest counts."""
    for mode in profile.modes:
        if value := tags.get(f"{mode}:{side}") or tags.get(mode):
            words = [word.strip() for word in value.split(";")]
            return mode, min(words, key=lambda word: (word in _DENIED, word in _LOCAL))
    return "", ""


def _is_denied(access: str, profile: Profile) -> bool:
    return access in _DENIED and not (profile.privileged and access in _SPECIAL)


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
            speed_limit(tags[key])
            for key in ("maxspeed:advisory", f"maxspeed:{side}", "maxspeed")
            if key in tags
        )
        if limit := next(filter(None, limits), 0) * profile.share_of_limit:
            # A path's limit is the law's, not a speed that can be driven there.
            speed = limit if kind in PROFILES["car"].speeds else min(speed, limit)
    return min(speed, *(caps.get(tags.get(key, ""), speed) for key, caps in profile.caps.items()))
