"""`advise`: the ladder of changes, the advised plan, the plan in which nobody loses, and the roadmap."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from dss.analysis.comparing import on_its_scale
from dss.decision.advice import sentences
from dss.decision.advice.budget import LEAST_SECONDS, Budget
from dss.decision.advice.roadmap import Roadmap, roadmap
from dss.decision.advice.terms import CHANGES, loss_key, terms_for
from dss.decision.change import Change, change_from_today
from dss.errors import Fault, InputError
from dss.evaluation import units_of
from dss.front import Front
from dss.plan import Plan, json_values
from dss.question.named_models import as_texts, pose
from dss.question.problem import Problem, Question
from dss.scenario import Scenario
from dss.solving import Switch, solve

ENOUGH = 0.8


@dataclass(frozen=True, eq=False, repr=False)
class Advice:
    """`ladder` is the front of `changes` against the `aim`, and `advised` one of its plans, or None.

    `nobody_loses` has its number on the ladder, or 0. It is None if none was found, and
    `nobody_loses_proven` then says that there is none.
    """

    ladder: Front
    enough: float
    advised: Plan | None
    nobody_loses: Plan | None
    nobody_loses_proven: bool
    roadmap: Roadmap

    def __repr__(self) -> str:
        return f"<Advice: {self.headline}>"

    @property
    def aim(self) -> str:
        return self.ladder.objectives[1]

    @property
    def proven(self) -> bool:
        """Whether the whole ladder is, and with it which plan is advised."""
        return self.ladder.status in ("complete", "infeasible")

    @cached_property
    def today(self) -> Mapping[str, float]:
        return self.ladder.evaluate("today").values

    @cached_property
    def change(self) -> Change | None:
        """What the advised plan opens, closes and costs, and who gains and loses by it."""
        return None if self.advised is None else change_from_today(self.ladder, self.advised, "It")

    @property
    def headline(self) -> str:
        """What to do, with the price beside the gain."""
        return " ".join(self.headline_parts).strip()

    @cached_property
    def headline_parts(self) -> tuple[str, str]:
        return sentences.headline(self.ladder, self.advised, self.change)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What someone should know before acting on the advised plan."""
        return sentences.warnings(self.ladder, self.advised, self.change)

    @property
    def why(self) -> str:
        """The rule that chose the advised plan, and what is proven."""
        return sentences.why(self.ladder, self.advised, self.enough)

    @property
    def nobody_loses_text(self) -> str:
        return sentences.nobody_loses(self.ladder, self.nobody_loses, self.nobody_loses_proven, self.advised)

    def to_dict(self) -> dict[str, Any]:
        """What `dss advise --json` prints."""
        ladder = self.ladder.to_dict(with_scenario=False)
        return {
            **{key: ladder[key] for key in ("format", "status", "reason", "interrupted", "notes", "caveat")},
            "aim": self.aim,
            "enough": self.enough,
            "limits": list(self.ladder.question.limits),
            "proven": self.proven,
            "headline": self.headline,
            "today": json_values(self.today) if self.ladder.plans else None,
            "ladder": ladder["plans"],
            "advised": self.advised and self.advised.to_dict(),
            "nobody_loses": self.nobody_loses and self.nobody_loses.to_dict(),
            "roadmap": [step.to_dict() for step in self.roadmap.steps],
            "roadmap_proven": self.roadmap.proven,
        }


def advise(
    source: Scenario | Front | Problem,
    objectives: str | Iterable[str] | None = None,
    *,
    aim: str | None = None,
    enough: float | None = None,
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

    The advised plan is the first on the ladder to gain `enough` (0.8) of what the last gains. One of
    `limits` on an objective frees it from being no worse than today. All solves share `time_limit`.
    The other arguments are those of `solve`; `start` is an earlier ladder.
    """
    if not isinstance(source, Scenario | Front | Problem):
        raise InputError(Fault("advise needs a Scenario or a Front.", "Use dss.load or dss.Front.load."))
    budget, scenario = Budget(time_limit), source if isinstance(source, Scenario) else source.scenario
    earlier = source.advice if isinstance(source, Front) and not (objectives or model) else {}
    enough = _checked_share(earlier.get("enough", ENOUGH) if enough is None else enough)
    problem = _problem(source, objectives, aim, as_texts(then), model, allocation, parameters)
    terms = terms_for(problem, aim, as_texts(limits), tuple(earlier.get("added", ())))
    options = {"method": method, "solver": solver, "seed": seed, "jobs": jobs, "stop": stop}
    if isinstance(source, Front) and _answers(source, terms.question):
        ladder = source
    else:
        seconds = budget.share(0.6)
        ladder = solve_for(
            scenario,
            terms.question,
            points=points,
            time_limit=seconds,
            on_update=on_update,
            start=start,
            **options,
        )
    ladder = replace(ladder, advice={"enough": enough, "added": list(terms.added)})
    if (advised := _advised(ladder, enough)) is None:
        return Advice(ladder, enough, None, None, ladder.status == "infeasible", Roadmap((), False, ""))
    harmless, proven = _nobody_loses(ladder, budget.share(0.5), options)
    seconds = LEAST_SECONDS if ladder.interrupted else budget.share(1)
    return Advice(ladder, enough, advised, harmless, proven, roadmap(ladder, advised, time_limit=seconds))


def advice_so_far(ladder: Front) -> Advice:
    """From a ladder that is still being solved. It lacks the roadmap and the plan in which nobody loses."""
    return Advice(ladder, ENOUGH, _advised(ladder, ENOUGH), None, False, Roadmap((), False, ""))


def solve_for(scenario: Scenario, question: Question, **options: Any) -> Front:
    asked = {key: getattr(question, key) for key in ("limits", "then", "allocation", "parameters")}
    return solve(scenario, question.objectives, **asked, **options)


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
        asked, source = source.question, source.scenario
        parameters = {**asked.parameters, **(parameters or {})}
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


def _answers(front: Front, question: Question) -> bool:
    return front.status == "complete" and replace(front.question, today={}) == replace(question, today={})


def _checked_share(enough: Any) -> float:
    if isinstance(enough, bool) or not (isinstance(enough, Real) and 0 <= float(enough) <= 1):
        raise InputError(Fault(f"enough cannot be {enough!r}.", "Give a share from 0 to 1, or up to 100%."))
    return float(enough)


def _advised(ladder: Front, enough: float) -> Plan | None:
    if not ladder.plans:
        return None
    aim = ladder.objectives[1]
    values = on_its_scale(ladder.measures[aim], np.array([plan.values[aim] for plan in ladder], float))
    gains = values[0] - values
    return ladder.plans[int((gains >= enough * gains[-1] * (1 - 1e-12)).argmax())]


def _nobody_loses(ladder: Front, seconds: float | None, options: dict[str, Any]) -> tuple[Plan | None, bool]:
    aim, question = ladder.objectives[1], ladder.question
    if (loss := loss_key(ladder.problem, aim)) is None:
        return None, False
    harmless = [plan for plan in ladder if not ladder.evaluate(plan, loss).values[loss]]
    if ladder.status == "complete" and harmless[-1:] == [ladder.plans[-1]]:
        return harmless[-1], True
    # Should the solve be cut short, the ladder may still hold a plan that does better.
    known = replace(harmless[-1], proven=False, gap=None, gap_objective=None) if harmless else None
    if ladder.interrupted:
        return known, False
    others = tuple(key for key in question.then if key != loss)
    limits = (*question.limits, f"{loss} == 0")
    question = replace(question, objectives=(aim,), then=(CHANGES, *others), limits=limits)
    best = solve_for(ladder.scenario, question, time_limit=seconds, **options)
    if not best.plans:
        return known, best.status == "infeasible"
    plan, sign = best.plans[0], ladder.measures[aim].sign
    if known and not plan.proven and sign * known.values[aim] < sign * plan.values[aim]:
        return known, False
    units = units_of(ladder.scenario, plan)
    number = next((rung.id for rung in ladder if (units_of(ladder.scenario, rung) == units).all()), 0)
    values = {key: plan.values.get(key, 0) for key in ladder.measures}
    return replace(plan, id=number, values=values), plan.proven
