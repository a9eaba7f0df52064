"""How many units reach the target for calls on time, and where they stand."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dss.analysis.comparing import problem_of
from dss.criteria.catalogue import is_built_in
from dss.criteria.expected import OnTime
from dss.decision.advice import Budget
from dss.decision.simulating import Simulation, Trial
from dss.errors import Fault, InputError
from dss.formulation.layout import Layout
from dss.front import Front
from dss.messages import kind_of
from dss.plan import named_units
from dss.question.extent import permitted, size_key
from dss.question.problem import Problem
from dss.scenario import Scenario
from dss.simulation import Operations
from dss.solving import solve
from dss.words.fleet import open_names, size_text
from dss.words.limits import limit_text, within_text
from dss.words.measures import amount
from dss.words.numbers import capital, counted, listed, percent

SECONDS = 60.0
NEARLY = 0.01  # where no fleet reaches the target, the answer comes this near to the fullest fleet
CURVE_POINTS = 16
SIZES_SEARCHED = 3  # below the formula's best fleet that reaches the target
MOST_NAMES = 25


@dataclass(frozen=True, eq=False)
class FleetSize:
    """`fleet` is the smallest found that is simulated to reach the `target`. It is an estimate, never proven.

    Where even the `fullest` fleet falls short, `reached` is false, and `fleet` is the smallest found within a
    point of that one. `curve` has the best fleets found at a spread of sizes, and `by_formula` is the
    smallest that the formula alone would accept.
    """

    problem: Problem
    operations: Operations
    within: str
    target: float
    reached: bool
    fleet: Simulation
    fullest: Simulation
    by_formula: Simulation | None
    today: Simulation | None
    curve: tuple[Simulation, ...]
    hurried: bool

    @property
    def goal(self) -> str:
        return f"{percent(self.target, 1)} of calls {self.within}"

    @property
    def headline(self) -> str:
        scenario = self.problem.scenario
        if not self.reached:
            return f"No fleet at these {scenario.labels.sites} reaches {self.goal}"
        size = size_text(scenario, self.fleet.units) + ", or fewer" * self.hurried
        return f"Reaching {self.goal} takes an estimated {size}"

    @property
    def findings(self) -> tuple[str, ...]:
        """To follow the headline."""
        fleet, scenario = self.fleet, self.problem.scenario
        found = self._enough() if self.reached else self._short()
        if fleet.on_time:
            found.append(f"Where: {listed(open_names(scenario, fleet.units), MOST_NAMES)}.")
            found += self._price()
        return tuple(found)

    @property
    def warnings(self) -> tuple[str, ...]:
        # What the question assumes about busy units has no part in this answer.
        warnings = [text for text in self.fleet.warnings if kind_of(text) != "warning"]
        low, high = (self.fleet if self.reached else self.fullest).interval
        if low < self.target <= high:
            warnings.append("The target lies inside the 95% interval, so this is a close call.")
        if (short := self.by_formula) and short.on_time < self.target:
            truth = "are overloaded" if short.overloaded else f"reach {self._below(short)}"
            warnings.append(
                f"The formula alone would choose {self._units(short.size)}. In the simulation they {truth}."
            )
        if self.hurried:
            warnings.append("The search ran out of time, so a smaller fleet may well do.")
        return tuple(warnings)

    @property
    def text(self) -> str:
        return " ".join([f"{self.headline}.", *self.findings, *self.warnings])

    def table(self, others: Mapping[str, Simulation] | None = None) -> pd.DataFrame:
        """As text: today, any other fleets by their names, and the answer."""
        labels, answer = self.problem.scenario.labels, "For the target" if self.reached else "Nearest to it"
        fleets = {"Today": self.today, **(others or {}), answer: self.fleet if self.fleet.on_time else None}
        fleets[f"Every {labels.site} full"] = None if self.reached else self.fullest
        rows = {
            name: [
                f"{each.size:,}",
                f"{each.on_time:.1%}{', overloaded' * each.overloaded}"
                if each.on_time or not each.overloaded
                else "overloaded",
                each.interval_text.replace("% to ", "–") if each.on_time else "–",
                f"{each.formula:.1%}",
                *(f"{x:,.1f}" if x < math.inf else "–" for x in (each.mean_response, each.p90_response)),
            ]
            for name, each in fleets.items()
            if each
        }
        columns = [capital(labels.units), "On time, simulated", "95% interval", "By the formula"]
        return pd.DataFrame.from_dict(
            rows, "index", columns=[*columns, "Mean response (min)", "Nine in ten within (min)"]
        )

    def _enough(self) -> list[str]:
        fleet = self.fleet
        found = [
            f"In a simulation, that fleet reaches {fleet.on_time:.1%} (95% interval: {fleet.interval_text}); "
            f"the formula says {fleet.formula:.1%}."
        ]
        if fewer := next((each for each in self.curve if 0 < each.size == fleet.size - 1), None):
            truth = "is overloaded" if fewer.overloaded else f"reaches {self._below(fewer)}"
            found.append(f"The best fleet found with one fewer {truth}.")
        return found

    def _short(self) -> list[str]:
        fullest, scenario = self.fullest, self.problem.scenario
        labels, start = scenario.labels, f"Even with all {size_text(scenario, fullest.units)}"
        if not fullest.on_time:
            return [f"{start}, {'the fleet is overloaded' if fullest.overloaded else 'no call is in time'}."]
        found = [f"{start}, a simulation gives {fullest.share_text}; the formula says {fullest.formula:.1%}."]
        if fullest.if_free < self.target:
            found.append(
                f"Distance is the obstacle: {1 - fullest.if_free:.1%} of calls would be late even if the "
                f"nearest {labels.unit} were always free. It takes other {labels.sites}, or a longer time."
            )
        else:
            found.append(f"Room is the obstacle: the {labels.sites} would have to hold more {labels.units}.")
        if self.fleet.size < fullest.size:
            found.append(
                f"With {size_text(scenario, self.fleet.units)} it is {self.fleet.on_time:.1%}, "
                "within a point of that."
            )
        return found

    def _price(self) -> list[str]:
        problem, found = self.problem, []
        scenario, plan = problem.scenario, Layout(problem.scenario.site_units(self.fleet.units))
        try:
            cost = problem.criterion("cost")
        except InputError:
            pass
        else:
            ours, today = (
                amount(cost.measure("cost"), cost.value(x)) for x in (plan, Layout(scenario.today_units))
            )
            found.append(f"It costs {ours}{f', against {today} today' * bool(self.today)}.")
        signed = np.array([c.sign * problem.value(c, plan) for c in problem.criteria])
        checked = [limit for limit in problem.limits if not problem.criteria[limit.index].uses_links]
        if broken := [limit_text(problem, limit) for limit in checked if not limit.holds(signed)]:
            found.append(f"It is outside the question's limits, which ask for {listed(broken)}.")
        return found

    def _below(self, fleet: Simulation) -> str:
        """A share that misses the target must not round to it."""
        share = f"{fleet.on_time:.1%}"
        return f"just under {share}" if share == f"{self.target:.1%}" else share

    def _units(self, count: int) -> str:
        labels = self.problem.scenario.labels
        return counted(count, labels.unit, labels.units)


def fleet_size(
    source: Front | Scenario,
    *,
    parameters: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
) -> FleetSize:
    """The fewest units that reach the `target` of `[operations]`. Statuses and locks hold; limits do not."""
    if not is_built_in(OnTime.name):
        message = "Sizing a fleet needs on_time, but a criterion of your own has taken that name."
        raise InputError(Fault(message, "Register yours under another name."))
    budget = Budget(SECONDS if time_limit is None else time_limit)
    return _Sizing(problem_of(source, parameters, "fleet_size"), budget).answer()


class _Sizing:
    """The formula's front says roughly how many; a search on the simulation then tries to do with fewer."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget, self.trial = problem, budget, Trial(problem)
        radius = self.trial.radius
        self.key = OnTime.name if radius.column else f"{OnTime.name}(radius={radius.length!r})"
        self.size, self.ranges = size_key(problem.setting), permitted(problem.setting, problem.locks)
        self.best: dict[int, Simulation] = {}
        self.hurried = False

    def answer(self) -> FleetSize:
        scenario, target = self.problem.scenario, self.trial.simulator.operations.target
        fullest = self._keep(named_units(scenario, self.ranges.most))
        reached = fullest.on_time >= target
        aim, by_formula = target if reached else fullest.on_time - NEARLY, None
        if aim > 0:
            by_formula = self._by_formula(aim, target)
            self._by_search(aim)
        return FleetSize(
            self.problem,
            self.trial.simulator.operations,
            within_text(self.problem, self.trial.radius),
            target,
            reached,
            self._smallest(aim),
            fullest,
            by_formula,
            self.trial.of("today") if scenario.today else None,
            tuple(self.best[size] for size in sorted(self.best)),
            self.hurried,
        )

    def _by_formula(self, aim: float, target: float) -> Simulation | None:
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

    def _keep(self, placing: Mapping[str, int], unless_below: float | None = None) -> Simulation:
        """A searched fleet takes the place of the formula's, unless that one met the aim and it does not."""
        known = self.best.get(size := sum(placing.values()))
        fleet = known if known and known.units == placing else self.trial.of(placing)
        if not known or (unless_below is not None and not fleet.on_time < unless_below <= known.on_time):
            self.best[size] = fleet
        return fleet

    def _smallest(self, aim: float) -> Simulation:
        return self.best[min(size for size, fleet in self.best.items() if fleet.on_time >= aim)]
