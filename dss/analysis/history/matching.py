"""Predicted against observed, on calls that the fit did not see."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dss.analysis.history.lognormal import Model, chance_within, fit_model, mean_of
from dss.analysis.history.record import SLACK, Record
from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.travel.response import Curve, measured

FEWEST_TO_FIT, FEW_TO_FIT, FEWEST_TO_JUDGE = 50, 1_000, 100
POOR = 0.05  # a share is poorly predicted if it is off by this much, and by more than chance explains
BAND_ENDS = (0.2, 0.4, 0.6, 0.8, 0.95)


@dataclass(frozen=True)
class Comparison:
    """Shares on time, and mean responses in minutes."""

    count: int
    observed: float
    predicted: float
    observed_mean: float
    predicted_mean: float

    def is_poor(self, fitted_on: int) -> bool:
        """Both the calls that were judged and those that were fitted are samples."""
        chance = 2 * np.sqrt(self.predicted * (1 - self.predicted) * (1 / self.count + 1 / fitted_on))
        return self.count >= FEWEST_TO_FIT and bool(abs(self.predicted - self.observed) > max(POOR, chance))


@dataclass(frozen=True, eq=False)
class Match:
    """Where it is `held_out`, each half of the log is predicted by a fit on the other.

    `districts` and `distances` have the fields of a `Comparison`, and a `verdict`: good, poor or few.
    `district_error` is the mean gap in the share over the districts with enough calls, and `flat_error` that
    of one share for all. All but 1 call in 100 lay within the travel `reach`, which is in `unit`.
    """

    held_out: bool
    standard: float | None
    overall: Comparison
    earlier: Comparison
    later: Comparison
    districts: pd.DataFrame
    distances: pd.DataFrame
    district_error: float | None
    flat_error: float | None
    reach: float
    unit: str
    period: tuple[str, ...]


class Sample:
    """The calls that have a response, a place and a route from today's network, in the order of time."""

    def __init__(self, record: Record) -> None:
        record.require_responses()
        if not record.today.any():
            remedy = Message("Give those that answered the calls the ", Key("status", "existing"), ".")
            file = record.scenario._contents.sites.file
            raise InputError(Fault("No site is open today, so there is no travel to fit.", remedy, file))
        self.record, self.source = record, measured(record.scenario.travel)
        travel = record.of_place(self.source.nearest(record.today)[0][:, 0])
        usable = np.flatnonzero(np.isfinite(travel + record.response))
        self.calls = usable[np.argsort(record.log.calls["received"].to_numpy()[usable], kind="stable")]
        if len(self.calls) < FEWEST_TO_FIT:
            message = f"Only {len(self.calls)} calls have a position, a route and a response: too few to fit."
            remedy = Message(f"It takes {FEWEST_TO_FIT}, and should have a thousand. Give a longer period.")
            raise InputError(Fault(message, remedy, record.file, kind="too few calls"))
        self.travel, self.minutes = travel[self.calls], record.response[self.calls]
        self.standard = None if record.standard is None else record.standard[self.calls]
        self.halves = np.array_split(np.arange(len(self.calls)), 2)

    def fitted(self, part: Any = slice(None)) -> Model:
        standard = None if self.standard is None else float(np.median(self.standard))
        return fit_model(self.travel[part], self.minutes[part], standard)

    def match(self, given: Model | None = None) -> Match:
        """Of a model that is `given`, or else of the fit. Without a standard, the median stands in."""
        standard = self.standard
        standard = (
            np.full(len(self.calls), np.median(self.minutes).round(1)) if standard is None else standard
        )
        chance, mean = np.empty((2, len(self.calls)))
        for judged, seen in (self.halves, self.halves[::-1]):
            curve, spread = given or self.fitted(seen)
            median = curve.minutes(self.travel[judged])
            chance[judged], mean[judged] = (
                chance_within(standard[judged], median, spread),
                mean_of(median, spread),
            )
        calls = pd.DataFrame(
            {
                "observed": self.minutes <= standard + SLACK,
                "predicted": chance,
                "observed_mean": self.minutes,
                "predicted_mean": mean,
            }
        )
        district = self.record.district
        districts = _by(calls, np.full(len(calls), np.nan) if district is None else district[self.calls])
        judged_districts = districts[districts["count"] >= FEWEST_TO_JUDGE]
        errors = [
            float((judged_districts["observed"] - guess).abs().mean()) if len(judged_districts) > 1 else None
            for guess in (judged_districts["predicted"], calls["observed"].mean())
        ]
        received = self.record.log.calls["received"].dropna()
        ends = [received.min(), received.max()] if len(received) else []
        return Match(
            given is None,
            None if np.ptp(standard) else float(standard[0]),
            _compared(calls),
            _compared(calls.iloc[self.halves[0]]),
            _compared(calls.iloc[self.halves[1]]),
            districts,
            self._distances(calls),
            errors[0],
            errors[1],
            float(np.quantile(self.travel, 0.99)),
            self.source.unit,
            tuple(str(np.datetime64(int(end), "s").astype("M8[D]")) for end in ends),
        )

    def _distances(self, calls: pd.DataFrame) -> pd.DataFrame:
        ends = {float(np.format_float_scientific(end, 1)) for end in np.quantile(self.travel, BAND_ENDS)}
        edges = np.array([0, *sorted(ends - {0}), np.inf])
        band = np.searchsorted(edges[1:], self.travel)
        frame = _by(calls, band)
        used = frame.pop("name").to_numpy(int)
        middle = np.bincount(band, self.travel)[used] / frame["count"]
        return frame.assign(low=edges[used], high=edges[used + 1], travel=middle)


def _compared(calls: pd.DataFrame) -> Comparison:
    return Comparison(len(calls), *map(float, calls.mean()))


def _by(calls: pd.DataFrame, labels: Any) -> pd.DataFrame:
    rows = []
    for name, own in calls.groupby(labels, observed=True):
        compared = _compared(own)
        verdict = (
            "poor" if compared.is_poor(len(calls) // 2) else "few" if len(own) < FEWEST_TO_JUDGE else "good"
        )
        rows.append({"name": name, **vars(compared), "verdict": verdict})
    return pd.DataFrame(rows, columns=["name", "count", *calls.columns, "verdict"])


def match_of(record: Record) -> Match | None:
    """How well a scenario's own curve matches its log; None if it has no curve, or too little to go on."""
    if (curve := Curve.of(record.scenario._contents.settings.travel)) is None:
        return None
    try:
        sample = Sample(record)
    except InputError:
        return None
    own, fitted = Model(curve, float(record.setting.parameters.get("spread", 0))), sample.fitted()
    is_the_fit = abs(own.spread - fitted.spread) < 0.002 and np.allclose(
        curve.minutes(sample.travel), fitted.curve.minutes(sample.travel), rtol=0.005
    )
    return sample.match(None if is_the_fit else own)
