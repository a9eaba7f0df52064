"""Reads a scenario's two tables of places, in the light of how its travel is measured."""

from dss.base.findings import Findings
from dss.errors import InputError
from dss.places.faulty_rows import reading_sound_rows
from dss.places.reading import Places, read_places
from dss.places.unplaced import missing_positions
from dss.scenario.schema import Settings
from dss.scenario.sources import Sources
from dss.tables.headers import match_columns
from dss.tables.table import Table

Axes = tuple[str, str]
_DEGREES, _PLANE = ("lon", "lat"), ("x", "y")


def needed_axes(settings: Settings, sources: Sources, role: str) -> Axes | None:
    """The coordinates that each of its rows must have, if it has those columns at all."""
    asked = getattr(settings, role)
    by_position = sources.travel is None and sources.network is None
    by_position &= not (settings.travel.file or settings.travel.network)
    if not (by_position or asked.within or getattr(asked, "cell", None) is not None):
        return None
    blanks = {each: _blanks(table, each) for each in ("demand", "sites") if (table := getattr(sources, each))}
    own = blanks.get(role, {})
    shared = [axes for axes in own if all(axes in theirs for theirs in blanks.values())]
    if settings.travel.osm or asked.within or getattr(asked, "cell", None) is not None or not shared:
        return next(iter(own), None)
    return min(shared, key=lambda axes: sum(theirs[axes] for theirs in blanks.values()))


def _blanks(table: Table, role: str) -> dict[Axes, int]:
    """For each pair of coordinates that it has, how many rows hold no digit there."""
    matched = match_columns(table, role)[0]
    pairs = [axes for axes in (_DEGREES, _PLANE) if set(axes) <= matched.keys()]
    return {
        axes: len(table) - min(table.columns[matched[axis]].with_digits for axis in axes) for axes in pairs
    }


def sound_places(
    table: Table, role: str, settings: Settings, sources: Sources, unit: str, findings: Findings,
    *, of_calls: bool = False,
) -> Places | None:  # fmt: skip
    """None if it cannot be read at all. The faults go to `findings`."""
    axes, unit = needed_axes(settings, sources, role), _radius_unit(settings, sources, table, unit)
    to_merge = role == "demand" and settings.demand.cell is not None

    def read(rows: Table, own: Findings) -> Places:
        places = read_places(
            rows, role, unit, own, settings.sites.statuses, to_merge=to_merge, of_calls=of_calls
        )
        if axes and set(axes) <= set(places.frame):
            own.faults += missing_positions(places, axes[::-1] if axes == _DEGREES else axes, "Fill it in.")
        if (rows.sifted or len(rows) < len(table)) and isinstance(sources.travel or sources.network, Table):
            _refuse_row_numbers(rows, places, settings)
        return places

    return reading_sound_rows(table, read, findings, skip=getattr(settings, role).skip_faulty)


def _refuse_row_numbers(table: Table, places: Places, settings: Settings) -> None:
    by_row = settings.travel.join_by in ("row", "row-from-0") or places.headers["id"] == "row number"
    if by_row and "node" not in places.headers:
        message = "Travel goes by the numbers of its rows, which change when some are left out."
        raise InputError(table.fault(message, "Give both tables a column of ids."))


def _radius_unit(settings: Settings, sources: Sources, table: Table, unit: str) -> str:
    """The unit of travel, or else the one that it will have, for a radius column that says "8 min"."""
    if settings.travel.response is not None:
        return "min"
    if unit or sources.travel is not None or sources.network is not None:
        return unit
    if settings.travel.speed is not None or settings.travel.osm:
        return "min"
    return "km" if "lat" in match_columns(table, "demand")[0] else ""
