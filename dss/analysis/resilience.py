"""The price of resilience: the cheapest plan that holds up, and the sturdiest for the money."""

import math
from typing import NamedTuple

from dss.analysis.comparing import Subject
from dss.analysis.situations import is_better_in, scored_everywhere, situation_criteria
from dss.base.measure import Measure
from dss.base.syntax import Comparison, parse_criterion, parse_limit, parse_lock, with_argument
from dss.criteria.catalogue import takes_when
from dss.criteria.when import parts_of
from dss.errors import Fault, InputError, suggest
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan
from dss.question.extent import permitted, size_key
from dss.scenario.situations import NORMAL, WORST
from dss.solving import solve


class Attempt(NamedTuple):
    """`proven` says that `plan` is the best, or that there is none."""

    plan: Plan | None
    proven: bool


class Pricing:
    """`key` is the criterion on a normal day, `there` the same in the situation `when`, and `spending` what
    a plan costs. `values` are the given plan's, and `level` is what it would have there if it held up."""

    def __init__(self, front: Front, plan: Subject, criterion: str | None, when: str) -> None:
        scenario = front.scenario
        if not (known := [name for name in scenario.situations if name != NORMAL]):
            raise InputError(Fault("The scenario has no situations.", "Add one, such as [situations.flood]."))
        if when not in (*known, WORST):
            message = f"There is no situation {when!r} to hold up in."
            raise InputError(Fault(message, suggest(str(when), [*known, WORST])))
        self.front, self.problem, self.when = front, front.problem, when
        self.key = criterion or situation_criteria(front)[0]
        self.there = with_argument(self.key, "when", when)
        self.spending = "cost" if scenario.has_costs else size_key(self.problem.setting)
        scored = scored_everywhere(front, plan, [self.key, self.there, self.spending])
        self.values = scored.values
        self.level = self.values[self.key] / self._scale(scored._layout)

    @property
    def holds_up(self) -> bool:
        return not is_better_in(self.problem, self.there, self.level, self.values[self.there])

    def is_worse(self, key: str, plan: Plan) -> bool:
        """Than the given plan."""
        return is_better_in(self.problem, key, self.values[key], plan.values[key])

    def measure(self, key: str) -> Measure:
        return self.problem.criterion(key).measure(key)

    def cheapest(self, seconds: float | None) -> Attempt:
        """That keeps the level."""
        if self._is_out_of_reach():
            return Attempt(None, True)
        # Spending is what is asked, so only the locks, the rules and the limits on demand and travel stay.
        limits = [
            text
            for text in self.front.question.limits
            if parse_lock(text)
            or _is_a_rule(parse_limit(text))
            or (name := parse_criterion(parse_limit(text).criterion).name) == "closed"
            or (takes_when(name) and name != "total_cost")
        ]
        bound = "<=" if self.problem.criterion(self.key).sign > 0 else ">="
        found = self._solve(self.spending, (), [*limits, f"{self.there} {bound} {self.level!r}"], seconds)
        best = next(iter(found), None)
        return Attempt(best, best.proven if best else found.status == "infeasible")

    def sturdiest(self, seconds: float | None) -> Attempt:
        """Among the plans that cost no more and do better there."""
        there, values = self.there, self.values
        limits = [*self.front.question.limits, f"{self.spending} <= {values[self.spending]!r}"]
        found = self._solve(there, (self.key,), limits, seconds)
        best = next(iter(found), None)
        if best is None or not is_better_in(self.problem, there, best.values[there], values[there]):
            return Attempt(None, found.status in ("complete", "infeasible"))
        return Attempt(best, best.proven)

    def _scale(self, layout: Layout) -> float:
        """What `when=worst` multiplies this situation's value by, so that a quiet night is not a bad one."""
        if self.when == WORST or (scale := self.front.scenario.during(self.when, True).weight_scale) == 1:
            return 1.0
        parts = parts_of(self.problem.criterion(with_argument(self.key, "when", WORST)))
        part = next(each for each in parts if each.criterion.setting.scenario.situation.name == self.when)
        is_the_same = math.isclose(part.value(layout), self.values[self.there], rel_tol=1e-9)
        return 1.0 if is_the_same and self.measure(self.key).kind != "weight" else scale

    def _is_out_of_reach(self) -> bool:
        """Whether even every site together falls short of the level."""
        there, everything = self.problem.criterion(self.there), Layout(permitted(self.problem.setting).most)
        return there.gains_from_sites and is_better_in(
            self.problem, self.there, self.level, there.value(everything)
        )

    def _solve(self, aim: str, then: tuple[str, ...], limits: list[str], seconds: float | None) -> Front:
        question = self.front.question
        return solve(
            self.front.scenario,
            aim,
            then=then,
            limits=limits,
            allocation=question.allocation,
            parameters=question.parameters,
            time_limit=seconds,
            seed=self.front.options.get("seed") or 0,
        )


def _is_a_rule(limit: Comparison) -> bool:
    return limit.is_rule or "where" in parse_criterion(limit.criterion).arguments
