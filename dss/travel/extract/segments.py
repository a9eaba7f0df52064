"""The segments of road that one profile may use, with the time that each takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dss.base import globe
from dss.travel.extract import rules
from dss.travel.extract.access import Right, right_at_node
from dss.travel.extract.profiles import Profile
from dss.travel.extract.survey import Survey
from dss.travel.extract.tag_values import duration_seconds

_GATE_M = 0.25


@dataclass(frozen=True, eq=False)
class Segments:
    """In the order of their ways. Vertices are the survey's, then one for each side of a gate or barrier."""

    space: np.ndarray  # of each vertex
    ends: np.ndarray
    way: np.ndarray
    metres: np.ndarray
    seconds: np.ndarray  # forward and backward; infinite where that is barred
    has_stops: np.ndarray
    local: np.ndarray  # open only to trips that start or end there
    piece: np.ndarray  # of the network, within which one can go everywhere and back
    ferries: tuple[int, int]  # how many are used, and how many are left out for want of a duration


def usable_segments(survey: Survey, profile: Profile) -> Segments:
    passages = np.array([rules.passage(tags, profile) for tags in survey.way_kinds], dtype=float)
    of_way = passages[survey.way_kind]
    is_open = of_way[:, :2].any(axis=1) & ~((of_way[:, 4] > 0) & survey.clipped)
    kept = is_open[survey.way]
    rights = np.zeros(len(survey.lon_lat), np.int8)
    of_kinds = np.array([right_at_node(tags, profile) for tags in survey.mark_kinds], np.int8)
    rights[survey.marked] = of_kinds[survey.mark_kind]
    space, ends, way, at_gate = _with_gates(
        globe.in_space(survey.lon_lat), survey.ends[kept], survey.way[kept], rights == Right.LOCAL
    )
    speed, (local, has_stops, crossing) = of_way[way, :2], (of_way[way, at] for at in (2, 3, 4))
    metres = np.linalg.norm(space[ends[:, 1]] - space[ends[:, 0]], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        seconds = 3.6 * metres[:, None] / speed
    sails = crossing > 0
    seconds[sails] = (crossing * metres / np.bincount(way, metres)[way].clip(1e-9))[sails, None]
    seconds[speed == 0] = np.inf

    def at_ends(vertices: np.ndarray) -> np.ndarray:
        flags = np.zeros(len(space), dtype=bool)
        flags[vertices] = True
        return flags[ends]

    is_signal = np.array([tags.get("highway") == "traffic_signals" for tags in survey.mark_kinds], dtype=bool)
    seconds += profile.signal_seconds * at_ends(survey.marked[is_signal[survey.mark_kind]])[:, ::-1]
    barred, first_new = at_ends(np.flatnonzero(rights == Right.CLOSED)), len(space)
    space = np.vstack([space, space[ends[barred]]])
    ends[barred] = np.arange(first_new, len(space))

    piece = _round_trips(len(space), ends, seconds)
    ferry = np.array([rules.is_ferry(tags) for tags in survey.way_kinds])[survey.way_kind]
    untimed = np.array([not duration_seconds(tags.get("duration", "")) for tags in survey.way_kinds])
    ferries = int((ferry & is_open).sum()), int((ferry & (untimed[survey.way_kind] | survey.clipped)).sum())
    local = _off_the_public_roads(len(space), ends, seconds, metres, (local > 0) | at_gate, piece)
    return Segments(space, ends, way, metres, seconds, has_stops > 0, local, _pieces(ends, piece), ferries)


def _with_gates(
    space: np.ndarray, ends: np.ndarray, way: np.ndarray, is_gate: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Cuts a stub off each segment at a private gate, and marks it. The road up to the gate stays public."""
    segment, side = np.nonzero(is_gate[ends])
    if not len(segment):
        return space, ends, way, np.zeros(len(way), dtype=bool)
    gate, other = space[ends[segment, side]], space[ends[segment, 1 - side]]
    share = _GATE_M / np.linalg.norm(other - gate, axis=1).clip(3 * _GATE_M)
    ends, way = np.insert(ends, segment, ends[segment], axis=0), np.insert(way, segment, way[segment])
    before_cut, at_gate = segment + np.arange(len(segment)), np.zeros(len(way), dtype=bool)
    ends[before_cut, 1] = ends[before_cut + 1, 0] = len(space) + np.arange(len(segment))
    at_gate[before_cut + side] = True
    return np.vstack([space, gate + share[:, None] * (other - gate)]), ends, way, at_gate


def components(vertices: int, tail: np.ndarray, head: np.ndarray, connection: str = "weak") -> Any:
    """A number for each vertex, which those share that are connected."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    links = csr_array((np.ones(len(tail), dtype=bool), (tail, head)), shape=(vertices, vertices))
    return connected_components(links, connection=connection)[1]


def _round_trips(vertices: int, ends: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    runs = np.isfinite(seconds)
    return components(vertices, ends[runs], ends[:, ::-1][runs], "strong")


def _pieces(ends: np.ndarray, of_vertex: np.ndarray) -> np.ndarray:
    """One-way roads with no way back, as at the edge of an extract, form pieces of their own."""
    piece, other = of_vertex[ends].T.copy()
    if (loose := piece != other).any():
        piece[loose] = len(of_vertex) + components(len(of_vertex), *ends[loose].T)[ends[loose, 0]]
    return piece


def _off_the_public_roads(
    vertices: int,
    ends: np.ndarray,
    seconds: np.ndarray,
    metres: np.ndarray,
    private: np.ndarray,
    piece: np.ndarray,
) -> np.ndarray:
    """Private roads, and the streets that lie behind them: all but the main public part of each piece."""
    if not private.any():
        return private
    part = _round_trips(vertices, ends[~private], seconds[~private])
    inner = ~private & (part[ends[:, 0]] == part[ends[:, 1]])
    length = np.bincount(part[ends[inner, 0]], metres[inner], minlength=vertices)
    by_length = np.argsort(length[part], kind="stable")
    main = np.zeros(vertices, dtype=part.dtype)
    main[piece[by_length]] = part[by_length]
    behind = (part != main[piece])[ends].any(axis=1)
    return (private | behind) & (piece[ends[:, 0]] == piece[ends[:, 1]])
