"""The arithmetic of failing sites. Points that the same open sites reach are merged first."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dss.base.compiled import compiled
from dss.formulation.grouping import group_points


class Network:
    """A plan's cover. Sites are numbered among the open ones; `levels` is the highest k of C(k)."""

    def __init__(self, reach: sparse.csr_array, weight: np.ndarray, is_open: np.ndarray, levels: int) -> None:
        groups = group_points(reach, is_open)
        self.levels, self.size = levels, int(is_open.sum())
        self.weight = np.bincount(groups.of_point, weight, len(groups))
        self.start, self.covers = groups.start, groups.size
        self.site = (np.cumsum(is_open) - 1)[groups.site]

    def mean_after(self, failed: int) -> np.ndarray:
        """The exact mean weight covered at least 1, 2, ... times when this many sites fail at random."""
        by_covers = np.bincount(self.covers, self.weight)
        # The chance of each number of working sites among a point's first n, drawn without replacement.
        chances, working = np.zeros(len(by_covers) + self.levels), np.arange(len(by_covers) + self.levels)
        chances[0], total = 1.0, np.zeros(len(chances))
        for drawn, weight in enumerate(by_covers):
            total += weight * chances
            works = ((self.size - failed - working) / max(self.size - drawn, 1)).clip(0, 1)
            chances = chances * (1 - works) + np.roll(chances * works, 1)
        return np.cumsum(total[::-1])[::-1][1 : self.levels + 1]

    def mean_with(self, probability: np.ndarray) -> np.ndarray:
        """The same, when each site fails independently with its own probability."""
        at_least = np.zeros((len(self.weight), self.levels + 1))
        at_least[:, 0] = 1
        for position in range(int(self.covers.max(initial=0))):
            rows = np.flatnonzero(self.covers > position)
            fails = probability[self.site[self.start[rows] + position], None]
            at_least[rows, 1:] = at_least[rows, 1:] * fails + at_least[rows, :-1] * (1 - fails)
        return self.weight @ at_least[:, 1:]

    def after(self, orders: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """The weight covered, by draw, stop and level, when the first `stop` sites of a draw's order fail."""
        shape = (len(self.weight), self.size)
        by_site = sparse.csr_array((np.ones(len(self.site)), self.site, self.start), shape).tocsc()
        whole = np.array([self.weight[self.covers > level].sum() for level in range(self.levels)])
        arrays = (by_site.indptr, by_site.indices, self.covers, orders, stops)
        start, group, covers, orders, stops = (np.ascontiguousarray(each, np.int64) for each in arrays)
        return _fail_in_turn(start, group, covers, self.weight, whole, orders, stops).clip(0)

    def lost_with(self, failed: Sequence[int]) -> float:
        """The weight that loses all cover when these sites fail."""
        rows = np.repeat(np.arange(len(self.weight)), self.covers)
        hit = np.bincount(rows, np.isin(self.site, failed), len(self.weight))
        return float(self.weight[(hit == self.covers) & (hit > 0)].sum())

    def worst(self, failed: int) -> list[int]:
        """The 1, 2 or 3 sites whose joint failure uncovers the most.

        Only points with at most that many sites can lose all cover, so the loss is a sum of terms for single
        sites, pairs and triples. Sharing each term out among its sites bounds what a site can add to any
        set, and sets are tried in the order of that bound until none can do worse.
        """
        (ones, one_weight), (twos, two_weight), (threes, three_weight) = map(self._reached_by, (1, 2, 3))
        single = np.bincount(ones[:, 0], one_weight, self.size).astype(float)
        if failed == 1:
            return [int(single.argmax())]
        pair = sparse.csr_array((two_weight, twos.T), (self.size, self.size))
        pair = pair + pair.T
        bound = single + (failed - 1) / 2 * pair.max(axis=1).toarray().ravel()
        if failed == 3:
            most = np.zeros(self.size)
            np.maximum.at(most, threes, three_weight[:, None])
            bound += most / 3
        order = np.argsort(-bound, kind="stable")
        position = np.argsort(order)
        bound, single, pair = bound[order], single[order], pair[order][:, order]
        threes = np.sort(position[threes], axis=1)
        best, found = -1.0, list(range(failed))
        for first in range(self.size - failed + 1):
            if bound[first : first + failed].sum() <= best:
                break
            end = (
                first + 1 + int((bound[first + 1 :] + bound[first : first + failed - 1].sum() >= best).sum())
            )
            rest = slice(first + 1, end if best >= 0 else self.size)
            loss = single[rest] + pair[[first], rest].toarray().ravel()
            if failed == 3:
                loss = loss[:, None] + loss + pair[rest, rest].toarray()
                here = (threes[:, 0] == first) & (threes[:, 2] < rest.stop)
                np.add.at(loss, tuple(threes[here, 1:].T - first - 1), three_weight[here])
                np.fill_diagonal(loss, -np.inf)
            if loss.size and single[first] + loss.max() > best:
                best = single[first] + loss.max()
                found = [first, *(first + 1 + int(at) for at in np.unravel_index(loss.argmax(), loss.shape))]
        return sorted(order[found].tolist())

    def _reached_by(self, number: int) -> tuple[np.ndarray, np.ndarray]:
        """The sites, a row per group, and the weights of the groups that exactly this many sites reach."""
        rows = np.flatnonzero(self.covers == number)
        return self.site[self.start[rows, None] + np.arange(number)], self.weight[rows]


@compiled
def _fail_in_turn(
    start: np.ndarray,
    group: np.ndarray,
    covers: np.ndarray,
    weight: np.ndarray,
    whole: np.ndarray,
    orders: np.ndarray,
    stops: np.ndarray,
) -> np.ndarray:
    covered = np.empty((stops.shape[0], stops.shape[1], len(whole)))
    for draw in range(len(orders)):
        left, now, failed = covers.copy(), whole.copy(), 0
        for stop in range(stops.shape[1]):
            while failed < stops[draw, stop]:
                site = orders[draw, failed]
                for at in range(start[site], start[site + 1]):
                    left[group[at]] -= 1
                    if left[group[at]] < len(now):
                        now[left[group[at]]] -= weight[group[at]]
                failed += 1
            for level in range(len(now)):
                covered[draw, stop, level] = now[level]
    return covered
