"""A Lagrangian heuristic: round the relaxation's fractions, repair, link, and move one unit at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dss.engines.clock import Clock
from dss.engines.methods.lagrangian_assignment.knapsack import new_sack
from dss.engines.methods.lagrangian_assignment.linking import NONE, Choices, choices_at, link, move_guesses
from dss.engines.methods.lagrangian_assignment.market import ROOM, Market
from dss.engines.methods.lagrangian_assignment.subgradient import Sums
from dss.engines.methods.lagrangian_assignment.window import Offers
from dss.formulation.layout import Layout

CHOICES = 8  # the open sites that a place may be sent to, unless that leaves some place without one
MOVES_TRIED = 12
PIECES = 24  # a place that may split is linked in pieces, about this many to a site's capacity


@dataclass(frozen=True, eq=False)
class Trial:
    units: np.ndarray
    total: float  # with a penalty for each place that must be linked and is not
    choices: Choices
    rent: np.ndarray


class Planner:
    """Nothing here needs to be right: every plan is judged again before it counts."""

    def __init__(self, market: Market) -> None:
        self.market, self.work = market, 0.0
        offers = market.offers._replace(capacity=market.offers.capacity / ROOM * (1 + 1e-15))
        self.offers, self.place, self.offer, self.share = _in_pieces(offers)
        self.sack = new_sack(len(self.share))
        spans = (market.dearest - market.cheapest)[self.place] * self.share
        size = self.offers.weight
        rates = spans[size > 0] / size[size > 0]
        # Enough that a place pushes all others out of its way before it goes without.
        penalty = 4 * (rates.max(initial=0.0) * size + spans.max()) + np.abs(market.dearest).max() + 1e-6
        self.penalty = np.where(np.isfinite(self.offers.unmatched), self.offers.unmatched, penalty)
        self.rise = 0.01 * float(offers.scale.sum() / (offers.weight.sum() or 1.0))
        self._no_wishes = np.full(len(size), NONE)

    def rounded(self, fractions: np.ndarray) -> np.ndarray:
        """As many units in all as the fractions add up to, at the sites with the largest."""
        units = np.floor(fractions + 1e-6).astype(np.int64)
        short = round(float(fractions.sum())) - int(units.sum())
        units[np.argsort(units - fractions, kind="stable")[: max(short, 0)]] += 1
        return units.clip(self.market.least, self.market.most)

    def trial(self, units: np.ndarray, to_beat: float = math.inf, wishes: np.ndarray | None = None) -> Trial:
        offers, own = self.offers, float(self.market.own[np.arange(len(units)), units].sum())
        wishes = self._no_wishes if wishes is None or self.offer is not None else wishes
        for width in (CHOICES, 5 * CHOICES) if offers.limited else (2,):
            choices, rent = choices_at(offers, self.penalty, units, width), np.zeros(len(units) + 1)
            total = own + link(choices, offers.weight, wishes, rent, self.sack, self.rise, to_beat - own)
            opened = max(int(np.count_nonzero(units)), 1)
            self.work += 30_000 + len(wishes) * width * (2 * len(units) / opened + 20 * offers.limited)
            has_room = offers.capacity @ units >= offers.weight.sum()
            if opened <= width or not has_room or not self._stranded(choices).any() or to_beat < math.inf:
                break
        return Trial(units, total, choices, rent)

    def repaired(self, trial: Trial, sums: Sums, clock: Clock) -> Trial | None:
        """Within the limits on sums, by the moves that cost least for what they mend."""
        while not clock.expired:
            guesses, excess, drops = self._moves(trial, sums)
            if (now := excess[-1, -1]) == 0:
                return trial
            mended = now - excess
            with np.errstate(divide="ignore", invalid="ignore"):
                rates = np.where(
                    mended > 1e-9 * now, np.maximum(guesses, 0) / mended + 1e-9 * guesses, np.inf
                )
            if rates.min() == np.inf:
                break
            trial = self.trial(_after(trial.units, drops, int(rates.argmin())))
        return None

    def descent(self, trial: Trial, sums: Sums, clock: Clock, tries: int = MOVES_TRIED) -> Iterator[Trial]:
        """Ever better plans, each one move from the last."""
        while self.offers.depth == 1 and not clock.expired:
            guesses, excess, drops = self._moves(trial, sums)
            guesses[excess > 0] = guesses[-1, -1] = np.inf
            flat, to_beat = guesses.ravel(), trial.total - 1e-9 * abs(trial.total)
            count = min(tries if self.offers.limited else 1, len(flat))
            best = np.argpartition(flat, count - 1)[:count]
            hopeful = flat[best] < (np.inf if trial.rent.any() else 0)
            for move in best[hopeful][np.argsort(flat[best[hopeful]], kind="stable")].tolist():
                if (other := self.trial(_after(trial.units, drops, move), to_beat)).total < to_beat:
                    yield (trial := other)
                    break
            else:
                return

    def layout(self, trial: Trial) -> Layout | None:
        if not self.offers.limited:
            return Layout(trial.units)
        if self._stranded(trial.choices).any():
            return None
        pairs = trial.choices.pair[np.arange(len(self.share)), trial.choices.chosen]
        made = pairs[pairs != NONE] if self.offer is None else self.offer[pairs[pairs != NONE]]
        distinct, slot = np.unique(made, return_inverse=True)
        return self.linked(trial.units, distinct, np.bincount(slot, self.share[pairs != NONE], len(distinct)))

    def linked(self, units: np.ndarray, pairs: np.ndarray, shares: np.ndarray | None = None) -> Layout:
        origin, possible = self.market.origin, self.market.problem.allocation.possible
        assert origin is not None
        return Layout(units, possible.take(origin[pairs], shares))

    def _stranded(self, choices: Choices) -> np.ndarray:
        return (choices.chosen == choices.width - 1) & np.isinf(self.offers.unmatched)

    def _moves(self, trial: Trial, sums: Sums) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each drop and add: the change guessed, and how far the sums would then break their limits."""
        market, units, sites = self.market, trial.units, np.arange(len(trial.units))
        drops, row_of = np.flatnonzero(units > market.least), np.full(len(units), -1)
        row_of[drops] = np.arange(len(drops))
        guesses = move_guesses(self.offers, trial.choices, trial.rent, units, row_of, len(drops))
        now, excess = sums.table[:, sites, units], np.zeros(guesses.shape)
        added = np.pad(sums.table[:, sites, np.minimum(units + 1, market.most)] - now, ((0, 0), (0, 1)))
        dropped = np.pad(sums.table[:, drops, units[drops] - 1] - now[:, drops], ((0, 0), (0, 1)))
        guesses += dropped[0, :, None] + added[0]
        for row in range(1, len(now)):
            after = (now[row].sum() + dropped[row, :, None]) + added[row]
            excess += np.abs(after - after.clip(sums.low[row], sums.high[row])) * math.sqrt(sums.scale[row])
        excess[:, :-1][:, units >= market.most] = np.inf
        excess[np.arange(len(drops)), drops] = np.inf
        self.work += (
            100_000 + 10 * guesses.size * len(now) + 8 * len(self.share) * len(units) / (len(drops) + 1)
        )
        return guesses, excess, drops


def _after(units: np.ndarray, drops: np.ndarray, move: int) -> np.ndarray:
    row, site = divmod(move, len(units) + 1)
    units = units.copy()
    units[drops[row : row + 1]] -= 1
    units[site : site + 1] += 1
    return units


def _in_pieces(offers: Offers) -> tuple[Offers, np.ndarray, np.ndarray | None, np.ndarray]:
    """Also each piece's place, each new offer's old position, and each piece's share of its place."""
    points = np.arange(len(offers.weight))
    if offers.whole or not offers.capacity.any():
        return offers, points, None, np.ones(len(points))
    piece = max(
        float(np.median(offers.capacity[offers.capacity > 0])) / PIECES, offers.weight.mean() / 8, 1e-300
    )
    # A power of two, so that the shares add up to exactly 1.
    pieces = 2 ** np.ceil(np.log2(np.maximum(offers.weight / piece, 1))).astype(np.int64)
    place = np.repeat(points, pieces)
    share, counts = 1.0 / pieces[place], np.diff(offers.start)[place]
    start = np.append(0, np.cumsum(counts))
    offer = np.arange(start[-1]) + np.repeat(offers.start[place] - start[:-1], counts)
    cut = offers._replace(
        start=start,
        site=offers.site[offer],
        price=offers.price[offer] * np.repeat(share, counts),
        unmatched=offers.unmatched[place] * share,
        weight=offers.weight[place] * share,
    )
    return cut, place, offer, share
