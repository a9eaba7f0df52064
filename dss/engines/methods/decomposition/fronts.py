"""With one or two coordinates, the front is the sum of the parts' fronts, and so are the bounds on it."""

import time
from dataclasses import replace

import numpy as np

from dss.base.arithmetic import SUM_NOISE
from dss.engines.archive import Candidate, judge
from dss.engines.claims import Empty, Findings, TiesBroken
from dss.engines.clock import Clock
from dss.engines.heuristics.local_search import MOST_PLANS_EXPLORED, ParetoLocalSearch
from dss.engines.methods.decomposition.axes import Axes
from dss.engines.methods.decomposition.parts import Components, Part
from dss.engines.methods.decomposition.stairs import Stairs, coarse_first
from dss.engines.methods.epsilon_constraint import Proof
from dss.engines.region import inside
from dss.engines.run import Run
from dss.formulation.layout import Layout

FIRST_PLANS = 300  # shown while the parts are still being proven
FIRST_PLANS_EXPLORED = 300
SECONDS_PER_PLAN, LAST_SECONDS = 0.001, 0.2  # kept back for scoring the sums, and for taking them in


class PartFront:
    """One part's plans: all of them if they are few, and otherwise what the usual engines find and prove."""

    def __init__(self, part: Part, whole: Run) -> None:
        self.part, self._listed = part, part.every_plan()
        self.finished = self._listed is not None
        self._local = ParetoLocalSearch(FIRST_PLANS_EXPLORED)
        if not self.finished:
            self._run = whole.on(part, replace(whole.options, points=None))
            self._run.target = part.objective_count - 1

    @property
    def plans(self) -> list[Candidate]:
        return self._run.archive.members if self._listed is None else self._listed

    def search(self, clock: Clock) -> None:
        if not self.finished and self._run.context.tuning.allows(self._local.name):
            with self._run.context.trace.running(self._local.name):
                self._local.work(self._run, clock)

    def prove(self, clock: Clock) -> None:
        if search := self._local.until(clock.portion(0.5)):
            with self._run.context.trace.running(self._local.name):
                search.explore(MOST_PLANS_EXPLORED)
        with self._run.context.trace.running(Proof.name):
            Proof(self._local).work(self._run, clock)
        self.finished = self._run.finished

    def floor(self, components: Components) -> np.ndarray:
        """Signed points on the part's objectives. Every plan is, on both, at or above one of them."""
        part, count = self.part, self.part.objective_count
        if self._listed is not None:
            return np.array([plan.signed[:count] for plan in self._listed]).reshape(-1, count)
        ledger, first = self._run.ledger, part.order[0]
        if count == 1:
            return ledger.best_possible(np.zeros((1, 1)), 0)[:, None]
        last = min(part.worst[0], components.highest[first])
        edges = np.concatenate([ledger.empty[:, 0], self._run.archive.values[:, 0], [last]])
        edges = np.unique(np.minimum(edges, last))
        after = np.append(components.lowest[first], edges[:-1] + (part.criteria[0].resolution.step or 0.0))
        heights = ledger.best_possible(np.column_stack([edges, np.zeros(len(edges))]), 1)
        return np.column_stack([after, heights])


class SummedFronts:
    """The last coordinate is the objective that the proof optimises, and the first the other, or a limit."""

    def __init__(self, components: Components, run: Run, method: str) -> None:
        self.components, self.run, self.method, problem = components, run, method, components.problem
        coordinates = sorted(self.coordinates(components), key=lambda index: index == run.target)
        # Against a limit, a part's dominated plan may still win a tie-break, so those are left to the whole.
        has_limit = len(coordinates) > problem.objective_count
        ties = [] if has_limit else list(range(problem.objective_count, problem.ranked_count))
        self.axes, self.count = Axes(components, [*coordinates, *ties]), len(coordinates)
        self.breaks_ties = bool(ties) and bool(self.axes.whole.all())
        self.fronts = [
            PartFront(Part(components, number, coordinates, ties, capped=True), run)
            for number in range(len(components.sites))
        ]

    @staticmethod
    def coordinates(components: Components) -> list[int]:
        """Limits from below are left out, which keeps every bound true."""
        return sorted({*range(components.problem.objective_count), *components.capped})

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
        axes, archive, problem = self.axes, self.run.archive, self.components.problem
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
        ties: list[TiesBroken] = []
        scored, order, started = [], np.arange(len(problem.state)), time.monotonic()
        for row, choice in zip(rows.tolist(), stairs.choices(rows).tolist(), strict=True):
            if clock.remaining < LAST_SECONDS and time.monotonic() > started + 0.1:
                break
            units = self.components.joined([own[taken] for own, taken in zip(pieces, choice, strict=True)])
            if not (plan := judge(problem, Layout(problem.fitted(units, order)))):
                continue
            scored.append(plan)
            if are_tied_best and (axes.of(plan.signed) == sums[row]).all():
                ties.append(TiesBroken(tuple(plan.signed[: problem.ranked_count]), self.method))
        archive.add_all(scored)
        self.run.absorb(Findings(ties=ties))
        return len(sums)

    def _bound(self) -> None:
        """Nothing lies under the sum of the parts' floors."""
        axes, count, problem = self.axes, self.count, self.components.problem
        base, whole, unit = axes.base[:count], axes.whole[:count], axes.unit[:count]
        floors = [front.floor(self.components) for front in self.fronts]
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
        self.run.ledger.record(Findings(empty=[Empty(boxes, self.method)]))
