"""Does it hold? A plan's gain if our journeys or weights are off, beside the best plan for each such case."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from dss.base.syntax import parse_criterion
from dss.criteria.catalogue import takes_when
from dss.evaluation import Evaluation, Sites, units_of
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan
from dss.question.problem import Problem
from dss.scenario import Scenario
from dss.scenario.perturbing import perturbed

JOURNEY_ERROR = 0.2
PLACE_ERROR, GROUP_ERROR = 0.2, 0.1  # sigmas of the lognormal factors on the weights
WEIGHT_DRAWS = 3
MUCH = 0.5  # of the gain
Kind = Literal["as given", "shorter", "longer", "weights"]
# The best plan on each of these other data, in their order, or None once time is up.
Solver = Callable[[Sequence[Scenario]], Iterator[Front | None]]


@dataclass(frozen=True)
class Outcome:
    """The `gain` on the aim over today in one case; a loss is negative.

    `best` is that of the best plan for the case, within the limits and with no more changes. It is None
    until that is solved for, and where no plan meets the limits there, which `proven` then says.
    """

    kind: Kind
    gain: float
    best: float | None = None
    proven: bool = False
    is_solved: bool = False


def outcomes(ladder: Front, plan: Sites) -> tuple[Outcome, ...]:
    """By scoring alone, for the cases in which both the plan and today's network have a value.

    Empty where there is no finite gain that demand or travel could change.
    """
    return tuple(Outcome(each.kind, each.gain) for each in _comparable(ladder, plan))


def breakdown(ladder: Front, plan: Sites) -> tuple[Kind, bool] | None:
    """A case in which a plan that works can no longer serve every place, and whether today's network can."""
    scored = _scored(ladder, plan)
    if not (scored and scored[0].works):
        return None
    return next(((each.kind, not math.isnan(each.gain)) for each in scored if not each.works), None)


class _Scored(NamedTuple):
    kind: Kind
    problem: Problem
    works: bool
    gain: float  # NaN where today's network has no value


def _comparable(ladder: Front, plan: Sites) -> list[_Scored]:
    finite = [each for each in _scored(ladder, plan) if math.isfinite(each.gain)]
    return finite if len(finite) > 1 and finite[0].kind == "as given" else []


def _scored(ladder: Front, plan: Sites) -> list[_Scored]:
    aim, units = ladder.objectives[1], units_of(ladder.scenario, plan)
    if not takes_when(parse_criterion(aim).name) or (units == ladder.scenario.today_units).all():
        return []

    def score(kind: Kind, problem: Problem) -> _Scored:
        value = _value(problem, aim, plan.placing if isinstance(plan, Plan) and kind != "as given" else plan)
        return _Scored(kind, problem, math.isfinite(value), _gain(problem, aim, value))

    key = ("outcomes", units.tobytes())
    return ladder.problem.setting.cached(key, lambda: [score(*case) for case in _cases(ladder)])


def with_best_plans(
    ladder: Front, plan: Plan, scored: Sequence[Outcome], best_in: Solver
) -> Iterator[Outcome]:
    aim, problems = ladder.objectives[1], [each.problem for each in _comparable(ladder, plan)]
    solves = best_in([problem.scenario for problem in problems[1:]])
    for outcome, problem in zip(scored, problems, strict=False):
        if outcome.kind == "as given":
            yield replace(outcome, best=outcome.gain, proven=plan.proven, is_solved=True)
            continue
        if (best := next(solves)) is None:
            yield outcome
            continue
        proven = best.status in ("complete", "infeasible")
        gains = [_gain(problem, aim, each.values[aim]) for each in best]
        gains += [outcome.gain] if not proven and best.evaluate(plan.placing).feasible else []
        yield replace(outcome, best=max(gains, default=None), proven=proven, is_solved=bool(gains) or proven)


def worst_if_much_goes(scored: Sequence[Outcome]) -> Outcome | None:
    if not scored or scored[0].gain <= 0:
        return None
    worst = min(scored, key=lambda outcome: outcome.gain)
    return worst if worst.gain < (1 - MUCH) * scored[0].gain else None


def weight_errors(scenario: Scenario, generator: np.random.Generator) -> np.ndarray:
    """A factor for each place: its own error and its group's. The total stays what it is."""
    demand, weight = scenario.demand, scenario.demand["weight"].to_numpy(float)
    factors = generator.lognormal(0, PLACE_ERROR, len(demand))
    if "group" in demand:
        group, names = pd.factorize(demand["group"], use_na_sentinel=False)
        factors *= generator.lognormal(0, GROUP_ERROR, len(names))[group]
    return factors * (weight.sum() / (weight @ factors) if weight.any() else 1)


def _cases(ladder: Front) -> list[tuple[Kind, Problem]]:
    """Every plan of a ladder meets the same ones."""

    def made() -> list[tuple[Kind, Problem]]:
        scenario, generator = ladder.scenario, np.random.default_rng([ladder.options["seed"], 0])
        ones = np.ones(len(scenario.demand))
        worlds: list[tuple[Kind, Scenario]] = [
            ("shorter", perturbed(scenario, journeys=ones * (1 - JOURNEY_ERROR))),
            ("longer", perturbed(scenario, journeys=ones * (1 + JOURNEY_ERROR))),
        ]
        for _ in range(WEIGHT_DRAWS * scenario.has_weights):
            worlds.append(("weights", perturbed(scenario, weight_errors(scenario, generator))))
        question = replace(ladder.question, then=(), limits=_limits_on_links(ladder.problem), today={})
        return [(kind, Problem(world, question)) for kind, world in worlds]

    return [("as given", ladder.problem), *ladder.problem.setting.cached("cases of error", made)]


def _limits_on_links(problem: Problem) -> tuple[str, ...]:
    """Scoring needs only the limits that say how places may be linked."""
    if not problem.allocation.chooses_links:
        return ()
    return tuple(limit.text for limit in problem.rules if not limit.comparison.from_today)


def _value(problem: Problem, aim: str, sites: Sites) -> float:
    criterion = problem.criterion(aim)
    if criterion.uses_links and problem.allocation.chooses_links:
        return Evaluation(problem, sites).values[aim]
    return criterion.value(Layout(units_of(problem.scenario, sites)))


def _gain(problem: Problem, aim: str, value: float) -> float:
    today = problem.setting.cached(("today's value", aim), lambda: _value(problem, aim, "today"))
    criterion = problem.criterion(aim)
    gain = criterion.sign * (today - value) if math.isfinite(today) else math.nan
    return criterion.resolution.clean(gain) if math.isfinite(gain) else gain
