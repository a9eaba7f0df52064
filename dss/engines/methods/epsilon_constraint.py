"""The epsilon-constraint method, for any number of objectives: which box to search next.

Each step asks whether a zone that the known plans leave open holds a plan. It finds one, or the ledger closes
the zone. So when no zone is left, the front is complete, unsupported points and all.
"""

import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from dss.engines.archive import Candidate
from dss.engines.claims import Findings, TiesBroken
from dss.engines.clock import Clock
from dss.engines.heuristics.local_search import ParetoLocalSearch
from dss.engines.lane import Lane
from dss.engines.method import Method
from dss.engines.run import Run, Step
from dss.engines.spread import ends, evenly, scaled, spread_order
from dss.engines.trace import log

MOST_STEPS_PER_ROUND = 16
MOST_PLANS_IN_A_HURRY = 1000
LOG_SECONDS = 2.0


class Proof(Method[Run]):
    """The `local` search follows up on its plans. Unless it `insists`, it gives up once time looks short."""

    name = "epsilon_constraint"

    def __init__(self, local: ParetoLocalSearch, insists: bool = True) -> None:
        self.local, self.insists = local, insists

    def work(self, run: Run, clock: Clock) -> None:
        if search := self.local.until(clock):
            run.polish = search.polish
        loop = EpsilonConstraint(run)
        run.finished = loop.sample(run.points, clock) if run.points else loop.complete(clock, self.insists)


class PlainProof(Method[Run]):
    """For comparison: each zone in turn, to the end or to the time limit, with nothing known beforehand."""

    name = "plain_epsilon_constraint"

    def work(self, run: Run, clock: Clock) -> None:
        loop = EpsilonConstraint(run)
        run.finished = loop.sample(run.points, clock) if run.points else loop.in_order(clock)


class EpsilonConstraint:
    def __init__(self, run: Run) -> None:
        self.run, self.problem, self.target = run, run.problem, run.target
        self.ledger, self.archive = run.ledger, run.archive
        self._next_log = time.monotonic() + LOG_SECONDS

    def complete(self, clock: Clock, insists: bool = True) -> bool:
        """Find and prove every non-dominated point. Returns whether that was finished."""
        self.run.absorb(Findings())
        if self.problem.objective_count > 2:  # zones may then be too many for their order to reach an end
            self._find_ends(clock.portion(0.3))
        if not self._close_zones(clock) and not clock.expired:
            if not insists:
                return False
            # Time will run out, so bound every plan first, finish those that lack only their tie-breaks, and
            # then prove a good spread of the others.
            self._bound_plans(clock.portion(0.4))
            if self.problem.ranked_count > self.problem.objective_count:
                self._prove_plans(self._undominated_in_order, clock.portion(0.5))
            self._prove_plans(lambda values: spread_order(self.problem, values, MOST_PLANS_IN_A_HURRY), clock)
            self._close_zones(clock, may_give_up=False)
        return self._finish(clock)

    def in_order(self, clock: Clock) -> bool:
        """As `complete`, with no regard for the time that is left."""
        self.run.absorb(Findings())
        self._close_zones(clock, may_give_up=False)
        return self._finish(clock)

    def _finish(self, clock: Clock) -> bool:
        self._prove_plans(lambda values: range(len(values)), clock)
        return not len(self.ledger.zones) and bool(self.ledger.proven(self.archive.members).all())

    def sample(self, most: int, clock: Clock) -> bool:
        """Prove the ends and a spread of the plans between. Returns whether that was finished."""
        self.run.absorb(Findings())
        if not self._find_ends(clock):
            return False
        self._prove_plans(ends, clock)
        self._fill_holes(most, clock)
        return self._prove_plans(lambda values: evenly(self.problem, values, most), clock)

    def _undominated_in_order(self, values: np.ndarray) -> list[int]:
        order = np.argsort(-values[:, self.target], kind="stable")
        return list(order[self.ledger.is_undominated(self.archive.members)[order]])

    def _close_zones(self, clock: Clock, may_give_up: bool = True) -> bool:
        """Close the zones in order, which keeps the models warm; give up if that cannot finish in time."""
        steps_per_lane = 1
        while len(self.ledger.zones) and not clock.expired:
            zones = self.ledger.zones
            zones = (
                zones[np.lexsort(np.delete(zones, self.target, axis=1).T)] if zones.shape[1] > 1 else zones
            )
            batch = zones[: steps_per_lane * len(self.run.lanes)]
            # A round may take several times its fair share of the time left, since zones differ.
            allowance = clock.portion(min(0.15 + 2 * len(batch) / len(zones), 1.0) if may_give_up else 1.0)
            started, changes = time.monotonic(), self.archive.changes
            learnt = self._run([self._step(zone, self.target, allowance) for zone in batch])
            seconds = time.monotonic() - started
            hopeless = seconds > 1 and seconds * len(zones) / len(batch) > 3 * clock.remaining
            if not learnt or allowance.expired or (may_give_up and hopeless):
                break
            improved = self.archive.changes > changes
            steps_per_lane = (
                max(steps_per_lane // 2, 1) if improved else min(2 * steps_per_lane, MOST_STEPS_PER_ROUND)
            )
        return not len(self.ledger.zones)

    def _bound_plans(self, clock: Clock) -> None:
        with self.archive.lock:
            members, values = self.archive.members, self.archive.values
        plans = [members[index] for index in spread_order(self.problem, values, MOST_PLANS_IN_A_HURRY)]
        plans = [plan for plan, proven in zip(plans, self.ledger.proven(plans), strict=True) if not proven]
        size = len(self.run.lanes)
        while plans and not clock.expired:
            batch, plans, size = plans[:size], plans[size:], 2 * size
            boxes = [self.run.padded(self.ledger.improvements(plan)[self.target]) for plan in batch]
            boxes.sort(key=tuple)
            self._run([partial(Lane.bound, upper=box, main=self.target, clock=clock) for box in boxes])

    def _prove_plans(self, choose: Callable[[np.ndarray], Sequence[int]], clock: Clock) -> bool:
        """Work until every plan that `choose` picks from the archive is proven."""
        while self.archive.members:
            with self.archive.lock:  # another thread may add a plan meanwhile
                members = self.archive.members
                chosen = [members[index] for index in choose(self.archive.values)]
            waiting = [
                plan for plan, proven in zip(chosen, self.ledger.proven(chosen), strict=True) if not proven
            ]
            if not waiting or clock.expired:
                return not waiting
            steps = [
                step for plan in waiting[: len(self.run.lanes)] for step in self._steps_to_prove(plan, clock)
            ]
            if not self._run(steps):
                return False
        return not len(self.ledger.zones)

    def _steps_to_prove(self, plan: Candidate, clock: Clock) -> list[Step]:
        boxes = self.ledger.improvements(plan)
        open_boxes = np.flatnonzero(~self.ledger.is_empty(boxes)).tolist()
        if not open_boxes:
            return [partial(self._break_ties, plan=plan, clock=clock)]
        # On a continuous front only the optimum of the improved objective can show a box empty.
        splits = self.problem.setting.splits
        return [self._step(boxes[index], index if splits else self.target, clock) for index in open_boxes]

    def _find_ends(self, clock: Clock) -> bool:
        count = self.problem.objective_count
        boxes = np.tile(self.problem.worst[:count], (count, 1))
        for _ in range(2):
            if self.archive.members:
                to_beat = np.min([self.archive.to_beat(plan) for plan in self.archive.members], axis=0)
                np.fill_diagonal(boxes, to_beat)
            self._run(
                [
                    self._step(boxes[i], i, clock)
                    for i in np.flatnonzero(~self.ledger.is_empty(boxes)).tolist()
                ]
            )
        return bool(self.ledger.is_empty(boxes).all())

    def _fill_holes(self, most: int, clock: Clock) -> None:
        """Look in the middle of any zone so large that the sample would show the hole."""
        tried: set[tuple[float, ...]] = set()
        while len(tried) < 2 * most and len(self.archive.members) > 1 and not clock.expired:
            values = self.archive.values
            middles, sizes = [], []
            for zone in np.minimum(self.ledger.zones, values.max(axis=0)):
                # The zone reaches down to the plans that bound it from the other sides.
                beside = (values <= zone).sum(axis=1) == len(zone) - 1
                corner = np.minimum(
                    np.where(values[beside] <= zone, values[beside], -np.inf).max(axis=0, initial=-np.inf),
                    zone,
                )
                corner = np.maximum(corner, values.min(axis=0))
                middle = (corner + zone) / 2
                middle[self.target] = zone[self.target]
                if tuple(middle) not in tried:
                    points = scaled(self.problem, np.vstack([corner, zone, values]))
                    middles.append(middle)
                    sizes.append(np.linalg.norm(points[0] - points[1]))
            if not sizes or max(sizes) < 1 / most:
                return
            middle = middles[int(np.argmax(sizes))]
            tried.add(tuple(middle))
            self._run([self._step(middle, self.target, clock)])

    @property
    def _ties_are_rare(self) -> bool:
        target = self.problem.criteria[self.target]
        return bool(target.own_terms) and not self.problem.allocation.chooses_links

    def _break_ties(self, lane: Lane, plan: Candidate, clock: Clock) -> Findings:
        problem, findings = self.problem, Findings()
        upper = self.run.padded(plan.signed[: problem.objective_count])
        for index in range(problem.objective_count, problem.ranked_count):
            upper[index] = problem.criteria[index].resolution.next_better(float(plan.signed[index]))
            if index == problem.objective_count and self._ties_are_rare:
                # Steered by the objective, this is no harder than the proof was, and mostly finds nothing.
                box = lane.optimise(upper, self.target, clock)
                findings += box.findings
                if box.is_empty and not box.best:
                    upper[index] = plan.signed[index]
                    continue
            box = lane.optimise(upper, index, clock)
            findings += box.findings
            if not box.is_empty:
                return findings
            plan = box.best or plan
            upper[index] = plan.signed[index]
        findings.ties.append(TiesBroken(tuple(plan.signed[: problem.ranked_count]), Proof.name))
        return findings

    def _step(self, zone: np.ndarray, target: int, clock: Clock) -> Step:
        return lambda lane: lane.optimise(self.run.padded(zone), target, clock).findings

    def _run(self, steps: Sequence[Step]) -> bool:
        """Returns whether anything was learnt."""
        learnt = self.run.in_lanes(steps)
        if time.monotonic() > self._next_log:
            self._next_log = time.monotonic() + LOG_SECONDS
            log.info(
                "%s: %d plans, %d zones open", Proof.name, len(self.archive.values), len(self.ledger.zones)
            )
        return learnt
