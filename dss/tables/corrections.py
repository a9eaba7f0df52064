"""The user's own corrections to a table, which leave its file as it is."""

from dataclasses import replace

import numpy as np

from dss.base.findings import Findings
from dss.errors import InputError, name_some, suggest
from dss.tables.cells import Cells
from dss.tables.options import FileSettings
from dss.tables.table import Table


def corrected(table: Table, options: FileSettings, findings: Findings) -> Table:
    """Rows go by the numbers that faults give."""
    if not (options.cells or options.skip_rows):
        return table
    at = {row: position for position, row in enumerate(table.rows.tolist())}
    if unknown := [
        row for row in (*options.skip_rows, *(cell[0] for cell in options.cells)) if row not in at
    ]:
        raise InputError(table.fault(f"There is no row {unknown[0]} to correct.", "Drop that correction."))
    columns = dict(table.columns)
    for row, header, text in options.cells:
        if header not in columns:
            raise InputError(
                table.fault(f"There is no column {header!r} to correct.", suggest(header, columns))
            )
        old = columns[header].at(at[row])
        findings.note(f"{table.file}, row {row}, column {header!r}: {text!r} is read in place of {old!r}.")
        columns[header] = _with_cell(columns[header], at[row], text)
    if options.skip_rows:
        findings.note(
            f"{table.file}: as asked, these rows are left out: {name_some(map(str, options.skip_rows), 20)}."
        )
    return replace(table, columns=columns).take(np.flatnonzero(~np.isin(table.rows, options.skip_rows)))


def _with_cell(cells: Cells, position: int, text: str) -> Cells:
    texts = cells.text.to_pylist()
    texts[position] = text
    stored = (
        None if cells.stored is None else np.where(np.arange(len(cells)) == position, np.nan, cells.stored)
    )
    return Cells(Cells.from_values(texts).text, stored)
