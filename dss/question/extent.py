"""What statuses, locks and limits settle about a plan before any search: its units, and its size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from dss.criteria import Criterion
from dss.criteria.catalogue import is_built_in
from dss.criteria.sites import Closed, Count, Opened, SiteSum, Units
from dss.errors import Fault, InputError
from dss.formulation.layout import UNITS, Layout
from dss.formulation.ranges import FREE, Ranges
from dss.formulation.setting import Setting
from dss.question.limits import Lock

Span = tuple[int, int]  # the fewest and the most


@dataclass(frozen=True)
class Bounded:
    """A criterion, and the least and greatest signed value that the limits allow it."""

    criterion: Criterion
    best: float
    worst: float


def size_key(setting: Setting) -> str:
    """The criterion that p fixes: `units` where a site can hold several, else `count`."""
    if not setting.several:
        return "count"
    if not is_built_in("units"):
        message = "p counts units here, but a criterion of your own has taken the name units."
        raise InputError(Fault(message, "Register yours under another name."))
    return "units"


def permitted(setting: Setting, locks: Iterable[Lock] = ()) -> Ranges:
    """By status and lock alone."""
    status = setting.scenario.sites["status"].to_numpy()
    ranges = Ranges.between(status == "required", setting.max_units * (status != "excluded"))
    for lock in locks:
        ranges = ranges.narrowed(lock.row, lock.least, lock.most)
    return ranges


def within_limits(ranges: Ranges, limits: Sequence[Bounded]) -> Ranges:
    """Without the numbers of units that break a limit on a sum, whatever the other sites hold."""
    for each in limits:
        if isinstance(each.criterion, SiteSum) and each.worst < np.inf:
            ranges = _affordable(ranges, each.criterion, each.worst)
    return ranges


def _affordable(ranges: Ranges, criterion: SiteSum, worst: float) -> Ranges:
    options = ranges.room.astype(np.int64) + 1
    start, site = np.cumsum(options) - options, np.repeat(np.arange(len(options)), options)
    units = (ranges.least[site] + np.arange(len(site)) - start[site]).astype(UNITS)
    prices = criterion.prices(units, site)
    extra = prices - np.minimum.reduceat(prices, start)[site]

    def up_to(spare: float) -> Ranges:
        fewest = np.minimum.reduceat(np.where(extra <= spare, units, ranges.most[site]), start)
        return Ranges(fewest, np.maximum.reduceat(units * (extra <= spare), start))

    cheapest = criterion.value(Layout(up_to(0).least))
    return up_to(max(criterion.resolution.roughly(worst) - cheapest, 0))


def sizes(ranges: Ranges, today: np.ndarray, limits: Sequence[Bounded]) -> tuple[Span, Span]:
    """How many sites, and how many units, a feasible plan can have."""

    def span(kind: type[Criterion], least: float, most: float) -> tuple[float, float]:
        own = [each for each in limits if type(each.criterion) is kind]
        return max([least, *(each.best for each in own)]), min([most, *(each.worst for each in own)])

    sure, possible = ranges.least > 0, ranges.most > 0
    count = span(Count, sure.sum(), possible.sum())
    opened = span(Opened, (sure & ~today).sum(), (possible & ~today).sum())
    closed = span(Closed, (~possible & today).sum(), (~sure & today).sum())
    fewest = int(max(count[0], today.sum() + opened[0] - closed[1]))
    most = int(min(count[1], today.sum() + opened[1] - closed[0]))
    fixed, further = int(sure.sum()), int(ranges.least.sum() - sure.sum())
    # With k free sites open, the largest first, there is room for this many units.
    room = np.cumsum([ranges.most[sure].sum(), *np.sort(ranges.most[ranges.state == FREE])[::-1]])
    units = span(Units, fewest + further, room[min(max(most - fixed, 0), len(room) - 1)])
    fewest = max(fewest, fixed + int(np.searchsorted(room, units[0])))
    return (fewest, int(min(most, units[1] - further))), (int(units[0]), int(units[1]))
