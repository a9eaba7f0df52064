"""A scenario's contents as they are in one situation, or in all of them at once."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dss.scenario.contents import Contents
from dss.scenario.situations import Situation
from dss.travel import Travel
from dss.travel.altered import StackedTravel


def weights_in(contents: Contents, situation: Situation) -> np.ndarray:
    return contents.demand.frame["weight"].to_numpy(float) if situation.weights is None else situation.weights


def scale_of(contents: Contents, situation: Situation) -> float:
    """What brings the situation's weights to the normal total."""
    if situation.weights is None or not situation.weights.any():
        return 1.0
    scale = float(contents.demand.frame["weight"].sum() / situation.weights.sum())
    return 1.0 if abs(scale - 1) < 1e-13 else scale


def contents_during(contents: Contents, situation: Situation, scale: float) -> Contents:
    demand, settings = contents.demand, contents.settings
    if situation.weights is not None:
        frame = demand.frame.assign(weight=situation.weights * scale)
        demand = replace(demand, frame=frame, headers={**demand.headers, "weight": str(situation.weight)})
    if situation.calls_per_hour:
        operations = {**(settings.operations or {}), "calls_per_hour": situation.calls_per_hour}
        settings = settings.model_copy(update={"operations": operations})
    return replace(contents, settings=settings, demand=demand, travel=situation.travel)


def pooled_contents(contents: Contents) -> Contents:
    """Each place once for each distinct travel, with its weights in the situations by their probabilities."""
    weights: dict[Travel, np.ndarray] = {}
    for each in contents.situations.values():
        if each.probability:
            weights[each.travel] = weights.get(each.travel, 0) + each.probability * weights_in(contents, each)
    demand, travels = contents.demand, list(weights)
    frame = pd.concat([demand.frame] * len(travels), ignore_index=True) if travels[1:] else demand.frame
    # Without the noise of the products, the weights show what step their sums have.
    pooled = np.concatenate(list(weights.values()))
    size = 10.0 ** (13 - np.ceil(np.log10(pooled.clip(1e-100))))
    frame = frame.assign(weight=np.rint(pooled * size) / size)
    demand = replace(demand, frame=frame, rows=np.tile(demand.rows, len(travels)))
    return replace(contents, demand=demand, travel=StackedTravel(travels) if travels[1:] else travels[0])
