"""How a criterion says that it adds up over places and sites, which lets the engines split the map."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse


@dataclass(frozen=True, eq=False)
class Term:
    """A sum over places. Each depends only on the units at the sites in its row of `reach`.

    Where only their number matters, a place's k-th unit betters the value by `weight * gains[k - 1]`.
    """

    reach: sparse.csr_array
    weight: np.ndarray | None = None
    gains: np.ndarray | None = None

    @classmethod
    def covering(cls, reach: sparse.csr_array, weight: np.ndarray, times: int) -> "Term":
        return cls(reach, weight, np.eye(1, times, times - 1)[0])

    def scaled(self, factor: float) -> "Term":
        return self if self.weight is None else replace(self, weight=self.weight * factor)
