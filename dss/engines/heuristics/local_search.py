"""Pareto local search by add, drop and swap moves, with a tabu walk toward each end of the front."""

import math
import time
from collections.abc import Iterable

import numpy as np

from dss.criteria.sites import SiteSum
from dss.engines.archive import Archive, Candidate, judge
from dss.engines.clock import Clock
from dss.engines.heuristics import kernels
from dss.engines.heuristics.memory import memory_for
from dss.engines.heuristics.neighbourhood import Neighbourhood, Neighbours
from dss.engines.method import Method
from dss.engines.run import Run
from dss.formulation.layout import Layout

MOST_PLANS_EXPLORED = 10_000
REPORT_SECONDS = 0.25
TABU_STEPS = 4
STIFFEST = 1e7
GROWTH = 1.1  # from one plan that is kept to the next, on the way to an end


class ParetoLocalSearch(Method[Run]):
    """It keeps its `search`, with which later methods follow up on their own plans."""

    name = "local_search"

    def __init__(self, most_plans: int = MOST_PLANS_EXPLORED) -> None:
        self.most_plans = most_plans
        self.search: LocalSearch | None = None

    def work(self, run: Run, clock: Clock) -> None:
        """From the fixed units, topped up to the least size: today's first, then the cheapest."""
        problem = run.problem
        prices = [c.per_site for c in problem.criteria if isinstance(c, SiteSum)]
        start = problem.fitted(problem.ranges.least, np.lexsort([*prices[::-1], ~problem.setting.today]))
        self.search = LocalSearch.begun(run.archive, start, self.most_plans, clock)

    def until(self, clock: Clock) -> "LocalSearch | None":
        if self.search:
            self.search.clock = clock
        return self.search


class LocalSearch:
    """Moves are scored quickly and roughly; whatever reaches the archive is scored again in full."""

    def __init__(self, archive: Archive, neighbourhood: Neighbourhood, clock: Clock) -> None:
        self.archive, self.neighbourhood, self.clock = archive, neighbourhood, clock
        self.problem = archive.problem
        self.memory = memory_for(neighbourhood)
        self._next_report = time.monotonic() + REPORT_SECONDS

    @classmethod
    def begun(
        cls, archive: Archive, start: np.ndarray, most_plans: int, clock: Clock
    ) -> "LocalSearch | None":
        """Score the start and today's plan, and search on from there if moves can be scored and may help."""
        problem = archive.problem
        known = archive.members
        for units in (start, problem.ranges.clipped(problem.setting.today_units)):
            archive.add(judge(problem, problem.allocation.layout(units)))
        if archive.is_unbeatable or not (neighbourhood := Neighbourhood.of(problem)):
            return None
        local = cls(archive, neighbourhood, clock)
        local.take_up(known)
        local.begin(start, most_plans)
        return local

    def take_up(self, plans: list[Candidate]) -> None:
        """Plans that another engine found. Their neighbours are explored later, with all the others."""
        for plan in plans:
            if self.clock.expired:
                return
            self.memory.harvest(self.neighbourhood.around(plan.layout.units, only_adds=True))
            if self.problem.objective_count == 1:
                self.walk(plan.layout.units, 0, patience=10)

    def begin(self, start: np.ndarray, most_plans: int) -> None:
        """Reach for the ends of the front, and fill in between."""
        objectives = self.problem.objectives
        sums = [index for index, criterion in enumerate(objectives) if isinstance(criterion, SiteSum)]
        if len(sums) == 1 and len(objectives) == 2:
            self.walk(start, sums[0])
        else:
            if len(objectives) > 2:
                self._reach_ends(start)
            for index in range(len(objectives)):
                self.walk(self._built_up(start, index), index, patience=10)
        self.explore(most_plans)

    def _reach_ends(self, start: np.ndarray) -> None:
        """By adds alone, since among three objectives a walk's many swaps may use up the time on the way."""
        gaining = [index for index, each in enumerate(self.problem.objectives) if each.gains_from_sites]
        for target in gaining:
            self._top_up(self._grown(start, [target]), target)
        if len(gaining) > 1:
            self._grown(start, gaining)

    def _grown(self, plan: np.ndarray, targets: list[int]) -> np.ndarray:
        """Some of the plans on the way are kept, so that the search fills in the front from all along it."""
        problem = self.problem
        while plan.sum() < problem.unit_range[1] and not self.clock.expired:
            total = min(math.ceil(plan.sum() * GROWTH) + 1, problem.unit_range[1])
            plan = self._added_to(plan, total, *targets)
            self.archive.add(judge(problem, Layout(plan)))
            self.memory.harvest(self.neighbourhood.around(plan, only_adds=True))
            if plan.sum() < total:
                break
        return plan

    def _top_up(self, plan: np.ndarray, target: int) -> None:
        """Double cover may gain from two units where it gains from no single one."""
        problem = self.problem
        while plan.sum() < problem.unit_range[1] and self._falls_short(plan, target):
            if self.clock.expired or not len(remote := self._remotest_sites(plan)):
                break
            plan = plan.copy()
            plan[remote[: min(math.ceil(len(remote) / 4), problem.unit_range[1] - plan.sum())]] += 1
            plan = self._added_to(plan, problem.unit_range[1], target)
            self.archive.add(judge(problem, Layout(plan)))

    def _falls_short(self, plan: np.ndarray, target: int) -> bool:
        criterion = self.problem.objectives[target]
        return bool(criterion.sign * criterion.value(Layout(plan)) > self.problem.ideal[target])

    def _built_up(self, start: np.ndarray, target: int) -> np.ndarray:
        """As many units as `start`, each the best add. Adds are far cheaper to score than swaps."""
        problem, total = self.problem, int(start.sum())
        plan = self._added_to(problem.ranges.least, total, target)
        usual = problem.fitted(plan, np.argsort(start <= plan, kind="stable"), total)
        self.archive.add(known := judge(problem, Layout(usual)))
        if plan.sum() >= total or (known and known.signed[target] <= problem.ideal[target]):
            return usual
        # No single unit gains, but several may: a remote place that needs two has none yet.
        while (spare := total - int(plan.sum())) > 0 and not self.clock.expired:
            plan[self._remotest_sites(plan)[: math.ceil(spare / 4)]] += 1
            plan = self._added_to(plan, total, target)
        other = judge(problem, Layout(plan := problem.fitted(plan, np.arange(len(plan)), total)))
        self.archive.add(other)
        return plan if other and (not known or other.signed[target] < known.signed[target]) else usual

    def _remotest_sites(self, plan: np.ndarray) -> np.ndarray:
        """Those with room, by how far the places that they would be nearest to are from any open site."""
        setting, room, remoteness = (
            self.problem.setting,
            self.problem.ranges.most - plan,
            np.zeros(len(plan) + 1),
        )
        np.maximum.at(remoteness, setting.nearest(room, 1)[1][:, 0], setting.nearest(plan, 1)[0][:, 0])
        order = np.argsort(-remoteness[:-1], kind="stable")
        return order[room[order] > 0]

    def _added_to(self, plan: np.ndarray, total: int, *targets: int) -> np.ndarray:
        neighbourhood, plan = self.neighbourhood, plan.copy()
        while plan.sum() < total and not self.clock.expired:
            neighbours = neighbourhood.around(plan, only_adds=True)
            values, units = neighbours.values[:, -1], _typical_changes(neighbours)[:, None]
            excess = (np.maximum(values - neighbourhood.worst[:, None], 0) / units).sum(axis=0)
            aim = sum(values[target] / units[target] for target in targets)
            scores = np.where(neighbours.allowed[1], aim + 4 * excess, np.inf)
            if scores.min() >= scores[-1]:
                break
            plan[scores.argmin()] += 1
        return plan

    def visit(self, plan: np.ndarray) -> Neighbours:
        neighbours = self.neighbourhood.around(plan)
        self.memory.harvest(neighbours)
        return neighbours

    def explore(self, most_plans: int) -> None:
        for _, plan in zip(range(most_plans), self.memory.unexplored(), strict=False):
            self.visit(plan)
            if self.clock.expired:
                break
            if time.monotonic() > self._next_report:
                self.report()
        self.report()

    def polish(self, plans: Iterable[Candidate]) -> None:
        """Follow up on plans that a solver found."""
        for plan in plans:
            self.visit(plan.layout.units)
        self.explore(200)

    def report(self) -> None:
        started = time.monotonic()
        for plan in self.memory.news():
            self.archive.add(judge(self.problem, Layout(plan)))
        self._next_report = time.monotonic() + max(REPORT_SECONDS, 5 * (time.monotonic() - started))

    def walk(
        self, plan: np.ndarray, target: int, hold: bool = False, patience: int = 0, stiffness: float = 1.0
    ) -> np.ndarray:
        """Improve one objective by tabu search, and return the best plan met.

        With `hold`, the other objectives must stay as good as they start. Bounds are penalties, which
        stiffen whenever the walk settles outside them.
        """
        neighbours, count = self.visit(plan), self.problem.objective_count
        best, worst = self.neighbourhood.best, self.neighbourhood.worst.copy()
        units = _typical_changes(neighbours)
        others = [index for index in range(count) if index != target]
        if hold:
            worst[others] = np.minimum(worst[others], neighbours.own[others] + 1e-9 * units[others])
        weights = np.zeros(len(best))
        weights[others], weights[target] = 1e-6, 1.0
        weights /= units

        def rate(values: np.ndarray) -> tuple[float, float]:
            excess = np.maximum(values - worst, 0) + np.maximum(best - values, 0)
            return float((excess / units).sum()), float(weights @ values)

        record, champion, idle = rate(neighbours.own), plan, 0
        tabu_until = np.zeros(len(plan) + 1, int)
        for step in range(1, 4 * max(len(plan), int(self.problem.ranges.room.sum())) + 50):
            allowed = neighbours.allowed & (tabu_until < step)
            allowed[1, -1] = False
            dropped = np.append(neighbours.drops, -1)
            rows = np.flatnonzero(tabu_until[dropped] < step)
            row, column = kernels.best_move(
                neighbours.values, allowed, rows, dropped, best, worst, weights, stiffness / units
            )
            if row < 0 or self.clock.expired or self.archive.is_unbeatable:
                break
            now, then = rate(neighbours.own), rate(neighbours.values[:, row, column])
            if then[1] + stiffness * then[0] >= now[1] + stiffness * now[0] - 1e-9:
                if now[0] > 0 and stiffness < STIFFEST:
                    stiffness *= 4
                    continue
                if (idle := idle + 1) > patience:
                    break
            moved = neighbours.plans(np.array([row * (len(plan) + 1) + column]))[0]
            if patience:
                tabu_until[:-1][moved != neighbours.plan] = step + TABU_STEPS
            neighbours = self.visit(moved)
            if then < (record[0], record[1] - 1e-9):
                record, champion, idle = then, moved, 0
        return champion


def _typical_changes(neighbours: Neighbours) -> np.ndarray:
    """How much one add or drop tends to change each criterion, which makes them comparable."""
    values = neighbours.values
    after = np.hstack([values[:, -1, :-1][:, neighbours.allowed[0, :-1]], values[:, :-1, -1]])
    changes = np.abs(after - neighbours.own[:, None])
    typical = changes.sum(axis=1) / np.maximum(np.count_nonzero(changes, axis=1), 1)
    return np.where(typical > 0, typical, np.maximum(np.abs(neighbours.own), 1e-300) ** (neighbours.own != 0))
