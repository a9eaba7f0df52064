"""A question, and the problem that it poses on a scenario: objectives, limits and tie-breaks."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from dss.allocation import ALLOCATIONS, Allocation, Duty, LinkUse
from dss.base.syntax import Call, Comparison, parse_criterion, parse_limit, parse_lock
from dss.criteria import Criterion, build_criterion
from dss.criteria.coverage import Uncovered
from dss.criteria.links import Served, ServiceLevel
from dss.criteria.when import When, parts_of, plain
from dss.errors import Fault, InputError, suggest
from dss.formulation.layout import Layout
from dss.formulation.ranges import Ranges
from dss.formulation.setting import Setting
from dss.question import extent
from dss.question.limits import Limit, Lock, as_one, comparisons_in, limit_on, locks_in
from dss.scenario import Scenario
from dss.scenario.parameters import DERIVED_RADII


@dataclass(frozen=True)
class Question:
    """What was asked, as text. `parameters` override the scenario's; `model` only records the source.

    `today` keeps those of today's values that limits refer to and that took a solve; None is infinite.
    """

    objectives: tuple[str, ...]
    limits: tuple[str, ...] = ()
    then: tuple[str, ...] = ()
    allocation: str = "nearest"
    model: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    today: Mapping[str, float | None] = field(default_factory=dict)


class Problem:
    """`criteria` lists the objectives, then the tie-breaks, then what is only limited.

    The engines see a plan as one vector over these, signed so that less is always better.
    """

    def __init__(self, scenario: Scenario, question: Question, setting: Setting | None = None) -> None:
        self.scenario, self.question = scenario, question
        if question.allocation not in ALLOCATIONS:
            remedy = suggest(question.allocation, ALLOCATIONS)
            raise InputError(Fault(f"There is no allocation {question.allocation!r}.", remedy))
        self.locks = locks_in(scenario, question.limits)
        bounds = [text for text in question.limits if not parse_lock(text)]
        self.keys = [*question.objectives, *question.then]
        calls = [parse_criterion(key) for key in self.keys]
        _refuse_repeats(self.keys, calls)
        limited = [parse_criterion(parse_limit(text).criterion) for text in bounds]
        unserved = any(call.name == "served" for call in calls + limited)
        self.setting = setting or Setting(scenario, question.parameters, question.allocation, unserved)
        asked = [(text, comparisons_in(self.setting, text)) for text in bounds]
        for comparison in (each for _, comparisons in asked for each in comparisons.values()):
            if (call := parse_criterion(comparison.criterion)) not in calls:
                calls.append(call)
                self.keys.append(comparison.criterion)
        self.criteria = self._build_criteria()
        self.objective_count = len(question.objectives)
        self.ranked_count = self.objective_count + len(question.then)

        def limit_for(text: str, comparison: Comparison) -> Limit:
            index = calls.index(parse_criterion(comparison.criterion))
            today = self._today(index) if comparison.from_today else 0.0
            return limit_on(self.criteria[index], index, text, comparison, today)

        made = [{value: limit_for(text, each) for value, each in own.items()} for text, own in asked]
        self.limits = [limit for own in made for limit in own.values()]
        self.rules = [as_one(own) for own in made]  # one for each text
        self.best, self.worst = np.full(len(calls), -np.inf), np.full(len(calls), np.inf)
        for limit in self.limits:
            self.best[limit.index] = max(self.best[limit.index], limit.best)
            self.worst[limit.index] = min(self.worst[limit.index], limit.worst)
        self.allocation = self._allocation(self.setting)
        if self.allocation.chooses_links:
            linked = [c for c in self.criteria if c.uses_links or c in self.binding_links]
            views = [part.setting for c in linked for part in parts_of(c) if part.links]
            self.allocation.elsewhere = {view.situation: self._allocation(view) for view in views}

    @property
    def objectives(self) -> list[Criterion]:
        return self.criteria[: self.objective_count]

    @property
    def requirements(self) -> list[Limit | Lock]:
        """As they were typed: a rule that stands for several `limits` is one of these."""
        return [*self.rules, *self.locks]

    @property
    def binding_links(self) -> list[Criterion]:
        """Under capacitated, each `uncovered` that is held to 0: it keeps every link within its radius."""
        held = [c for c, worst in zip(self.criteria, self.worst, strict=True) if worst == 0]
        return [
            c for c in held if isinstance(plain(c), Uncovered) and self.question.allocation == "capacitated"
        ]

    def asking(self, keep_reach: bool = False, **changes: Any) -> "Problem":
        """Another question under the same parameters and the same rules for links.

        With `keep_reach`, links stay within the radius even if the limit that says so is dropped.
        """
        other = Problem(self.scenario, replace(self.question, **changes), self.setting)

        def under_our_rules(setting: Setting) -> Allocation:
            ours, theirs = self.allocation_in(setting), other.allocation_in(setting)
            if self.question.allocation != "capacitated":  # where `served` decides whether all must be linked
                return theirs
            covering = (ours if keep_reach else theirs).use.covering
            return type(ours)(setting, replace(theirs.use, served=ours.use.served, covering=covering))

        both = self.allocation.elsewhere | other.allocation.elsewhere
        elsewhere = {situation: under_our_rules(each.setting) for situation, each in both.items()}
        other.allocation = under_our_rules(self.setting)
        other.allocation.elsewhere = elsewhere
        return other

    def during(self, situation: str) -> "Problem":
        """The same question in a situation, where each criterion without `when` is then measured."""
        setting = self.setting.during(situation)
        if setting is self.setting:
            return self
        question = replace(self.question, parameters=setting.overrides, today={})
        return Problem(setting.scenario, question, setting)

    def allocation_in(self, setting: Setting) -> Allocation:
        """The rules for links that this question has in that setting's situation."""
        if setting is self.setting:
            return self.allocation
        return self.allocation.elsewhere.get(setting.situation) or self._allocation(setting)

    def _allocation(self, setting: Setting) -> Allocation:
        return ALLOCATIONS[self.question.allocation](setting, self._link_use(setting))

    def criterion(self, key: str) -> Criterion:
        """Any criterion, under this problem's parameters."""
        return self.setting.cached(("criterion", key), lambda: build_criterion(key, self.setting))

    def value(self, criterion: Criterion, plan: Layout) -> float:
        """Also for sites that allow no links."""
        lacks_links = self.allocation.chooses_links and plan.links is None
        if criterion.uses_links and lacks_links and not isinstance(criterion, When):
            return math.inf if criterion.sign > 0 else 0.0
        return criterion.value(plan)

    def signed(self, plan: Layout) -> np.ndarray:
        return np.array([criterion.sign * criterion.value(plan) for criterion in self.criteria])

    def admits(self, signed: np.ndarray) -> bool:
        """Whether a plan with these values meets every limit and leaves no objective infinite."""
        finite = bool(np.isfinite(signed[: self.objective_count]).all())
        return finite and self.within(signed, self.worst) and self.within(-signed, -self.best)

    def within(self, signed: np.ndarray, upper: np.ndarray) -> bool:
        rows = zip(self.criteria, signed.tolist(), upper.tolist(), strict=True)
        return all(criterion.resolution.meets(value, bound) for criterion, value, bound in rows)

    @cached_property
    def ranges(self) -> Ranges:
        """The units that each site may hold, by its status, the locks, and limits such as `closed == 0`."""
        return extent.within_limits(extent.permitted(self.setting, self.locks), self._bounded)

    @property
    def state(self) -> np.ndarray:
        """For each site 0, 1 or FREE: whether it is open, where `ranges` settle that."""
        return self.ranges.state

    @cached_property
    def ideal(self) -> np.ndarray:
        """For each criterion, a signed value that no feasible plan beats."""
        everything = Layout(self.ranges.most)

        def at_best(criterion: Criterion) -> float:
            if criterion.gains_from_sites:
                return criterion.sign * criterion.value(everything)
            # Cleaned like a plan's value, or its noise could rule out the very plan that reaches it.
            return criterion.resolution.clean(criterion.lowest) if criterion.sign > 0 else -math.inf

        return np.maximum([at_best(criterion) for criterion in self.criteria], self.best)

    @property
    def count_range(self) -> extent.Span:
        """The fewest and the most sites that a feasible plan can have."""
        return self._sizes[0]

    @property
    def unit_range(self) -> extent.Span:
        """The same for its units."""
        return self._sizes[1]

    @property
    def has_no_size(self) -> bool:
        """Whether the limits leave no number of sites, or none of units."""
        return any(least > most for least, most in self._sizes)

    def fitted(self, units: np.ndarray, order: np.ndarray, total: int | None = None) -> np.ndarray:
        """With units added or removed at the sites in that order, toward a total and a valid size."""
        (least, most), units = self.unit_range, self.ranges.clipped(units)
        total = min(max(int(units.sum()) if total is None else total, least), most)
        return self.ranges.fitted(units, total, self.count_range, order)

    @cached_property
    def _sizes(self) -> tuple[extent.Span, extent.Span]:
        return extent.sizes(self.ranges, self.setting.today, self._bounded)

    @property
    def _bounded(self) -> list[extent.Bounded]:
        return list(map(extent.Bounded, self.criteria, self.best.tolist(), self.worst.tolist()))

    def _build_criteria(self) -> list[Criterion]:
        criteria: list[Criterion] = []
        faults: list[Fault] = []
        for key in self.keys:
            try:
                criteria.append(self.criterion(key))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*dict.fromkeys(faults))
        return criteria

    def _today(self, index: int) -> float:
        key, criterion = self.keys[index], self.criteria[index]
        today = self.setting.today_for("A limit against today")
        waits = self.setting.parameters.get("radius") in DERIVED_RADII or (
            criterion.uses_links and ALLOCATIONS[self.question.allocation].chooses_links
        )
        if not waits:
            return criterion.value(today)
        known = self.question.today.get(key, math.nan)
        return criterion.sign * math.inf if known is None else known

    def _link_use(self, setting: Setting) -> LinkUse:
        """Where no criterion measures the links, they may leave places unserved if they may anywhere."""

        def there(criteria: Iterable[Criterion]) -> list[Criterion]:
            parts = (part for criterion in criteria for part in parts_of(criterion))
            return [p.criterion for p in parts if p.setting.scenario.situation is setting.scenario.situation]

        here = there(self.criteria)
        serving = here if any(each.uses_links for each in here) else map(plain, self.criteria)
        floored = [c for c, best in zip(self.criteria, self.best, strict=True) if best > -math.inf]
        return LinkUse(
            served=tuple(c.radius for c in serving if isinstance(c, Served)),
            service=tuple(c.radius for c in here if isinstance(c, ServiceLevel)),
            covering=tuple(
                Duty(c.radius, c.setting.selection)
                for c in there(self.binding_links)
                if isinstance(c, Uncovered)
            ),
            wasteful=any(c.uses_links for c in there(floored)),
        )


def _refuse_repeats(keys: list[str], calls: list[Call]) -> None:
    for position, call in enumerate(calls):
        if call in calls[:position]:
            message = f"{keys[position]} is named twice among the objectives and tie-breaks."
            raise InputError(Fault(message, "Name it once."))
