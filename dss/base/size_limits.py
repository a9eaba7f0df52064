"""The sizes past which input is refused, so that memory does not run out."""

import os

from dss.errors import Fault, InputError
from dss.messages import Key, Message

POINTS = 1_000_000
SITES = 20_000
UNITS_AT_A_SITE, UNITS = 10_000, 1_000_000
PAIRS = 200_000_000
UNPACKED_BYTES = 1_000_000_000  # a workbook, a zip archive, a GeoJSON or OSRM file
WORKBOOK_CELLS = 50_000_000
ROWS_TO_MERGE = 10_000_000  # of a call log or a table, before `cell`
RASTER_CELLS = 2_000_000_000  # in the part that is read
EXTRACT_BYTES = 600_000_000  # of an .osm.pbf
ROAD_NODES = 30_000_000
_LONG_TABLE_COLUMNS = 12


def refuse_above(limit: int, count: int, what: str, remedy: str, file: str | None = None) -> None:
    if count > limit:
        raise InputError(Fault(f"Too many {what}: {count:,}, and the limit is {limit:,}.", remedy, file=file))


def check_rows(count: int, role: str, file: str | None, *, to_merge: bool = False) -> None:
    limit, what, remedy = {
        "demand": (ROWS_TO_MERGE, "rows", "Keep a shorter period, or a smaller region.")
        if to_merge
        else (
            POINTS,
            "demand points",
            Message("Merge neighbouring points, as with ", Key("cell", "500 m", "demand"), "."),
        ),
        "sites": (SITES, "sites", "Keep only the plausible candidates."),
    }.get(role, (PAIRS, "rows", "Leave out the pairs that are far beyond any radius."))
    refuse_above(limit, count, what, remedy, file)


def check_cells(rows: int, columns: int, file: str) -> None:
    """A long table spends a few cells on each pair, and a wide table one."""
    if columns > _LONG_TABLE_COLUMNS:
        remedy = "List only the pairs that matter, in a long table."
        refuse_above(PAIRS, (rows - 1) * (columns - _LONG_TABLE_COLUMNS), "cells", remedy, file)


def check_sheet(cells: int, file: str) -> None:
    remedy = "Clear stray cells far from the table, or save it as CSV or Parquet."
    refuse_above(WORKBOOK_CELLS, cells, "cells in a sheet", remedy, file)


def check_memory(needed: int, file: str) -> None:
    """Within the limits, a table can still be too much for a small machine."""
    if hasattr(os, "sysconf") and needed > (
        memory := os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    ):
        message = f"Reading it takes about {needed / 1e9:.0f} GB of memory, and there are {memory / 1e9:.0f}."
        raise InputError(Fault(message, "Leave out the rows and columns that are not needed.", file))
