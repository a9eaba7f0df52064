"""How many units reach the target for calls on time, and where they stand."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from dss.analysis.budget import Budget
from dss.analysis.simulating import Simulated, Trial
from dss.base.measure import Measure
from dss.criteria.catalogue import is_built_in
from dss.criteria.expected import OnTime
from dss.errors import Fault, InputError
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import named_units
from dss.question.extent import permitted, size_key
from dss.question.limits import Limit
from dss.question.problem import Problem
from dss.simulation import Operations
from dss.solving import solve

NEARLY = 0.01  # where no fleet reaches the target, the answer comes this near to the fullest fleet
CURVE_POINTS = 16
SIZES_SEARCHED = 3  # below the formula's best fleet that reaches the target
Fleet = TypeVar("Fleet", bound=Simulated, covariant=True)


@dataclass(frozen=True, eq=False)
class Sizing(Generic[Fleet]):
    """`fleet` is the smallest found that is simulated to reach the `target`. It is an estimate, never proven.

    Where even the `fullest` fleet falls short, `reached` is false, and `fleet` is the smallest found within a
    point of that one. `curve` has the best fleets found at a spread of sizes, and `by_formula` is the
    smallest that the formula alone would accept.
    """

    problem: Problem
    operations: Operations
    target: float
    reached: bool
    fleet: Fleet
    fullest: Fleet
    by_formula: Fleet | None
    today: Fleet | None
    curve: tuple[Fleet, ...]
    hurried: bool

    @property
    def is_close(self) -> bool:
        """Whether the target lies inside the interval of the fleet that settles the answer."""
        low, high = (self.fleet if self.reached else self.fullest).interval
        return low < self.target <= high

    @property
    def costs(self) -> tuple[Measure, float, float] | None:
        """Of the fleet and of today's, where the sites have any."""
        scenario = self.problem.scenario
        try:
            cost = self.problem.criterion("cost")
        except InputError:
            return None
        ours, today = Layout(scenario.site_units(self.fleet.units)), Layout(scenario.today_units)
        return cost.measure("cost"), cost.value(ours), cost.value(today)

    @property
    def broken(self) -> list[Limit]:
        """The question's limits that the fleet is outside."""
        problem, plan = self.problem, Layout(self.problem.scenario.site_units(self.fleet.units))
        signed = np.array([c.sign * problem.value(c, plan) for c in problem.criteria])
        checked = [limit for limit in problem.rules if not problem.criteria[limit.index].uses_links]
        return [limit for limit in checked if not limit.holds(signed)]


class Sizer:
    """The formula's front says roughly how many; a search on the simulation then tries to do with fewer."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        if not is_built_in(OnTime.name):
            message = "Sizing a fleet needs on_time, but a criterion of your own has taken that name."
            raise InputError(Fault(message, "Register yours under another name."))
        self.problem, self.budget, self.trial = problem, budget, Trial(problem)
        radius = self.trial.radius
        self.key = OnTime.name if radius.column else f"{OnTime.name}(radius={radius.length!r})"
        self.size, self.ranges = size_key(problem.setting), permitted(problem.setting, problem.locks)
        self.best: dict[int, Simulated] = {}
        self.hurried = False

    def answer(self) -> Sizing[Simulated]:
        scenario, target = self.problem.scenario, self.trial.simulator.operations.target
        fullest = self._keep(named_units(scenario, self.ranges.most))
        reached = fullest.on_time >= target
        aim, by_formula = target if reached else fullest.on_time - NEARLY, None
        if aim > 0:
            by_formula = self._by_formula(aim, target)
            self._by_search(aim)
        return Sizing(
            self.problem,
            self.trial.simulator.operations,
            target,
            reached,
            self._smallest(aim),
            fullest,
            by_formula,
            self.trial.of("today") if scenario.today else None,
            tuple(self.best[size] for size in sorted(self.best)),
            self.hurried,
        )

    def _by_formula(self, aim: float, target: float) -> Simulated | None:
        """Simulate enough of the formula's front to draw it. Returns what the formula alone would choose."""
        setting = self.problem.setting
        stand_in = OnTime(setting, None if self.trial.radius.column else self.trial.radius.length).stand_in
        front = self._solve(stand_in, (), 0.35)
        plans = [plan.placing for plan in front if plan.sites]
        if front.status != "complete":
            plans = self._with_greedy(stand_in, plans)
        low, high = 0, len(plans)
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if self._keep(plans[middle]).on_time >= aim else (middle + 1, high)
        drawn = plans[: low + max(low // 2, 3)]
        for placing in drawn[:: math.ceil(len(drawn) / CURVE_POINTS) or 1]:
            if self.budget.left:
                self._keep(placing)
        for placing in plans:
            if self.trial.formula.value(self._layout(placing)) >= target * setting.total_weight:
                return self._keep(placing)
        return None

    def _with_greedy(self, key: str, plans: list[Mapping[str, int]]) -> list[Mapping[str, int]]:
        """An unfinished front may have wide holes. Adding the best unit in turn fills them."""
        problem, units = self.problem, self.ranges.least.copy()
        formula, no_drops = problem.criterion(key), np.zeros(0, int)
        # While a fleet is overloaded the formula is 0 wherever its units stand, and gives no guidance.
        small, large = problem.criterion(key.replace("busy=auto", "busy=0.5")).moves(), formula.moves()
        assert small and large
        work, chain = self.trial.formula.work, []
        while (has_room := units < self.ranges.most).any() and (self.budget.left or units.sum() < 4 * work):
            after = (small if units.sum() < 2 * work else large)(units.copy(), no_drops)[-1, :-1]
            units[np.where(has_room, after, -np.inf).argmax()] += 1
            chain.append(named_units(problem.scenario, units))
        best = {sum(placing.values()): placing for placing in chain}
        for placing in plans:
            rivals = (placing, best.get(size := sum(placing.values()), placing))
            best[size] = dict(max(rivals, key=lambda each: formula.value(self._layout(each))))
        return [best[size] for size in sorted(best)]

    def _layout(self, placing: Mapping[str, int]) -> Layout:
        return Layout(self.problem.scenario.site_units(placing))

    def _by_search(self, aim: float) -> None:
        least = max(int(self.ranges.least.sum()), 1)
        most = self._smallest(aim).size
        while most >= least:
            fewest = max(most - max(SIZES_SEARCHED, most // 10), least)
            for plan in self._solve(self.key, (f"{self.size} >= {fewest}", f"{self.size} <= {most}"), 0.85):
                self._keep(plan.placing, unless_below=aim)
            if self.hurried or self._smallest(aim).size > fewest:
                return
            most = fewest - 1

    def _solve(self, aim: str, limits: tuple[str, ...], share: float) -> Front:
        problem, seconds = self.problem, self.budget.share(share)
        front = solve(
            problem.scenario,
            [self.size, aim],
            limits=[*(lock.text for lock in problem.locks), *limits],
            allocation="nearest",
            parameters=problem.question.parameters,
            time_limit=seconds,
        )
        self.hurried |= not front.plans or (aim == self.key and front.seconds > 0.8 * (seconds or math.inf))
        return front

    def _keep(self, placing: Mapping[str, int], unless_below: float | None = None) -> Simulated:
        """A searched fleet takes the place of the formula's, unless that one met the aim and it does not."""
        known = self.best.get(size := sum(placing.values()))
        fleet = known if known and known.units == placing else self.trial.of(placing)
        if not known or (unless_below is not None and not fleet.on_time < unless_below <= known.on_time):
            self.best[size] = fleet
        return fleet

    def _smallest(self, aim: float) -> Simulated:
        return self.best[min(size for size, fleet in self.best.items() if fleet.on_time >= aim)]
