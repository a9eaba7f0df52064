"""Which changes are firm? The same question is solved again on seeded, perturbed data."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from dss.analysis.advice.sensitivity import Solver, weight_errors
from dss.analysis.change import Move, moves_between
from dss.analysis.comparing import cover_radius, is_better
from dss.analysis.journeys import Journeys
from dss.evaluation import units_of
from dss.front import Front
from dss.plan import Plan
from dss.scenario import Scenario
from dss.scenario.perturbing import perturbed

DRAWS, FEWEST_DRAWS = 8, 4
JOURNEY_ERROR = 0.1  # sigma of one lognormal factor on all journeys, and of one more for each place
USUALLY = 0.75  # of the draws
TAKES_OVER = 1 / 3  # of a site's people


@dataclass(frozen=True)
class Firmness:
    """An estimate. Of the `draws`, so many made the `same` move, and so many more a like one `nearby`, at
    the sites that `stand_ins` names, the commonest first."""

    move: Move
    draws: int
    same: int
    nearby: int
    stand_ins: tuple[str, ...]

    @property
    def grade(self) -> Literal["firm", "area", "toss-up"]:
        if self.same >= USUALLY * self.draws:
            return "firm"
        return "area" if self.same + self.nearby >= USUALLY * self.draws else "toss-up"

    def to_dict(self) -> dict[str, Any]:
        counts = {"draws": self.draws, "same": self.same, "nearby": self.nearby}
        return {"site": self.move.site, "grade": self.grade, **counts, "stand_ins": list(self.stand_ins)}


def perturbed_optima(ladder: Front, plan: Plan, best_in: Solver) -> Iterator[np.ndarray]:
    """The units of the best plan for each draw.

    A solve that is cut short counts only if it has beaten the plan, or every change would look firm.
    """
    scenario, aim = ladder.scenario, ladder.objectives[1]
    generator = np.random.default_rng([ladder.options["seed"], 1])
    for found in best_in([_drawn(scenario, generator) for _ in range(DRAWS)]):
        if found is not None and found.plans:
            best, ours = found.plans[0], plan.placing
            if best.proven or is_better(found, aim, best.values[aim], found.evaluate(ours).values[aim]):
                yield units_of(scenario, best)


def _drawn(scenario: Scenario, generator: np.random.Generator) -> Scenario:
    errors = generator.normal(0, JOURNEY_ERROR, len(scenario.demand) + 1)
    errors = errors.clip(-2 * JOURNEY_ERROR, 2 * JOURNEY_ERROR)
    weights = weight_errors(scenario, generator) if scenario.has_weights else None
    return perturbed(scenario, weights, np.exp(errors[0] + errors[1:]))


def firmness(ladder: Front, plan: Plan, optima: Sequence[np.ndarray]) -> tuple[Firmness, ...]:
    """Empty if there are too few optima to tell."""
    if len(optima) < FEWEST_DRAWS:
        return ()
    scenario = ladder.scenario
    today, ours, found = scenario.today_units, units_of(scenario, plan), []
    for move in moves_between(ladder, today, ours):
        row, way = int(scenario.site_mask([move.site]).argmax()), np.sign(move.after - move.before)
        others = [units for units in optima if np.sign(units[row] - today[row]) != way]
        people = _catchment(ladder, ours if way > 0 else today, row)
        stand_ins = Counter(
            _stand_in(
                ladder, people, units if way > 0 else today, row, way * (units - today) > 0, ours != today
            )
            for units in others
        )
        names = tuple(scenario.sites["name"].iloc[each] for each, _ in stand_ins.most_common() if each >= 0)
        found.append(
            Firmness(move, len(optima), len(optima) - len(others), len(others) - stand_ins[-1], names)
        )
    return tuple(found)


def _catchment(ladder: Front, units: np.ndarray, row: int) -> np.ndarray:
    """The weight of each place that has this site as its nearest, and within reach."""
    setting, radius = ladder.problem.setting, cover_radius(ladder.problem)
    people = setting.weight * (ladder.scenario.travel.nearest(units > 0)[1][:, 0] == row)
    return people if radius is None else people * setting.reach(radius)[:, [row]].toarray()[:, 0]


def _stand_in(
    ladder: Front, people: np.ndarray, network: np.ndarray, row: int, moved: np.ndarray, ours: np.ndarray
) -> int:
    """The site of the network that takes over these people, if it is one that `moved` and the plan leaves
    alone; else -1. It must have them in reach; without a radius, within one more mean journey."""
    setting, radius = ladder.problem.setting, cover_radius(ladder.problem)
    others = (network > 0) & (np.arange(len(network)) != row)
    distance, nearest = (each[:, 0] for each in ladder.scenario.travel.nearest(others))
    places = np.arange(len(people))
    if radius is None:
        near_enough = ladder.scenario.travel.between(places, row) + Journeys.of(ladder, "today").mean
    else:
        near_enough = setting.radius_of(radius, places, nearest)
    is_near = (nearest >= 0) & (distance <= near_enough)
    taken = np.bincount(nearest[is_near], people[is_near], len(network)) * (moved & ~ours)
    return int(taken.argmax()) if taken.any() and taken.max() >= TAKES_OVER * people.sum() else -1
