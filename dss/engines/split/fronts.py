"""With one or two coordinates, the front is the sum of the parts' fronts, and so are the bounds on it."""

import time

import numpy as np

from dss.base.arithmetic import SUM_NOISE
from dss.engines.archive import Archive, Candidate, judge
from dss.engines.box import Findings
from dss.engines.clock import Clock
from dss.engines.exact.epsilon import EpsilonConstraint
from dss.engines.exact.region import inside
from dss.engines.search.local import MOST_PLANS_EXPLORED, LocalSearch
from dss.engines.split.axes import Axes
from dss.engines.split.parts import Part, Split
from dss.engines.split.stairs import Stairs, coarse_first
from dss.formulation.layout import Layout

FIRST_PLANS = 300  # shown while the parts are still being proven
FIRST_PLANS_EXPLORED = 300
SECONDS_PER_PLAN, LAST_SECONDS = 0.001, 0.2  # kept back for scoring the sums, and for taking them in


class PartFront:
    """One part's plans: all of them if they are few, and otherwise what the usual engines find and prove."""

    def __init__(self, part: Part, whole: EpsilonConstraint) -> None:
        self.part, self._listed = part, part.every_plan()
        self.finished = self._listed is not None
        self._local: LocalSearch | None = None
        if not self.finished:
            self._exact = EpsilonConstraint(Archive(part), whole.solver, len(whole.probers), whole.tuning)
            self._exact.target = part.objective_count - 1

    @property
    def plans(self) -> list[Candidate]:
        return self._exact.archive.members if self._listed is None else self._listed

    def search(self, clock: Clock) -> None:
        if self.finished or not self._exact.tuning.local_search:
            return
        start = self.part.ranges.least.copy()
        if local := LocalSearch.begun(self._exact.archive, start, FIRST_PLANS_EXPLORED, clock):
            self._local, self._exact.polish = local, local.polish

    def prove(self, clock: Clock) -> None:
        if self._local:
            self._local.clock = clock.portion(0.5)
            self._local.explore(MOST_PLANS_EXPLORED)
            self._local.clock = clock
        self.finished = self._exact.complete(clock)

    def floor(self, split: Split) -> np.ndarray:
        """Signed points on the part's objectives. Every plan is, on both, at or above one of them."""
        part, count = self.part, self.part.objective_count
        if self._listed is not None:
            return np.array([plan.signed[:count] for plan in self._listed]).reshape(-1, count)
        region, first = self._exact.region, part.order[0]
        if count == 1:
            return region.best_possible(np.zeros((1, 1)), 0)[:, None]
        last = min(part.worst[0], split.highest[first])
        edges = np.concatenate([region.empty[:, 0], self._exact.archive.values[:, 0], [last]])
        edges = np.unique(np.minimum(edges, last))
        after = np.append(split.lowest[first], edges[:-1] + (part.criteria[0].resolution.step or 0.0))
        heights = region.best_possible(np.column_stack([edges, np.zeros(len(edges))]), 1)
        return np.column_stack([after, heights])


class SummedFronts:
    """The last coordinate is the objective that the proof optimises, and the first the other, or a limit."""

    def __init__(self, split: Split, exact: EpsilonConstraint) -> None:
        self.split, self.exact, problem = split, exact, split.problem
        coordinates = sorted(self.coordinates(split), key=lambda index: index == exact.target)
        # Against a limit, a part's dominated plan may still win a tie-break, so those are left to the whole.
        has_limit = len(coordinates) > problem.objective_count
        ties = [] if has_limit else list(range(problem.objective_count, problem.ranked_count))
        self.axes, self.count = Axes(split, [*coordinates, *ties]), len(coordinates)
        self.breaks_ties = bool(ties) and bool(self.axes.whole.all())
        self.fronts = [
            PartFront(Part(split, number, coordinates, ties, capped=True), exact)
            for number in range(len(split.sites))
        ]

    @staticmethod
    def coordinates(split: Split) -> list[int]:
        """Limits from below are left out, which keeps every bound true."""
        return sorted({*range(split.problem.objective_count), *split.capped})

    @classmethod
    def suits(cls, split: Split) -> bool:
        """Under a limit from below, summed plans are filled up to it, which must cost no objective."""
        objectives = split.problem.objectives
        fills_freely = all(criterion.gains_from_sites for criterion in objectives)
        return len(cls.coordinates(split)) <= 2 and (
            fills_freely or set(split.floored) <= {*range(len(objectives))}
        )

    def work(self, clock: Clock) -> None:
        searching = clock.portion(0.3)
        for front in self.fronts:
            front.search(self._share(front, searching))
        found = self._publish(FIRST_PLANS, clock)
        kept_back = min(SECONDS_PER_PLAN * found + 5 * LAST_SECONDS, clock.remaining / 3)
        proving = Clock(clock.deadline - kept_back, clock.stop, clock)
        for _ in range(2):  # the second time, with what the quicker parts left over
            for front in self.fronts:
                if not front.finished and not proving.expired:
                    front.prove(self._share(front, proving))
        self._bound()
        self._publish(None, clock)

    def _share(self, front: PartFront, clock: Clock) -> Clock:
        waiting = [each for each in self.fronts[self.fronts.index(front) + 1 :] if not each.finished]
        share = len(front.part.sites) / sum(len(each.part.sites) for each in (front, *waiting))
        return clock.portion(max(share, 0.1))

    def _stairs(self, parts: list[np.ndarray], base: np.ndarray) -> Stairs:
        """One coordinate is taken as two, of which the first is always 0."""
        if self.count == 2:
            return Stairs(base, parts, float(self.axes.limit[0]))
        return Stairs(np.append(0.0, base), [np.insert(part, 0, 0.0, axis=1) for part in parts], 0.0)

    def _publish(self, most: int | None, clock: Clock) -> int:
        """Score the sums that may be news, all along the front first. Returns how many sums there are."""
        axes, archive, problem = self.axes, self.exact.archive, self.split.problem
        plans = [front.plans for front in self.fronts]
        added = [axes.added_by(front.part, own) for front, own in zip(self.fronts, plans, strict=True)]
        stairs = self._stairs(added, axes.base)
        sums = stairs.points[:, 2 - self.count :]
        rows = coarse_first(len(sums))[:most] if problem.objective_count == 2 else np.arange(len(sums))[-1:]
        known = axes.of(
            np.array([plan.signed for plan in archive.members]).reshape(-1, len(problem.criteria))
        )
        rows = rows if self.breaks_ties else rows[~inside(-sums[rows], -known)]
        pieces = [
            [plan.layout.units[front.part.sites] for plan in own]
            for front, own in zip(self.fronts, plans, strict=True)
        ]
        are_tied_best = self.breaks_ties and all(front.finished for front in self.fronts)
        scored, order, started = [], np.arange(len(problem.state)), time.monotonic()
        for row, choice in zip(rows.tolist(), stairs.choices(rows).tolist(), strict=True):
            if clock.remaining < LAST_SECONDS and time.monotonic() > started + 0.1:
                break
            units = self.split.joined([own[taken] for own, taken in zip(pieces, choice, strict=True)])
            if not (plan := judge(problem, Layout(problem.fitted(units, order)))):
                continue
            scored.append(plan)
            if are_tied_best and (axes.of(plan.signed) == sums[row]).all():
                self.exact.ties_broken.add(tuple(plan.signed[: problem.ranked_count]))
        archive.add_all(scored)
        self.exact.absorb(Findings())
        return len(sums)

    def _bound(self) -> None:
        """Nothing lies under the sum of the parts' floors."""
        axes, count, problem = self.axes, self.count, self.split.problem
        base, whole, unit = axes.base[:count], axes.whole[:count], axes.unit[:count]
        floors = [front.floor(self.split) for front in self.fronts]
        floors = [axes.counted(floor[floor[:, -1] < np.inf]) - base for floor in floors]
        points = self._stairs(floors, base).points[:, 2 - count :]
        noise = SUM_NOISE * len(floors) * (np.abs(points) + np.abs(base)) + 1e-300
        under = (points - np.where(whole, 1.0, noise)) * unit
        for column, index in enumerate(axes.index[:count]):
            if whole[column]:
                under[:, column] = [
                    problem.criteria[index].resolution.clean(v) for v in under[:, column].tolist()
                ]
        if problem.objective_count == 1:
            boxes = under[-1:, -1:] if len(under) else np.full((1, 1), np.inf)
        else:
            boxes = np.column_stack([np.append(under[:, 0], np.inf), np.append(np.inf, under[:, 1])])
            boxes = boxes[:, np.argsort(axes.index[:2])]
        with self.exact.archive.lock:
            self.exact.region.close_all(boxes)
