"""The compiled loops: the nearest segment to a point, and the fastest routes from a site."""

import numpy as np

from dss.base.compiled import compiled, inner
from dss.travel.extract.layout import (
    ARRIVING,
    BUCKET_BITS,
    GAIN,
    HIGH,
    LEAF,
    LEAVING,
    LOW,
    NEVER,
    SHADOW,
    SLOT,
    TIME,
)  # fmt: skip

_TAG, _NEXT, _BEFORE = 1, 2, 3  # with TIME, the columns of the labels
_FIRST, _UNQUEUED = -1, -2


@inner
def _gap_squared(boxes: np.ndarray, box: int, points: np.ndarray, point: int) -> float:
    total = 0.0
    for axis in range(3):
        gap = max(boxes[box, axis] - points[point, axis], points[point, axis] - boxes[box, 3 + axis], 0.0)
        total += gap * gap
    return total


@compiled
def nearest_segments(
    space: np.ndarray, ends: np.ndarray, boxes: np.ndarray, rank: np.ndarray, box_rank: np.ndarray,
    points: np.ndarray, least_rank: np.ndarray, reach: float,
    found: np.ndarray, share: np.ndarray, distance: np.ndarray, stack: np.ndarray,
) -> None:  # fmt: skip
    """For each point, the nearest segment within reach that has its least rank, and how far along it."""
    leaves = len(boxes) // 2
    for point in range(len(points)):
        best, depth = reach * reach, 1
        stack[0] = 1
        while depth:
            depth -= 1
            box = stack[depth]
            if box_rank[box] < least_rank[point] or _gap_squared(boxes, box, points, point) >= best:
                continue
            if box < leaves:
                left = _gap_squared(boxes, 2 * box, points, point)
                nearer = 2 * box + (_gap_squared(boxes, 2 * box + 1, points, point) < left)
                stack[depth], stack[depth + 1] = nearer ^ 1, nearer
                depth += 2
                continue
            for segment in range((box - leaves) * LEAF, min((box - leaves + 1) * LEAF, len(ends))):
                if rank[segment] < least_rank[point]:
                    continue
                along = length = apart = 0.0
                for axis in range(3):
                    step = space[ends[segment, 1], axis] - space[ends[segment, 0], axis]
                    offset = points[point, axis] - space[ends[segment, 0], axis]
                    along, length, apart = (
                        along + step * offset,
                        length + step * step,
                        apart + offset * offset,
                    )
                part = min(max(along / length, 0.0), 1.0) if length > 0 else 0.0
                squared = max(apart - 2 * part * along + part * part * length, 0.0)
                if squared < best:
                    best = squared
                    found[point], share[point], distance[point] = segment, part, np.sqrt(squared)


@inner
def _queue(labels: np.ndarray, ring: np.ndarray, arc: int, time: int, tag: int) -> int:
    """Give an arc a better label, and put it in that time's bucket. Returns 1 if it was in none."""
    before, after = labels[arc, _BEFORE], labels[arc, _NEXT]
    if before != _UNQUEUED:
        if before == _FIRST:
            ring[(labels[arc, TIME] >> BUCKET_BITS) & (len(ring) - 1)] = after
        else:
            labels[before, _NEXT] = after
        if after >= 0:
            labels[after, _BEFORE] = before
    bucket = (time >> BUCKET_BITS) & (len(ring) - 1)
    labels[arc, TIME], labels[arc, _TAG], labels[arc, _NEXT], labels[arc, _BEFORE] = (
        time,
        tag,
        ring[bucket],
        _FIRST,
    )
    if ring[bucket] >= 0:
        labels[ring[bucket], _BEFORE] = arc
    ring[bucket] = arc
    return 1 if before == _UNQUEUED else 0


@compiled
def search(
    arcs: np.ndarray, choices: np.ndarray, first_shadow: int, turn_time: np.ndarray, seeds: np.ndarray,
    limit: int, labels: np.ndarray, ring: np.ndarray, touched: np.ndarray, best: np.ndarray,
) -> None:  # fmt: skip
    """Dijkstra's search over arcs, with a ring of buckets for its queue. It leaves the labels unchanged.

    An arc's label is the time of entering it, and a tag that grows by each arc's gain and settles ties.
    `seeds` has an arc, a time and a tag in each row. `best` gets the least time and tag at each slot.
    """
    waiting = count = bucket = 0
    for seed in range(len(seeds)):
        arc, time, tag = np.int64(seeds[seed, 0]), np.int64(seeds[seed, 1]), np.int64(seeds[seed, 2])
        if time < labels[arc, TIME] or (time == labels[arc, TIME] and tag < labels[arc, _TAG]):
            if labels[arc, TIME] == NEVER:
                touched[count] = arc
                count += 1
            waiting += _queue(labels, ring, arc, time, tag)
    while waiting:
        arc = np.int64(ring[bucket])
        if arc < 0:
            bucket = (bucket + 1) & (len(ring) - 1)
            continue
        ring[bucket], labels[arc, _BEFORE] = labels[arc, _NEXT], _UNQUEUED
        if ring[bucket] >= 0:
            labels[ring[bucket], _BEFORE] = _FIRST
        waiting -= 1
        arrival = np.int64(labels[arc, TIME]) + arcs[arc, TIME]
        if arrival > limit:
            continue
        tag, slot = np.int64(labels[arc, _TAG]) + arcs[arc, GAIN], arcs[arc, SLOT]
        if slot >= 0 and (arrival < best[slot, 0] or (arrival == best[slot, 0] and tag < best[slot, 1])):
            best[slot, 0], best[slot, 1] = arrival, tag
        for choice in range(arcs[arc, LOW], arcs[arc, HIGH]):
            onward, time = np.int64(choices[choice]), arrival
            if arc >= first_shadow and arcs[onward, SHADOW]:
                onward = np.int64(arcs[onward, SHADOW])
            elif arc < first_shadow and arcs[arc, SHADOW] and not arcs[onward, SHADOW]:
                continue
            if arcs[arc, ARRIVING] >= 0:
                time += turn_time[(arcs[onward, LEAVING] - arcs[arc, ARRIVING]) & 255]
            known = labels[onward, TIME]
            if time <= limit and (time < known or (time == known and tag < labels[onward, _TAG])):
                if known == NEVER:
                    touched[count] = onward
                    count += 1
                waiting += _queue(labels, ring, onward, time, tag)
    for at in range(count):
        labels[touched[at], TIME] = NEVER
