"""Faults in uploaded tables, each beside what mends it: a word's meaning, a value, or leaving a row out."""

from collections.abc import Collection, Hashable, Mapping
from functools import partial
from typing import Any

import streamlit as st

import dss
from coverfront_app import display, widgets
from coverfront_app.events import anywhere
from coverfront_app.pages.table_options import picked
from coverfront_app.state import State
from coverfront_app.uploads import Upload, UploadForm
from dss.errors import Fault
from dss.scenario import UnknownStatuses

STATUSES = {
    "existing": "Open today",
    "candidate": "Could be opened",
    "required": "Open today, and must stay",
    "excluded": "May not be opened",
}
MENDS = ("statuses", "cells", "skip_rows")


def _name(role: str, upload: Upload, kind: str) -> Hashable:
    """A row's correction belongs to one sheet of one file. What a word means also holds for the next file."""
    return (role, kind) if kind == "statuses" else (role, kind, upload.digest, upload.options.get("sheet"))


def _kept(form: UploadForm, role: str, upload: Upload) -> list[Mapping[Any, Any]]:
    return [form.answers.get(_name(role, upload, kind), {}) for kind in MENDS]


def _mended(state: State, name: Hashable, mends: Mapping[Any, Any]) -> State:
    return state.filling(state.form.answering(name, {**state.form.answers.get(name, {}), **mends}))


def options(form: UploadForm, role: str, upload: Upload) -> dict[str, Any]:
    """As the keys of the table's section."""
    statuses, cells, skipped = _kept(form, role, upload)
    given = {
        "statuses": dict(statuses),
        "cells": [[*cell, text] for cell, text in cells.items()],
        "skip_rows": sorted(skipped),
    }
    return {key: value for key, value in given.items() if value}


def show(
    form: UploadForm, error: dss.InputError, tables: Mapping[str, Upload], fields: Collection[str]
) -> None:
    offered = set()
    for fault in error.faults[: display.MOST_FAULTS]:
        if isinstance(fault, UnknownStatuses):
            role = "sites" if "sites" in tables else "demand"
            _statuses(form, fault, _name(role, tables[role], "statuses"))
            continue
        display.words(display.plainly(str(fault), fields), "fault")
        named = {
            role: upload for role, upload in tables.items() if upload.is_named_in(fault) and role != "osm"
        }
        if named and fault.row is not None and (cell := (*named, fault.row, fault.column)) not in offered:
            offered.add(cell)
            _cell(fault, named)
    if (more := len(error.faults) - display.MOST_FAULTS) > 0:
        display.words(f"And {more:,} more faults.", "small")


def show_mended(form: UploadForm, tables: Mapping[str, Upload]) -> None:
    for role, upload in tables.items():
        statuses, cells, skipped = _kept(form, role, upload)
        done = [f"“{word}” means {STATUSES[status].lower()}" for word, status in statuses.items()]
        done += [f"row {row} has “{text}” under {column}" for (row, column), text in cells.items()]
        done += [f"row {row} is left out" for row in skipped]
        if done:
            left, right = st.columns([5, 1], vertical_alignment="center")
            with left:
                sheet = f" [{upload.options['sheet']}]" if "sheet" in upload.options else ""
                display.words(f"Your corrections to {upload.name}{sheet}: {'; '.join(done)}.", "note")
            with right:
                widgets.button("Undo these", partial(_unmended, role, upload), f"unmend {role}", anywhere)


def _unmended(role: str, upload: Upload, state: State) -> State:
    for kind in MENDS:
        state = state.filling(state.form.answering(_name(role, upload, kind), {}))
    return state


def _statuses(form: UploadForm, fault: UnknownStatuses, name: Hashable) -> None:
    display.words(
        f"{fault.file}: say what each word under “{fault.column}” means, or choose no status column.",
        "fault",
    )

    def apply(state: State) -> State:
        meant = {word: state.form.answers.get(f"means {word}") for word in fault.values}
        return _mended(state, name, {word: status for word, status in meant.items() if status})

    with st.container(border=True):
        for first in range(0, len(fault.values), 4):
            for column, word in zip(st.columns(4), fault.values[first : first + 4], strict=False):
                with column:
                    picked(form, f"“{word}” means", f"means {word}", STATUSES, None, filter_mode=None)
        widgets.button("Use these meanings", apply, f"meanings {fault.column}", anywhere, type="primary")


def _cell(fault: Fault, named: Mapping[str, Upload]) -> None:
    """One sheet may serve as two tables, and then both get the correction."""
    where = " ".join(f"{role} {file.digest[:8]} {file.options.get('sheet')}" for role, file in named.items())
    name = f"{where} {fault.row} {fault.column}"

    def mend(state: State, kind: str, mends: Mapping[Any, Any]) -> State:
        for role, upload in named.items():
            state = _mended(state, _name(role, upload, kind), mends)
        return state

    def correct(state: State, text: str) -> State:
        return mend(state, "cells", {(fault.row, fault.column): text})

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if fault.column:
            title = f"The right value for row {fault.row}, {fault.column}"
            widgets.field(st.text_input, title, f"mend {name}", "", correct, anywhere, width=320)
        leave_out = partial(mend, kind="skip_rows", mends={fault.row: True})
        widgets.button(f"Leave row {fault.row} out", leave_out, f"skip {name}", anywhere)
