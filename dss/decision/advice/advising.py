"""`advise`: the ladder of changes, the advised plan, the plan in which nobody loses, and the roadmap."""

from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

from dss.analysis.advice.blocking import blocked, in_conflict
from dss.analysis.advice.complying import to_comply
from dss.analysis.advice.harmless import nobody_loses
from dss.analysis.advice.ladder import advised_rung, ladder_for, with_radius_derived
from dss.analysis.advice.roadmap import Roadmap
from dss.analysis.advice.terms import Terms, set_numbers, terms_for, without_set_numbers
from dss.analysis.budget import LEAST_SECONDS, Budget
from dss.decision.advice.advice import Advice
from dss.decision.advice.explaining import roadmap
from dss.errors import Fault, InputError
from dss.front import Front
from dss.question.named_models import as_texts, pose
from dss.question.problem import Problem
from dss.question.standards import standard_problems
from dss.scenario import Scenario
from dss.solving import Switch

ENOUGH = 0.8
NO_ROADMAP = Roadmap((), False, "")


def advise(
    source: Scenario | Front | Problem,
    objectives: str | Iterable[str] | None = None,
    *,
    aim: str | None = None,
    enough: float | None = None,
    add: int | None = None,
    close: int | None = None,
    comply: bool = False,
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
) -> Advice:
    """Which few changes to today's network serve the `aim`, for a scenario's question or a result's.

    The advised plan is the first on the ladder to gain `enough` (0.8) of what the last gains. With `add` or
    `close`, it is the best that opens and closes exactly so many sites, whatever that costs. To `comply`
    is to make the fewest changes that meet all of the scenario's standards, also at any cost. One of
    `limits` on an objective frees it from being no worse than today. All solves share `time_limit`.
    The other arguments are those of `solve`; `start` is an earlier ladder.
    """
    if not isinstance(source, Scenario | Front | Problem):
        raise InputError(Fault("advise needs a Scenario or a Front.", "Use dss.load or dss.Front.load."))
    budget, scenario = Budget(time_limit), source if isinstance(source, Scenario) else source.scenario
    earlier = source if isinstance(source, Front) else None
    kept = earlier.advice if earlier is not None and not (objectives or model) else {}
    numbers = set_numbers(add, close)
    if numbers and enough is not None:
        message = "With a set number of sites to add or close, enough has nothing to choose between."
        raise InputError(Fault(message, "Leave out one or the other."))
    comply = comply or ("complying" in kept and enough is None and not numbers)
    if comply and enough is not None:
        message = "To comply is to make the fewest changes, so enough has nothing to choose between."
        raise InputError(Fault(message, "Leave out one or the other."))
    enough = _checked_share(kept.get("enough", ENOUGH) if enough is None else enough)
    problem = _problem(source, objectives, aim, as_texts(then), model, allocation, parameters)
    problem = without_set_numbers(problem) if numbers else problem
    # A ladder that was aimed at coverage in spite of a spread had that aim named.
    is_named = bool(kept) and "guarded" not in kept and not (parameters or {}).get("spread")
    asked = aim, (*as_texts(limits), *numbers), tuple(kept.get("added", ())), is_named
    terms = terms_for(problem, *asked)
    options = {"method": method, "solver": solver, "seed": seed, "jobs": jobs, "stop": stop}
    standard_problems(problem)  # a faulty one is better found before the solve than after
    if (derived := with_radius_derived(problem, terms, budget, **options)) is not problem:
        terms = terms_for(derived, *asked)
    if comply:
        terms = to_comply(scenario, terms, budget, earlier, **options)
    ladder = ladder_for(scenario, terms, enough, budget, earlier, start, on_update, points=points, **options)
    with budget.linking():
        advice = _from_ladder(ladder, budget, options)
    return advice._with(_links_cut_short=budget.links_cut_short)


def advice_so_far(ladder: Front) -> Advice:
    """From a ladder that is still being solved. It lacks the roadmap and the plan in which nobody loses."""
    enough = ladder.advice.get("enough", ENOUGH)
    return Advice(ladder, enough, advised_rung(ladder, enough), None, False, NO_ROADMAP)


def _from_ladder(ladder: Front, budget: Budget, options: dict[str, Any]) -> Advice:
    advice = advice_so_far(ladder)
    if (advised := advice.advised) is None:
        return advice._with(nobody_loses_proven=ladder.status == "infeasible", _blocked=in_conflict(ladder))
    has_links = ladder.problem.allocation.chooses_links
    if has_links:
        advice.headline_parts  # noqa: B018 - scoring takes solves here, which the time limit must cover
    harmless = nobody_loses(ladder, budget.share(0.5), **options)
    advice = advice._with(
        nobody_loses=harmless.plan,
        nobody_loses_proven=harmless.proven,
        _crowded_out=harmless.crowded_out,
        _blocked=blocked(ladder, advised, budget.share(0.4), options["stop"]),
    )
    if has_links:
        advice.nobody_loses_text  # noqa: B018
    seconds = LEAST_SECONDS if ladder.interrupted else budget.share(0.9 if has_links else 1)
    return advice._with(roadmap=roadmap(ladder, advised, time_limit=seconds))


def _problem(
    source: Scenario | Front | Problem,
    objectives: str | Iterable[str] | None,
    aim: str | None,
    then: tuple[str, ...],
    model: str | None,
    allocation: str | None,
    parameters: Mapping[str, Any] | None,
) -> Problem:
    """The question that advice starts from, without the user's limits."""
    limits: tuple[str, ...] = ()
    if not isinstance(source, Scenario):
        asked = Terms.of(source).as_asked() if isinstance(source, Front) else source.question
        source, parameters = source.scenario, {**asked.parameters, **(parameters or {})}
        if model is None:
            allocation = allocation or asked.allocation
        if not (objectives or model):
            objectives, limits, then = asked.objectives, asked.limits, then or asked.then
    elif not (objectives or model or source.problem.objectives or source.problem.model):
        objectives = aim
    return pose(
        source,
        objectives,
        limits=limits,
        then=then,
        model=model,
        allocation=allocation,
        parameters=parameters,
    )


def _checked_share(enough: Any) -> float:
    if isinstance(enough, bool) or not (isinstance(enough, Real) and 0 <= float(enough) <= 1):
        raise InputError(Fault(f"enough cannot be {enough!r}.", "Give a share from 0 to 1, or up to 100%."))
    return float(enough)
