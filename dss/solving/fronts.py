"""`solve`: from a scenario and a question to a front."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, Protocol

import numpy as np

from dss.criteria.when import parts_of
from dss.engines.archive import Arrival, Candidate
from dss.engines.clock import Clock, OutOfTime, supervise
from dss.engines.diagnosis import Diagnosis
from dss.engines.idle_units import without_idle_changes
from dss.engines.run import Options, Run, Standing
from dss.engines.solvers import glpk
from dss.engines.solvers.milp import SOLVERS
from dss.engines.strategy import begin, carry_out
from dss.engines.subproblems import settled
from dss.engines.trace import log, log_entries
from dss.engines.tuning import Plain, Tuning
from dss.errors import Fault, InputError, suggest
from dss.formulation.layout import Layout
from dss.front import Front, file_format
from dss.messages import Flag, Message
from dss.plan import Link, Plan, named_links, named_units, plain_number
from dss.question.named_models import pose
from dss.question.problem import Problem
from dss.question.remarks import remarks_on
from dss.scenario import Scenario
from dss.scenario.parameters import DERIVED_RADII
from dss.scenario.situations import NORMAL
from dss.solving import endings
from dss.solving.endings import Ending
from dss.solving.resuming import Progress, check_start, digest_of, lasting_progress, resume

METHODS = ("auto", "exact", "nsga2", "plain-epsilon", "plain-nsga2")
AUTO_SECONDS = 60.0
DIAGNOSIS_SECONDS = 30.0


class Switch(Protocol):
    def is_set(self) -> bool: ...


def solve(
    scenario: Scenario,
    objectives: str | Iterable[str] | None = None,
    *,
    limits: str | Iterable[str] = (),
    then: str | Iterable[str] = (),
    model: str | None = None,
    allocation: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    method: str = "auto",
    solver: str = "auto",
    points: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    on_update: Callable[[Front], object] | None = None,
    stop: Switch | None = None,
    start: Front | None = None,
    population: int | None = None,
    generations: int | None = None,
) -> Front:
    """Find the Pareto front of the objectives, of a named model, or of the scenario's own question.

    `on_update` is called in the caller's thread with the front so far, whenever it has improved.
    Ctrl-C, or setting the event `stop`, ends the solve with a `partial` front that is marked `interrupted`.
    `start` is an earlier result of the same question, to go on from.
    The methods `plain-epsilon` and `plain-nsga2` have none of our additions. `population` and `generations`
    are for `nsga2` and `plain-nsga2`.
    The loggers `dss.engines` and `dss.solver` say what is being done.
    """
    started = time.monotonic()
    if not isinstance(scenario, Scenario):
        raise InputError(Fault("solve needs a Scenario.", "Read one with dss.load(path)."))
    options = checked_options(method, solver, points, time_limit, seed, jobs, population, generations)
    problem = pose(
        scenario,
        objectives,
        limits=limits,
        then=then,
        model=model,
        allocation=allocation,
        parameters=parameters,
    )
    if start is not None:
        check_start(start, problem)
    return Solve(problem, options, started, start).finish(on_update, stop)


def checked_options(
    method: str,
    solver: str,
    points: int | None,
    time_limit: float | None,
    seed: int,
    jobs: int | None,
    population: int | None = None,
    generations: int | None = None,
) -> Options:
    faults = [
        Fault(f"There is no {name} {value!r}.", suggest(str(value), known))
        for name, value, known in (("method", method, METHODS), ("solver", solver, SOLVERS))
        if value not in known
    ]
    effort = (("population", population, 4), ("generations", generations, 1))
    for name in (
        name for name, number, _ in effort if number is not None and not Options(method).only_searches
    ):
        remedy = Message("Use ", Flag("method", "nsga2"), " or ", Flag("method", "plain-nsga2"), ".")
        faults.append(Fault(f"The method {method} takes no {name}.", remedy))
    for name, number, least in (("points", points, 2), ("seed", seed, 0), ("jobs", jobs, 1), *effort):
        if number is not None and not (isinstance(number, Integral) and least <= int(number)):
            faults.append(
                Fault(f"{name} cannot be {number!r}.", f"It must be a whole number, {least} or more.")
            )
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) > 0):
        faults.append(Fault(f"The time limit cannot be {time_limit!r}.", "Give a number of seconds above 0."))
    if faults:
        raise InputError(*faults)
    if solver == "glpk" and not Options(method).only_searches:
        glpk.executable()
    limit = None if time_limit is None else float(min(time_limit, 1e9))
    tuning, jobs = (Plain(), jobs or 1) if method.startswith("plain-") else (Tuning(), jobs)
    return Options(
        method, solver, points and int(points), limit, int(seed or 0), jobs and min(int(jobs), 64), tuning,
        population and int(population), generations and int(generations),
    )  # fmt: skip


def _check_method(problem: Problem, options: Options, start: Front | None) -> None:
    declined = [criterion for criterion in problem.criteria if not criterion.is_linear]
    if declined and options.method in ("exact", "plain-epsilon"):
        raise declined[0].refusal()
    if options.method == "plain-nsga2" and start is not None:
        raise InputError(Fault("plain-nsga2 begins with random plans.", "Leave out start, or use nsga2."))
    is_simulated = any(criterion.is_estimate for criterion in problem.criteria)
    if is_simulated and (options.method == "plain-nsga2" or options.population or options.generations):
        message = "A simulated criterion has a search of its own, with no set population or generations."
        raise InputError(Fault(message, Message("Use ", Flag("method", "nsga2"), " alone.")))


class Solve:
    """Runs the engines in the background, and turns what they know at any moment into a Front."""

    def __init__(
        self, problem: Problem, options: Options, started: float | None = None, start: Front | None = None
    ) -> None:
        self.problem, self.options, self.start = problem, options, start
        self.started = time.monotonic() if started is None else started
        self.seconds = options.time_limit or (AUTO_SECONDS if options.method == "auto" else math.inf)
        self.clock = Clock(self.started + self.seconds)
        _check_method(problem, options, start)
        self._asked, self._digest = problem.question, digest_of(problem.scenario)
        self._earlier = lasting_progress(start, problem, self._digest)
        self.run: Run | None = None
        self.diagnosis: Diagnosis | None = None
        self.interrupted = False
        self._named: dict[Candidate, Plan] = {}
        self._seconds_per_link: float | None = None

    def finish(self, on_update: Callable[[Front], object] | None = None, stop: Switch | None = None) -> Front:
        reported: tuple[int, ...] = (0, 0, 0)
        not_before = 0.0

        def tick() -> None:
            nonlocal reported, not_before
            if stop is not None and stop.is_set():
                self.interrupted = True
                self.clock.stop.set()
            if self._is_time_to_hand_over():
                self.clock.stop.set()
            if (
                on_update
                and self.run
                and self.run.ledger.version != reported
                and (now := time.monotonic()) >= not_before
            ):
                reported = self.run.ledger.version
                on_update(self.front(final=False))
                not_before = time.monotonic() + 10 * (
                    time.monotonic() - now
                )  # reporting must not slow the solve

        log.info("Solving %s", " against ".join(self.problem.question.objectives))
        self.interrupted = supervise(self._work, self.clock, tick) or self.interrupted
        front = self.front(final=True)
        log_entries(front.trace)
        log.info("Ended %s after %.2f s. Plans: %d", front.status, front.seconds, len(front))
        if on_update:
            on_update(front)
        return front

    def _is_time_to_hand_over(self) -> bool:
        """Naming thousands of links for each plan takes long enough to count against the time limit."""
        if not (self.run and self.problem.allocation.chooses_links and self.clock.remaining < math.inf):
            return False
        waiting = [plan for plan in self.run.archive.members if plan not in self._named]
        sizes = [len(plan.layout.links or ()) + self.problem.setting.point_count for plan in waiting]
        if waiting and self._seconds_per_link is None and self.clock.remaining < 0.6 * self.seconds:
            started = time.thread_time()
            self._name(waiting[int(np.argmax(sizes))])
            self._seconds_per_link = (time.thread_time() - started) / max(sizes)
        shown = sorted(sizes, reverse=True)[: self.run.points]
        return self.clock.remaining < sum(shown) * (self._seconds_per_link or 0.0)

    def _work(self) -> None:
        try:
            self.problem = settled(self.problem, self.options.solver, self.clock)
        except OutOfTime:
            return
        run = begin(self.problem, self.options, self.clock)
        if self.start is not None:
            resume(run, self.start, self._earlier)
        self.run = run
        carry_out(run)
        if run.finished and not run.archive.members:
            self.diagnosis = Diagnosis(
                self.problem, self.options.solver, self.clock.portion(1, DIAGNOSIS_SECONDS)
            )
            self.diagnosis.work()

    def front(self, final: bool) -> Front:
        problem, run = self.problem, self.run
        if run is None and self.start is not None and self._earlier:  # stopped before it was taken over
            return replace(self.start, interrupted=self.interrupted, running=not final)
        standings = run.standings() if run else []
        ending = self._ending(final, standings)
        ranked = dict(zip(problem.keys[: problem.ranked_count], problem.criteria, strict=False))
        has_radius = problem.setting.parameters.get("radius") not in DERIVED_RADII
        plans = tuple(self._plan(number, standing) for number, standing in enumerate(standings, start=1))
        self._named = {standing.plan: self._named[standing.plan] for standing in standings}
        return Front(
            ending.status,
            plans,
            problem.scenario,
            problem.question,
            {key: criterion.measure(key) for key, criterion in ranked.items()},
            {key: criterion.resolution.describe() for key, criterion in ranked.items() if has_radius},
            round(time.monotonic() - self.started, 3),
            file_format.options_of(self.options),
            ending.reason,
            tuple(remarks_on(problem, (sum(plan.placing.values()) for plan in plans))),
            self.diagnosis.p_min if self.diagnosis else None,
            self.interrupted,
            conflict=self.diagnosis.conflict if self.diagnosis else (),
            running=not final,
            remedy=ending.remedy if final else None,
            misses=dict(self.diagnosis.misses) if self.diagnosis else {},
            trace=run.context.trace.entries() if run else (),
            arrivals=self._arrivals(run) if final and run else None,
            progress=Progress.of(run, self._asked, self._digest) if final and run else None,
        )

    def _arrivals(self, run: Run) -> tuple[Arrival, ...]:
        return tuple(each._replace(seconds=each.seconds - self.started) for each in run.archive.arrivals[:])

    def _ending(self, final: bool, standings: list[Standing]) -> Ending:
        run, options = self.run, self.options
        if run and run.ledger.fault:
            return endings.of_failure(run.ledger.fault, options)
        if final and run and run.finished:
            if standings:
                return endings.of_finished(run, len(standings))
            return Ending(
                "infeasible", (self.diagnosis or Diagnosis(self.problem, "auto", self.clock)).reason
            )
        if self.interrupted:
            return endings.of_request()
        if searched := endings.of_search(self.problem, options, final and not standings):
            return searched
        if not final:
            return Ending("partial", Message("Still solving.", kind="running"))
        if run and run.failure:
            return endings.of_failure(run.failure, options)
        unproven = sum(not standing.proven for standing in standings)
        return endings.of_time_limit(options, self.seconds, len(standings), unproven)

    def _plan(self, number: int, standing: Standing) -> Plan:
        named = self._named.get(standing.plan) or self._name(standing.plan)
        gap = None if standing.proven else _gap(standing.plan.signed[standing.gap_on], standing.bound)
        gap_on = None if gap is None else self.problem.keys[standing.gap_on]
        return replace(named, id=number, proven=standing.proven, gap=gap, gap_objective=gap_on)

    def _name(self, candidate: Candidate) -> Plan:
        """All of a plan that does not change as the solve goes on."""
        problem = self.problem
        placing = named_units(problem.scenario, without_idle_changes(problem, candidate).units)
        keys = problem.keys[: problem.ranked_count]
        ranked = zip(keys, problem.criteria, candidate.signed.tolist(), strict=False)
        values = {key: plain_number(criterion.sign * signed) for key, criterion, signed in ranked}
        links, elsewhere = _links_of(problem, candidate.layout)
        units = placing if problem.scenario.has_units else None
        self._named[candidate] = Plan(0, tuple(placing), values, False, None, None, links, units, elsewhere)
        return self._named[candidate]


def _links_of(problem: Problem, plan: Layout) -> tuple[tuple[Link, ...] | None, dict[str, tuple[Link, ...]]]:
    """Its own links, and those that it keeps by situation."""
    own, situation = plan.links, problem.setting.situation
    measured = any(part.links is None for c in problem.criteria if c.uses_links for part in parts_of(c))
    if plan.elsewhere and not measured and (good := problem.allocation.decode(plan.units, 1.0)) is not None:
        own = good  # a solver leaves links that nothing measures as they happen to fall
    each = {**plan.elsewhere, **({} if situation == NORMAL else {situation: own})}
    named = {name: named_links(problem.scenario, links) for name, links in each.items()}
    return named_links(problem.scenario, own), {name: at for name, at in named.items() if at is not None}


def _gap(value: float, bound: float) -> float | None:
    if bound >= value:
        return 0.0
    return float((value - bound) / abs(value)) if value and np.isfinite(bound) else None
