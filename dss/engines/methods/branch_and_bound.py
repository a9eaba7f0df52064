"""LP-based branch and bound on the sites, by our own dual simplex method, in turn with decision diagrams.

A front is many small proofs on one model, so the basis and the pseudo-costs stay warm from box to box. Sites
that are fixed by reduced cost narrow only the box whose cutoff fixed them.
"""

import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from dss.criteria.sites import SiteSum
from dss.engines.bisection import bisect
from dss.engines.box import Box
from dss.engines.clock import Clock, OutOfTime
from dss.engines.method import BoxMethod, Context, recent
from dss.engines.methods.decision_diagram.diagram import DecisionDiagram
from dss.engines.methods.dual_simplex.brancher import Brancher
from dss.engines.program import Shape

NARROW_ROUNDS = 2  # of a decision diagram that only looks for plans


@dataclass(frozen=True)
class Patience:
    work: float  # on one box in all
    before_fixing: float  # as a multiple of the work of stating the model
    before_diagrams: float  # and before bisection on the budget. It doubles with each diagram in vain
    beside_good_diagram: float  # branching's work, for each step of the diagram's
    beside_poor_diagram: float


class BranchAndBound(BoxMethod):
    name = "branch_and_bound"

    def __init__(self, context: Context, patience: Patience) -> None:
        super().__init__(context)
        self.patience = patience
        self._fix = self.tuning.allows("reduced_cost_fixing")
        self._branchers: dict[Hashable, Brancher | None] = {}
        self._vain_diagrams = 0

    def applies(self, box: Box, clock: Clock) -> bool:
        return not self.problem.allocation.chooses_links and Brancher.is_compiled(clock)

    def work(self, box: Box, clock: Clock) -> None:
        if box.is_narrowed:
            self._restate(box, clock)
            return
        if (cover := self._held_cover(box)) is not None:
            if (brancher := self._warm_brancher(box, clock)) and brancher.fits:
                brancher.begin(box)
                brancher.search(box, self.patience.before_diagrams, clock, self._fix)
            bisect(box, partial(self._find_by_cover, box, cover, clock), clock)
        if not (box.done or clock.expired):
            self._branch(box, clock)

    def bound(self, box: Box, clock: Clock) -> bool:
        is_stated = box.main is not None and not self.problem.criteria[box.main].by_threshold
        if is_stated and (brancher := self._warm_brancher(box, clock)):
            brancher.bound(box, clock)
        return False

    def try_narrow_diagrams(self, box: Box, clock: Clock) -> bool:
        """Only the first, narrow ones. False if the box needs them and cannot have them."""
        with suppress(OutOfTime):
            brancher = self._warm_brancher(box, clock) if self.applies(box, clock) else None
            if not (brancher and brancher.fits and DecisionDiagram.applies(brancher, clock)):
                return False
            brancher.begin(box)
            brancher.search(box, self.patience.work, clock, fix=False, most_solved=1)
            if diagram := None if box.done or not brancher.fits else DecisionDiagram.of(brancher, box, clock):
                return bool(list(islice(diagram.rounds(), NARROW_ROUNDS))) or box.done
        return box.done

    def _held_cover(self, box: Box) -> int | None:
        """The one covering criterion that the box holds to a bound, if it minimises a sum over sites.

        Asked for the most cover within a budget instead, the relaxation has a column only for each site.
        """
        criteria = self.problem.criteria
        is_spending = box.main is not None and isinstance(criteria[box.main], SiteSum)
        if not (is_spending and self.tuning.allows("budget_bisection")):
            return None
        held = [
            index
            for index, criterion in enumerate(criteria)
            if box.upper[index] < math.inf and not (isinstance(criterion, SiteSum) or criterion.by_threshold)
        ]
        if len(held) != 1 or self.problem.best[held[0]] > -math.inf:
            return None
        is_all_or_nothing = box.upper[held[0]] <= self.problem.ideal[held[0]]
        return held[0] if criteria[held[0]].own_terms and not is_all_or_nothing else None

    def _find_by_cover(self, whole: Box, cover: int, clock: Clock, upper: np.ndarray) -> Box:
        self._note("budget_bisection")
        box = whole.beside(upper, cover, optimise=False)
        box.close_if_plainly_empty()
        if not box.done:
            self._branch(box, clock)
        return box

    def _branch(self, box: Box, clock: Clock) -> None:
        brancher, patience = self._warm_brancher(box, clock), self.patience
        if brancher is None or not brancher.fits:
            return
        brancher.begin(box)
        brancher.search(box, brancher.program.work_to_state * patience.before_fixing, clock, self._fix)
        if not box.done and brancher.fits:
            brancher.search(box, patience.work, clock, self._fix, most_solved=1)
        if box.done or clock.expired:
            return
        left = brancher.fixed
        if left.room.sum() < box.ranges.room.sum():
            self._note("reduced_cost_fixing")
        self._branch_beside_diagrams(brancher, box, clock)
        box.narrow(left)  # for the solver

    def _restate(self, box: Box, clock: Clock) -> None:
        """On a smaller model, for a box that another method has narrowed."""
        self._note("restating")
        if (brancher := self._new_brancher(box, clock)) and brancher.fits:
            brancher.begin(box)
            self._branch_beside_diagrams(brancher, box, clock)

    def _branch_beside_diagrams(self, brancher: Brancher, box: Box, clock: Clock) -> None:
        """They take turns, since neither can tell which will be quicker."""
        patience, trace = self.patience, self.context.trace
        end = brancher.work + patience.work

        def branch(work: float) -> bool:
            if may_branch := brancher.fits and brancher.work < end and not clock.expired:
                brancher.search(box, min(work, end - brancher.work), clock, self._fix)
            return may_branch

        branch(patience.before_diagrams * 2.0**self._vain_diagrams)
        is_open = brancher.fits and not box.done and not clock.expired
        diagram = (
            is_open and self.tuning.allows(DecisionDiagram.name) and DecisionDiagram.of(brancher, box, clock)
        )
        if diagram:
            rounds = diagram.rounds()
            while True:
                with box.worked_on(diagram.name, trace):
                    trace.model(diagram.name, *diagram.cover.reach.shape)
                    if (done := next(rounds, None)) is None:
                        break
                work, is_on_course = done
                share = patience.beside_good_diagram if is_on_course else patience.beside_poor_diagram
                if not (branch(work * share) or is_on_course):
                    break
            self._vain_diagrams = min(max(self._vain_diagrams + (-2 if diagram.has_settled else 1), -4), 4)
        branch(math.inf)

    def _warm_brancher(self, box: Box, clock: Clock) -> Brancher | None:
        key = (Shape.of(self.problem, box.upper, box.main, relaxed=True), box.main, box.ranges.key)
        # Every later box needs this model too, so only the end of the whole solve abandons it.
        return recent(self._branchers, key, partial(self._new_brancher, box, clock.whole))

    def _new_brancher(self, box: Box, clock: Clock) -> Brancher | None:
        program = self.context.program(box, clock, relaxed=True)
        if brancher := Brancher.of(program, box.main, self.tuning):
            self.context.trace.model(
                box.method, len(brancher.lp.parent), len(brancher.lp.cost), brancher.reductions
            )
        return brancher

    def _note(self, reduction: str) -> None:
        self.context.trace.model(self.name, 0, 0, [reduction])
