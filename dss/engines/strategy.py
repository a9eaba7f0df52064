"""The only rules on which method runs, in what order, from what size on, and for how long.

A method says whether it is valid (`applies`); the rules here say whether it is worth running. To add one,
write its class and give it a line in `Strategy.rules` or in `box_methods`.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from dss.engines.claims import Contradiction
from dss.engines.clock import Clock, Job, OutOfTime
from dss.engines.heuristics.local_search import ParetoLocalSearch
from dss.engines.heuristics.nsga2 import Nsga2, PlainNsga2
from dss.engines.heuristics.simulation_search import SimulationSearch
from dss.engines.lane import Lane
from dss.engines.magnitudes import fit_resolutions
from dss.engines.method import BoxMethod, Context, Method
from dss.engines.methods.branch_and_bound import BranchAndBound, Patience
from dss.engines.methods.decision_diagram.diagram import DecisionDiagram
from dss.engines.methods.decomposition.method import SumOfBands, SumOfFronts
from dss.engines.methods.decomposition.parts import Components
from dss.engines.methods.dual_simplex.brancher import MOST_SITES
from dss.engines.methods.epsilon_constraint import PlainProof, Proof
from dss.engines.methods.first_front.by_assignment import AssignmentFront
from dss.engines.methods.first_front.by_cover import CoverFront
from dss.engines.methods.first_front.by_diagrams import DiagramFront
from dss.engines.methods.fleet_size import FleetSize
from dss.engines.methods.lagrangian_assignment.method import Effort, LagrangianAssignment
from dss.engines.methods.milp.method import MilpSolver
from dss.engines.methods.probing.method import Probing, Reach
from dss.engines.methods.relaxation_bounds import RelaxationBounds
from dss.engines.run import Options, Run
from dss.engines.statements import check_statements, users_criteria
from dss.engines.tuning import REDUCTIONS, Tuning
from dss.errors import Fault, InputError, SolverError, suggest
from dss.formulation.ranges import Ranges
from dss.question.problem import Problem

# Work is counted in loop steps of a few nanoseconds each, so that no result depends on timing.

# Lagrangian assignment. With fewer pairs or links, the simplex method has finished before prices settle.
FEWEST_PAIRS, FEWEST_LINKS = 20_000, 2_000
PRICING = Effort(work=3e9, work_per_pair=2e4, if_inexact=0.05)
# Branch and bound gets some ten seconds; then a full solver's cuts and heuristics are worth their cost.
BRANCHING = Patience(
    work=5e9, before_fixing=2.0, before_diagrams=2e8, beside_good_diagram=0.2, beside_poor_diagram=3.0
)
PROBING = Reach(fewest_sites=30, windows=(0.015, 0.05), most_left=70, most_branches=3000, work=2e9)
RESTATING_SHARE = 0.7  # a priced box goes on to branching if at most this share of its units is undecided
# Lagrangian cover. Below both of the first two, the others are as quick. Its annealing slows with the square
# of the sites in reach of a place.
FEWEST_ENTRIES, MANY_SITES, MOST_IN_REACH = 400_000, 1000, 100
# Decomposition: the undecided sites in all, and the share of them that any one part may hold.
FEWEST_SITES, LARGEST_SHARE = 30, 0.8
MOST_MOVES = 25_000_000  # that the local search can score for one plan
FEW_SITES, FEW_LINKS, LIGHT_EFFORT = 250, 50_000, (8, 1)  # where little of NSGA-II is enough before a proof
FIRST_TRY, MOST_SECONDS_ON_FIRST_TRY = 0.2, 12.0
BEFORE_RELAXATION_BOUNDS = 0.6  # the share of a time limit that the proof has to itself


def box_methods(context: Context) -> list[BoxMethod]:
    """In the order in which they try each box. A solver that the user has named gets every box."""
    is_auto = context.solver == "auto"
    rules = [
        (FleetSize(context), True),
        (LagrangianAssignment(context, FEWEST_PAIRS, FEWEST_LINKS, PRICING, RESTATING_SHARE), is_auto),
        (Probing(context, PROBING), is_auto),
        (BranchAndBound(context, BRANCHING), is_auto),
        (MilpSolver(context), True),
    ]
    return [method for method, when in rules if when and context.tuning.allows(method.name)]


@dataclass(frozen=True)
class Rule:
    """Both are asked when the rule's turn comes, and so see what the earlier rules have done."""

    method: Method[Run]
    when: Callable[[], object]
    time: Callable[[], Clock]


class Strategy:
    def __init__(self, run: Run) -> None:
        self.run, self.problem, self.clock = run, run.problem, run.clock
        self.ran: list[Method[Run]] = []
        self.assignment = AssignmentFront()
        self.cover = CoverFront(0 if self._sites > MANY_SITES else FEWEST_ENTRIES, MOST_IN_REACH)
        self.diagrams = DiagramFront()
        self.local = ParetoLocalSearch()
        self.first_try = Proof(self.local, insists=False)
        self.early_sum, self.late_sum = SumOfFronts(lambda: self._parts), SumOfFronts(lambda: self._parts)
        self.bands = SumOfBands(lambda: self._parts)
        self._first_half = self.clock.portion(0.5)

    def rules(self) -> list[Rule]:
        run, share, evolution = self.run, self._share, Nsga2(self.local, self._effort)
        if plain := {"plain-epsilon": PlainProof, "plain-nsga2": PlainNsga2}.get(run.options.method):
            return [Rule(plain(), lambda: True, share(1))]
        if any(criterion.is_estimate for criterion in self.problem.criteria):
            return [Rule(SimulationSearch(carry_out), self._has_size, share(1))]
        if not run.proves:
            return [Rule(self.local, self._has_size, share(1)), Rule(evolution, self._has_size, share(1))]
        return [
            Rule(self.assignment, self._wants_plans, self._time_to_price),
            Rule(self.local, self._is_priced_front, lambda: self._first_half),
            Rule(self.cover, self._wants_cover, self._time_to_cover),
            Rule(self.early_sum, self._wants_whole_front_of_parts, share(1)),
            Rule(self.diagrams, self._wants_diagrams, share(0.5)),
            Rule(self.local, lambda: self.diagrams.has_paid, share(0.1)),
            Rule(self.local, self._wants_plans, lambda: self._searching),
            Rule(self.first_try, self._may_be_quick, share(FIRST_TRY, MOST_SECONDS_ON_FIRST_TRY)),
            Rule(self.late_sum, self._wants_parts, share(0.5 if run.points else 1)),
            Rule(self.bands, lambda: self._wants_parts() and not run.points, share(0.95)),
            Rule(evolution, self._wants_evolution, self._time_to_evolve),
            Rule(Proof(self.local), lambda: not run.finished, share(1)),
        ]

    def rules_beside(self) -> list[Rule]:
        """A step of the proof may outlast the clock and say nothing, so these run on a thread beside it."""
        has_deadline = self.run.proves and math.isfinite(self.clock.remaining)
        own = Clock(self.clock.deadline, threading.Event())
        return [Rule(RelaxationBounds(), lambda: has_deadline and self._sites <= MOST_SITES, lambda: own)]

    def follow(self, rule: Rule) -> None:
        run, method = self.run, rule.method
        if run.context.tuning.allows(method.name) and rule.when() and method.applies(run, self.clock):
            self.ran.append(method)
            with run.context.trace.running(method.name), suppress(OutOfTime):
                method.work(run, rule.time())

    def _has_size(self) -> bool:
        return not self.problem.has_no_size

    def _wants_plans(self) -> bool:
        """Whether more searching is worth its time before the proof."""
        run, problem = self.run, self.problem
        return self._has_size() and not (
            run.finished
            or (self.clock.expired and run.archive.members)
            or self._is_priced()
            or self.diagrams.has_paid
            or (self.cover in self.ran and problem.unit_range[1] * len(problem.state) > MOST_MOVES)
            or (self.early_sum in self.ran and not len(run.ledger.zones))
        )

    def _is_priced(self) -> bool:
        """Prices that see the whole question leave an evolutionary search little to add."""
        return self.assignment in self.ran and self.assignment.sees_all and bool(self.run.archive.members)

    def _is_priced_front(self) -> bool:
        return self._is_priced() and self.problem.objective_count > 1

    def _wants_cover(self) -> bool:
        return self._wants_plans() and self.run.options.solver == "auto"

    def _wants_diagrams(self) -> bool:
        """On a large map that does not fall apart, they find better plans than NSGA-II."""
        return self._wants_plans() and self.cover in self.ran and not self._has_parts()

    def _has_parts(self) -> bool:
        return self._parts is not None and not {self.early_sum, self.late_sum} & set(self.ran)

    def _wants_parts(self) -> bool:
        """Without a time limit, a sample is quicker than the parts' whole fronts."""
        return self._wants_plans() and self._has_parts() and not (self.run.points and self._is_untimed)

    def _wants_whole_front_of_parts(self) -> bool:
        return self._wants_parts() and self.problem.objective_count == 2 and not self.run.points

    def _may_be_quick(self) -> bool:
        """A proof that is quick as it stands needs neither the parts nor a wider search."""
        is_single = self.problem.objective_count == 1 and self.run.options.method != "exact"
        return self._wants_plans() and (self._has_parts() or (is_single and self.local.search is not None))

    def _wants_evolution(self) -> bool:
        is_summed = self.late_sum in self.ran or self.bands in self.ran
        return (
            self._wants_plans() and self.run.options.method != "exact" and not (is_summed or self._is_probed)
        )

    def _effort(self) -> tuple[int, int]:
        """NSGA-II's population and patience. Before a proof that will be quick anyway, a little is enough."""
        has_moves, allocation = self.local.search is not None, self.problem.allocation
        if not self.run.proves:
            patience = 400 if self.run.options.time_limit else 20
            return (30, patience) if has_moves else (80, 4 * patience)
        if has_moves:
            return LIGHT_EFFORT if self._sites <= FEW_SITES else (30, 8)
        # For one plan among few links, the solver's own heuristics are far quicker.
        is_single = self.problem.objective_count == 1 and allocation.chooses_links
        return LIGHT_EFFORT if is_single and len(allocation.possible) <= FEW_LINKS else (60, 5)

    def _share(self, share: float, most_seconds: float = math.inf) -> Callable[[], Clock]:
        """Of the time that is left when the rule's turn comes."""
        return partial(self.clock.portion, share, most_seconds) if share < 1 else lambda: self.clock

    def _time_to_price(self) -> Clock:
        """With links there is no local search to fill in the budgets that are left out."""
        if not self.assignment.sees_all:
            return self.clock.portion(0.1)
        return self.clock.portion(0.9 if self.problem.allocation.chooses_links else 0.35)

    def _time_to_cover(self) -> Clock:
        """Where no other method fits in memory, it has all of a time limit."""
        return self.clock if self._sites > MOST_SITES and not self._is_untimed else self.clock.portion(0.4)

    def _time_to_evolve(self) -> Clock:
        return self.clock.portion(0.5) if self.first_try in self.ran else self._searching

    @cached_property
    def _searching(self) -> Clock:
        """The local search and NSGA-II share half of the time that is left when the first of them begins."""
        return self.clock.portion(0.5)

    @cached_property
    def _parts(self) -> Components | None:
        if self._sites < FEWEST_SITES or not self.run.context.tuning.allows(SumOfFronts.name):
            return None
        return Components.of(self.problem, LARGEST_SHARE)

    @property
    def _is_probed(self) -> bool:
        """Probing searches upward from each bound, so better plans to start from save it little."""
        is_allowed = self.run.options.solver == "auto" and self.run.context.tuning.allows(Probing.name)
        return is_allowed and self._sites <= MANY_SITES and PROBING.aim_in(self.problem) >= 0

    @property
    def _sites(self) -> int:
        """Those that are still to be decided."""
        return int(np.count_nonzero(self.problem.ranges.room))

    @property
    def _is_untimed(self) -> bool:
        return self.clock.deadline == math.inf


def switches() -> set[str]:
    """Every name that a `Tuning` can switch off."""
    kinds: list[type] = [Method, DecisionDiagram]
    for kind in kinds:
        kinds += kind.__subclasses__()
    return {vars(kind)["name"] for kind in kinds if "name" in vars(kind)} | set(REDUCTIONS)


def begin(problem: Problem, options: Options, clock: Clock) -> Run:
    if options.tuning.off and (unknown := sorted(options.tuning.off - switches())):
        raise InputError(
            Fault(f"There is no method {unknown[0]!r}.", suggest(unknown[0], sorted(switches())))
        )
    fit_resolutions(problem)
    return Run(Context(problem, options.solver, options.tuning, box_methods), options, clock)


def one_off(problem: Problem, solver: str = "auto", ranges: Ranges | None = None) -> Lane:
    """For a single box, on which no warm model would pay for itself."""
    fit_resolutions(problem)
    tuning = Tuning(**dict.fromkeys((LagrangianAssignment.name, Probing.name, BranchAndBound.name), False))
    return Lane(Context(problem, solver, tuning, box_methods), ranges)


def carry_out(run: Run) -> None:
    """Follow the rules. A solver's failure, or one of our own, ends the work and is kept in `run.failure`."""
    strategy = Strategy(run)
    try:
        if run.proves and (own := users_criteria(run.problem)):
            with run.context.trace.running("criterion_check"):
                check_statements(run.problem, own, run.clock)
        with _beside(strategy):
            for rule in strategy.rules():
                changes = run.archive.changes
                strategy.follow(rule)
                run.context.trace.count(rule.method.name, "plans", run.archive.changes - changes)
        run.ledger.audit()
    except OutOfTime:
        return
    except SolverError as error:
        run.finished, run.failure = False, error
        if isinstance(error, Contradiction):
            run.ledger.void(error)


@contextmanager
def _beside(strategy: Strategy) -> Iterator[None]:
    def follow_later(rule: Rule) -> None:
        if not rule.time().stop.wait(rule.time().remaining * BEFORE_RELAXATION_BOUNDS):
            strategy.follow(rule)

    rules = [rule for rule in strategy.rules_beside() if rule.when()]
    jobs = [Job(partial(follow_later, rule)) for rule in rules]
    try:
        yield
    finally:
        for rule in rules:
            rule.time().stop.set()
    for job in jobs:
        if job.done.wait(0.25):
            job.result()
