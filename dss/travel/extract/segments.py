"""The segments of road that one profile may use, with the time that each takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dss.base import globe
from dss.travel.extract import rules
from dss.travel.extract.profiles import Profile
from dss.travel.extract.survey import Survey


@dataclass(frozen=True, eq=False)
class Segments:
    """In the order of their ways. Vertices are the survey's, and then one for each side of a barrier."""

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
    ends, way = survey.ends[kept], survey.way[kept]
    speed, (local, has_stops, crossing) = of_way[way, :2], (of_way[way, at] for at in (2, 3, 4))
    space = globe.in_space(survey.lon_lat)
    metres = np.linalg.norm(space[ends[:, 1]] - space[ends[:, 0]], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        seconds = 3.6 * metres[:, None] / speed
    sails = crossing > 0
    seconds[sails] = (crossing * metres / np.bincount(way, metres)[way].clip(1e-9))[sails, None]
    seconds[speed == 0] = np.inf

    def marked(of_kinds: list[bool]) -> np.ndarray:
        flags = np.zeros(len(space), dtype=bool)
        flags[survey.marked] = np.array(of_kinds, dtype=bool)[survey.mark_kind]
        return flags[ends]

    signals = marked([tags.get("highway") == "traffic_signals" for tags in survey.mark_kinds])
    seconds += profile.signal_seconds * signals[:, ::-1]
    barred = marked([rules.blocks(tags, profile) for tags in survey.mark_kinds])
    space = np.vstack([space, space[ends[barred]]])
    ends[barred] = np.arange(len(survey.lon_lat), len(space))

    piece = _round_trips(len(space), ends, seconds)
    ferry = np.array([rules.is_ferry(tags) for tags in survey.way_kinds])[survey.way_kind]
    untimed = np.array([not rules.duration_seconds(tags.get("duration", "")) for tags in survey.way_kinds])
    ferries = int((ferry & is_open).sum()), int((ferry & (untimed[survey.way_kind] | survey.clipped)).sum())
    local = _off_the_public_roads(len(space), ends, seconds, metres, local > 0, piece)
    return Segments(space, ends, way, metres, seconds, has_stops > 0, local, _pieces(ends, piece), ferries)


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
