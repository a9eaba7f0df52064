"""What the criteria share that count each place's units in turn, nearest first, as each may be busy."""

import copy
from functools import cached_property
from typing import Self

import numpy as np

from dss.base.compiled import compiled_in_time
from dss.criteria import kernels
from dss.criteria.base import Criterion, Moves
from dss.criteria.distance import MOST_PAIRS_TO_LIST, nearby_pairs
from dss.formulation import Expression, Formulation, weighted_sum
from dss.formulation.circles import Circles, falls
from dss.formulation.cover import Cover
from dss.formulation.layout import Layout
from dss.formulation.setting import Radius, Setting
from dss.scenario import Pairs
from dss.simulation import Operations, has_operations

AUTO = "auto"
NEGLIGIBLE = 1e-13  # of the first unit's worth; less is lost in rounding


def busy_in(setting: Setting, user: str, given: float | str | None) -> float | None:
    """The fixed share of time that a unit is busy; None where it follows from the calls and the fleet."""
    busy = setting.parameter("busy", given, AUTO if has_operations(setting.whole) else None)
    return None if busy == AUTO else float(setting.required("busy", user, busy))


def gains_at(busy: float, units: int) -> np.ndarray:
    """The chance that the first, the second, and each later unit is the first one free."""
    gains = (1 - busy) * busy ** np.arange(max(units, 1))
    return gains[gains >= gains[0] * NEGLIGIBLE]


class FirstFree(Criterion):
    """The sum over places and k of w_i (1 - q) q^(k - 1) times the level of the k-th nearest unit."""

    sense = "max"
    kind = "weight"
    lowest = 0.0
    counts_units = True
    outer: Radius | None = None  # every level beyond it is 0

    def __init__(self, setting: Setting, busy: float | str | None) -> None:
        super().__init__(setting)
        self.busy = busy_in(setting, self.name, busy)
        self.by_size = self.busy is None
        whole = setting.whole
        self.work = Operations.of(whole, f"{self.name}(busy=auto)").work(whole) if self.by_size else 0.0
        self.most_units = int(setting.max_units.sum())
        self.working = setting.scenario.working  # units at a site that is down take no share of the work

    def levels(self, points: np.ndarray, sites: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """What it is worth to be answered along each of these pairs, from 0 to 1."""
        raise NotImplementedError

    def pairs(self) -> Pairs:
        """The pairs whose units take a turn. One that is near enough to be sent does so even at level 0."""
        if self.outer is None:
            return nearby_pairs(self.setting)
        return self.setting.pairs(Radius(float(self.setting.pairs(self.outer).distance.max(initial=0))))

    def busy_with(self, units: int) -> float:
        return self.work / max(units, self.work) if self.busy is None else self.busy

    def at_size(self, units: int) -> Self:
        if not self.working.all():  # the size then does not settle how busy they are
            return self
        _ = self._circles  # worked out once, for all the copies
        fixed = copy.copy(self)
        fixed.busy, fixed.by_size, fixed.most_units = self.busy_with(units), False, units
        return fixed

    def score(self, plan: Layout) -> float:
        busy, opened = self.busy_with(int(plan.units @ self.working)), int(plan.open.sum())
        depth = min(opened, len(gains_at(busy, opened)))
        if busy == 1 or not depth:
            return 0.0
        distance, site = self.setting.scenario.travel.nearest(plan.open, depth)
        points, ranks = np.nonzero(site >= 0)
        units = np.where(site >= 0, plan.units[site], 0)
        powers = busy ** np.arange(units.sum(axis=1).max() + 1)
        passed, here = units.cumsum(axis=1)[points, ranks], units[points, ranks]
        levels = self.levels(points, site[points, ranks], distance[points, ranks])
        return (self.setting.weight[points] * levels * (powers[passed - here] - powers[passed])).sum()

    def formulate(self, model: Formulation, exact: bool = False) -> Expression:
        if not self.by_size:
            gains = gains_at(self.busy_with(0), self.most_units)
            return sum(
                self._covered(model, k, exact, gain) for k, gain in enumerate(gains.tolist(), 1) if gain
            )
        # The engines go size by size instead, since choosing the size here makes for a weak relaxation.
        sizes, total = range(self.most_units + 1), self.setting.total_weight
        gains_by_size = [gains_at(self.busy_with(size), size) for size in sizes]
        covered = [model.continuous(0, total) for _ in range(max(map(len, gains_by_size)))]
        for times, variable in enumerate(covered, start=1):
            model.require(variable == self._covered(model, times, exact))
        value, chosen = model.continuous(0, total), [model.binary() for _ in sizes]
        model.require(sum(chosen) == 1)
        model.require(weighted_sum(sizes, chosen) == model.placed(1.0 * self.working))
        for is_chosen, gains in zip(chosen, gains_by_size, strict=True):
            excess = value - weighted_sum(gains, covered[: len(gains)])
            model.require(excess <= total * (1 - is_chosen))
            if exact:
                model.require(excess >= -total * (1 - is_chosen))
        return value

    def formulate_exactly(self, model: Formulation) -> Expression:
        return self.formulate(model, exact=True)

    def _covered(self, model: Formulation, times: int, exact: bool, factor: float = 1.0) -> Expression:
        """The weighted level of every place's unit of that rank."""
        assert self._circles is not None
        cover, weight = Cover.of(model, self._circles.members), factor * self._circles.weight
        gained = cover.weight_covered(np.maximum(weight, 0), times, high=True, low=exact, concave=True)
        if self.gains_from_sites:
            return gained
        return gained + cover.weight_covered(np.minimum(weight, 0), times, high=exact, low=True)

    def moves(self) -> Moves:
        pairs, levels = self._ranked
        worth = self.setting.weight[pairs.point] * levels
        ranking = (pairs.start.astype(np.int64), pairs.site.astype(np.int32), worth)

        def after(units: np.ndarray, drops: np.ndarray) -> np.ndarray:
            held, size = units.astype(np.int64), int(units[self.working].sum())
            rows = kernels.rows_of(len(units), drops)

            def at(size: int, rows: np.ndarray, count: int, adds: bool) -> np.ndarray:
                powers = self.busy_with(size) ** np.arange(held.sum() + 2.0)
                return _moves(*ranking, powers, held, rows, count, adds)

            values = at(size, rows, len(drops), True)
            if self.by_size:
                values[:-1, -1] = at(size - 1, rows, len(drops), False)[:-1, -1]
                values[-1, :-1] = at(size + 1, np.full_like(rows, -1), 0, True)[-1, :-1]
                values[:, np.flatnonzero(~self.working)] = values[:, -1:]
                values[np.flatnonzero(~self.working[drops])] = values[-1]
            return values

        return after

    @cached_property
    def gains_from_sites(self) -> bool:  # type: ignore[override]
        """Not where a nearer unit is worth less than a farther one."""
        pairs, levels = self._ranked
        return bool((falls(pairs.start, levels) >= 0).all())

    @property
    def is_linear(self) -> bool:
        return self._circles is not None

    @property
    def why_not_linear(self) -> str:
        return "with so many sites in reach of each place, its formulation is too large"

    @cached_property
    def _ranked(self) -> tuple[Pairs, np.ndarray]:
        """Each place's sites, nearest first, and their levels."""
        pairs = self.pairs()
        return pairs, self.levels(pairs.point, pairs.site, pairs.distance)

    @cached_property
    def _circles(self) -> Circles | None:
        """A level is the sum of the falls beyond it, so the value is the plain expected coverage of these."""
        setting, (pairs, levels) = self.setting, self._ranked
        if self.outer is None and setting.point_count * setting.site_count > MOST_PAIRS_TO_LIST:
            return None
        return Circles.of(pairs.start, pairs.site, setting.weight[pairs.point] * levels, setting.site_count)


@compiled_in_time
def _moves(
    start: np.ndarray,
    site: np.ndarray,
    worth: np.ndarray,
    powers: np.ndarray,
    units: np.ndarray,
    row_of: np.ndarray,
    drops: int,
    adds: bool,
) -> np.ndarray:
    """As in `kernels`. An added unit takes its turn, and all beyond it then answer only when it is busy."""
    sites, busy = len(units), powers[1]
    values = np.zeros((drops + 1, sites + 1))
    on_drop, on_add, plain_gain, base = np.zeros(drops + 1), np.zeros(sites + 1), np.zeros(sites), 0.0
    for point in range(len(start) - 1):
        first, end, whole = start[point], start[point + 1], 0.0
        for dropped in range(first - 1, end):
            is_plain = dropped < first
            row = drops if is_plain else row_of[site[dropped]]
            if row < 0:
                continue
            passed = 0 if is_plain else -1
            for pair in range(first, end):
                passed += units[site[pair]]
            beyond = 0.0
            for pair in range(end - 1, first - 1, -1):
                gain = (1 - busy) * (worth[pair] * powers[passed] - beyond)
                if is_plain:
                    plain_gain[site[pair]] = gain
                    on_add[site[pair]] += gain
                elif adds:
                    values[row, site[pair]] += gain - plain_gain[site[pair]]
                before = passed - units[site[pair]] + (1 if pair == dropped else 0)
                beyond += worth[pair] * (powers[before] - powers[passed])
                passed = before
            if is_plain:
                whole = beyond
                base += whole
            else:
                on_drop[row] += beyond - whole
    for row in range(drops + 1):
        for column in range(sites + 1):
            values[row, column] += base + on_drop[row] + on_add[column]
    return values
