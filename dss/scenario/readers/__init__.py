"""Reads a table from any kind of file that planners have."""

from collections.abc import Iterable
from dataclasses import replace

from dss.scenario.findings import Findings
from dss.scenario.readers import text
from dss.scenario.readers.access import Folder
from dss.scenario.readers.decoding import as_utf8
from dss.scenario.readers.layout import find_table
from dss.scenario.settings import FileSettings
from dss.scenario.table import Table


def read_table(
    folder: Folder, file: str, options: FileSettings, role: str, findings: Findings, ids: Iterable[str] = ()
) -> Table:
    path = folder.find(file)
    content = as_utf8(
        path.read_bytes(), file, role, options.encoding, [*options.columns.values(), *ids], findings
    )
    table = find_table(text.read_grid(content, file, options.separator), file, options, role, findings)
    return replace(table, chosen=options.columns, decimal=options.decimal)
