"""Why no plan is feasible, and the smallest change that would mend it.

The conflict is an irreducible infeasible subset of the limits, found by a deletion filter.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from dss.base.syntax import write_limit
from dss.criteria import Criterion
from dss.criteria.coverage import Coverage, Uncovered
from dss.criteria.distance import MaxDistance, NearestSum
from dss.criteria.links import TotalCost
from dss.criteria.sites import Count, Units
from dss.criteria.when import When, Worst, parts_of, plain
from dss.engines.clock import Clock, OutOfTime
from dss.engines.strategy import one_off
from dss.engines.subproblems import best_found, optimum
from dss.errors import SolverError, name_some
from dss.formulation.layout import Layout
from dss.messages import Message, joined
from dss.question.extent import permitted, size_key
from dss.question.limits import EachLimit, Limit, Lock
from dss.question.problem import Problem

SECONDS_PER_REMEDY = 3.0


class Diagnosis:
    """Sentences arrive one by one, so that a slow search for a remedy never loses the cause."""

    def __init__(self, problem: Problem, solver: str, clock: Clock) -> None:
        self.problem, self.solver, self.clock = problem, solver, clock
        self.sentences: list[str] = []
        self.conflict: tuple[str, ...] = ()
        self.misses: dict[str, float] = {}  # by how much the best plan misses a limit, where that is proven
        self.p_min: int | None = None
        self._usable = permitted(problem.setting).most
        self._counted = "units" if problem.setting.several else "sites"
        # An objective that can be infinite is a hidden limit: every place must be reached.
        self._needs_reach = tuple(
            key for key, c in zip(problem.keys, problem.objectives, strict=False) if _sites_needed(plain(c))
        )

    @property
    def reason(self) -> Message:
        limits = "; ".join(self.problem.question.limits)
        unexplained = f"No plan meets all of: {limits}. Time ran out before the cause was found."
        return Message(joined(self.sentences) or unexplained, kind="infeasible")

    def work(self) -> None:
        try:
            for sentence in self._explain():
                self.sentences.append(sentence)
        except (OutOfTime, SolverError):
            return

    def _explain(self) -> Iterator[str]:
        if unreachable := self._unreachable():
            yield unreachable
            return
        conflict = self._least_conflict()
        if not conflict:
            yield self._obstacle() or "No choice of sites gives finite values."
            return
        self.conflict = tuple(limit.text for limit in conflict)
        bounds = [each for each in conflict if isinstance(each, Limit) and not isinstance(each, EachLimit)]
        texts = [repr(text) for text in self.conflict]
        if len(texts) == 1:
            yield f"No plan can meet the limit {texts[0]}{self._background()}."
        else:
            yield f"The limits {', '.join(texts[:-1])} and {texts[-1]} conflict{self._background()}."
        binding = [each for each in bounds if self.problem.criteria[each.index] in self.problem.binding_links]
        for limit in bounds:
            yield from self._no_room(limit, conflict) if limit in binding else self._out_of_reach(limit)
        if self.problem.question.model in ("bacop1", "dsm"):
            yield from self._p_min()
        for limit in self._counts_first([each for each in bounds if each not in binding]):
            yield from self._remedy(limit, conflict)
        for rule in (each for each in conflict if isinstance(each, EachLimit)):
            yield from self._values_at_fault(rule, [each for each in conflict if each is not rule])

    def _values_at_fault(self, rule: EachLimit, others: list[Limit | Lock]) -> Iterator[str]:
        """Values for which the rule cannot hold together, though it can for any fewer of them."""
        alone = (replace(part, text=write_limit(part.comparison)) for part in rule.parts)
        needed = dict(zip(rule.values, alone, strict=True))
        for value in reversed(rule.values):
            fewer = {other: part for other, part in needed.items() if other != value}
            if fewer and not self._feasible([*others, *fewer.values()]):
                needed = fewer
        lead, together = "With these limits, " if others else "", " together" * (len(needed) > 1)
        yield f"{lead}{rule.text!r} cannot hold for {name_some(needed)}{together}."
        for part in () if together else needed.values():
            yield from self._out_of_reach(replace(part, text=f"{rule.text} for {name_some(needed)}"))

    def _obstacle(self) -> str | None:
        """Why no links can work, in the first situation where none are found even with every site."""
        own = self.problem.allocation
        if own.elsewhere and own.decode(self._usable, 1.0) is not None:
            for situation, each in own.elsewhere.items():
                if each.decode(self._usable, 1.0) is None and (obstacle := each.obstacle(self._usable)):
                    return f"Situation {situation}: " + obstacle
        return own.obstacle(self._usable)

    def _counts_first(self, limits: list[Limit]) -> list[Limit]:
        return sorted(
            limits, key=lambda limit: not isinstance(self.problem.criteria[limit.index], Count | Units)
        )

    def _background(self) -> str:
        parts = [f"{key} needs every place to be reached" for key in self._needs_reach[:1]]
        if self.problem.question.allocation not in ("nearest", "free"):
            parts.append(f"the allocation is {self.problem.question.allocation}")
        if required := int((self.problem.scenario.sites["status"] == "required").sum()):
            parts.append(f"{required} of the sites must stay open")
        return f", given that {' and '.join(parts)}" if parts else ""

    def _asking(self, objective: str, limits: Sequence[Limit | Lock]) -> Problem:
        reach = [f"{key} <= 1e99" for key in self._needs_reach]
        return self.problem.asking(
            objectives=(objective,), then=(), limits=(*(each.text for each in limits), *reach)
        )

    def _feasible(self, limits: Sequence[Limit | Lock]) -> bool:
        problem = self._asking("count", limits)
        box = one_off(problem, self.solver).find(problem.worst, self.clock)
        if not box.done:
            raise OutOfTime
        return box.best is not None

    def _least_conflict(self) -> list[Limit | Lock]:
        """Limits that cannot hold together, though any fewer of them can."""
        conflict = self.problem.requirements
        for limit in (*self.problem.locks, *self._counts_first(self.problem.rules)):
            if not self._feasible(others := [each for each in conflict if each is not limit]):
                conflict = others
        return conflict

    def _unreachable(self) -> str | None:
        for key, objective in zip(self.problem.keys, self.problem.objectives, strict=False):
            for part in parts_of(objective) if (depth := _sites_needed(plain(objective))) else ():
                setting = part.criterion.setting
                cut_off = np.flatnonzero(np.isinf(setting.nearest(self._usable, depth)[0][:, -1]))
                who = "No usable site" if depth == 1 else f"Fewer than {depth} usable {self._counted}"
                where = f" in {part.links}" if part.links else ""
                if len(cut_off):
                    return (
                        f"{who} can reach {setting.point_names(cut_off)} at any distance{where}, "
                        f"so {key} is infinite. "
                        "Add the missing pairs or roads to the travel data, or leave those places out."
                    )
        return None

    def _out_of_reach(self, limit: Limit) -> Iterator[str]:
        whole = self.problem.criteria[limit.index]
        if type(whole) not in (When, Worst):
            yield from self._short_in(whole, limit, with_radius=True)
            return
        for part in (parts := parts_of(whole)):
            for sentence in self._short_in(part.criterion, limit, with_radius=len(parts) == 1):
                yield f"Situation {part.criterion.setting.scenario.situation.name}: {sentence}"

    def _short_in(self, criterion: Criterion, limit: Limit, with_radius: bool) -> Iterator[str]:
        """The places that even all sites together do not cover, and the radius that would do."""
        setting, everything = criterion.setting, Layout(self._usable)
        if (
            not isinstance(criterion, Uncovered | Coverage)
            or criterion.sign * criterion.value(everything) <= limit.worst
        ):
            return
        times = np.broadcast_to(criterion.times, setting.point_count)
        short = np.flatnonzero(criterion.covers(everything) < times)
        if len(short):
            who = "No site is" if times[short].max() == 1 else f"Too few {self._counted} are"
            yield f"{who} within the radius of {setting.point_names(short)}."
        depth = int(min(times.max(), setting.max_units.sum() + 1))
        distance = setting.nearest(self._usable, depth)[0]
        needed = distance[np.arange(len(times)), np.minimum(times, depth) - 1]
        order = np.argsort(needed)
        gains = setting.weight[order] if isinstance(criterion, Coverage) else np.ones(len(order))
        signed = (0 if isinstance(criterion, Coverage) else len(order)) - np.cumsum(gains)
        enough = needed[order][signed <= criterion.resolution.roughly(limit.worst)]
        if with_radius and len(enough) and math.isfinite(enough[0]):
            yield self._wider_radius(enough[0], limit)

    def _no_room(self, limit: Limit, conflict: list[Limit | Lock]) -> Iterator[str]:
        """For the limit that also keeps links within the radius, where being covered is not enough."""
        criterion, allocation = self.problem.criteria[limit.index], self.problem.allocation
        if not isinstance(criterion, Uncovered):  # it is one with `when`
            yield from self._out_of_reach(limit)
            return
        if allocation.use.served or (criterion.times.max() > 1 and criterion.value(Layout(self._usable))):
            yield from self._out_of_reach(limit)
            return
        if len(conflict) == 1 and (obstacle := allocation.obstacle(self._usable)):
            yield obstacle
        others = [each for each in self.problem.requirements if each is not limit]
        if criterion.times.max() <= 1:
            clock = self.clock.portion(1, SECONDS_PER_REMEDY)
            if plan := best_found(self._asking("max_distance", others), self.solver, clock)[0]:
                yield self._wider_radius(plan.signed[0], limit)

    def _wider_radius(self, length: float, limit: Limit) -> str:
        radius = f"{_rounded(length, up=True)} {self.problem.scenario.travel.unit}".strip()
        return f"A radius of {radius} would meet {limit.text!r}."

    def _p_min(self) -> Iterator[str]:
        covering = [
            each for each in self.problem.limits if isinstance(self.problem.criteria[each.index], Uncovered)
        ]
        size = size_key(self.problem.setting)
        if plan := optimum(self._asking(size, covering), self.solver, self.clock):
            self.p_min = int(plan.signed[0])
            yield f"The least {_as_noun(size)} that meets {covering[0].text!r} is p_min = {self.p_min}."

    def _remedy(self, limit: Limit, conflict: list[Limit | Lock]) -> Iterator[str]:
        """The nearest number at which this limit would hold, with all the others if that is possible."""
        key, criterion = self.problem.keys[limit.index], self.problem.criteria[limit.index]
        name = _what_is_limited(key, limit)
        # The count is the remedy that planners most need exactly; the others are not worth a long wait.
        seconds = math.inf if isinstance(criterion, Count | Units) else SECONDS_PER_REMEDY
        for among in (self.problem.requirements, conflict):
            others = [each for each in among if each is not limit]
            plan, proven = best_found(self._asking(key, others), self.solver, self.clock.portion(1, seconds))
            if plan is None:
                continue
            beside = (
                ""
                if not others
                else "With the other limits, "
                if among is not conflict
                else "Among these limits, "
            )
            if plan.signed[0] > limit.worst:
                best = _rounded(criterion.sign * plan.signed[0], up=criterion.sign > 0)
                extreme = "least" if criterion.sign > 0 else "most"
                missed = float(f"{abs(criterion.sign * plan.signed[0] - limit.number):.12g}")
                miss = _rounded(missed, up=True)
                if proven and math.isfinite(missed):
                    self.misses[limit.text] = missed
                sentence = (
                    f"{beside}the {extreme} {name} {'that works' if proven else 'found to work'} is {best}. "
                    f"That misses {limit.text!r} by {miss}."
                )
            elif nearest := self._nearest_attainable(limit, others):
                sentence = f"{beside}the nearest {name} that works is {nearest}."
            else:
                continue
            yield sentence[0].upper() + sentence[1:]
            return

    def _nearest_attainable(self, limit: Limit, others: list[Limit | Lock]) -> str:
        """For a limit that asks for a worse value than any plan has, or for one between two plans' values."""
        key, criterion = self.problem.keys[limit.index], self.problem.criteria[limit.index]
        no_better, no_worse = (">=", "<=")[:: criterion.sign]

        def between(low: float, high: float) -> Problem:
            problem = self._asking(key, others)
            sides = [(no_better, low), (no_worse, high)]
            texts = [
                f"{key} {side} {criterion.sign * value!r}" for side, value in sides if math.isfinite(value)
            ]
            return problem.asking(limits=(*problem.question.limits, *texts))

        nearest, low, high = [], -math.inf, float(limit.best)
        while low <= criterion.resolution.next_better(high):
            middle = (low + high) / 2
            problem = between(middle, high)
            box = one_off(problem, self.solver).find(problem.worst, self.clock)
            if not box.done:
                raise OutOfTime
            if box.best is None:
                high = middle
            elif (value := float(box.best.signed[0])) > low:
                nearest, low = [value], value
            else:
                break
            if not nearest:
                break
        if limit.worst < math.inf and (
            plan := optimum(between(limit.worst, math.inf), self.solver, self.clock)
        ):
            nearest.append(float(plan.signed[0]))
        return " or ".join(_rounded(criterion.sign * value, up=criterion.sign < 0) for value in nearest)


def _sites_needed(criterion: Criterion) -> int:
    """How many units must reach every point for the criterion to be finite."""
    if criterion.uses_links:
        return 0
    if isinstance(criterion, NearestSum):
        return criterion.depth if math.isinf(criterion.unmatched) else 0
    return criterion.rank if isinstance(criterion, MaxDistance) else int(isinstance(criterion, TotalCost))


def _what_is_limited(key: str, limit: Limit) -> str:
    """A rule in its own terms, and not by the criterion that stands for it."""
    if limit.comparison.among:
        return f"number open of {name_some(limit.comparison.among)}"
    return "number of pairs too close together" if limit.comparison.apart else _as_noun(key)


def _as_noun(key: str) -> str:
    return "number of units" if key == "units" else key


def _rounded(value: float, up: bool) -> str:
    """Six digits or all the whole ones, rounded to the safe side so that the number given does work."""
    exact = Decimal(repr(float(value) + 0.0))
    digits = Context(max(exact.adjusted() + 1, 6), ROUND_CEILING if up else ROUND_FLOOR)
    return f"{exact.normalize(digits):,f}"
