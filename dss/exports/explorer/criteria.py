"""Each criterion of a view, as an axis of its chart and as a slider."""

import math
from typing import Any

from dss.base.measure import Measure
from dss.charts.axes import Axis
from dss.exports.explorer.cards import LOST, Card, marked
from dss.front import Front
from dss.words import explorer_page as words


def criteria(front: Front, cards: list[Card]) -> list[dict[str, Any]]:
    """The objectives come first. `at` and `ranks` have an entry for each card."""
    measures, weight = dict(front.measures), front.scenario.labels.weight
    if cards and LOST in cards[0].values and "lost_coverage" not in measures:
        measures[LOST] = Measure(LOST, words.losing_cover(front.scenario.labels), "min", "weight", weight)
    keys = dict.fromkeys([*front.objectives, *measures])
    return [_criterion(marked(measures[key]), [each.values[key] for each in cards], cards) for key in keys]


def _criterion(measure: Measure, values: list[float], cards: list[Card]) -> dict[str, Any]:
    axis = Axis(measure, values)
    stops = sorted({value for value, each in zip(values, cards, strict=True) if each.is_plan})
    ranks = {value: rank for rank, value in enumerate(stops)}
    return {
        "title": measure.title,
        "axis": axis.title,
        "sign": measure.sign,
        "ticks": [[round(axis.share(value), 5), label] for value, label in axis.ticks(5)],
        "at": [round(axis.share(value), 5) if math.isfinite(value) else None for value in values],
        "stops": [words.filter_stop(measure, value) for value in stops],
        "ranks": [ranks.get(value) for value in values],
    }
