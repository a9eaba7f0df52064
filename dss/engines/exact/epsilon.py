"""The epsilon-constraint method: which box to search next, and what is proven so far."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from dss.engines.archive import Archive, Candidate
from dss.engines.box import Findings
from dss.engines.clock import Clock, in_parallel
from dss.engines.exact.prober import Prober, usual_target
from dss.engines.exact.programs import Programs
from dss.engines.exact.region import Region
from dss.engines.exact.sizes import prober_for
from dss.engines.spread import ends, evenly, scaled, spread_order
from dss.engines.tuning import Tuning
from dss.question.problem import Problem

Step = Callable[[Prober], Findings]
MOST_STEPS_PER_ROUND = 16
MOST_PLANS_IN_A_HURRY = 1000


class EpsilonConstraint:
    """Steps run in rounds and are absorbed in a fixed order, so the plans do not depend on timing."""

    def __init__(self, archive: Archive, solver: str, jobs: int, tuning: Tuning) -> None:
        self.problem: Problem = archive.problem
        self.archive, self.solver, self.tuning = archive, solver, tuning
        self.region = Region(self.problem)
        self.target = usual_target(self.problem)
        programs = Programs(self.problem, tuning)
        self.probers = [prober_for(self.problem, solver, programs) for _ in range(jobs)]
        self.polish: Callable[[list[Candidate]], None] = lambda plans: None
        self._excluded: set[Candidate] = set()
        self.ties_broken: set[tuple[float, ...]] = set()

    @property
    def version(self) -> tuple[int, ...]:
        """Changes whenever a plan is found or something is proven."""
        return self.archive.changes, len(self.region.empty), len(self.ties_broken)

    def complete(self, clock: Clock, insists: bool = True) -> bool:
        """Find and prove every non-dominated point. Returns whether that was finished."""
        self.absorb(Findings())
        if not self._sweep(clock) and not clock.expired:
            if not insists:
                return False
            # Time will run out, so bound every plan first, finish those that lack only their tie-breaks, and
            # then prove a good spread of the others.
            self._bound_plans(clock.portion(0.4))
            if self.problem.ranked_count > self.problem.objective_count:
                self._prove_plans(self._undominated_in_order, clock.portion(0.5))
            self._prove_plans(lambda values: spread_order(self.problem, values, MOST_PLANS_IN_A_HURRY), clock)
            self._sweep(clock, may_give_up=False)
        self._prove_plans(lambda values: range(len(values)), clock)
        return not len(self.region.zones) and bool(self.proven(self.archive.members).all())

    def sample(self, most: int, clock: Clock) -> bool:
        """Prove the ends and a spread of the plans between. Returns whether that was finished."""
        self.absorb(Findings())
        if not self._find_ends(clock):
            return False
        self._prove_plans(ends, clock)
        self._fill_holes(most, clock)
        return self._prove_plans(lambda values: evenly(self.problem, values, most), clock)

    def proven(self, plans: Sequence[Candidate]) -> np.ndarray:
        """Nothing dominates the plan, and nothing of equal value wins a tie-break against it."""
        return self._is_undominated(plans) & ~np.array([self.has_ties_to_break(plan) for plan in plans], bool)

    def _is_undominated(self, plans: Sequence[Candidate]) -> np.ndarray:
        if not plans or not len(self.region.zones):
            return np.ones(len(plans), bool)
        is_empty = self.region.is_empty(np.vstack([self.improvements(plan) for plan in plans]))
        return np.asarray(is_empty.reshape(len(plans), -1).all(axis=1))

    def _undominated_in_order(self, values: np.ndarray) -> list[int]:
        order = np.argsort(-values[:, self.target], kind="stable")
        return list(order[self._is_undominated(self.archive.members)[order]])

    def _sweep(self, clock: Clock, may_give_up: bool = True) -> bool:
        """Close the zones in order, which keeps the models warm; give up if that cannot finish in time."""
        steps_per_lane = 1
        while len(self.region.zones) and not clock.expired:
            zones = self.region.zones
            zones = (
                zones[np.lexsort(np.delete(zones, self.target, axis=1).T)] if zones.shape[1] > 1 else zones
            )
            batch = zones[: steps_per_lane * len(self.probers)]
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
        return not len(self.region.zones)

    def _bound_plans(self, clock: Clock) -> None:
        with self.archive.lock:
            members, values = self.archive.members, self.archive.values
        plans = [members[index] for index in spread_order(self.problem, values, MOST_PLANS_IN_A_HURRY)]
        plans = [plan for plan, proven in zip(plans, self.proven(plans), strict=True) if not proven]
        size = len(self.probers)
        while plans and not clock.expired:
            batch, plans, size = plans[:size], plans[size:], 2 * size
            boxes = [self.padded(self.improvements(plan)[self.target]) for plan in batch]
            boxes.sort(key=tuple)
            self._run([partial(Prober.bound, upper=box, target=self.target, clock=clock) for box in boxes])

    def _prove_plans(self, choose: Callable[[np.ndarray], Sequence[int]], clock: Clock) -> bool:
        """Work until every plan that `choose` picks from the archive is proven."""
        while self.archive.members:
            with self.archive.lock:  # the backstop may add a plan meanwhile
                members = self.archive.members
                chosen = [members[index] for index in choose(self.archive.values)]
            waiting = [plan for plan, proven in zip(chosen, self.proven(chosen), strict=True) if not proven]
            if not waiting or clock.expired:
                return not waiting
            steps = [
                step for plan in waiting[: len(self.probers)] for step in self._steps_to_prove(plan, clock)
            ]
            if not self._run(steps):
                return False
        return not len(self.region.zones)

    def _steps_to_prove(self, plan: Candidate, clock: Clock) -> list[Step]:
        boxes = self.improvements(plan)
        open_boxes = np.flatnonzero(~self.region.is_empty(boxes)).tolist()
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
                    for i in np.flatnonzero(~self.region.is_empty(boxes)).tolist()
                ]
            )
        return bool(self.region.is_empty(boxes).all())

    def _fill_holes(self, most: int, clock: Clock) -> None:
        """Look in the middle of any zone so large that the sample would show the hole."""
        tried: set[tuple[float, ...]] = set()
        while len(tried) < 2 * most and len(self.archive.members) > 1 and not clock.expired:
            values = self.archive.values
            middles, sizes = [], []
            for zone in np.minimum(self.region.zones, values.max(axis=0)):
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

    def has_ties_to_break(self, plan: Candidate) -> bool:
        problem = self.problem
        ranked = tuple(plan.signed[: problem.ranked_count])
        return problem.ranked_count > problem.objective_count and ranked not in self.ties_broken

    @property
    def _ties_are_rare(self) -> bool:
        target = self.problem.criteria[self.target]
        return bool(target.own_terms) and not self.problem.allocation.chooses_links

    def _break_ties(self, prober: Prober, plan: Candidate, clock: Clock) -> Findings:
        problem, findings = self.problem, Findings()
        upper = self.padded(plan.signed[: problem.objective_count])
        for index in range(problem.objective_count, problem.ranked_count):
            upper[index] = problem.criteria[index].resolution.next_better(float(plan.signed[index]))
            if index == problem.objective_count and self._ties_are_rare:
                # Steered by the objective, this is no harder than the proof was, and mostly finds nothing.
                box = prober.optimise(upper, self.target, clock)
                findings += box.findings
                if box.is_empty and not box.best:
                    upper[index] = plan.signed[index]
                    continue
            box = prober.optimise(upper, index, clock)
            findings += box.findings
            if not box.is_empty:
                return findings
            plan = box.best or plan
            upper[index] = plan.signed[index]
        self.ties_broken.add(tuple(plan.signed[: problem.ranked_count]))
        return findings

    def improvements(self, plan: Candidate) -> np.ndarray:
        """A row of bounds per objective: better than the plan on that one, and no worse on the others."""
        boxes = np.tile(plan.signed[: self.problem.objective_count], (self.problem.objective_count, 1))
        np.fill_diagonal(boxes, self.archive.to_beat(plan))
        return boxes

    def padded(self, zone: np.ndarray) -> np.ndarray:
        return np.concatenate([zone, self.problem.worst[len(zone) :]])

    def _step(self, zone: np.ndarray, target: int, clock: Clock) -> Step:
        return lambda prober: prober.optimise(self.padded(zone), target, clock).findings

    def _run(self, steps: Sequence[Step]) -> bool:
        """Returns whether anything was learnt."""
        lanes, before = len(self.probers), self.version
        found = [Findings() for _ in range(lanes)]

        def work(lane: int) -> None:
            for step in steps[lane::lanes]:
                found[lane] += step(self.probers[lane])

        try:
            in_parallel([partial(work, lane) for lane in range(min(lanes, len(steps)))])
        finally:
            for findings in found:
                self.absorb(findings)
        return self.version != before

    def absorb(self, findings: Findings) -> None:
        """Take in plans and bounds from any source."""
        if new := [plan for plan in findings.plans if self.archive.add(plan)]:
            self.polish(new)
        with self.archive.lock:
            self.region.learn(findings)
            if new := [plan for plan in self.archive.members if plan not in self._excluded]:
                self._excluded.update(new)
                self.region.exclude_all(np.array([self.archive.to_beat(plan) for plan in new]))
