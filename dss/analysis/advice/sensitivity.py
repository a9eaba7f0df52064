"""Does it hold? A plan's gain if our journeys or weights are off, beside the best plan for each such case."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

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
Solver = Callable[[Scenario], Front | None]  # the best plan on other data, or None once time is up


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
    """By scoring alone. Empty where there is no finite gain that demand or travel could change."""
    aim, scenario = ladder.objectives[1], ladder.scenario
    if not takes_when(parse_criterion(aim).name) or (units_of(scenario, plan) == scenario.today_units).all():
        return ()
    key = ("outcomes", units_of(scenario, plan).tobytes())
    return ladder.problem.setting.cached(key, lambda: _scored(ladder, aim, plan))


def _scored(ladder: Front, aim: str, plan: Sites) -> tuple[Outcome, ...]:
    found = []
    for kind, problem in _cases(ladder):
        sites = plan.placing if isinstance(plan, Plan) and kind != "as given" else plan
        gain = _gain(problem, aim, _value(problem, aim, sites))
        if not math.isfinite(gain):
            return ()
        found.append(Outcome(kind, gain))
    return tuple(found)


def with_best_plans(
    ladder: Front, plan: Plan, scored: Sequence[Outcome], best_in: Solver
) -> Iterator[Outcome]:
    aim = ladder.objectives[1]
    for outcome, (_, problem) in zip(scored, _cases(ladder), strict=False):
        if outcome.kind == "as given":
            yield replace(outcome, best=outcome.gain, proven=plan.proven, is_solved=True)
            continue
        if (best := best_in(problem.scenario)) is None:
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
    return criterion.resolution.clean(criterion.sign * (today - value)) if math.isfinite(today) else math.nan
