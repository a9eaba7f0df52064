"""The plans that the local search keeps, and the order in which it explores them."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from dss.criteria.sites import SiteSum
from dss.engines.heuristics import kernels
from dss.engines.heuristics.neighbourhood import Neighbourhood, Neighbours
from dss.engines.spread import undominated
from dss.formulation.layout import UNITS

MOST_RUNGS = 4000
GOLDEN = 0.6180339887  # its multiples spread evenly


class Memory(Protocol):
    def harvest(self, neighbours: Neighbours) -> None:
        """Take in whatever is worth keeping among a plan and its neighbours."""

    def unexplored(self) -> Iterator[np.ndarray]:
        """Plans whose neighbours have not been seen, including those harvested meanwhile."""

    def news(self) -> list[np.ndarray]:
        """The non-dominated plans that arrived since the last call."""

    def pick(self, random: np.random.Generator) -> np.ndarray | None: ...


def memory_for(neighbourhood: Neighbourhood) -> Memory:
    objectives = neighbourhood.problem.objectives
    sums = [index for index, criterion in enumerate(objectives) if isinstance(criterion, SiteSum)]
    if len(objectives) == 2 and len(sums) == 1:
        return BudgetMemory(neighbourhood, sums[0])
    return ParetoMemory(neighbourhood)


class ParetoMemory:
    """The non-dominated plans, for any number of objectives."""

    def __init__(self, neighbourhood: Neighbourhood) -> None:
        self.neighbourhood = neighbourhood
        problem = neighbourhood.problem
        self.values = np.empty((0, problem.objective_count))
        self.plans = np.empty((0, len(problem.state)), UNITS)
        self.explored, self.reported = np.empty(0, bool), np.empty(0, bool)
        self._known = self.values

    def harvest(self, neighbours: Neighbours) -> None:
        bounds = self.neighbourhood
        moves = kernels.undominated_moves(
            neighbours.values, neighbours.allowed, bounds.best, bounds.worst, self._known
        )
        if not len(moves):
            return
        count, old = self.values.shape[1], len(self.values)
        values = np.vstack([self.values, neighbours.values[:count].reshape(count, -1)[:, moves].T])
        kept = undominated(values)
        stay, arrive = kept[kept < old], kept[kept >= old] - old
        order = np.argsort(values[kept, 0], kind="stable")
        self.values = values[kept][order]
        self.plans = np.vstack([self.plans[stay], neighbours.plans(moves[arrive])])[order]
        self.explored = np.append(self.explored[stay], np.zeros(len(arrive), bool))[order]
        self.reported = np.append(self.reported[stay], np.zeros(len(arrive), bool))[order]
        self._known = self.values - np.abs(self.values) * 1e-11 - 1e-300  # noise is no improvement

    def unexplored(self) -> Iterator[np.ndarray]:
        turn = 0
        while len(waiting := np.flatnonzero(~self.explored)):
            turn += 1
            index = waiting[turn * 7919 % len(waiting)]  # all along the front, in case time runs out
            if self.values.shape[1] > 2 and turn % 2:  # by value too, since plans crowd at one end
                firsts = self.values[waiting, 0]
                wanted = firsts[0] + (firsts[-1] - firsts[0]) * (turn * GOLDEN % 1)
                index = waiting[np.abs(firsts - wanted).argmin()]
            self.explored[index] = True
            yield self.plans[index].copy()

    def news(self) -> list[np.ndarray]:
        fresh, self.reported = self.plans[~self.reported], np.ones(len(self.plans), bool)
        if self.values.shape[1] > 2:  # there may be more than there is time to score
            fresh = fresh[np.argsort(np.arange(len(fresh)) * GOLDEN % 1)]
        return list(fresh)

    def pick(self, random: np.random.Generator) -> np.ndarray | None:
        return self.plans[random.integers(len(self.plans))].copy() if len(self.plans) else None


class BudgetMemory:
    """The best plan at every budget, dominated or not: the dominated ones lead to better neighbours."""

    def __init__(self, neighbourhood: Neighbourhood, budget: int) -> None:
        self.neighbourhood, self.budget = neighbourhood, budget
        problem = neighbourhood.problem
        criterion = problem.criteria[budget]
        assert isinstance(criterion, SiteSum)
        dearest = np.sort(criterion.price_options.max(axis=0))[::-1][: problem.count_range[1]].sum()
        span = max(min(criterion.offset + dearest, problem.worst[budget]) - criterion.lowest, 0.0)
        self.lowest = criterion.lowest
        # Rungs are the budget's own steps where there are few enough, and bands of it otherwise.
        most_rungs = max(MOST_RUNGS, 16 * len(problem.state))
        self.step = max(criterion.resolution.step or 0.0, span / most_rungs) or 1.0
        self.rungs = np.full(round(span / self.step) + 1, np.inf)
        self.plans: dict[int, np.ndarray] = {}
        self.waiting, self.fresh = np.zeros(len(self.rungs), bool), np.zeros(len(self.rungs), bool)
        self._leapt = False

    def harvest(self, neighbours: Neighbours) -> None:
        moves, bounds = np.full(len(self.rungs), -1), self.neighbourhood
        ladder = (self.budget, self.lowest, self.step, self.rungs, moves)
        kernels.climb_rungs(neighbours.values, neighbours.allowed, bounds.best, bounds.worst, *ladder)
        if len(improved := np.flatnonzero(moves >= 0)):
            plans = neighbours.plans(moves[improved])
            self.plans.update(
                (rung, plan.copy()) for rung, plan in zip(improved.tolist(), plans, strict=True)
            )
            self.waiting[improved] = self.fresh[improved] = True

    def unexplored(self) -> Iterator[np.ndarray]:
        if self.plans and not self._leapt:
            self._leapt = True
            yield from self._leap()
        # Every 64th rung first, then every 8th, so that the whole front gains if time runs out.
        for stride in (64, 8, 1) if self.rungs.argmin() > 1000 else (1,):
            rung = 0
            while len(waiting := np.flatnonzero(self.waiting[: self.rungs.argmin() + 1 : stride]) * stride):
                rung = int(waiting[np.searchsorted(waiting, rung) % len(waiting)])
                yield self._explore(rung)
                rung += 1

    def _leap(self) -> Iterator[np.ndarray]:
        """From the lowest budget to the highest, always by the most gain per unit: a first whole front."""
        rung = min(self.plans)
        while True:
            yield self._explore(rung)
            gains = (self.rungs[rung] - self.rungs[rung + 1 :]) / np.arange(1, len(self.rungs) - rung)
            if not len(gains) or gains.max() <= 0:
                return
            rung += 1 + int(gains.argmax())

    def _explore(self, rung: int) -> np.ndarray:
        self.waiting[rung] = False
        return self.plans[rung]

    def _front(self) -> np.ndarray:
        return self.rungs < np.minimum.accumulate(np.append(np.inf, self.rungs[:-1]))

    def news(self) -> list[np.ndarray]:
        rungs = np.flatnonzero(self.fresh & self._front())
        self.fresh[rungs] = False
        return [self.plans[rung] for rung in rungs.tolist()]

    def pick(self, random: np.random.Generator) -> np.ndarray | None:
        return self.plans[int(random.choice(np.flatnonzero(self._front())))].copy() if self.plans else None
