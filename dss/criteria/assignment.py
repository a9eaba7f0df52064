"""The property that lets a criterion be priced: it adds up what each place pays for a site."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from dss.formulation.layout import Links
from dss.formulation.ranking import Ranking


@dataclass(frozen=True, eq=False)
class Assignment:
    """No plan's signed value is less than what its sites cost, plus each place's `depth` cheapest open pairs.

    Under an allocation with links, the pairs are its possible links, and a place pays for the one it makes.
    """

    ranking: Ranking
    depth: int = 1
    beyond: np.ndarray | None = None  # the least price of each place's unlisted pairs, where it has any
    site_prices: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None  # of so many units at a site
    is_exact: bool = True  # if not, a plan's value may be well above its price


@runtime_checkable
class Priceable(Protocol):
    def assignment(self, links: Links | None) -> Assignment | None:
        """The criterion as a price on each of these links, or without links on each pair."""
