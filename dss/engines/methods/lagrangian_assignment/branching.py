"""Reduced-cost fixing at a node, and the choice of a site or a link to branch on."""

import numpy as np

from dss.engines.methods.lagrangian_assignment.bounding import Node, Reading
from dss.engines.methods.lagrangian_assignment.linking import NONE
from dss.engines.methods.lagrangian_assignment.window import Offers

SURE = 0.02  # a fraction this near to a whole number is not worth a branch while others are in doubt


def narrow(node: Node, reading: Reading, cutoff: float) -> None:
    """Drop the numbers of units that would lift the bound past the cutoff."""
    allowed = reading.extra <= cutoff - reading.bound
    node.least, node.most = allowed.argmax(axis=1), allowed.shape[1] - 1 - allowed[:, ::-1].argmax(axis=1)


def halves(node: Node, reading: Reading, offers: Offers) -> list[Node]:
    """Two nodes that hold all its plans, the likelier first; none if there is nothing left to decide."""
    free = np.flatnonzero(node.least < node.most)
    mean = reading.units[free].clip(node.least[free], node.most[free])
    below = np.minimum(np.floor(mean).astype(np.int64), node.most[free] - 1)
    doubt = np.minimum(mean - below, below + 1 - mean)
    links_next = offers.limited and offers.whole and doubt.max(initial=0.0) < SURE
    if links_next and (linked := _by_link(node, reading, offers, SURE if len(free) else -1.0)):
        return linked
    if not len(free):
        return []
    # Of equally doubtful sites, the one that more places depend on moves the bound more.
    window = reading.window
    gains = np.append(0, np.cumsum(np.maximum(node.duals.worth[window.point] - window.price, 0)))
    stake = gains[window.first[free + 1]] - gains[window.first[free]]
    best = int(np.argmax((doubt + 1e-3 * mean) * np.sqrt(stake + 1e-300)))
    site, fewer, more = free[best], node.copy(), node.copy()
    fewer.most[site], more.least[site] = below[best], below[best] + 1
    for half in (fewer, more):
        half.bound = max(
            half.bound, reading.bound + reading.extra[site, half.least[site] : half.most[site] + 1].min()
        )
    return [more, fewer] if mean[best] - below[best] >= 0.5 else [fewer, more]


def _by_link(node: Node, reading: Reading, offers: Offers, least_doubt: float) -> list[Node]:
    window = reading.window
    doubt = np.minimum(reading.taken, 1 - reading.taken)
    if not len(doubt) or doubt.max() <= least_doubt:
        return []
    sizes = offers.weight[window.point]
    slot = int(np.argmax((doubt + 1e-6 * reading.taken + 1e-9) * (sizes + 1e-9 * sizes.max() + 1e-300)))
    point, pair = int(window.point[slot]), int(window.pair[slot])
    site, made, banned = offers.site[pair], node.copy(), node.copy()
    made.links, banned.links = (*node.links, (point, pair, True)), (*node.links, (point, pair, False))
    holds = offers.capacity[site] * np.arange(node.most[site] + 1) >= window.used[site] + offers.weight[point]
    if not (node.most[site] and holds[-1]):
        return [banned]
    made.least[site] = max(node.least[site], holds.argmax(), 1)
    return [made, banned]


def wishes(reading: Reading) -> np.ndarray:
    """For each place, the pair that the relaxation mostly gives it."""
    wished, likely = np.where(reading.pinned >= 0, reading.pinned, NONE), np.flatnonzero(reading.taken > 0.05)
    likely = likely[np.argsort(reading.taken[likely], kind="stable")]
    wished[reading.window.point[likely]] = reading.window.pair[likely]
    return wished
