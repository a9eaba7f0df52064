"""Adds sites that have only a name, a position and a status to those of the table."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from dss.base import size_limits
from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some
from dss.messages import Key, Message
from dss.places.reading import Places, read_places
from dss.places.site_units import units_today
from dss.tables.headers import SYNONYMS
from dss.tables.quantities import QUANTITIES
from dss.tables.table import Table

_OWN = ("id", "name", "lat", "lon", "x", "y", "node", "status", "units")  # that no two sites share
_DEFAULTS = Key("defaults", section="sites")


def with_added_sites(
    listed: Places | None,
    frame: pd.DataFrame,
    file: str,
    defaults: Mapping[str, float | str],
    unit: str,
    findings: Findings,
) -> Places:
    """`defaults` gives the added sites their other columns, such as a cost."""
    if own := [name for name in defaults if name in _OWN]:
        raise InputError(
            Fault(Message(_DEFAULTS, f" cannot give {name_some(own)}."), "Give such sites a row in a table.")
        )
    if listed is not None and not len(frame):
        return listed
    added = _checked(frame, file, defaults, unit)
    if listed is None:
        return added
    needed = [
        ours
        for ours in listed.headers
        if ours in QUANTITIES and ours not in _OWN and not QUANTITIES[ours].may_be_blank
    ]
    faults = [
        Fault(
            f"The sites from {file} have no {ours}, and these do.",
            Message("Give them one: ", Key("defaults", {ours: _typical(listed.frame[ours])}, "sites"), "."),
            listed.file, column=listed.headers[ours],
        )
        for ours in needed
        if ours not in defaults
    ]  # fmt: skip
    faults += [
        Fault(
            f"A site from {file} has this id too.",
            "Rename it, or delete the row.",
            listed.file,
            int(listed.rows[at]),
            listed.headers["id"],
            listed.ids[at],
        )
        for at in np.flatnonzero(listed.ids.isin(added.ids))[:10]
    ]
    if faults:
        raise InputError(*faults)
    count = len(listed.frame) + len(added.frame)
    size_limits.check_rows(count, "sites", file)
    lacking = {name: added.frame[name].iloc[0] for name in defaults if name not in listed.frame}
    if lacking:
        findings.note(
            Message(f"{listed.file}: its sites get their {name_some(lacking)} from ", _DEFAULTS, " too.")
        )
    more = (
        added.frame.assign(units=units_today(added.frame, {})) if "units" in listed.headers else added.frame
    )
    both = pd.concat([listed.frame.assign(**lacking), more], ignore_index=True)
    both = both.fillna({name: "" for name, column in both.items() if column.dtype.kind not in "if"})
    last = listed.rows[-1] if len(listed.rows) else 0
    return replace(
        listed,
        frame=both,
        rows=np.append(listed.rows, last + added.rows),
        headers=added.headers | listed.headers,
    )


def _typical(column: pd.Series) -> float:
    median = float(f"{column.median():g}")
    return int(median) if median.is_integer() else median


def _checked(frame: pd.DataFrame, file: str, defaults: Mapping[str, float | str], unit: str) -> Places:
    table = Table.from_frame(frame.assign(**defaults), "sites")
    chosen = {ours: ours * (ours in table.columns) for ours in SYNONYMS["sites"]}
    own = Findings()
    added = read_places(replace(table, file=file, chosen=chosen, settled=True), "sites", unit, own)
    if own.faults:
        firsts = [fault for fault in own.faults if fault.row == 1] or own.faults
        raise InputError(
            *(replace(fault, file=str(_DEFAULTS), row=None) if fault.row else fault for fault in firsts)
        )
    return added
