"""Faults in uploaded tables, each beside what mends it: a word's meaning, a value, or leaving a row out."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

import dss
from coverfront_app import display
from coverfront_app.uploads import Upload
from coverfront_app.visitor import Locker
from dss.base import for_a_form
from dss.errors import Fault
from dss.scenario import UnknownStatuses

STATUSES = {
    "existing": "Open today",
    "candidate": "Could be opened",
    "required": "Open today, and must stay",
    "excluded": "May not be opened",
}
MENDS = ("statuses", "cells", "skip_rows")


def options(locker: Locker, role: str) -> dict[str, Any]:
    """As the keys of the table's section."""
    statuses, cells, skipped = (_kept(locker, role, kind) for kind in MENDS)
    given = {
        "statuses": dict(statuses),
        "cells": [[*cell, text] for cell, text in cells.items()],
        "skip_rows": sorted(skipped),
    }
    return {key: value for key, value in given.items() if value}


def forget_rows(locker: Locker, role: str) -> None:
    """A new file's rows are others. What its words mean still holds."""
    _clear(_kept(locker, role, "cells"), _kept(locker, role, "skip_rows"))


def show(locker: Locker, error: dss.InputError, tables: Mapping[str, Upload]) -> None:
    for number, fault in enumerate(error.faults[: display.MOST_FAULTS]):
        roles = [role for role, upload in tables.items() if upload.is_named_in(fault) and role != "osm"]
        if isinstance(fault, UnknownStatuses):
            _statuses(locker, fault, "sites" if "sites" in tables else "demand")
        else:
            display.words(for_a_form(str(fault)), "fault")
            if len(roles) == 1 and fault.row is not None:
                _cell(locker, fault, roles[0], number)
    if (more := len(error.faults) - display.MOST_FAULTS) > 0:
        display.words(f"And {more:,} more faults.", "small")
    show_mended(locker, tables)


def show_mended(locker: Locker, tables: Mapping[str, Upload]) -> None:
    for role, upload in tables.items():
        statuses, cells, skipped = kept = [_kept(locker, role, kind) for kind in MENDS]
        done = [f"“{word}” means {STATUSES[status].lower()}" for word, status in statuses.items()]
        done += [f"row {row} has “{text}” under {column}" for (row, column), text in cells.items()]
        done += [f"row {row} is left out" for row in skipped]
        if done:
            left, right = st.columns([5, 1], vertical_alignment="center")
            with left:
                display.words(f"Your corrections to {upload.name}: {'; '.join(done)}.", "note")
            right.button("Undo these", f"unmend {role}", on_click=_clear, args=kept)


def _clear(*kept: dict[Any, Any]) -> None:
    for each in kept:
        each.clear()


def _kept(locker: Locker, role: str, kind: str) -> dict[Any, Any]:
    return locker.answers.setdefault(f"mended {role} {kind}", {})


def _statuses(locker: Locker, fault: UnknownStatuses, role: str) -> None:
    display.words(
        f"{fault.file}: say what each word under “{fault.column}” means, or choose no status column.",
        "fault",
    )

    def apply() -> None:
        meant = {word: st.session_state[f"means {word}"] for word in fault.values}
        _kept(locker, role, "statuses").update({word: status for word, status in meant.items() if status})

    with st.form("statuses"):
        for first in range(0, len(fault.values), 4):
            for column, word in zip(st.columns(4), fault.values[first : first + 4], strict=False):
                title = display.label(f"“{word}” means")
                column.selectbox(
                    title, list(STATUSES), None, STATUSES.__getitem__, key=f"means {word}", filter_mode=None
                )
        st.form_submit_button("Use these meanings", on_click=apply, type="primary")


def _cell(locker: Locker, fault: Fault, role: str, number: int) -> None:
    key = f"mend {number} {role} {fault.row} {fault.column}"

    def correct() -> None:
        _kept(locker, role, "cells")[fault.row, fault.column] = st.session_state[key]

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if fault.column:
            st.text_input(
                display.label(f"The right value for row {fault.row}, {fault.column}"),
                key=key,
                on_change=correct,
                width=320,
            )
        st.button(
            f"Leave row {fault.row} out",
            f"skip {key}",
            on_click=_kept(locker, role, "skip_rows").setdefault,
            args=(fault.row,),
        )
