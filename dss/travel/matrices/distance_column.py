"""Finds the column of a travel table or a network that holds the distance, and the unit its header names."""

import re

from dss.base import units
from dss.base.findings import Findings
from dss.errors import InputError
from dss.tables.headers import fold, how_to_choose, missing_column
from dss.tables.table import Table

_TIMES = {
    "time",
    "traveltime",
    "duration",
    "durations",
    "drivetime",
    "drivingtime",
    "walktime",
    "traveltimep50",
}
_LENGTHS = {"distance", "distances", "dist", "length", "roaddistance", "traveldistance"}
_EITHER = {"cost", "aggcost", "impedance"}


def describe(header: str) -> tuple[str, str]:
    """What a header measures ("time", "length", "either" or ""), and its unit if it names one."""
    words = re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
    words = [word for word in words if word not in ("total", "in")]
    unit = units.UNITS.get(words[-1], "") if words else ""
    stem = "".join(words[:-1] if unit else words)
    if unit and (stem in _TIMES | _LENGTHS | _EITHER | {"travel", "drive"} or (not stem and len(header) > 1)):
        return "time" if unit in units.SECONDS else "length", unit
    kinds = {"time": _TIMES, "length": _LENGTHS, "either": _EITHER}
    return next((kind for kind, stems in kinds.items() if stem in stems), ""), ""


def distance_column(table: Table, matched: dict[str, str], unit: str, findings: Findings) -> tuple[str, str]:
    """The header to read distances from, and the unit they are in."""
    header = matched["distance"] if "distance" in table.chosen else _choose(table, matched, unit)
    if fold(header) != "distance" and "distance" not in table.chosen:
        findings.note(f"{table.file}: read {header!r} as the distance.")
    kind, named = describe(header)
    if named and unit and named != unit:
        remedy = f'Set unit = "{named}" under [travel]. A radius can still be given as "8 {unit}".'
        raise InputError(table.fault(f"The header says {named}, but unit says {unit}.", remedy, header))
    if kind == "time" and unit in units.METRES and "distance" not in table.chosen:
        remedy = 'Set the unit that the column is in under [travel], such as unit = "min".'
        raise InputError(table.fault(f"This column holds times, but unit says {unit}.", remedy, header))
    if named and not unit:
        findings.note(f"{table.file}: took the unit, {named}, from the header {header!r}.")
    return header, unit or named


def _choose(table: Table, matched: dict[str, str], unit: str) -> str:
    free = [
        header
        for header in table.columns
        if header not in matched.values() or header == matched.get("distance")
    ]
    fitting = [header for header in free if describe(header)[0]] or (free if len(free) == 1 else [])
    if unit:
        wanted = "time" if unit in units.SECONDS else "length"
        fitting = [header for header in fitting if describe(header)[0] == wanted] or fitting
        fitting = [header for header in fitting if describe(header)[1] == unit] or fitting
    fitting = [header for header in fitting if describe(header)[0] != "either"] or fitting
    if not fitting:
        raise missing_column(table, "distance")
    if len(fitting) > 1 or fitting[0] in table.repeated:
        message = f"More than one column could hold the distance: {', '.join(fitting)}."
        raise InputError(table.fault(message, how_to_choose(table, "distance", fitting[0])))
    return fitting[0]
