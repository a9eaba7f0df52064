"""What the times in a call log say about how often calls come."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import Fault
from dss.messages import Key, Message
from dss.tables.moments import Moments

_CALLS_PER_RATE = 10  # with fewer on average, an hour's rate is mostly chance
_CALLS_PER_WEEKLY_RATE = 50
_EDGE_CALLS = 10  # a log that starts this many expected calls after midnight started during that day
_GAP_CALLS, _GAP_DAYS = 30, 7  # so long without a call is a hole in the log
_DISORDER = 0.2  # the share of changes of day that may go the wrong way in a sorted log
_THURSDAY = 3  # 1 January 1970


@dataclass(frozen=True)
class CallRates:
    """For `[operations]`. Each is None where the log does not tell."""

    calls_per_hour: float | None
    hourly: list[float] | None  # from midnight, or for a week from Monday's; their mean is 1


def call_rates(moments: Moments, counted: np.ndarray, file: str, findings: Findings) -> CallRates:
    """All the calls give the period, and those of them that are `counted` and fall in it the rates."""
    day, second = moments.day, moments.second
    timed = ~np.isnan(second) & bool(np.nan_to_num(second).any())
    dated = ~np.isnan(day)
    if not dated.any():
        hours = (second[counted & timed] // 3600).astype(int) % 24
        return CallRates(None, _relative(hours, np.ones(24)) if len(hours) >= 24 * _CALLS_PER_RATE else None)
    hour = moments.instant // 3600
    spans = _spans(np.sort(hour[dated]).astype(np.int64), bool(timed.any()), file, findings)
    of_week = np.concatenate([np.arange(*span) for span in spans]) + 24 * _THURSDAY
    exposure = np.bincount(of_week % 168, minlength=168)
    hours = (hour[counted & dated & timed].astype(np.int64) + 24 * _THURSDAY) % 168
    hourly = None
    if exposure.all() and len(hours) >= 168 * _CALLS_PER_WEEKLY_RATE:
        hourly = _relative(hours, exposure)
    elif (daily := exposure.reshape(7, 24).sum(axis=0)).all() and len(hours) >= 24 * _CALLS_PER_RATE:
        hourly = _relative(hours % 24, daily)
    in_period = dated | _between_dated(hour, spans)
    if left_out := int((counted & ~in_period).sum()):
        message = f"The rate of calls leaves out {left_out:,} calls, whose day is not known."
        findings.warnings.append(Fault(message, _mend_or_set(), file, kind="unreadable time"))
    counted = counted & in_period
    rate = float(f"{counted.sum() / len(of_week):.5g}")
    period = f"{_date(spans[0][0])} to {_date(spans[-1][1] - 1)}"
    findings.note(
        f"{file}: {counted.sum():,} calls in {len(of_week):,} hours, from {period}, are {rate:g} an hour."
    )
    return CallRates(rate, hourly)


def hours_covered(moments: Moments) -> float | None:
    """The hours over which `call_rates` counts; None without dates."""
    hours = np.sort(moments.instant[~np.isnan(moments.day)] // 3600).astype(np.int64)
    if not len(hours):
        return None
    spans = _spans(hours, bool(np.nan_to_num(moments.second).any()), "", Findings())
    return float(sum(end - start for start, end in spans))


def _mend_or_set() -> Message:
    return Message("Check those dates, or set ", Key("calls_per_hour", section="operations"), ".")


def _between_dated(hour: np.ndarray, spans: list[tuple[int, int]]) -> np.ndarray:
    """In a log that is in the order of time, a row between two rows of one span lies in that span too."""
    steps = np.diff(hour[~np.isnan(hour)] // 24)
    if min((steps > 0).sum(), (steps < 0).sum()) > _DISORDER * np.count_nonzero(steps):
        return np.zeros(len(hour), dtype=bool)
    starts = [start for start, _ in spans]
    span = pd.Series(np.searchsorted(starts, hour, side="right")).where(~np.isnan(hour))
    return (span.ffill() == span.bfill()).to_numpy()


def _spans(hours: np.ndarray, timed: bool, file: str, findings: Findings) -> list[tuple[int, int]]:
    """The ranges of hours that the log covers."""
    gaps = np.diff(hours)
    # The longest gaps stay out of the mean, since one wrong date would hide itself.
    usual = np.sort(gaps)[: len(gaps) - max(2, len(gaps) // 200)]
    mean = float(usual.mean()) if len(usual) >= _GAP_CALLS else np.inf
    holes = np.flatnonzero(gaps > max(_GAP_CALLS * mean, _GAP_DAYS * 24))
    if len(holes):
        longest = holes[gaps[holes].argmax()]
        others = f", nor in {len(holes) - 1:,} more such gaps" * (len(holes) > 1)
        message = (
            f"There is no call between {_date(hours[longest])} and {_date(hours[longest + 1])}{others}. "
            "That time is left out of the rates."
        )
        findings.warnings.append(Fault(message, _mend_or_set(), file, kind="hole in the log"))
    slack = _EDGE_CALLS * mean if timed else np.inf
    return [
        (int(first - first % 24 * (first % 24 <= slack)), int(end + -end % 24 * (-end % 24 <= slack)))
        for first, end in zip(hours[np.append(0, holes + 1)], hours[np.append(holes, -1)] + 1, strict=True)
    ]


def _relative(hours: np.ndarray, exposure: np.ndarray) -> list[float]:
    rates = np.bincount(hours, minlength=len(exposure)) / exposure
    return (rates / rates.mean()).round(4).tolist()


def _date(hour: int) -> str:
    return str(np.datetime64(int(hour) // 24, "D"))
