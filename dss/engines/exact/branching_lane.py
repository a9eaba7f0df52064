"""What one line of work does with a box before it calls a solver: branch, narrow, turn round and scan."""

import math
from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np

from dss.criteria.sites import SiteSum
from dss.engines.box import Box
from dss.engines.branching.brancher import Brancher
from dss.engines.clock import Clock, OutOfTime
from dss.engines.exact.bisection import bisect
from dss.engines.exact.programs import Programs, recent
from dss.engines.program import Shape
from dss.engines.scanning.scanner import Scanner
from dss.engines.tuning import Tuning
from dss.formulation.ranges import Ranges

MOST_WORK = 5e9  # some ten seconds; then a full solver's cuts and heuristics are worth their cost
# A box that has taken so many times the work of stating the model is stated again, if few sites stay free.
PATIENCE_BEFORE_NARROWING, NARROWING_SHARE = 2.0, 0.7
PATIENCE = 2e8  # before a box is turned round or scanned. It doubles with each scan in vain
ROUNDS_TO_SCOUT = 2
BESIDE_A_GOOD_SCAN, BESIDE_A_POOR_SCAN = 0.2, 3.0  # branching's work, for each step of the scan's


def is_worth_narrowing(tuning: Tuning, narrow: Ranges, wide: Ranges) -> bool:
    return tuning.narrow and bool(narrow.room.sum() <= NARROWING_SHARE * wide.room.sum())


class BranchingLane:
    def __init__(self, programs: Programs) -> None:
        self.programs, self.problem, self.tuning = programs, programs.problem, programs.tuning
        self._branchers: dict[tuple[Shape, int | None], Brancher | None] = {}
        self._vain_scans = 0

    def search(self, box: Box, ranges: Ranges, clock: Clock) -> Ranges:
        """Returns what the sites may hold, with whatever could be fixed for the whole box."""
        if (cover := self._held_cover(box)) is not None and Brancher.is_available(clock):
            if (brancher := self._brancher(box, ranges, clock)) and brancher.fits:
                brancher.begin(box)
                brancher.search(box, PATIENCE, clock, self.tuning.fix)
            bisect(box, partial(self._find_by_cover, cover, ranges, clock), clock)
        return ranges if box.done or clock.expired else self._branch(box, ranges, clock)

    def bound(self, box: Box, ranges: Ranges, clock: Clock) -> None:
        if brancher := self._brancher(box, ranges, clock):
            brancher.bound(box, clock)

    def scout(self, box: Box, clock: Clock) -> bool:
        """Only the first, narrow scans. False if the box needs them and cannot have them."""
        with suppress(OutOfTime):
            brancher = self._brancher(box, self.problem.ranges, clock)
            if not (brancher and brancher.fits and Scanner.may_suit(brancher, clock)):
                return False
            brancher.begin(box)
            brancher.search(box, MOST_WORK, clock, fix=False, most_solved=1)
            if scanner := None if box.done or not brancher.fits else Scanner.of(brancher, box, clock):
                return bool(list(islice(scanner.rounds(), ROUNDS_TO_SCOUT))) or box.done
        return box.done

    def _held_cover(self, box: Box) -> int | None:
        """The one covering criterion that the box holds to a bound, if it minimises a sum over sites.

        Asked for the most cover within a budget instead, the relaxation has a column only for each site.
        """
        criteria = self.problem.criteria
        if not self.tuning.turn or box.main is None or not isinstance(criteria[box.main], SiteSum):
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

    def _find_by_cover(self, cover: int, ranges: Ranges, clock: Clock, upper: np.ndarray) -> Box:
        box = Box(self.problem, upper, cover, optimise=False)
        box.close_if_plainly_empty()
        if not box.done:
            self._branch(box, ranges, clock)
        return box

    def _branch(self, box: Box, ranges: Ranges, clock: Clock) -> Ranges:
        brancher, fix = self._brancher(box, ranges, clock), self.tuning.fix
        if brancher is None or not brancher.fits:
            return ranges
        program = brancher.program
        brancher.begin(box)
        brancher.search(box, program.work_to_state * PATIENCE_BEFORE_NARROWING, clock, fix)
        if not box.done and brancher.fits:
            brancher.search(box, MOST_WORK, clock, fix, most_solved=1)
        fixed = brancher.fixed
        if not box.done and not clock.expired:
            if is_worth_narrowing(self.tuning, fixed, program.slots.ranges):
                return self.search_within(box, fixed, clock)
            self._branch_and_scan(brancher, box, clock)
        return fixed

    def search_within(self, box: Box, ranges: Ranges, clock: Clock) -> Ranges:
        """On a program that is stated for this box alone."""
        if Brancher.is_available(clock):
            shape = Shape.of(self.problem, box.upper, box.main, relaxed=True)
            program = self.programs.get(shape, ranges, self.tuning.cuts, clock)
            if Brancher.suits(program) and (brancher := Brancher(program, box.main, self.tuning)).fits:
                brancher.begin(box)
                self._branch_and_scan(brancher, box, clock)
        return ranges

    def _branch_and_scan(self, brancher: Brancher, box: Box, clock: Clock) -> None:
        """They take turns, since neither can tell which will be quicker."""
        end = brancher.work + MOST_WORK

        def branch(work: float) -> bool:
            if may_branch := brancher.fits and brancher.work < end and not clock.expired:
                brancher.search(box, min(work, end - brancher.work), clock, self.tuning.fix)
            return may_branch

        branch(PATIENCE * 2.0**self._vain_scans)
        is_open = self.tuning.scan and brancher.fits and not box.done and not clock.expired
        if is_open and (scanner := Scanner.of(brancher, box, clock)):
            for work, is_on_course in scanner.rounds():
                share = BESIDE_A_GOOD_SCAN if is_on_course else BESIDE_A_POOR_SCAN
                if not (branch(work * share) or is_on_course):
                    break
            self._vain_scans = min(max(self._vain_scans + (-2 if scanner.has_settled else 1), -4), 4)
        branch(math.inf)

    def _brancher(self, box: Box, ranges: Ranges, clock: Clock) -> Brancher | None:
        if not Brancher.is_available(clock):
            return None
        shape = Shape.of(self.problem, box.upper, box.main, relaxed=True)

        def build() -> Brancher | None:
            # Every later box needs this program too, so only the end of the whole solve abandons it.
            program = self.programs.get(shape, ranges, self.tuning.cuts, clock.whole)
            return Brancher(program, box.main, self.tuning) if Brancher.suits(program) else None

        return recent(self._branchers, (shape, box.main), build)
