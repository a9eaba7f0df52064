"""One extract, as one profile uses it. Each step is done when first needed, and what it gives is cached."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np

from dss.base import globe
from dss.base.cache import cached, digest
from dss.base.progress import progress
from dss.errors import InputError
from dss.messages import Message
from dss.travel.extract.graph import Graph, Shapes
from dss.travel.extract.land import Land
from dss.travel.extract.layout import STEPS_PER_METRE, TICKS_PER_SECOND
from dss.travel.extract.linking import link_up
from dss.travel.extract.nearest import Nearest, SegmentIndex
from dss.travel.extract.profiles import PROFILES, WALKING_KMH
from dss.travel.extract.segments import Segments, usable_segments
from dss.travel.extract.snapping import FURTHEST_M, Snapper
from dss.travel.extract.source import Source
from dss.travel.extract.survey import Survey, position_in, take_survey
from dss.travel.extract.turns import banned_runs, turn_times
from dss.travel.extract.walks import NO_WALKS, straight_walks
from dss.travel.options import travel_key

Record = TypeVar("Record")
_SLOW_SEGMENTS = 300_000


@dataclass(frozen=True)
class Joins:
    """How the points, and after them the sites, came to the roads."""

    metres: np.ndarray  # infinite for a place that is cut off
    outside: np.ndarray  # of the area that the extract holds
    ferries: list[int]  # used, and left out


@dataclass(frozen=True)
class Names:
    nearest: list[str]


@dataclass(frozen=True)
class Joined:
    to_a_road: np.ndarray


class Region:
    def __init__(
        self, source: Source, profile: str = "car", speeds: Mapping[str, float] | None = None
    ) -> None:
        self.source = source
        self.profile = replace(PROFILES[profile], own_speeds=dict(sorted((speeds or {}).items())))

    def remember(self, kind: type[Record], make: Callable[[], Record], *inputs: Any) -> Record:
        """What `make` gives for this extract, this profile and these inputs."""
        return cached(kind, digest(self.source.key, self.profile, *inputs), make)

    @cached_property
    def survey(self) -> Survey:
        return cached(Survey, self.source.key, lambda: take_survey(self.source))

    @cached_property
    def segments(self) -> Segments:
        segments = usable_segments(self.survey, self.profile)
        if not segments.has_stops.any():
            remedy = Message(
                "Choose another profile, or open more roads, as with ",
                travel_key("speeds", {"track": 15}),
                ".",
            )
            raise self.source.error(
                f"The extract has no road on which to start a trip {self.profile.manner}.", remedy
            )
        return segments

    @cached_property
    def snapper(self) -> Snapper:
        return Snapper(self.segments, Land(self.survey, self.segments.space))

    def snap(self, lon_lat: np.ndarray, what: str, among: np.ndarray | None = None) -> Nearest:
        found = self.snapper.snap(globe.in_space(lon_lat), among)
        if (found.segment < 0).all():
            raise self._misses(lon_lat, what)
        return found

    def has_road(self, lon_lat: np.ndarray) -> np.ndarray:
        return self.remember(
            Joined, lambda: Joined(self.snap(lon_lat, "places").segment >= 0), lon_lat
        ).to_a_road

    def settlements_near(self, lon_lat: np.ndarray) -> list[str]:
        """The name of the town, village or quarter that is nearest to each position; "" if there are none."""

        def look_up() -> Names:
            index = SegmentIndex.of_points(globe.in_space(self.survey.settlement_lon_lat))
            names = [*self.survey.settlement_names, ""]
            return Names([names[at] for at in index.nearest(globe.in_space(lon_lat)).segment.tolist()])

        return self.remember(Names, look_up, lon_lat).nearest

    def network(
        self, points: np.ndarray, sites: np.ndarray, *, walk_to_road: bool, by_length: bool
    ) -> tuple[Graph, Shapes, Joins]:
        per_metre = walk_to_road * (STEPS_PER_METRE if by_length else 3.6 / WALKING_KMH * TICKS_PER_SECOND)

        @cache
        def build() -> tuple[Graph, Shapes, Joins]:
            with progress("Joining places to the roads", slow=len(self.survey.way) > _SLOW_SEGMENTS):
                return self._build(points, sites, per_metre)

        inputs = (points, sites, per_metre)
        return (
            self.remember(Graph, lambda: build()[0], *inputs),
            self.remember(Shapes, lambda: build()[1], *inputs),
            self.remember(Joins, lambda: build()[2], *inputs),
        )

    def _build(self, points: np.ndarray, sites: np.ndarray, per_metre: float) -> tuple[Graph, Shapes, Joins]:
        both = zip(self.snap(points, "places"), self.snap(sites, "sites"), strict=True)
        joined, places = Nearest(*map(np.concatenate, both)), np.vstack([points, sites])
        links, count = link_up(self.segments, joined), len(points)
        leg = np.rint(np.where(joined.segment >= 0, joined.metres, 0) * per_metre).astype(np.int32)
        walks = straight_walks(points, sites, joined.metres, self.snapper.land) if per_metre else NO_WALKS
        graph = Graph(
            links.tail, links.time, links.heading, links.length, links.local,
            turn_times(self.profile), banned_runs(self.survey, links, self.profile),
            links.place_node[:count], links.place_node[count:], leg[:count], leg[count:],
            *_spots(points, sites),
            walks.site, walks.point, np.rint(walks.metres * per_metre).astype(np.int32),
        )  # fmt: skip
        outside = ~globe.in_box(places, self.survey.box)
        return (
            graph,
            Shapes(*links.stretches, points, sites),
            Joins(joined.metres, outside, list(self.segments.ferries)),
        )

    def _misses(self, lon_lat: np.ndarray, what: str) -> InputError:
        roads, theirs = globe.box_around(self.survey.lon_lat), globe.box_around(lon_lat)
        message = (
            f"The extract misses the {what}: none is within {FURTHEST_M / 1000:g} km of a road on its "
            f"own land. The roads span {globe.describe_box(roads)}; "
            f"the {what} span {globe.describe_box(theirs)}."
        )
        swapped = globe.in_box(lon_lat[:, ::-1], roads).any()
        return self.source.error(
            message, "Swap lat and lon." if swapped else "Download the extract of their region."
        )


def _spots(points: np.ndarray, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Numbers that only places with the same coordinates share; -1 for a point with no site on it."""
    of_points, of_sites = (lon_lat[:, 0] + 1j * lon_lat[:, 1] for lon_lat in (points, sites))
    spots, site_spot = np.unique(of_sites, return_inverse=True)
    return position_in(spots, of_points).astype(np.int32), site_spot.astype(np.int32)
