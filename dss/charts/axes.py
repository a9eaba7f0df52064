"""One criterion as an axis: its range, its scale and its labels."""

import json
import math
from collections.abc import Iterable
from typing import Any

import altair as alt

from dss.base.measure import Measure
from dss.charts.style import printable
from dss.words import charts as words
from dss.words.numbers import precise_percent, tick, tick_suffixes

_MARGIN = 0.05


class Axis:
    """Risk is drawn on a log scale, with 0 at a tenth of the least positive value."""

    def __init__(self, measure: Measure, values: Iterable[float]) -> None:
        self.measure = measure
        finite = [value for value in values if math.isfinite(value)] or [0.0]
        self.least, self.most = min(finite), max(finite)
        positive = [value for value in finite if value > 0]
        self.is_log = measure.kind == "risk" and bool(positive)
        self._zero_at = min(positive) / 10 if self.is_log else 0.0
        low, high = self._stretched(self.least), self._stretched(self.most)
        margin = (high - low) * _MARGIN or (0.5 if self.is_log else abs(high) * _MARGIN or 1.0)
        self._low, self._high = low - margin, high + margin

    def position(self, value: float) -> float:
        return max(value, self._zero_at) if self.is_log else value

    def share(self, value: float) -> float:
        """From 0 at the axis's low end to 1 at its high end."""
        return (self._stretched(value) - self._low) / (self._high - self._low)

    @property
    def domain(self) -> list[float]:
        return [10**end if self.is_log else end for end in (self._low, self._high)]

    @property
    def best_end(self) -> float:
        return self.domain[self.measure.sense == "max"]

    @property
    def title(self) -> str:
        return printable(words.axis_title(self.measure, self.is_log)[0])

    def encoding(self, field: str, ticks: int) -> dict[str, Any]:
        scale = alt.Scale(type="log" if self.is_log else "linear", domain=self.domain, nice=False)
        options: dict[str, Any] = {"labelExpr": _tick_expression(), "tickCount": ticks, "labelOverlap": True}
        if self.is_log:
            options["values"] = self._log_ticks(ticks)
            options["tickCount"] = len(options["values"]) + 1
            if self.least <= 0:
                options["labelExpr"] = f"datum.value < {self._zero_at * 1.01!r} ? '0' : {_tick_expression()}"
        elif self.measure.kind == "share":
            options["labelExpr"] = "format(datum.value, '.4~%')"
        elif self.measure.kind in ("sites", "places"):
            step = max(1, math.ceil((self.most - self.least) / ticks))
            options["values"] = list(range(int(self.least), int(self.most) + 1, step))
            options["tickCount"] = len(options["values"]) + 1
        is_too_tall = field == "y" and len(self.title) > 45
        lines = [printable(line) for line in words.axis_title(self.measure, self.is_log)[1]]
        axis = alt.Axis(title=lines if is_too_tall else self.title, **options)
        return {"field": field, "type": "quantitative", "scale": scale, "axis": axis}

    def ticks(self, wanted: int) -> list[tuple[float, str]]:
        """Round values with their labels, for a chart that Vega does not draw."""
        if self.is_log:
            zero = self._zero_at * 1.01 if self.least <= 0 else 0
            return [(at, tick(0 if at < zero else at)) for at in self._log_ticks(wanted)]
        rough = (self._high - self._low) / wanted
        power = 10.0 ** math.floor(math.log10(rough))
        step = min(power * each for each in (1, 2, 5, 10) if power * each >= rough * 0.8)
        step = max(step, 1) if self.measure.kind in ("sites", "places") else step
        ticks = [n * step for n in range(math.ceil(self._low / step), math.floor(self._high / step) + 1)]
        is_share = self.measure.kind == "share"
        return [(at, precise_percent(at, 9) if is_share else tick(at)) for at in ticks]

    def _stretched(self, value: float) -> float:
        return math.log10(self.position(value)) if self.is_log else value

    def _log_ticks(self, wanted: int) -> list[float]:
        low, high = self.domain
        zero = [self._zero_at] if self.least <= 0 else []
        low = self._zero_at * 3 if zero else low
        powers = range(math.floor(self._low), math.ceil(self._high) + 1)
        for steps in ((1,), (1, 2, 5), range(1, 10)):
            ticks = [
                t for power in powers for step in steps if low <= (t := float(f"{step}e{power}")) <= high
            ]
            if len(ticks) >= 4:
                break
        if len(ticks) < 2:
            ticks = sorted({float(f"{self.position(end):.6g}") for end in (self.least, self.most)} - {*zero})
        return zero + ticks[:: max(1, len(ticks) // wanted)]


def _tick_expression() -> str:
    """`tick`, for Vega."""
    large = [
        f"abs(datum.value) >= {size!r} ? format(datum.value / {size!r}, ',.9~r') + {json.dumps(suffix)} : "
        for size, suffix in tick_suffixes().items()
    ]
    tiny = "datum.value != 0 && abs(datum.value) < 1e-4 ? format(datum.value, '.3~e') : "
    return "".join([*large, tiny, "format(datum.value, ',.9~r')"])
