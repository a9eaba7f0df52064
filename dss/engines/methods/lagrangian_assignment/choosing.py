"""Choosing each site's units, once every choice has a value, under one limit on a sum over the sites."""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import inner


class Span(NamedTuple):
    """The units that each site may hold, and the sites that may hold any."""

    least: np.ndarray
    most: np.ndarray
    usable: np.ndarray


@inner
def _cheapest(
    value: np.ndarray,
    row: np.ndarray,
    span: Span,
    weight: float,
    price: float,
    units: np.ndarray,
) -> tuple[float, float]:
    """Each site's best units at `weight * value + price * row`; returns their value and their sum."""
    total, used = 0.0, 0.0
    for site in span.usable:
        best = span.least[site]
        lowest = weight * value[site, best] + price * row[site, best]
        for count in range(best + 1, span.most[site] + 1):
            priced = weight * value[site, count] + price * row[site, count]
            if priced < lowest:
                best, lowest = count, priced
        units[site] = best
        total += value[site, best]
        used += row[site, best]
    return total, used


@inner
def choose(
    value: np.ndarray,
    row: np.ndarray,
    span: Span,
    low: float,
    high: float,
    guess: float,
    picks: np.ndarray,
) -> tuple[float, float, int, int]:
    """The best multiplier of the row, by cutting planes; infinite if no choice can meet it.

    Also returns a share and two rows of `picks`: that share of the first and the rest of the second meet it.
    """
    over, under, spare = 0, 1, 2
    over_value, over_use = _cheapest(value, row, span, 1.0, 0.0, picks[over])
    if low <= over_use <= high:
        return 0.0, 1.0, over, over
    sign, limit = (1.0, high) if over_use > high else (-1.0, low)
    under_value, under_use = _cheapest(value, row, span, 0.0, sign, picks[under])
    if sign * (under_use - limit) > 0:
        return np.inf, 1.0, over, over
    price = guess
    for step in range(60):
        warm = step < 2 and guess * sign > 0
        if not warm:
            price = sign * max(sign * (under_value - over_value) / (over_use - under_use), 0.0)
        total, used = _cheapest(value, row, span, 1.0, price, picks[spare])
        if not warm and not sign * under_use < sign * used < sign * over_use:
            break
        is_over = sign * (used - limit) > 0
        if is_over:
            over, spare, over_value, over_use = spare, over, total, used
        else:
            under, spare, under_value, under_use = spare, under, total, used
        if step == 0 and warm:
            price *= 1.03 if is_over else 0.97
    return price, (limit - under_use) / (over_use - under_use), over, under
