"""The value of each point's first units, in the point's own order of preference."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dss.formulation.builder import Expression, Formulation, weighted_sum


@dataclass(frozen=True, eq=False)
class Ranking:
    """Point i prefers `site[start[i]:start[i + 1]]` in that order, and pays `price` for the one it gets."""

    start: np.ndarray
    site: np.ndarray
    price: np.ndarray
    unmatched: float  # the price of getting none; infinity forbids that

    def ceiling(self, depth: int) -> float:
        """No plan that matches every point pays more than this."""
        firsts = self.start[:-1][np.diff(self.start) > 0]
        return depth * float(np.maximum.reduceat(np.abs(self.price), firsts).sum()) if len(firsts) else 0.0


Terms = dict[int, tuple[Expression, float]]
Choice = tuple[int, int]  # a site, and which of its units: 0 is the first
Rungs = Iterator[tuple[float, Expression]]


class Ladder:
    """Each point climbs its ranking and pays every rise in price until it has passed enough units.

    This is the radius formulation: one variable for each set of first choices.
    Points with the same first choices share it.
    """

    def __init__(self, model: Formulation) -> None:
        self.model = model
        self._variables: dict[tuple[int, ...], Expression] = {}

    @classmethod
    def of(cls, model: Formulation) -> "Ladder":
        return model.shared("ladder", lambda: cls(model))

    def total(self, ranking: Ranking, depth: int, exact: bool) -> Expression:
        """What all points pay for their first `depth` units; too high only if not `exact`."""
        terms: Terms = {}
        ranks = list(range(1, depth + 1))
        points = range(len(ranking.start) - 1)
        return _sum(terms, sum(self._climb(ranking, point, ranks, exact, terms) for point in points))

    def price(self, ranking: Ranking, point: int, rank: int) -> Expression:
        """What one point pays for its unit of that rank; never too low."""
        terms: Terms = {}
        return _sum(terms, self._climb(ranking, point, [rank], rank > 1, terms))

    def _climb(self, ranking: Ranking, point: int, ranks: list[int], exact: bool, terms: Terms) -> float:
        """Add the point's variable terms, and return the constant part of what it pays."""
        choices, prices = self._choices(ranking, point, ranks[-1])
        if prices[0] == np.inf:
            self.model.require(False)
            return 0.0
        # Where a later choice is cheaper, a point would gladly claim that its earlier ones are closed.
        rungs = self._exact_rungs if exact or prices != sorted(prices) else self._loose_rungs
        constant = prices[0] * len(ranks)
        for rise, payer in rungs(-1 if self.model.merge else point, choices, prices, ranks):
            if rise == np.inf:
                self.model.require(payer <= 0)
            else:
                terms[id(payer)] = (payer, terms.get(id(payer), (payer, 0.0))[1] + rise)
        return constant

    def _choices(self, ranking: Ranking, point: int, depth: int) -> tuple[list[Choice], list[float]]:
        """The units that the point may have to pass, and one price more: that of what follows them."""
        span = slice(ranking.start[point], ranking.start[point + 1])
        ranges = self.model.ranges
        copies = np.minimum(ranges.most[ranking.site[span]].astype(np.int64), depth)
        sites, prices = ranking.site[span].repeat(copies), ranking.price[span].repeat(copies)
        unit = np.arange(len(sites)) - (copies.cumsum() - copies).repeat(copies)
        certain = np.cumsum(ranges.least[sites] > unit)
        if self.model.merge:
            certain = np.maximum(certain, np.cumsum(unit == 0) - self.model.spare_sites)
        last = int(np.searchsorted(certain, depth))
        choices = list(zip(sites[:last].tolist(), unit[:last].tolist(), strict=True))
        return choices, prices[: last + 1].tolist() + [ranking.unmatched] * (last == len(sites))

    def _loose_rungs(self, owner: int, choices: list[Choice], prices: list[float], ranks: list[int]) -> Rungs:
        """Each rise is paid once for every unit that the point still lacks."""
        model, depth = self.model, len(ranks)
        passed, fresh = 0, []
        lacking: Expression = depth
        for position, (site, unit) in enumerate(choices):
            passed |= 1 << (site + unit * len(model.open))
            fresh.append(model.at_least(site, unit + 1))
            if rise := prices[position + 1] - prices[position]:
                key = (owner, passed, -depth)
                if key not in self._variables:
                    self._variables[key] = left = model.continuous(0, depth, whole=True)
                    model.require(weighted_sum([1, -1] + [1] * len(fresh), [left, lacking, *fresh]) >= 0)
                lacking, fresh = self._variables[key], []
                yield rise, lacking

    def _exact_rungs(self, owner: int, choices: list[Choice], prices: list[float], ranks: list[int]) -> Rungs:
        """`short[t]` is 1 exactly when fewer than t of the units passed are there."""
        model, passed = self.model, 0
        short: list[Expression] = [0] + [1] * ranks[-1]
        for position, (site, unit) in enumerate(choices):
            passed |= 1 << (site + unit * len(model.open))
            before, is_there = short.copy(), model.at_least(site, unit + 1)
            for count in range(1, len(short)):
                key = (owner, passed, count)
                if key not in self._variables:
                    self._variables[key] = now = model.continuous(0, 1, whole=True)
                    model.require(now <= before[count])
                    model.require(now >= before[count] - is_there)
                    model.require(now >= before[count - 1])
                    model.require(now <= before[count - 1] + 1 - is_there)
                short[count] = self._variables[key]
            if rise := prices[position + 1] - prices[position]:
                yield from ((rise, short[rank]) for rank in ranks)


def _sum(terms: Terms, constant: float) -> Expression:
    return weighted_sum(
        [rise for _, rise in terms.values()], [payer for payer, _ in terms.values()], constant
    )
