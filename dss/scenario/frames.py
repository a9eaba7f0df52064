"""The places of a scenario that is built in Python."""

from pathlib import Path
from typing import Any

from dss.base.findings import Findings
from dss.messages import Key
from dss.tables.headers import match_columns
from dss.tables.options import FileSettings, no_effect
from dss.tables.readers import Request
from dss.tables.readers.access import Folder
from dss.tables.readers.geometry import with_geometry, with_lon_lat
from dss.tables.table import Table
from dss.tables.tidying import tidy_places


def tables_of(demand: Any, sites: Any, crs: str | int | None, findings: Findings) -> list[Table]:
    """`crs` is that of x and y, in whichever frames have no coordinate system of their own."""
    options = FileSettings(crs=None if crs is None else str(crs))
    tables, is_used = [], crs is None
    for role, frame in (("demand", demand), ("sites", sites)):
        request = Request(Folder(Path()), f"the {role} table", role, options, findings)
        table = with_geometry(frame, request)
        if table.located:
            is_used = is_used or frame.crs == crs
        elif crs is not None:
            table = tidy_places(table, role, findings, planar=True)
            if {"x", "y"} <= match_columns(table, role)[0].keys():
                table, is_used = with_lon_lat(table, options.crs, request), True
        tables.append(table)
    if not is_used:
        findings.warnings.append(
            no_effect(Key("crs"), "each frame has degrees, or its own coordinate system")
        )
    return tables
