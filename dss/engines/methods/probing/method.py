"""Best-first branching with probing, for a few changes that raise `likely_coverage` behind other limits.

There the relaxation is within a fraction of one site's worth, but so degenerate that reduced costs fix little
and a depth-first search wanders. So a branch is searched in windows above its bound. Each free site is tried
the other way, and is fixed if the light relaxation then leaves the window. The whole model is stated only on
the few sites that are left. A site is fixed only on a bound from duals, and only for that branch and window.
"""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from dss.base.arithmetic import RELATIVE_RESOLUTION
from dss.criteria.change import Changes
from dss.criteria.journeys import LikelyCoverage
from dss.criteria.when import plain
from dss.engines.box import Box
from dss.engines.claims import Scope
from dss.engines.clock import Clock
from dss.engines.method import BoxMethod, Context
from dss.engines.methods.dual_simplex.brancher import Brancher
from dss.engines.methods.probing.light_model import LightModel, Stuck
from dss.engines.program import Program, Shape
from dss.formulation import FREE
from dss.formulation.layout import Layout
from dss.formulation.ranges import Ranges
from dss.question.problem import Problem

WHOLE = 1e-6
STRONG_CANDIDATES = 4


@dataclass(frozen=True)
class Reach:
    fewest_sites: int  # that are undecided; with fewer, plain branching is as quick
    windows: tuple[float, ...]  # above a branch's bound, as shares of what an open site is worth
    most_left: int  # sites on which the whole model is stated
    most_branches: int  # in one box
    work: float  # on the whole model, in one window

    def aim_in(self, problem: Problem) -> int:
        """The number of the objective to steer by, or -1 if the problem does not suit."""
        aims = [i for i, each in enumerate(problem.objectives) if isinstance(plain(each), LikelyCoverage)]
        suits = (
            any(isinstance(each, Changes) for each in problem.criteria)
            and not (problem.allocation.chooses_links or problem.setting.several)
            and not any(each.by_size for each in problem.criteria)
            and np.count_nonzero(problem.ranges.room) >= self.fewest_sites
        )
        return next((i for i in aims if suits and problem.criteria[i].own_terms), -1)


@dataclass(frozen=True, order=True)
class Branch:
    """None of its plans is better than `floor`. `counts` bound the numbers opened and closed."""

    floor: float
    number: int
    state: np.ndarray = field(compare=False)
    counts: np.ndarray = field(compare=False)
    is_weighed: bool = field(default=False, compare=False)  # whether a heavy site has been looked for


class Probing(BoxMethod):
    name = "probing"

    def __init__(self, context: Context, reach: Reach) -> None:
        super().__init__(context)
        self.reach, self.aim = reach, reach.aim_in(self.problem)
        self._model: LightModel | None = None
        self._numbers = count()
        self._gains = np.zeros((2, 2, self.problem.setting.site_count))  # by side: the sum, and how many
        # Boxes that are settled, each with ranges that hold all its plans. A tie-break then needs only those.
        self._settled: list[tuple[np.ndarray, list[Ranges]]] = context.shared(self.name, list)

    def applies(self, box: Box, clock: Clock) -> bool:
        is_steered = self.aim >= 0 and (box.main == self.aim or box.upper[self.aim] < math.inf)
        return is_steered and box.scope.ranges is None and Brancher.is_compiled(clock)

    def bound(self, box: Box, clock: Clock) -> bool:
        if box.main != self.aim or (model := self._light(clock)) is None:
            return False
        with suppress(Stuck):
            model.aim_at(box.upper, np.full(4, np.inf))
            box.bounded_by(model.solve_with_cuts(self._root(model).state, float(box.upper[self.aim])))
            return True
        return False

    def work(self, box: Box, clock: Clock) -> None:
        with suppress(Stuck):
            known = next((own for upper, own in self._settled if (box.upper <= upper).all()), None)
            if known is not None:
                for ranges in known:
                    self._search_whole_model(box, ranges, math.inf, clock)
                if not box.done:
                    box.close()
            elif model := self._light(clock):
                self._search(model, box, clock)

    def _light(self, clock: Clock) -> LightModel | None:
        if self._model is None:
            self._model = LightModel(self.problem, self.aim, clock.whole)
            program = self._model.program
            self.context.trace.model(self.name, len(program.rows), len(program.slots))
        return self._model if self._model.brancher and self._model.brancher.fits else None

    def _root(self, model: LightModel) -> Branch:
        return Branch(-math.inf, 0, np.full(len(model.program.slots), FREE, np.int8), np.full(4, np.inf))

    def _cutoff(self, box: Box) -> float:
        """Loose enough to keep the plans that tie with the best."""
        upper = float(box.upper[self.aim])
        loose = upper + 2 * RELATIVE_RESOLUTION * abs(upper)
        return loose + (self.problem.criteria[self.aim].resolution.step or 0.0)

    def _search(self, model: LightModel, box: Box, clock: Clock) -> None:
        waiting, kept = [self._root(model)], list[Ranges]()
        try:
            for _ in range(self.reach.most_branches):
                if box.done:
                    return
                if not waiting or waiting[0].floor > self._cutoff(box):
                    upper = box.upper.copy()
                    upper[self.aim] = self._cutoff(box)
                    self._settled.append((upper, kept))
                    box.close()
                    return
                clock.check()
                following = list(self._after(model, waiting[0], box, kept, clock))
                heapq.heappop(waiting)
                for branch in following:
                    heapq.heappush(waiting, replace(branch, number=next(self._numbers)))
        finally:
            if not box.done and box.main == self.aim:
                box.bounded_by(waiting[0].floor if waiting else -math.inf)

    def _after(
        self, model: LightModel, branch: Branch, box: Box, kept: list[Ranges], clock: Clock
    ) -> Iterator[Branch]:
        """One step on a branch. Yields what is left of it."""
        model.aim_at(box.upper, branch.counts)
        cutoff = self._cutoff(box)
        if (bound := model.solve_with_cuts(branch.state, cutoff)) == math.inf:
            return
        x, opened, was = model.x, model.opened, branch.floor
        branch = replace(branch, floor=max(was, bound), state=model.fixed)
        if halves := list(_by_counts(model, branch, opened)):
            yield from halves
            return
        worth = abs(bound) / max(opened.sum(), 1.0)
        widths = [share * worth for share in self.reach.windows]
        window = next(
            (bound + width for width in widths if bound + width > branch.floor + widths[0] / 2), None
        )
        if bound > was + widths[0] > -math.inf:  # others may now come first
            yield branch
            return
        if window is None or (not branch.is_weighed and cutoff > bound + widths[-1]):
            halves = self._by_site(model, branch, x, bound, cutoff)
            if halves and (window is None or min(each.floor for each in halves) > bound + widths[0]):
                yield from halves
                return
            model.solve(branch.state, cutoff)
        if window is None or window + widths[0] >= cutoff:
            window = cutoff
        ranges = self._probed(model, branch.state, window, clock)
        if ranges is not None and ranges.room.sum() > self.reach.most_left:
            yield from self._by_site(model, branch, x, bound, cutoff)
            return
        if ranges is not None:
            self._search_whole_model(box, ranges, window, clock)
        if self._cutoff(box) > window:
            yield replace(branch, floor=max(branch.floor, min(window, box.upper[self.aim])), is_weighed=True)
        elif ranges is not None:
            kept.append(ranges)

    def _by_site(
        self, model: LightModel, branch: Branch, x: np.ndarray, bound: float, cutoff: float
    ) -> list[Branch]:
        """Strong branching among the sites whose pseudo-costs promise most. No halves if no site is free."""
        free = np.flatnonzero(branch.state == FREE)
        moved, sites = np.array([x[free], 1 - x[free]]).clip(0), model.program.slots.site[free]
        total, trials = self._gains[:, :, sites].swapaxes(0, 1)
        hoped = np.where(trials > 0, total / trials.clip(1), abs(bound)) * moved
        order = np.argsort(-hoped.prod(axis=0) * (moved.min(axis=0) > WHOLE), kind="stable")
        best: tuple[float, list[Branch]] = (-1.0, [])
        for at in order[
            : min(max(np.count_nonzero(moved.min(axis=0) > WHOLE), 1), STRONG_CANDIDATES)
        ].tolist():
            halves, score = [], 1.0
            for side in (0, 1):
                state = branch.state.copy()
                state[free[at]] = side
                floor = model.solve(state, cutoff)
                gain = min(max(min(floor, cutoff) - bound, 0.0), abs(bound))
                self._gains[side, :, sites[at]] += gain / max(moved[side, at], 0.01), 1
                score *= gain + WHOLE * abs(bound)
                halves.append(Branch(max(floor, branch.floor), 0, state, branch.counts))
            best = max(best, (score, halves), key=lambda pair: pair[0])
        return best[1]

    def _probed(self, model: LightModel, state: np.ndarray, window: float, clock: Clock) -> Ranges | None:
        """What the sites may hold in plans within the window; None if there are no such plans."""
        if model.solve(state, window) == math.inf:
            return None
        state, x = model.fixed, model.x
        for slot in np.flatnonzero((state == FREE) & (np.minimum(x, 1 - x) <= WHOLE)).tolist():
            if state[slot] != FREE:
                continue
            clock.check()
            usual = round(x[slot])
            state[slot] = 1 - usual
            if model.solve(state, window) < math.inf:
                state[slot] = FREE
                continue
            # The same duals rule out every other change that they price above this one.
            reduced, state[slot] = model.reduced, usual
            dearer = (state == FREE) & (
                np.abs(reduced) * (1 - 1e-9) > max(reduced[slot] * (1 - 2 * usual), 0)
            )
            state[dearer] = reduced[dearer] < 0
        return model.program.slots.narrowed(state)

    def _search_whole_model(self, box: Box, ranges: Ranges, window: float, clock: Clock) -> None:
        """Leaves no plan of the box within these ranges and the window, unless any one plan was enough."""
        if box.done:
            return
        if not ranges.room.any():
            box.offer(Layout(ranges.least))
            return
        part = box.beside(box.upper, box.main, box.optimise)
        part.scope, part.upper[self.aim] = Scope(ranges, imposed=True), min(window, box.upper[self.aim])
        shape = Shape.of(self.problem, part.upper, part.main, relaxed=True)
        program = Program(self.problem, shape, ranges, self.tuning, False, clock)
        if program.impossible:
            return
        if (brancher := Brancher.of(program, part.main, self.tuning)) and brancher.fits:
            brancher.begin(part)
            brancher.search(part, self.reach.work, clock, fix=True)
        for plan in part.findings.plans:
            box.offer(plan.layout)
        if not part.done:
            raise Stuck


def _by_counts(model: LightModel, branch: Branch, opened: np.ndarray) -> Iterator[Branch]:
    """The two halves, if the relaxation closes or opens part of a site in all. No plan makes half a move."""
    for row in (2, 0):
        number = model.counted[row].offset + model.counted[row].per_site @ opened
        if abs(number - round(number)) > 1e-4:
            for side, most in enumerate((math.floor(number), -math.ceil(number))):
                counts = branch.counts.copy()
                counts[row + side] = most
                yield replace(branch, counts=counts)
            return
