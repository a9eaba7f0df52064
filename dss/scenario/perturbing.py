"""A scenario as it would be if its weights or its journeys were off. It is never saved."""

from dataclasses import replace

import numpy as np

from dss.scenario.scenario import Scenario
from dss.travel.mistimed import MistimedTravel


def perturbed(
    scenario: Scenario, weights: np.ndarray | None = None, journeys: np.ndarray | None = None
) -> Scenario:
    """Each place's weight and journeys times its own factor, in every situation alike."""
    contents = (scenario._normal or scenario)._contents
    demand, situations = contents.demand, contents.situations
    if weights is not None:
        frame = demand.frame.assign(weight=_scaled(demand.frame["weight"].to_numpy(float), weights))
        demand = replace(demand, frame=frame)
        situations = {
            name: each if each.weights is None else replace(each, weights=_scaled(each.weights, weights))
            for name, each in situations.items()
        }
    travel = contents.travel
    if journeys is not None:
        mistimed = {each.travel: MistimedTravel(each.travel, journeys) for each in situations.values()}
        situations = {name: replace(each, travel=mistimed[each.travel]) for name, each in situations.items()}
        travel = mistimed[travel]
    normal = Scenario._of(replace(contents, demand=demand, situations=situations, travel=travel))
    return normal.during(scenario.situation.name, scenario.weight_scale != 1)


def _scaled(weights: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Rounded to a common step, which keeps proofs as quick as they are on whole weights."""
    typical = np.median(weights[weights > 0]) if weights.any() else 1.0
    rounded = (weights * factors).round(max(0, 2 - int(np.floor(np.log10(typical)))))
    return np.where(factors == 1, weights, rounded)
