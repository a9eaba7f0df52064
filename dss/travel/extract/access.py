"""Who may use a way or pass a node: access values, barriers, size limits, and what a ferry carries.

Where OSRM, GraphHopper and Valhalla differ, the rule is the one least likely to make a trip too short.
"""

from enum import IntEnum
from typing import NamedTuple

from dss.travel.extract.profiles import PROFILES, Profile
from dss.travel.extract.scanning import Tags
from dss.travel.extract.tag_values import metres, tonnes

MODES = sorted({mode for profile in PROFILES.values() for mode in profile.modes})
BUSES = ("bus", "psv")
SIDES = ("forward", "backward")
_SIZES = ("maxheight", "maxwidth", "maxlength", "maxweight")
SIZE_KEYS = (
    "maxweightrating",
    *(key + end for key in _SIZES for end in ("", ":physical", ":conditional", ":forward", ":backward")),
)

_GRANTED = {"yes", "designated", "permissive", "official", "public", "motorcar", "motor_vehicle", "vehicle"}
_TOLERATED = {"discouraged", "dismount", "hov"}
_LOCAL = {
    "private", "destination", "delivery", "customers", "customer", "permit", "residents", "employees",
    "staff", "members", "visitors", "guests", "license", "licence",
}  # fmt: skip
_SPECIAL = {"agricultural", "forestry", "emergency", "service", "taxi", "share_taxi", "minibus", *BUSES}
_UNMOTORISED = {"foot", "bicycle"}
_DENIED = {"no", "restricted", "military", "use_sidepath"}
_VALUES = _GRANTED | _TOLERATED | _LOCAL | _SPECIAL | _UNMOTORISED | _DENIED
_NO_CAR_FERRIES = ("footway", "path", "pedestrian", "cycleway")
_TRAPS = ("bus_trap", "sump_buster")  # only a bus's axles clear them
_NARROWEST_ROAD_M = 1.9


class Right(IntEnum):
    OPEN = 0
    LOCAL = 1  # only to start or end a trip
    CLOSED = 2


class Access(NamedTuple):
    """What the most specific key with an access value says."""

    mode: str = ""
    value: str = ""
    right: Right = Right.OPEN

    @property
    def is_granted(self) -> bool:
        return self.value in _GRANTED

    @property
    def invites(self) -> bool:
        """Whether it names this mode, and so opens a kind of road that is otherwise closed to it."""
        return self.mode not in ("access", *BUSES) and self.value in _GRANTED | _LOCAL


def access(tags: Tags, profile: Profile, side: str = "") -> Access:
    """Of a list, the kindest value counts. One that is not of access, as emergency=phone, does not."""
    stated = _stated(tags, profile, profile.modes, side)
    settled = stated.mode == "emergency" or stated.invites or stated.is_granted
    if settled or not profile.privileged or tags.get("barrier") in _TRAPS:
        return stated
    for_buses = _stated({"bus": "yes"} if tags.get("highway") == "busway" else tags, profile, BUSES, side)
    return for_buses if for_buses.mode and for_buses.right == Right.OPEN else stated


def right_of_way(tags: Tags, profile: Profile, stated: Access, side: str) -> Right:
    """With the way's size limits."""
    if profile.size and 0 < metres(tags.get("width", "")) < _NARROWEST_ROAD_M:
        return Right.CLOSED
    return max(stated.right, _by_size(tags, profile, stated, side))


def right_at_node(tags: Tags, profile: Profile) -> Right:
    stated = access(tags, profile)
    if "barrier" not in tags and (not profile.size or tags.get("highway") == "crossing"):
        return Right.OPEN  # such tags speak of the crossing, or of a door beside the path
    right = stated.right
    if "barrier" in tags and not stated.is_granted:
        if not _opens(tags, profile):
            right = max(right, _by_key(stated) if stated.value else Right.CLOSED)
        elif tags.get("locked") == "yes":
            right = max(right, _by_key(stated))
    return max(right, _by_size(tags, profile, stated))


def carries(ferry: Tags, profile: Profile, stated: Access) -> bool:
    """A ferry that only speaks of walkers and cyclists takes no cars, and a car shuttle takes only those."""
    if stated.invites:
        return True
    if not profile.size:
        return ferry["route"] == "ferry"
    if ferry.get("hgv") in _GRANTED:
        return True
    return ferry.get("ferry") not in _NO_CAR_FERRIES and not any(
        ferry.get(mode, "no") != "no" for mode in _UNMOTORISED
    )


def _stated(tags: Tags, profile: Profile, modes: tuple[str, ...], side: str) -> Access:
    for mode in modes:
        text = tags.get(f"{mode}:{side}") or tags.get(mode)
        if text and (words := _VALUES.intersection(map(str.strip, text.lower().split(";")))):
            right, value = min((_right(word, profile), word) for word in words)
            return Access(mode, value, right)
    return Access()


def _right(value: str, profile: Profile) -> Right:
    if value in _DENIED or (value in _UNMOTORISED and profile.size):
        return Right.CLOSED
    if profile.privileged:
        return Right.OPEN
    return Right.CLOSED if value in _SPECIAL else Right.LOCAL if value in _LOCAL else Right.OPEN


def _by_key(stated: Access) -> Right:
    """A barrier that needs a key is no short cut, unless it is there to let this very vehicle by."""
    is_meant = stated.mode in ("emergency", *BUSES) or stated.value in {
        "emergency",
        *_TOLERATED,
        *_UNMOTORISED,
    }
    return Right.OPEN if is_meant else Right.LOCAL


def _opens(barrier: Tags, profile: Profile) -> bool:
    if profile.open_barriers is None:
        return barrier["barrier"] not in ("wall", "fence")
    lowered = ("rising", "removable", "foldable") if profile.privileged else ("rising",)
    return barrier["barrier"] in profile.open_barriers or barrier.get("bollard") in lowered


def _by_size(tags: Tags, profile: Profile, stated: Access, side: str = "") -> Right:
    """A sign does not bind a vehicle that it lets in by name, but a bridge is no higher for that."""
    right = Right.OPEN
    if profile.size is None or not any(key.startswith(_SIZES) for key in tags):
        return right
    for key, own in zip(_SIZES, profile.size, strict=True):
        read = tonnes if key == "maxweight" else metres
        signed = tags.get(f"{key}:{side}") or tags.get(key) or tags.get(f"{key}rating", "")
        if 0 < read(tags.get(f"{key}:physical", "")) < own:
            return Right.CLOSED
        if 0 < read(signed) < own and (key == "maxheight" or stated.mode != "emergency"):
            lifted = tags.get(f"{key}:conditional", "")
            is_local = lifted.startswith("none") and any(value in lifted for value in _LOCAL)
            right = max(right, Right.LOCAL if is_local else Right.CLOSED)
    return right
