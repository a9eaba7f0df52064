"""Variables that say "at least k units reach this point", shared by the covering criteria."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from pyomo.core.base import Binary
from scipy import sparse

from dss.formulation.builder import Expression, Formulation, weighted_sum
from dss.formulation.grouping import group_points

MOST_COMPARISONS = 5e7
MOST_ENTRIES_IN_CUTS = 300_000


class Cover:
    """How often each point is covered, for one reach matrix.

    Sharing the variables matters: coverage and backup bound each other through y1 + y2 <= n.
    """

    def __init__(self, model: Formulation, reach: sparse.csr_array) -> None:
        self.model = model
        self.reach = reach
        self.groups = groups = group_points(reach, model.ranges.room > 0, model.merge)
        self.already = (reach @ model.ranges.least.astype(float)).astype(np.int64)
        # For each group, the most units that its sites can still gain.
        self.room = np.diff(np.append(0, model.ranges.room[groups.site].cumsum())[groups.start])
        self._levels: dict[int, dict[int, Expression]] = defaultdict(dict)
        self._capped: set[int] = set()
        self._integral: set[int] = set()
        self._forced: set[tuple[int, int]] = set()

    @classmethod
    def of(cls, model: Formulation, reach: sparse.csr_array) -> "Cover":
        return model.shared(("cover", id(reach)), lambda: cls(model, reach))

    def weight_covered(
        self, weight: np.ndarray, times: int | np.ndarray, high: bool, low: bool, concave: bool = False
    ) -> Expression:
        """The weight of the points that are covered at least `times`.

        The expression cannot be too `high`, or too `low`, or either. `concave` promises that the caller
        rewards no level of cover more than the one before, which spares the need for binaries.
        """
        missing = times - self.already
        certain = float(weight[missing <= 0].sum())
        open_to_choice = (missing > 0) & (missing <= self.room[self.groups.of_point]) & (weight != 0)
        stride = int(missing.max(initial=0)) + 1
        keys, slot = np.unique((self.groups.of_point * stride + missing)[open_to_choice], return_inverse=True)
        terms = [self._level(key // stride, key % stride, high, low, concave) for key in keys.tolist()]
        return weighted_sum(np.bincount(slot, weight[open_to_choice], len(keys)), terms, certain)

    def require_all(self, times: int | np.ndarray) -> None:
        """Every point is covered at least `times`."""
        missing = self.groups.largest(times - self.already)
        needed = missing > 0
        sharing = np.bincount(self.groups.site).astype(float)
        if self.model.merge and sharing @ sharing <= MOST_COMPARISONS:
            needed &= ~self._implied(missing)
        for group in np.flatnonzero(needed).tolist():
            need = int(missing[group])
            self.model.require(weighted_sum(*self.model.undecided(self.groups.sites(group), need)) >= need)

    def require_any_short(self, times: int) -> None:
        """Some point is covered fewer than `times`."""
        spare, options = self.groups.largest(times - 1 - self.already), []
        for group in np.flatnonzero(spare >= 0).tolist():
            sizes, slots = self.model.undecided(self.groups.sites(group), spare[group] + 1)
            options.append((weighted_sum(sizes, slots), spare[group], sum(sizes)))
        self.model.require_any(options)

    def _implied(self, missing: np.ndarray) -> np.ndarray:
        """The groups that contain a smaller group with at least the same need."""
        groups = self.groups
        shape = (len(groups), self.reach.shape[1])
        members = sparse.csr_array((np.ones(len(groups.site)), groups.site, groups.start), shape=shape)
        # A group that contains another holds that one's rarest site, so only those are compared.
        small = np.flatnonzero(groups.size)
        rarity = np.bincount(groups.site)[groups.site] * shape[1] + groups.site
        rarest = np.minimum.reduceat(rarity, groups.start[small]) % shape[1] if len(small) else small
        row, large = members.T.tocsr()[rarest].tocoo().coords
        small = small[row]
        kept = (groups.size[small] < groups.size[large]) & (missing[small] >= missing[large])
        small, large = small[kept], large[kept]
        words = np.zeros(((shape[1] + 63) // 64, len(groups)), np.uint64)
        bits = np.uint64(1) << (groups.site % 64).astype(np.uint64)
        np.bitwise_or.at(words, (groups.site // 64, np.repeat(np.arange(len(groups)), groups.size)), bits)
        for word in words:
            kept = (word[small] & ~word[large]) == 0
            small, large = small[kept], large[kept]
        return np.bincount(large, minlength=len(groups)) > 0

    def _level(self, group: int, level: int, high: bool, low: bool, concave: bool) -> Expression:
        if self.groups.size[group] == 1:
            site = int(self.groups.sites(group)[0])
            return self.model.at_least(site, int(self.model.ranges.least[site]) + level)
        if self.model.merge and self.model.shares_groups:
            key = ("group", self.groups.sites(group).tobytes())
            first, there = self.model.shared(key, lambda: (self, group))
            if first is not self:
                return first._level(there, level, high, low, concave)
        if not self._levels:
            self.model.on_finish.append(self._write_rows)
        levels = self._levels[group]
        if level not in levels:
            levels[level] = self.model.continuous(0, 1, whole=True)
        if high:
            self._capped.add(group)
        if low:
            self._forced.add((group, level))
        # With a continuous variable, one covering site would earn half of a double cover.
        if low or (level > 1 and not concave):
            self._integral.add(group)
        return levels[level]

    def _write_rows(self) -> None:
        model = self.model
        # A group has as many cuts as sites, each as long as its row, and the smallest groups gain most.
        sizes = np.sort(self.groups.size[list(self._integral)])
        too_dear = sizes[np.cumsum(sizes**2) > MOST_ENTRIES_IN_CUTS]
        cut_below = too_dear.min(initial=len(model.state) + 1) if model.wants_cuts else 0
        for group, levels in self._levels.items():
            sites, ordered = self.groups.sites(group), sorted(levels)
            units, slots = model.undecided(sites, ordered[-1])
            variables = [levels[level] for level in ordered]
            if group in self._integral:
                for variable in variables:
                    variable.domain = Binary
                for lower, higher in pairwise(variables):
                    model.require(weighted_sum([1, -1], [higher, lower]) <= 0)
            if group in self._capped:
                rises = [high - low for low, high in pairwise([0, *ordered])]
                model.require(weighted_sum(rises + [-size for size in units], variables + slots) <= 0)
                if group in self._integral and len(sites) < cut_below:
                    self._cut_lone_units(sites, levels)
            for level in ordered:
                if (group, level) in self._forced:
                    weights = [*units, level - 1 - sum(units)]
                    model.require(weighted_sum(weights, [*slots, levels[level]]) <= level - 1)

    def _cut_lone_units(self, sites: np.ndarray, levels: dict[int, Expression]) -> None:
        """Whichever unit is left out, the others give all but one of the covers."""
        model, higher = self.model, sorted(level for level in levels if level > 1)
        rises = [high - low for low, high in pairwise([1, *higher])]
        (units, slots), (_, firsts) = model.undecided(sites, max(levels)), model.undecided(sites, 1)
        for left_out in firsts if higher else []:
            others = [-size * (slot is not left_out) for size, slot in zip(units, slots, strict=True)]
            model.cut(weighted_sum(rises + others, [levels[level] for level in higher] + slots) <= 0)
        if 1 in levels and len(firsts) < len(slots):  # two half units at a site are no first cover
            model.cut(weighted_sum([1] + [-1] * len(firsts), [levels[1], *firsts]) <= 0)
