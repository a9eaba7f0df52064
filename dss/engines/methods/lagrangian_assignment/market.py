"""One criterion of a problem as prices: what each place is offered, and what the sites add to each sum."""

import math
from collections.abc import Callable

import numpy as np

from dss.allocation.capacitated import Capacitated
from dss.base.arithmetic import ENDLESS, NOISE
from dss.criteria.assignment import Assignment, Priceable
from dss.criteria.sites import SiteSum
from dss.engines.methods.lagrangian_assignment.subgradient import Duals, Sums
from dss.engines.methods.lagrangian_assignment.window import Offers
from dss.question.problem import Problem

MOST_OPTIONS = 300_000  # sites times the units that the largest can hold
REACH = 8  # how many sites down its list a place's scale is measured
ROOM = 1 + 1e-7  # capacities are eased by more than any plan may overstep them


class Market:
    """`index` is the criterion that is priced. Limits on sums over sites are kept, and all others dropped."""

    def __init__(self, problem: Problem, index: int, assignment: Assignment) -> None:
        self.problem, self.index, self.is_exact = problem, index, assignment.is_exact
        self.least, self.most = problem.ranges.least.astype(np.int64), problem.ranges.most.astype(np.int64)
        self.offers, self.origin = _offers(problem, assignment)
        self.summed = {i: c for i, c in enumerate(problem.criteria) if isinstance(c, SiteSum)}
        self.tables = {i: self._table(criterion.prices) for i, criterion in self.summed.items()}
        self.own = self._table(assignment.site_prices or (lambda units, site: 0.0 * units))
        offers = self.offers
        listed = np.diff(offers.start) > 0
        self.cheapest, dearest = np.zeros((2, len(listed)))
        self.cheapest[listed] = offers.price[offers.start[:-1][listed]]
        dearest[listed] = offers.price[offers.start[1:][listed] - 1]
        self.dearest = np.where(np.isfinite(offers.unmatched), offers.unmatched, dearest)
        # Any bound above what the dearest plan costs shows that there is none.
        sites = np.abs(self.own).max(axis=1).sum()
        self.ceiling = float(1.01 * (offers.depth * np.abs(self.dearest).sum() + sites) + 1e-6)

    @classmethod
    def of(cls, problem: Problem, index: int, fewest: int = 0) -> "Market | None":
        """None where the criterion cannot be priced, or has fewer than the `fewest` pairs."""
        allocation, setting, criterion = problem.allocation, problem.setting, problem.criteria[index]
        linked, most = allocation.chooses_links, int(problem.ranges.most.max())
        if (
            not isinstance(criterion, Priceable)
            or allocation.elsewhere
            or (linked and not (isinstance(allocation, Capacitated) and criterion.uses_links))
            or setting.point_count * setting.site_count < fewest
            or most * setting.site_count > MOST_OPTIONS
            or problem.has_no_size
            or (problem.ranges.least > problem.ranges.most).any()
            or (assignment := criterion.assignment(allocation.possible if linked else None)) is None
        ):
            return None
        market = cls(problem, index, assignment)
        return market if len(market.offers.site) >= max(fewest, 1) else None

    def sums(self, upper: np.ndarray, first: int | None) -> tuple[Sums, list[int]]:
        """The limits of a box on the sums over sites, and which criteria those are. `first` leads them."""
        problem = self.problem
        indices = [i for i in self.tables if i == first or upper[i] < ENDLESS or problem.best[i] > -math.inf]
        indices.sort(key=lambda index: (index != first, index))
        tables = [self.own, *(self.tables[index] for index in indices)] + [0 * self.own] * (not indices)
        low, high = np.full(len(tables), -np.inf), np.full(len(tables), np.inf)
        scale = np.zeros(len(tables))
        for row, index in enumerate(indices, start=1):
            criterion, sizes = self.summed[index], np.abs(tables[row]).max(axis=1)
            noise = (1e-12 if criterion.resolution.step else NOISE) * (sizes.sum() + abs(criterion.offset))
            low[row] = problem.best[index] - criterion.offset - noise
            if upper[index] < ENDLESS:
                high[row] = criterion.resolution.at_most(float(upper[index])) - criterion.offset + noise
            steps = np.abs(tables[row][:, 1] - tables[row][:, 0])
            typical = steps[steps > 0].mean() if steps.any() else sizes.max() or 1.0
            scale[row] = self.offers.scale.sum() / len(sizes) / typical**2
        return Sums(np.array(tables), low, high, scale), indices

    def keeps_all_of(self, upper: np.ndarray) -> bool:
        """Whether nothing that bounds this box is dropped."""
        problem = self.problem
        dropped = [i for i in range(len(upper)) if i not in self.tables and i != self.index]
        floors = problem.best[[*dropped, self.index]]
        return bool(self.is_exact and (upper[dropped] >= ENDLESS).all() and (floors == -math.inf).all())

    def first_duals(self) -> Duals:
        return Duals(self.cheapest + self.offers.scale, np.zeros(2), np.zeros(len(self.most)))

    def _table(self, prices: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
        site, units = np.indices((len(self.most), max(int(self.most.max()), 1) + 1))
        return np.asarray(prices(units.ravel(), site.ravel()), float).reshape(site.shape)


def _offers(problem: Problem, assignment: Assignment) -> tuple[Offers, np.ndarray | None]:
    """Also each offer's position among the possible links."""
    ranking, allocation, setting = assignment.ranking, problem.allocation, problem.setting
    start, site, price = ranking.start.astype(np.int64), ranking.site, ranking.price
    limited, counts = isinstance(allocation, Capacitated), np.diff(start)
    unmatched = np.full(len(counts), ranking.unmatched)
    if limited:
        unmatched[:] = 0.0 if allocation.use.served else math.inf
    if assignment.beyond is not None:
        unmatched = np.minimum(unmatched, assignment.beyond)
    falls = np.flatnonzero(price[1:] < price[:-1]) + 1
    in_order = bool(np.isin(falls, start).all())
    useful = price < np.repeat(unmatched, counts)
    origin = np.arange(len(site)) if limited else None
    if not in_order or not useful.all():
        kept = np.flatnonzero(useful)
        start = np.searchsorted(kept, start)
        if not in_order:
            kept = kept[np.lexsort((price[kept], np.repeat(np.arange(len(counts)), np.diff(start))))]
        site, price, origin = site[kept], price[kept], kept if limited else None
    capacity = allocation.capacity if isinstance(allocation, Capacitated) else np.zeros(setting.site_count)
    offers = Offers(
        start,
        np.array(site, np.uint32),
        np.array(price, float),
        unmatched,
        int(assignment.depth),
        _scales(start, price, unmatched),
        np.array(setting.weight if limited else np.zeros(len(counts)), float),
        np.minimum(capacity * ROOM, 2 * setting.total_weight + 1),
        limited,
        not setting.splits,
    )
    return offers, origin


def _scales(start: np.ndarray, price: np.ndarray, unmatched: np.ndarray) -> np.ndarray:
    """How much more a place pays a little way down its list, which is how far its multiplier may move."""
    counts, scale = np.diff(start), np.zeros(len(unmatched))
    listed = np.flatnonzero(counts)
    firsts, lasts = start[listed], start[listed + 1] - 1
    for reach in (REACH, counts.max(initial=0)):
        rise = price[np.minimum(firsts + reach, lasts)] - price[firsts]
        scale[listed] = np.where(scale[listed] > 0, scale[listed], rise)
    short = (scale[listed] == 0) | (counts[listed] <= REACH)
    ends = listed[short & np.isfinite(unmatched[listed])]
    scale[ends] = unmatched[ends] - price[start[ends]]
    return np.where(scale > 0, scale, scale[scale > 0].min() if scale.any() else 1.0)
