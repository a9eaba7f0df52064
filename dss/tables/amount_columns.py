"""Finds the columns that hold amounts of some kind, and that nothing is read from."""

import re
from collections.abc import Collection

from dss.base.findings import Findings
from dss.messages import Message
from dss.tables.numerals import read_numbers
from dss.tables.statements import words_of
from dss.tables.table import Table

_NO_AMOUNT = re.compile(r"\b(?:id|fid|objectid|index|code|no|nr|row|col|column|year|zip|level)\b|id$")
_SAMPLED = 5_000


def amount_columns(table: Table, used: Collection[str | None]) -> list[str]:
    found = []
    for header, cells in table.columns.items():
        if header in used or header in table.spent or _NO_AMOUNT.search(words_of(header)):
            continue
        sample = cells.take(slice(_SAMPLED))
        if read_numbers(sample).numeric.mean() > 0.5 and not (len(sample) > 3 and sample.counts_rows):
            found.append(header)
    return found


def note_unused_numbers(table: Table, used: Collection[str | None], findings: Findings) -> None:
    if len(table) and (headers := amount_columns(table, used)):
        unused = f"{table.file}: columns of numbers not used: {', '.join(headers)}."
        findings.note(Message(unused, kind="unused columns"))
