"""Reads the trips of a log: when each vehicle was sent, and how long each step took."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import InputError
from dss.messages import Key, Message
from dss.places.call_rates import hours_covered
from dss.places.dispatches import Dispatches
from dss.places.log_columns import duration_unit, read_durations
from dss.places.log_times import in_local_time
from dss.tables.moments import DAY, Moments, read_clock, read_moments
from dss.tables.options import DURATIONS, STAMPS, Column, DemandSettings, no_effect
from dss.tables.table import Table

_STEPS = {
    "handling": ("received", "dispatched"),
    "turnout": ("dispatched", "en_route"),
    "travel": ("en_route", "arrived"),
    "response": ("dispatched", "arrived"),
    "busy": ("dispatched", "cleared"),
}
_LONGEST, _LONGEST_BUSY = 24 * 60, 7 * 24 * 60  # minutes; more is a wrong date
_NOTHING = ("", "null", "na", "n/a", "nan", "none", "-")
_WARNINGS = {
    "repeated": "repeat the call, vehicle and dispatch of another, and are left out",
    "backwards": "have a clock that runs backwards, and that step is left out",
    "too_long": "have a step of over a day, or a week until clear, and that step is left out",
    "unreadable": "have a time that cannot be read, and that step is left out",
}


@dataclass(frozen=True)
class LogRows:
    """What is known of a log before its trips are read."""

    call: np.ndarray  # of each row, counting from 0
    first: np.ndarray  # each call's row
    placed: np.ndarray  # whether each call has a position
    moments: Moments | None  # of each row
    time: tuple[str, ...]  # their headers


def read_dispatches(
    table: Table, columns: dict[str, str], rows: LogRows, settings: DemandSettings, findings: Findings
) -> Dispatches:
    reader = _Reader(table, columns, rows, settings, findings)
    labels = {
        ours: _labels(table, columns[ours]) for ours in ("vehicle", "station", "class") if ours in columns
    }
    trips = pd.DataFrame({"call": rows.call, "sent": reader.sent, **reader.steps()})
    trips = trips.assign(**{ours: own for ours, own in labels.items() if ours != "class"})
    repeated = np.zeros(len(trips), bool)
    if "vehicle" in trips:
        repeated = trips.duplicated(["call", "vehicle", "sent"]).to_numpy() & (labels["vehicle"].codes >= 0)
        reader.flag("repeated", columns["vehicle"], repeated)
    trips["rank"] = _ranks(trips, repeated, by_arrival="response" not in columns)
    moments = None if rows.moments is None else rows.moments.take(rows.first)
    calls = pd.DataFrame(
        {
            "row": np.where(rows.placed, table.rows[rows.first], 0),
            "received": np.nan if moments is None else moments.instant,
            "hour": np.nan if moments is None else moments.second // 3600 % 24,
            **({"class": labels["class"][rows.first]} if "class" in labels else {}),
        }
    )
    left_out = reader.report()
    if "response" in trips:
        left_out["no_arrival"] = int((reader.never_arrived & ~repeated).sum())
    return Dispatches(
        calls,
        trips[~repeated].reset_index(drop=True),
        columns,
        None if moments is None else hours_covered(moments.take(np.flatnonzero(rows.placed))),
        {reason: count for reason, count in left_out.items() if count},
    )


class _Reader:
    def __init__(
        self,
        table: Table,
        columns: dict[str, str],
        rows: LogRows,
        settings: DemandSettings,
        findings: Findings,
    ) -> None:
        self.table, self.columns, self.settings, self.findings = table, columns, settings, findings
        self.flags: dict[str, tuple[np.ndarray, str, int]] = {}  # the rows, and the first one's cell
        self.stamps: dict[str, Moments] = {} if rows.moments is None else {"received": rows.moments}
        for ours in (ours for ours in STAMPS if ours in columns):
            is_read = rows.moments is not None and rows.time == (columns[ours],)
            self.stamps[ours] = self.stamps["received"] if is_read else self._stamp(ours)
        if "dispatched" not in self.stamps and "received" in self.stamps:
            self.stamps["dispatched"] = self.stamps["received"]
            if counted := [repr(columns[ours]) for ours in STAMPS if ours in columns]:
                said = f"{table.file}: no time of dispatch, so {' and '.join(counted)} count from the call."
                findings.note(Message(said, kind="log times"))
        sent = self.stamps.get("dispatched")
        self.sent = np.full(len(table), np.nan) if sent is None else sent.day * DAY + sent.second
        self.never_arrived = np.zeros(len(table), bool)

    def _stamp(self, ours: str) -> Moments:
        header, received = self.columns[ours], self.stamps.get("received")
        cells = self.table.columns[header]
        moments = read_moments(cells, self.settings.date_order or (received and received.order) or None)
        if np.isnan(moments.day).all():
            # A clock alone is on the day of the call, or just past its midnight.
            second = read_clock(cells)
            start = received or next(iter(self.stamps.values()), Moments(second * 0, second, second * np.nan))
            day = np.nan_to_num(start.day) if np.isnan(start.day).all() else start.day
            late = start.second - second
            moments = replace(moments, day=day + (late > DAY / 2) - (late < -DAY * 0.9), second=second)
        unread = np.isnan(moments.day + moments.second)
        if unread.all() and cells.with_digits:
            remedy = Message(
                "Write it as 2024-03-31 14:05:30, or ignore it with ", Column(ours, "", "demand"), "."
            )
            at = int(cells.blank.argmin())
            raise InputError(
                self.table.fault("This is no time of day.", remedy, header, at, "unreadable time")
            )
        self._flag_unreadable(header, unread)
        return in_local_time(moments, self.settings)

    def _flag_unreadable(self, header: str, unread: np.ndarray) -> None:
        cells = self.table.columns[header]
        suspects = np.flatnonzero(unread & ~cells.blank)
        texts = pd.Series(cells.take(suspects).text, dtype="str")
        wrong = np.zeros(len(unread), bool)
        wrong[suspects] = ~texts.str.casefold().isin(_NOTHING).to_numpy()
        self.flag("unreadable", header, wrong)

    def flag(self, reason: str, header: str, wrong: np.ndarray) -> None:
        if wrong.any():
            known, *cell = self.flags.get(reason, (wrong, header, int(wrong.argmax())))
            self.flags[reason] = (known | wrong, *cell)  # type: ignore[assignment]

    def steps(self) -> dict[str, np.ndarray]:
        table, columns, steps = self.table, self.columns, {}
        units = duration_unit(table, columns, self.settings.response_unit)
        self._report_units(units)
        for ours in DURATIONS:
            start, end = (self.stamps.get(name) for name in _STEPS.get(ours, ("", "")))
            if header := columns.get(ours):
                minutes = read_durations(table, header, units[ours][0] if ours in units else None)
                if np.isnan(minutes).all() and not table.columns[header].blank.all():
                    remedy = "Give a number or H:MM:SS. A time of day belongs under arrived or cleared."
                    at = int(table.columns[header].blank.argmin())
                    raise InputError(table.fault("This is no duration.", remedy, header, at))
                self._flag_unreadable(header, np.isnan(minutes))
            elif start is not None and end is not None and start is not end:
                header, minutes = columns[_STEPS[ours][1]], _between(start, end)
            elif ours == "response" and {"turnout", "travel"} <= columns.keys():
                header = columns["travel"]
                minutes = np.add(
                    *(
                        read_durations(table, columns[step], units[step][0] if step in units else None)
                        for step in ("turnout", "travel")
                    )
                )
            else:
                continue
            if ours == "response":
                self.never_arrived = np.isnan(minutes) & ~self.flags.get("unreadable", (False,))[0]
            too_long = minutes > (_LONGEST_BUSY if ours == "busy" else _LONGEST)
            self.flag("backwards", header, minutes < 0)
            self.flag("too_long", header, too_long)
            steps[ours] = np.where((minutes < 0) | too_long, np.nan, minutes)
        return steps

    def _report_units(self, units: dict[str, tuple[str, bool]]) -> None:
        file = self.table.file
        if self.settings.response_unit and not units:
            why = "no column holds durations as plain numbers"
            self.findings.warnings.append(no_effect(Key("response_unit", section="demand"), why, file))
        for ours in [ours for ours, (_, is_guess) in units.items() if is_guess][:1]:
            message = f"Its durations have no unit. By their size they are read in {units[ours][0]}."
            remedy = Message("Say so, or correct it: ", Key("response_unit", units[ours][0], "demand"), ".")
            self.findings.warnings.append(self.table.fault(message, remedy, self.columns[ours], kind="unit"))

    def report(self) -> dict[str, int]:
        for reason, (wrong, header, at) in self.flags.items():
            message = f"{wrong.sum():,} of {len(wrong):,} rows {_WARNINGS[reason]}."
            self.findings.warnings.append(
                self.table.fault(message, "Correct them if you can.", header, at, "rows left out")
            )
        return {reason: int(wrong.sum()) for reason, (wrong, _, _) in self.flags.items()}


def _between(start: Moments, end: Moments) -> np.ndarray:
    """Where both state their zone, a change to or from summer time does no harm."""
    days = np.where(np.isnan(start.day).all(), end.second < start.second - DAY / 2, end.day - start.day)
    return (days * DAY + end.second - start.second - np.nan_to_num(end.offset - start.offset)) / 60


def _labels(table: Table, header: str) -> Any:
    coded = table.labels(header).dictionary_encode()
    names = pd.Index(coded.dictionary.to_pylist(), dtype="str")
    labels = pd.Categorical.from_codes(coded.indices.to_numpy(), names)
    return labels.remove_categories(names[names.str.casefold().isin(_NOTHING)])


def _ranks(trips: pd.DataFrame, repeated: np.ndarray, *, by_arrival: bool) -> np.ndarray:
    rank = np.full(len(trips), -1)
    if "response" not in trips:
        return rank
    came = np.flatnonzero(trips["response"].notna().to_numpy() & ~repeated)
    call, response, sent = (trips[name].to_numpy()[came] for name in ("call", "response", "sent"))
    arrival = (np.nan_to_num(sent) * by_arrival + response * 60).round(3)
    order = np.lexsort((arrival, call))
    starts = np.flatnonzero(np.diff(call[order], prepend=-1))
    rank[came[order]] = np.arange(len(came)) - np.repeat(starts, np.diff(starts, append=len(came)))
    return rank
