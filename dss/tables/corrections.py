"""The user's own corrections to a table, and choice of its rows, which leave its file as it is."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dss.base.findings import Findings
from dss.errors import InputError, name_some, suggest
from dss.messages import Key, Message
from dss.tables.cells import Cells
from dss.tables.headers import find_header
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


def sifted(table: Table, only: Mapping[str, tuple[str, ...]], findings: Findings) -> Table:
    """The rows that hold one of the values in each of these columns, whatever its case."""
    key, kept, headers = Key("only", section=table.section), np.ones(len(table), dtype=bool), []
    for name, values in only.items():
        if (header := find_header(name, table.columns)) is None:
            message = Message(f"There is no column {name!r} for the setting ", key, ".")
            raise InputError(table.fault(message, suggest(name, table.columns), kind="missing column"))
        coded = table.labels(header).dictionary_encode()
        texts = coded.dictionary.to_pylist()
        held = np.array([_comparable(text) for text in texts], dtype=object)
        for value in values:
            if _comparable(value) not in held:
                absent = Message(f"No row holds {value!r}, which the setting ", key, " asks for.")
                findings.warnings.append(table.fault(absent, suggest(value, texts[:1000]), header))
        fits = np.isin(held, list(map(_comparable, values)))
        if not fits.any():
            raise InputError(findings.warnings.pop())
        kept &= fits[coded.indices.to_numpy()]
        headers.append(header)
    if not kept.any():
        raise InputError(
            table.fault(Message("No row has all the values of the setting ", key, "."), "Ask for fewer.")
        )
    chosen = (
        f"{table.file}: kept {kept.sum():,} of {len(table):,} rows, by {' and '.join(map(repr, headers))}."
    )
    findings.note(Message(chosen, kind="rows left out"))
    return replace(table.take(np.flatnonzero(kept)), sifted=tuple(headers))


def _comparable(text: str) -> str:
    return re.sub(r"(?<=\d)\.0+$| 00:00:00$", "", unicodedata.normalize("NFC", text).strip().casefold())


def _with_cell(cells: Cells, position: int, text: str) -> Cells:
    texts = cells.text.to_pylist()
    texts[position] = text
    stored = (
        None if cells.stored is None else np.where(np.arange(len(cells)) == position, np.nan, cells.stored)
    )
    return Cells(Cells.from_values(texts).text, stored)
