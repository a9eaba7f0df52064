"""What turning costs, and which turns are banned."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dss.travel.extract import rules
from dss.travel.extract.layout import TICKS_PER_SECOND
from dss.travel.extract.linking import Links
from dss.travel.extract.profiles import Profile
from dss.travel.extract.survey import Survey, position_in

Run = list[int]  # arcs that follow each other


def turn_times(profile: Profile) -> np.ndarray:
    """OSRM's curve, but alike to left and right: an extract does not say which side people drive on."""
    sharpness = 1 - np.abs(np.arange(256) - 128) / 128
    seconds = profile.turn_seconds / (1 + np.exp(6.5 - 13 * sharpness))
    seconds[128] += profile.u_turn_seconds
    return np.rint(seconds * TICKS_PER_SECOND).astype(np.int32)


def banned_runs(survey: Survey, links: Links, profile: Profile) -> np.ndarray:
    """As the graph holds them. A restriction whose ways were clipped away, or do not meet, is passed over."""
    banned: list[int] = []
    if profile.turn_restrictions and survey.restrictions:
        reader = _Reader(survey, links)
        for tags, members in survey.restrictions:
            if rule := rules.restriction(tags, profile):
                banned += [arc for run in reader.banned(rule, members) for arc in (*run, -1)]
    return np.array(banned, dtype=np.int32)


class _Reader:
    def __init__(self, survey: Survey, links: Links) -> None:
        self._survey, self._links, self._tail = survey, links, links.tail
        self._by_id = np.argsort(survey.way_id)
        self._ids = survey.way_id[self._by_id]
        self._by_tail = np.argsort(links.tail, kind="stable")
        self._tails = links.tail[self._by_tail]

    def banned(self, rule: str, members: list[Any]) -> Iterator[Run]:
        def having(role: str, kind: str) -> list[int]:
            return [number for what, number, own in members if (what, own) == (kind, role)]

        before, after = (
            [arc for way in having(role, "w") for arc in self._arcs(way)] for role in ("from", "to")
        )
        for node, via, end in self._middles(having("via", "n"), having("via", "w")):
            exits = [arc for arc in after if self._tail[arc] == end]
            for entry in (arc for arc in before if self._tail[arc ^ 1] == node and exits):
                # A way that passes through the junction offers both a U-turn and a way straight on.
                turning_back = rule.endswith("u_turn") and not via and entry ^ 1 in exits
                meant = [entry ^ 1] if turning_back else exits
                if rule.startswith("no_"):
                    yield from ([entry, *via, arc] for arc in meant)
                elif (self._links.time[via] >= 0).all() and (self._links.time[meant] >= 0).any():
                    yield from self._departures([entry, *via], meant)

    def _departures(self, run: Run, exits: Run) -> Iterator[Run]:
        """Every way of leaving the only run that is allowed."""
        for count, arc in enumerate(run, start=1):
            node = self._tail[arc ^ 1]
            onward = self._by_tail[
                slice(*self._tails.searchsorted(np.array([node, node + 1], self._tails.dtype)))
            ]
            yield from (
                [*run[:count], other]
                for other in onward.tolist()
                if other not in (run[count : count + 1] or exits)
            )

    def _middles(self, nodes: list[int], ways: list[int]) -> Iterator[tuple[int, Run, int]]:
        """The first node, the arcs and the last node of what lies between `from` and `to`."""
        for vertex in position_in(self._survey.node_id, nodes[:1]):
            node = int(self._links.node_of_vertex[vertex])
            yield node, [], node
        chains = [self._arcs(way)[::2] for way in ways]
        if nodes or not chains or not all(chains):
            return
        for start in {int(self._tail[arc]) for chain in chains for arc in (chain[0], chain[-1] ^ 1)}:
            run: Run = []
            node, left = start, list(chains)
            while chain := next((c for c in left if node in (self._tail[c[0]], self._tail[c[-1] ^ 1])), None):
                left.remove(chain)
                run += chain if self._tail[chain[0]] == node else [arc ^ 1 for arc in reversed(chain)]
                node = int(self._tail[run[-1] ^ 1])
            if not left:
                yield start, run, node

    def _arcs(self, way_id: int) -> Run:
        if (at := int(position_in(self._ids, way_id))) < 0:
            return []
        way, ways = self._by_id[at], self._links.way
        return list(range(*(2 * ways.searchsorted(np.array([way, way + 1], ways.dtype))).tolist()))
