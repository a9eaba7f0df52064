"""One family: the sums over places of a function of the distance to the nearest open site.

A member only says what each pair of a place and a site is worth. That gives a `Ranking`, from which follow
the score, the formulation, the move scores, and the terms and prices that the fast methods work on.
`coverage` is the member with one circle for each place, and the methods for it serve all the others.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from dss.base.arithmetic import Resolution, step_of_sums
from dss.criteria.base import Criterion, Moves
from dss.criteria.moves import ranked_moves
from dss.criteria.terms import Term
from dss.formulation import Expression, Formulation
from dss.formulation.circles import Circles
from dss.formulation.cover import Cover
from dss.formulation.layout import Layout
from dss.formulation.ranking import Ladder, Ranking
from dss.scenario import Pairs

# A circle's row lists all its sites, and a ladder's only the new one, so wide circles cost more to state.
MOST_SITES_IN_A_MEAN_CIRCLE = 30


class RankedSum(Criterion):
    """Each place pays for the first `depth` open units of its ranking. Prices are signed: less is better."""

    lowest = 0.0
    gains_from_sites = counts_units = True
    depth = 1

    @cached_property
    def full_ranking(self) -> Ranking:
        raise NotImplementedError

    @cached_property
    def nearby_ranking(self) -> Ranking:
        """Enough of each place's ranking to search with."""
        return self.full_ranking

    def formulate(self, model: Formulation) -> Expression:
        return self.sign * Ladder.of(model).total(self.full_ranking, self.depth, exact=False)

    def signed_exactly(self, model: Formulation, infinite: float = math.inf) -> Expression:
        """The value times its sign, except that an infinite one is only sure to reach `infinite`."""
        ranking = self.full_ranking
        if math.isinf(ranking.unmatched):
            ranking = replace(ranking, unmatched=max(infinite, float(ranking.price.max(initial=0))))
        return Ladder.of(model).total(ranking, self.depth, exact=True)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        model.require(self.signed_exactly(model, infinite=value) >= self.sign * value)

    def moves(self) -> Moves | None:
        return ranked_moves(self.nearby_ranking, self.depth, self.sign)


class BestInReach(RankedSum):
    """Each place counts by the best level among the open sites. Pairs of level 0 are never listed."""

    sense = "max"
    kind = "weight"

    @cached_property
    def positive(self) -> tuple[Pairs, np.ndarray]:
        """The pairs with a level above 0, and their levels."""
        raise NotImplementedError

    @cached_property
    def full_ranking(self) -> Ranking:
        pairs, levels = self.positive
        prices = -self.setting.weight[pairs.point] * levels
        is_sorted = np.isin(np.flatnonzero(levels[1:] > levels[:-1]) + 1, pairs.start).all()
        order = slice(None) if is_sorted else np.lexsort((-levels, pairs.point))
        return Ranking(pairs.start, pairs.site[order], prices[order], 0.0)

    @cached_property
    def circles(self) -> Circles | None:
        ranking = self.full_ranking
        return Circles.of(ranking.start, ranking.site, -ranking.price, self.setting.site_count)

    def score(self, plan: Layout) -> float:
        ranking = self.full_ranking
        firsts = ranking.start[:-1][np.diff(ranking.start) > 0]
        offered = ranking.price * plan.open[ranking.site]
        return -np.minimum.reduceat(offered, firsts).sum() if len(firsts) else 0.0

    def formulate(self, model: Formulation, exact: bool = False) -> Expression:
        circles = self.circles
        if circles is None or circles.members.nnz > MOST_SITES_IN_A_MEAN_CIRCLE * len(circles.weight):
            return -self.signed_exactly(model) if exact else super().formulate(model)
        return Cover.of(model, circles.members).weight_covered(circles.weight, 1, high=True, low=exact)

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model, exact=True)

    def terms(self) -> list[Term]:
        if self.circles is None:
            return [Term(self.setting.matrix(self.positive[0]))]
        return [Term.covering(self.circles.members, self.circles.weight, 1)]

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(step_of_sums(self.full_ranking.price, self.setting.total_weight))
