"""Good links for given sites under capacities, and a guess at what moving a unit would gain."""

from typing import NamedTuple

import numpy as np

from dss.base.compiled import compiled, inner
from dss.engines.methods.lagrangian_assignment.knapsack import Sack, pack
from dss.engines.methods.lagrangian_assignment.window import Offers

NONE = -1
MOST_ROUNDS = 150


class Choices(NamedTuple):
    """Each place's cheapest open pairs. Its last choice is to go unlinked, to a site beyond the real ones."""

    width: np.ndarray
    pair: np.ndarray
    site: np.ndarray
    price: np.ndarray
    chosen: np.ndarray
    room: np.ndarray  # what is left at each site
    head: np.ndarray  # each site's places, as a chain
    after: np.ndarray


@compiled
def choices_at(offers: Offers, penalty: np.ndarray, units: np.ndarray, width: int) -> Choices:
    points, sites = len(penalty), len(units)
    count, room = np.zeros(points, np.int64), np.full(sites + 1, np.inf)
    pair, site = np.empty((points, width + 1), np.int64), np.empty((points, width + 1), np.int64)
    price = np.empty((points, width + 1))
    for at in range(sites * offers.limited):
        room[at] = offers.capacity[at] * units[at]
    for point in range(points):
        found = 0
        for offer in range(offers.start[point], offers.start[point + 1]):
            at = offers.site[offer]
            if units[at] and offers.weight[point] <= room[at]:
                pair[point, found], site[point, found], price[point, found] = offer, at, offers.price[offer]
                found += 1
                if found == width:
                    break
        pair[point, found], site[point, found], price[point, found] = NONE, sites, penalty[point]
        count[point] = found + 1
    chosen, head = np.zeros(points, np.int64), np.full(sites + 1, NONE)
    return Choices(count, pair, site, price, chosen, room, head, np.empty(points, np.int64))


@inner
def _join(choices: Choices, size: np.ndarray, point: int, rank: int) -> None:
    site = choices.site[point, rank]
    choices.chosen[point], choices.after[point], choices.head[site] = rank, choices.head[site], point
    choices.room[site] -= size[point]


@inner
def _move(choices: Choices, size: np.ndarray, point: int, rank: int) -> None:
    site = choices.site[point, choices.chosen[point]]
    before = choices.head[site]
    if before == point:
        choices.head[site] = choices.after[point]
    else:
        while choices.after[before] != point:
            before = choices.after[before]
        choices.after[before] = choices.after[point]
    choices.room[site] += size[point]
    _join(choices, size, point, rank)


@inner
def _best(choices: Choices, rent: np.ndarray, size: float, point: int, but: int) -> tuple[int, float]:
    """The place's cheapest choice with rent, apart from one."""
    best, lowest = choices.width[point] - 1, np.inf
    for rank in range(choices.width[point]):
        if choices.price[point, rank] >= lowest:
            break
        price = choices.price[point, rank] + size * rent[choices.site[point, rank]]
        if price < lowest and rank != but:
            best, lowest = rank, price
    return best, lowest


@inner
def _auction(choices: Choices, size: np.ndarray, rent: np.ndarray, sack: Sack, rise: float) -> None:
    """Each overfull site keeps the places that would lose most by leaving, and raises its rent."""
    for turn in range(MOST_ROUNDS + 1):
        calm, last = True, turn == MOST_ROUNDS
        for site in range(len(rent) - 1):
            if choices.room[site] >= 0:
                continue
            calm, count, point, room = False, 0, choices.head[site], choices.room[site]
            while point != NONE:
                if size[point] > 0:
                    rank = choices.chosen[point]
                    loss = _best(choices, rent, size[point], point, rank)[1] - choices.price[point, rank]
                    sack.item[count], sack.weight[count] = point, size[point]
                    sack.profit[count] = max(loss, 1e-3 * rise * size[point])
                    room += size[point]
                    count += 1
                point = choices.after[point]
            rent[site] = max(rent[site], pack(sack, count, room, True, True)[1]) + rise
            for index in range(count):
                if sack.taken[index] == 0:
                    point = sack.item[index]
                    rank = _best(choices, rent, size[point], point, choices.chosen[point])[0]
                    _move(choices, size, point, choices.width[point] - 1 if last else rank)
        if calm:
            return
        rise *= 1.12


@inner
def _shift(choices: Choices, size: np.ndarray, point: int, ejects: bool) -> bool:
    """Move a place to a cheaper site, if need be by moving one of that site's places on."""
    now = choices.chosen[point]
    home = choices.site[point, now]
    for rank in range(now):
        site, gain = choices.site[point, rank], choices.price[point, now] - choices.price[point, rank]
        short = size[point] - choices.room[site]
        if gain > 0 and short <= 0:
            _move(choices, size, point, rank)
            return True
        best, best_rank, least = NONE, 0, gain * (1 - 1e-9)
        other = choices.head[site] if ejects else NONE
        while other != NONE:
            for onward in range(choices.width[other] * (size[other] >= short)):
                loss = choices.price[other, onward] - choices.price[other, choices.chosen[other]]
                if loss >= least:
                    break
                to = choices.site[other, onward]
                if to != site and size[other] <= choices.room[to] + size[point] * (to == home):
                    best, best_rank, least = other, onward, loss
            other = choices.after[other]
        if best != NONE:
            _move(choices, size, best, best_rank)
            _move(choices, size, point, rank)
            return True
    return False


@compiled
def link(
    choices: Choices,
    size: np.ndarray,
    wishes: np.ndarray,
    rent: np.ndarray,
    sack: Sack,
    rise: float,
    to_beat: float,
) -> float:
    """Link every place, starting from the pairs that it `wishes`, and return what all pay. Sets `rent`."""
    floor = 0.0
    for point in range(len(size)):
        start = 0
        for rank in range(choices.width[point] * (wishes[point] != NONE)):
            if choices.pair[point, rank] == wishes[point]:
                start = rank
        _join(choices, size, point, start)
    _auction(choices, size, rent, sack, rise)
    for point in range(len(size)):
        floor += _best(choices, rent, size[point], point, NONE)[1]
        floor -= size[point] * rent[choices.site[point, choices.chosen[point]]]
    for site in range(len(rent) - 1):
        floor -= rent[site] * choices.room[site] if rent[site] > 0 else 0.0
    for turn in range(12):
        moved = False
        for point in range(len(size)):
            if choices.chosen[point]:
                moved |= _shift(choices, size, point, turn > 0)
        # The rents show when these sites cannot win, which spares the slower moves.
        if floor >= to_beat or (turn > 0 and not moved):
            break
    total = 0.0
    for point in range(len(size)):
        total += choices.price[point, choices.chosen[point]]
    return total


@compiled
def move_guesses(
    offers: Offers, choices: Choices, rent: np.ndarray, units: np.ndarray, row_of: np.ndarray, drops: int
) -> np.ndarray:
    """The change from taking a unit from a row's site and giving one to a column's; the last is neither.

    It is exact without capacities. With them, the rents stand in for the room at the open sites.
    """
    sites = len(units)
    gain, drawn = np.zeros((drops + 1, sites + 1)), np.zeros((drops + 1, sites + 1))
    loss = np.zeros(drops + 1)
    for point in range(len(offers.weight)):
        size = offers.weight[point]
        rank, first = _best(choices, rent, size, point, NONE)
        home, row, second = choices.site[point, rank], drops, first
        if home < sites and units[home] == 1 and row_of[home] >= 0:
            row, second = row_of[home], _best(choices, rent, size, point, rank)[1]
            loss[row] += second - first
        for offer in range(offers.start[point], offers.start[point + 1]):
            site, price = offers.site[offer], offers.price[offer]
            if price >= second:
                break
            if price < first:
                gain[drops, site] += first - price
                drawn[drops, site] += size
            gain[row, site] += second - max(price, first)
            drawn[row, site] += size * (price >= first)
    for site in range(sites):
        if row_of[site] >= 0:
            loss[row_of[site]] += rent[site] * offers.capacity[site]
    for row in range(drops + 1):
        for site in range(sites):
            total = gain[row, site] + gain[drops, site] * (row < drops)
            load = drawn[row, site] + drawn[drops, site] * (row < drops)
            if units[site]:
                total = rent[site] * offers.capacity[site]
            elif offers.limited and load > offers.capacity[site]:
                total *= 1 - (1 - offers.capacity[site] / load) ** 2  # it keeps those that gain most
            gain[row, site] = loss[row] - total
        gain[row, sites] = loss[row]
    return gain
