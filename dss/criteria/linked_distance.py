"""The distance criteria under `capacitated`, where they measure the links over the served weight."""

from functools import cached_property

import numpy as np

from dss.base.arithmetic import SPLIT_SLACK, SUM_NOISE, Resolution
from dss.criteria.base import Criterion
from dss.criteria.distance import MaxDistance, MeanDistance, TotalDistance
from dss.criteria.links import LinkSum
from dss.criteria.percentile import PercentileDistance, percentile
from dss.errors import Fault, InputError
from dss.formulation import Expression, Formulation, weighted_sum
from dss.formulation.layout import Layout, Links
from dss.formulation.setting import Setting
from dss.messages import Flag, Message

LEAST_SHARE = 1e-5  # a split link that must exist carries at least this


def _require_one_link(criterion: Criterion, argument: str, value: int) -> None:
    if value > 1:
        message = (
            f"{criterion.name}({argument}={value}) makes no sense under capacitated: a place has one link."
        )
        remedy = Message(f"Leave out {argument}, or use ", Flag("allocation", "nearest"), ".")
        raise InputError(Fault(message, remedy))


def _links(holder: Layout | Formulation) -> Links:
    assert holder.links is not None
    return holder.links


class LinkedTotalDistance(LinkSum, TotalDistance):
    def __init__(self, setting: Setting, q: int = 1) -> None:
        super().__init__(setting)
        _require_one_link(self, "q", q)


class LinkedMeanDistance(LinkSum, MeanDistance):
    """A ratio where points may go unserved, so a bound on it is linear though its value is not."""

    def __init__(self, setting: Setting, q: int = 1) -> None:
        super().__init__(setting)
        _require_one_link(self, "q", q)
        self.by_threshold = setting.may_leave_unserved

    def score(self, plan: Layout) -> float:
        links = _links(plan)
        served = (self.setting.weight[links.point] * links.share).sum()
        return super().score(plan) / served if served else 0.0

    def formulate(self, model: Formulation) -> Expression:
        if self.by_threshold:
            message = "mean_distance is a ratio when places may go unserved, so it has no linear objective."
            raise InputError(Fault(message, "Use total_distance, or make mean_distance a limit."))
        return super().formulate(model) / self.divisor

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        model.require(self._beyond(model, min(value, _links(model).distance.max(initial=0))) <= 0)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        model.require(self._beyond(model, value) >= 0)
        has_weight = self.setting.weight[_links(model).point] > 0
        model.require(
            weighted_sum(has_weight * 1.0, model.linked) >= (LEAST_SHARE if self.setting.splits else 1)
        )

    def _beyond(self, model: Formulation, mean: float) -> Expression:
        links = _links(model)
        return weighted_sum(self.setting.weight[links.point] * (links.distance - mean), model.linked)

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(gliding=self.setting.splits)


class LinkedMaxDistance(MaxDistance):
    uses_links = True
    gains_from_sites = False

    def __init__(self, setting: Setting, k: int = 1, weighted: bool = False) -> None:
        super().__init__(setting, k, weighted)
        _require_one_link(self, "k", k)

    def lengths(self, links: Links) -> np.ndarray:
        return self.weight[links.point] * links.distance

    def score(self, plan: Layout) -> float:
        return self.lengths(_links(plan)).max(initial=0.0)

    def formulate(self, model: Formulation) -> Expression:
        lengths = self.lengths(_links(model))
        worst = model.continuous(0, lengths.max(initial=0))
        for length, link in zip(lengths.tolist(), model.linked, strict=True):
            used = model.binary()
            model.require(used >= link)
            model.require(worst >= length * used)
        return worst

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        model.require(weighted_sum((self.lengths(_links(model)) > value) * 1.0, model.linked) <= 0)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        long_enough = weighted_sum((self.lengths(_links(model)) >= value) * 1.0, model.linked)
        model.require(long_enough >= (LEAST_SHARE if self.setting.splits else 1))

    def moves(self) -> None:
        return None


class LinkedPercentileDistance(PercentileDistance):
    uses_links = True
    gains_from_sites = False

    def carried(self, links: Links) -> np.ndarray:
        return self.setting.weight[links.point] * links.share

    def score(self, plan: Layout) -> float:
        carried = self.carried(links := _links(plan))
        served = float(carried.sum())
        need = self.share * served * (1 - SPLIT_SLACK) if self.setting.splits else self.needed(served)
        return percentile(links.distance, carried, need)

    def formulate(self, model: Formulation) -> Expression:
        """Each link is either left out or no longer than the value."""
        links = _links(model)
        value, weight = model.continuous(0, links.distance.max(initial=0)), self.carried(links)
        counted = [model.continuous(0, 1) for _ in model.linked]
        for length, link, part in zip(links.distance.tolist(), model.linked, counted, strict=True):
            counts = model.binary()
            for row in (part <= link, part <= counts, value >= length * counts):
                model.require(row)
        model.require(weighted_sum([*weight, *(-self.share * weight)], [*counted, *model.linked]) >= 0)
        return value

    def require_as_good_as(self, model: Formulation, value: float) -> None:
        model.require(value >= 0)
        slack = 0.0 if self.setting.splits else SUM_NOISE * self.setting.total_weight
        model.require(self._surplus(model, _links(model).distance <= value) >= -slack)

    def require_no_better_than(self, model: Formulation, value: float) -> None:
        if value > 0:
            model.require(self.share > 0)
            weight = self.setting.weight
            least = self.share * weight[weight > 0].min(initial=1) * LEAST_SHARE
            model.require(self._surplus(model, _links(model).distance < value) <= -least)

    def _surplus(self, model: Formulation, is_near: np.ndarray) -> Expression:
        """By how much the weight on the near links exceeds the share of that on all."""
        return weighted_sum(self.carried(_links(model)) * (is_near - self.share), model.linked)

    def moves(self) -> None:
        return None
