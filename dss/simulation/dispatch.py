"""The compiled loop that sends units to calls."""

import numpy as np

from dss.base.compiled import compiled


@compiled
def answer(
    minute: np.ndarray,
    place: np.ndarray,
    service: np.ndarray,
    slowdown: np.ndarray,
    station: np.ndarray,
    travel: np.ndarray,
    allowed: np.ndarray,
    first_unit: np.ndarray,
    free_at: np.ndarray,
    dispatch: float,
    journeys: float,
    queue: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """Each call's response (infinite if none) and whether it is on time, units' busy minutes, and waits.

    `station`, `travel` and `allowed` have a row per place, nearest station first and -1 where none is left.
    Station s has the units `first_unit[s]:first_unit[s + 1]`, and `free_at` is moved on for each. Giving
    every call its unit in order of arrival is first come, first served, so no queue is kept.
    """
    stations = len(first_unit) - 1
    next_unit, next_free = first_unit[:-1].copy(), np.empty(stations)
    for at in range(stations):
        for unit in range(first_unit[at], first_unit[at + 1]):
            if free_at[unit] < free_at[next_unit[at]]:
                next_unit[at] = unit
        next_free[at] = free_at[next_unit[at]]
    response, on_time = np.empty(len(minute)), np.zeros(len(minute), np.bool_)
    busy, waits = np.zeros(len(free_at)), 0
    for call in range(len(minute)):
        now, row = minute[call], place[call]
        rank, leaves = -1, np.inf
        for other in range(station.shape[1]):
            at = station[row, other]
            if at < 0:
                break
            if next_free[at] <= now:
                rank, leaves = other, now
                break
            if queue and next_free[at] < leaves:
                rank, leaves = other, next_free[at]
        if rank < 0:
            response[call] = np.inf
            continue
        at, way = station[row, rank], travel[row, rank] * slowdown[call]
        response[call] = (leaves - now) + dispatch + way
        on_time[call] = response[call] <= allowed[row, rank]
        waits += leaves > now
        work, unit = service[call] + journeys * way, next_unit[at]
        busy[unit] += work
        soonest = free_at[unit] = leaves + work
        for mate in range(first_unit[at], first_unit[at + 1]):
            if free_at[mate] < soonest:
                unit, soonest = mate, free_at[mate]
        next_unit[at], next_free[at] = unit, soonest
    return response, on_time, busy, waits
