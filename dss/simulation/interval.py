"""A 95% interval for a share of calls. Late calls come in runs, so they are not independent trials."""

import numpy as np
from scipy import special

TAIL = 0.025
BATCHES, FEWEST_BATCHES = 40, 5
MEMORIES_PER_BATCH = 10


def batch_size(calls: int, memory: float, cycle: float) -> int:
    """Long enough that batches are as good as independent, and in whole days or weeks if rates vary."""
    size = max(calls // BATCHES, MEMORIES_PER_BATCH * memory)
    return max(round(np.ceil(size / cycle) * cycle if cycle else size), 1)


def calls_needed(memory: float, cycle: float) -> int:
    """With fewer, the interval is wider than it need be."""
    return FEWEST_BATCHES * batch_size(0, memory, cycle)


def interval(on_time: np.ndarray, memory: float, cycle: float) -> tuple[float, float]:
    """`memory` is how many calls a fleet takes to forget its state, and `cycle` those in a day or week.

    The spread between batches says how many independent trials the run is worth. The interval is the exact
    binomial one for that many, which unlike a symmetric one holds near 0 and 1.
    """
    calls, share = len(on_time), float(on_time.mean())
    size = batch_size(calls, memory, cycle)
    trials = calls / (memory + cycle)
    if (batches := calls // size) >= FEWEST_BATCHES:
        means = on_time[: batches * size].reshape(batches, size).mean(axis=1)
        if (variance := means.var(ddof=1) * size / calls) > 0:
            doubt = (special.stdtrit(batches - 1, TAIL) / special.ndtri(TAIL)) ** 2
            trials = min(share * (1 - share) / (variance * doubt), calls)
    hits, misses = share * trials, (1 - share) * trials
    low = special.betaincinv(hits, misses + 1, TAIL) if hits else 0.0
    high = special.betaincinv(hits + 1, misses, 1 - TAIL) if misses else 1.0
    return float(low), float(high)
