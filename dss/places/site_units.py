"""The columns that let a site hold several units: vehicles, teams or beds."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dss.base import size_limits
from dss.base.findings import Findings
from dss.tables.headers import match_columns
from dss.tables.table import Table

UNIT_COLUMNS = ("max_units", "units", "unit_cost")
OPEN_TODAY = ("existing", "required")


def without_stray_units(table: Table, findings: Findings) -> Table:
    """Without `max_units`, the other two are ordinary columns."""
    matched, _ = match_columns(table, "sites")
    if "max_units" in matched:
        return table
    if stray := [repr(matched[ours]) for ours in UNIT_COLUMNS if ours in matched]:
        findings.note(
            f"{table.file}: there is no max_units column, so each site holds one unit, and "
            f"{' and '.join(stray)} {'are ordinary columns' if stray[1:] else 'is an ordinary column'}."
        )
    return replace(table, chosen={**table.chosen, "units": "", "unit_cost": ""})


def with_units_today(
    frame: pd.DataFrame, table: Table, matched: dict[str, str], findings: Findings
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The frame and its headers, once today's units agree with each site's status and with `max_units`."""
    most = frame["max_units"].to_numpy()
    remedy = "Lower max_units, or count units in larger blocks."
    with findings.collecting():
        size_limits.refuse_above(size_limits.UNITS, int(most.sum()), "units", remedy, table.file)
    frame = frame.assign(max_units=most.astype(np.int64))
    if "units" not in matched:
        return frame, matched
    units, header = frame["units"].to_numpy(), matched["units"]
    if "status" not in matched and (units > 0).any():
        frame["status"] = pd.Series(np.where(units > 0, "existing", "candidate"), dtype="str")
        matched = {**matched, "status": "status"}
        findings.note(f"{table.file}: no status column, so the sites that have units today are existing.")
    is_open = frame["status"].isin(OPEN_TODAY).to_numpy()

    def too_many(at: int) -> tuple[str, str]:
        message = f"There are more units today than max_units, which is {most[at]:.0f}."
        return message, f"Raise max_units to {units[at]:.0f}, or correct this cell."

    findings.faults += table.faults(header, units > most, too_many)
    findings.faults += table.faults(
        header,
        is_open & (units == 0),
        "Its status says that the site is open today, but it has no units.",
        "Give it 1 or more, or the status candidate.",
    )
    findings.faults += table.faults(
        header,
        ~is_open & (units > 0),
        "The site has units today, but its status says that it is not open.",
        "Give it the status existing or required, or 0 units.",
    )
    return frame.assign(units=np.where(np.isnan(units), is_open, units).astype(np.int64)), matched


def units_today(frame: pd.DataFrame, headers: dict[str, str]) -> np.ndarray:
    """At least one at each site that is open today, and none elsewhere."""
    is_open = frame["status"].isin(OPEN_TODAY).to_numpy()
    return is_open * (np.maximum(frame["units"].to_numpy(), 1) if "units" in headers else 1)
