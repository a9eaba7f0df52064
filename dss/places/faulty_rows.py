"""Faults that repeat down a table of places, and `skip_faulty`, which leaves their rows out."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from dss.base.findings import Findings
from dss.errors import Fault, name_some
from dss.messages import Key, Message, joined
from dss.tables.table import AboutRows, Table

Read = TypeVar("Read")
_MOST_ROUNDS = 6  # one fault in a row may hide another
_OF_A_COLUMN = ("decimal", "doubt", "unknown statuses", "unreadable time")  # though they point to a row


def reading_sound_rows(
    table: Table, read: Callable[[Table, Findings], Read], findings: Findings, *, skip: bool
) -> Read | None:
    """What `read` makes of the table, if anything. With `skip` it is read again without its faulty rows."""
    whole, causes = table, []
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        own, result = Findings(), None
        with own.collecting():
            result = read(table, own)
        of_rows = [fault for fault in own.faults if _rows_of(fault, table)]
        faulty = np.isin(table.rows, [row for fault in of_rows for row in _rows_of(fault, table)])
        if not faulty.any() or faulty.all():
            break
        if not (skip and rounds_left):
            if faulty.sum() > 1 and not skip:
                own.faults[own.faults.index(of_rows[-1])] = _with_way_out(of_rows[-1], table, faulty)
            break
        causes += of_rows
        table = table.take(np.flatnonzero(~faulty))
    if causes:
        findings.warnings.append(_left_out(whole, table, causes))
    findings.absorb(own)
    return result


def _rows_of(fault: Fault, table: Table) -> tuple[int, ...]:
    if fault.file != table.file or fault.kind in _OF_A_COLUMN:
        return ()
    if isinstance(fault.message, AboutRows):
        return fault.message.rows
    return () if fault.row is None else (fault.row,)


def _with_way_out(fault: Fault, table: Table, faulty: np.ndarray) -> Fault:
    way_out = Message(
        f"To leave out the {faulty.sum():,} faulty rows and go on with the other {(~faulty).sum():,}, set ",
        Key("skip_faulty", True, table.section),
        ".",
    )
    return replace(fault, remedy=joined([fault.remedy, way_out]))


def _left_out(whole: Table, kept: Table, causes: list[Fault]) -> Fault:
    rows = np.setdiff1d(whole.rows, kept.rows)
    columns = name_some(dict.fromkeys(repr(fault.column) for fault in causes if fault.column))
    message = f"Left out for faults in {columns or 'them'}: {len(rows):,} of {len(whole):,} rows"
    remedy = Message("To see the faults, remove ", Key("skip_faulty", section=whole.section), ".")
    return whole.fault(f"{message} ({name_some(map(str, rows), 10)}).", remedy, kind="rows left out")
