"""Criteria for journeys that are not known exactly, and for who would travel much farther than today."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse, special

from dss.base.arithmetic import SUM_NOISE
from dss.criteria.base import Criterion
from dss.criteria.change import LostCoverage
from dss.criteria.coverage import Coverage
from dss.criteria.distance import pairs_up_to
from dss.criteria.nearest import BestInReach
from dss.errors import Fault, InputError
from dss.formulation.setting import Length, Setting
from dss.scenario import Pairs

LEAST_CHANCE = 0.001  # a smaller one counts as none, which keeps far pairs out of the model


def chance_within(allowed: np.ndarray, distance: np.ndarray, spread: float) -> np.ndarray:
    """That a journey with this median, times a lognormal factor, is no longer than allowed."""
    with np.errstate(divide="ignore", invalid="ignore"):
        chance = special.ndtr(np.log(np.maximum(allowed, 0) / distance) / spread)
    return np.where(distance > 0, chance, allowed >= 0)


class LikelyCoverage(BestInReach):
    name = "likely_coverage"
    summary = "The people expected to be within the radius, when each journey may be longer or shorter."
    formula = "Σ w_i Φ(ln(r / d_i(1)) / spread)"
    needs = "a radius; `spread`, or it equals `coverage`"

    def __init__(
        self,
        setting: Setting,
        spread: float | None = None,
        radius: Length = None,
        inner_radius: Length = None,
    ) -> None:
        super().__init__(setting)
        self.spread = float(setting.parameter("spread", spread, 0))
        self.radius = setting.radius(radius)
        self.suffix = self.within(radius) + ("" if spread is None else f" at a spread of {spread:g}")

    @classmethod
    def _built(cls, setting: Setting, arguments: dict[str, Any]) -> Criterion:
        general = cls(setting, **arguments)
        return general if general.spread else CertainCoverage(general, arguments.get("radius"))

    @property
    def farthest(self) -> float:
        """Beyond this, every chance counts as 0."""
        return self.setting.widest(self.radius) * math.exp(-special.ndtri(LEAST_CHANCE) * self.spread)

    @cached_property
    def positive(self) -> tuple[Pairs, np.ndarray]:
        def likely_pairs() -> tuple[Pairs, np.ndarray]:
            pairs = self.setting.scenario.travel.within(self.farthest * (1 + 1e-9))
            allowed = self.setting.radius_of(self.radius, pairs.point, pairs.site)
            chance = chance_within(allowed, pairs.distance, self.spread)
            return pairs.where(chance >= LEAST_CHANCE), chance[chance >= LEAST_CHANCE]

        return self.setting.cached_by_travel(("likely", self.radius, self.spread), likely_pairs)

    @property
    def label(self) -> str:
        return f"{self.people} likely to be covered{self.suffix}"


class CertainCoverage(Coverage):
    """`likely_coverage` at a spread of 0."""

    name = LikelyCoverage.name

    def __init__(self, general: LikelyCoverage, radius: Length) -> None:
        super().__init__(general.setting, radius=radius)
        self._label = general.label

    @property
    def label(self) -> str:
        return self._label


class LongerJourneys(LostCoverage):
    """The coverage that is lost, when each place's radius is its journey today plus `by`."""

    name = "longer_journeys"
    summary = "The people whose nearest site would be farther than today's, by more than a given margin."
    formula = "Σ w_i where d_i(1) > d_i(1) today + by"
    needs = "a network today; `by`, or a radius, of which it is half"

    def __init__(
        self, setting: Setting, by: Length = None, radius: Length = None, inner_radius: Length = None
    ) -> None:
        if by is not None and not (isinstance(by, str) or (type(by) in (int, float) and by >= 0)):
            raise InputError(Fault(f"by cannot be {by!r}.", 'It must be a distance, such as 12 or "8 min".'))
        self.by = None if by is None else setting.scenario.travel.length(by)
        super().__init__(setting, 1, radius if by is None else by)

    @cached_property
    def reach(self) -> sparse.csr_array:
        return self.setting.cached_by_travel(self.reach_key, self._near_enough)

    @property
    def reach_key(self) -> tuple[Any, ...]:
        return self.name, self.radius, self.by

    def _near_enough(self) -> sparse.csr_array:
        """A place with no journey today has none that could grow, and so no row."""
        setting = self.setting
        distance, site = (each[:, 0] for each in setting.nearest(self.today.units, 1))
        by = self.by
        margin = setting.radius_of(self.radius, np.arange(len(site)), site) / 2 if by is None else by
        longest = np.where(site >= 0, (distance + margin) * (1 + SUM_NOISE), -1.0)
        return setting.matrix(pairs_up_to(setting, longest))

    @property
    def label(self) -> str:
        length, unit = self.radius.length, self.setting.scenario.travel.unit
        if self.radius.column or not isinstance(length, float):
            return f"{self.people} whose journey grows by over half the radius"
        margin = length / 2 if self.by is None else self.by
        return f"{self.people} whose journey grows" + f" by over {margin:g} {unit}".rstrip() * (margin > 0)
