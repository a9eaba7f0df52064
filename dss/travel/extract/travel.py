"""Travel over the roads of an extract. A search stops at the radius in use, unless more is asked."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from dss.base import size_limits, units
from dss.base.cache import cached, digest
from dss.base.packed import checked_texts, pack_numbers, unpack_numbers
from dss.base.progress import progress
from dss.errors import Fault, InputError
from dss.travel.base import Travel, batches
from dss.travel.extract.graph import Graph, Shapes
from dss.travel.extract.layout import NEVER, STEPS_PER_METRE, TICKS_PER_SECOND
from dss.travel.extract.routing import Router
from dss.travel.extract.source import Source, method
from dss.travel.options import TravelSettings
from dss.travel.searched import SearchedTravel

# Work is counted in arcs searched, of which a core does some 20 million a second.
_WORTH_CACHING = 2_000_000
_LIGHT = 50_000_000
_TOO_SLOW_TO_SAVE = 1_000_000_000
_CELLS_KEPT = 25_000_000
_CELLS_AS_LARGE_AS_A_LINK = 4  # in a saved result
_FEW_SITES = 4


@dataclass(frozen=True)
class Times:
    counts: np.ndarray  # ticks or steps, from each of some sites to every point


class ExtractTravel(SearchedTravel):
    """`roads` is the graph to search, or the times of all pairs where a saved result holds just those."""

    estimated = True
    saved_as = "roads"
    direction: str

    def __init__(
        self,
        shape: tuple[int, int],
        roads: Graph | Times,
        unit: str,
        direction: str,
        description: str,
        *,
        shapes: Shapes | None = None,
        closed: np.ndarray | None = None,
        source: Source | None = None,
    ) -> None:
        super().__init__(*shape, unit)
        self.direction, self.description = direction, description
        self.closed = np.empty(0, np.int64) if closed is None else closed  # links, and after them walks
        self._roads, self._shapes, self.source = roads, shapes, source
        self._per_unit = float(
            TICKS_PER_SECOND * units.SECONDS[unit]
            if unit in units.SECONDS
            else STEPS_PER_METRE * units.METRES[unit]
        )
        self._joint_searches = 0

    @property
    def roads_closed(self) -> int:
        return int((self.closed < len(self._roads.length)).sum()) if isinstance(self._roads, Graph) else 0

    def closing(self, area: Any) -> "ExtractTravel":
        """The same trips without the roads and walks that touch a Shapely geometry in degrees.

        Places keep their spots on the road, so one whose road is closed on both sides is cut off.
        """
        if self._shapes is None or isinstance(self._roads, Times):
            remedy = "Load the scenario file, with its extract."
            raise InputError(Fault("A saved result does not hold the shapes of the roads.", remedy))
        closed = np.union1d(self.closed, self._shapes.touching(area, self._roads))
        return ExtractTravel(
            self.shape,
            self._roads,
            self.unit,
            self.direction,
            self.description,
            shapes=self._shapes,
            closed=closed,
            source=self.source,
        )

    def pack(self, usual: Travel | None = None) -> dict[str, Any]:
        arrays = {name: pack_numbers(array) for name, array in self._arrays(usual).items()}
        return {"description": self.description, "arrays": arrays}

    def _arrays(self, usual: Travel | None) -> dict[str, np.ndarray]:
        """Whole numbers that give every pair's time again: the times or the graph, whichever is smaller.

        A graph that is shared with the `usual` travel, as after `closing`, is left to that one's arrays.
        """
        graph, (points, sites) = self._roads, self.shape
        if isinstance(graph, Times) or (
            points * sites <= min(_CELLS_AS_LARGE_AS_A_LINK * len(graph.length), _CELLS_KEPT)
            and self._work(sites) <= _TOO_SLOW_TO_SAVE
        ):
            return {"times": np.where(self._all == NEVER, -1, self._all).ravel()}
        if isinstance(usual, ExtractTravel) and usual._roads is graph:
            return {"closed": self.closed}
        arrays = {field.name: getattr(graph, field.name) for field in fields(Graph)}
        if not len(graph.walk_site):
            arrays = {name: array for name, array in arrays.items() if not name.startswith("walk_")}
        return arrays | {"tail": np.diff(graph.tail, prepend=0), "closed": self.closed}

    @classmethod
    def unpack(
        cls, packed: Any, shape: tuple[int, int], settings: TravelSettings, usual: Any = None
    ) -> "ExtractTravel":
        most = 4 * size_limits.ROAD_NODES
        arrays = {name: unpack_numbers(array, most) for name, array in packed["arrays"].items()}
        unit, direction = units.unit_named(settings.unit or "min"), settings.direction or "to-demand"
        (description,) = checked_texts([packed["description"]])
        if not all(
            ((np.abs(values) < NEVER) & (values == np.rint(values))).all() for values in arrays.values()
        ):
            raise ValueError("its roads hold something that is no whole number")
        whole = {name: values.astype(np.int32) for name, values in arrays.items()}
        if "times" in whole:
            counts = whole["times"].reshape(shape[::-1])
            return cls(shape, Times(np.where(counts < 0, NEVER, counts)), unit, direction, description)
        closed = whole.pop("closed").astype(np.int64)
        if whole or usual is None:
            graph: Any = Graph(**whole | {"tail": np.cumsum(whole["tail"], dtype=np.int32)})
        else:
            graph = usual._roads
        most = len(graph.length) + len(graph.walk_site)
        if not graph.fits(*shape) or not ((closed >= 0) & (closed < most)).all():
            raise ValueError("its roads do not fit its places")
        return cls(shape, graph, unit, direction, description, closed=closed)

    def _work(self, sites: int) -> int:
        return sites * len(self._roads.tail) if isinstance(self._roads, Graph) else 0

    @property
    def _keeps_all(self) -> bool:
        """Whether routing every pair at once is so quick that nothing is gained by stopping early."""
        points, sites = self.shape
        return "_all" in vars(self) or (self._work(sites) <= _LIGHT and points * sites <= _CELLS_KEPT)

    @property
    def _is_small(self) -> bool:
        return super()._is_small and (self._keeps_all or len(self._searched) == self.shape[1])

    @cached_property
    def _router(self) -> Router:
        assert isinstance(self._roads, Graph)
        return Router(
            self._roads,
            self.closed,
            backwards=self.direction == "to-site",
            by_length=self.unit in units.METRES,
        )

    @cached_property
    def _key(self) -> str:
        arrays = (getattr(self._roads, field.name) for field in fields(Graph))
        return digest(method(), *arrays, self.closed, self.direction, self.unit in units.METRES)

    @cached_property
    def _all(self) -> np.ndarray:
        if isinstance(self._roads, Times):
            return self._roads.counts
        return np.vstack([counts for _, counts in self._route(np.arange(self.shape[1]), NEVER - 1)])

    def _route(self, sites: np.ndarray, limit: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        work = self._work(len(sites))
        keep = (work > _WORTH_CACHING or len(sites) == self.shape[1]) and len(sites) * self.shape[
            0
        ] <= 4 * _CELLS_KEPT
        with progress("Routing from each site", len(sites), slow=work > _LIGHT) as step:
            for batch in batches(len(sites), self.shape[0]):

                def search(some: np.ndarray = sites[batch]) -> Times:
                    rows = []
                    for row in self._router.from_each(some, limit):
                        rows.append(row)
                        step()
                    return Times(np.array(rows))

                times = cached(Times, digest(self._key, sites[batch], limit), search) if keep else search()
                yield sites[batch], times.counts

    def _search(self, sites: np.ndarray, radius: float = math.inf) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        if self._keeps_all:
            for batch in batches(len(sites), self.shape[0]):
                yield sites[batch], self._in_unit(self._all[sites[batch]])
            return
        # The search goes by time, so a length cannot stop it.
        ticks = max(radius, 0) * self._per_unit + 1 if self.unit in units.SECONDS else math.inf
        for some, counts in self._route(sites, int(min(ticks, NEVER - 1))):
            yield some, self._in_unit(counts)

    def _nearest(self, opened: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        """One search from all open sites; but many of those cost more than keeping each site's own."""
        unsearched = len(set(opened.tolist()) - self._searched.keys())
        jointly = k == 1 and self.unit in units.SECONDS and self._joint_searches < self.shape[1] / _FEW_SITES
        if self._keeps_all or not jointly or unsearched <= _FEW_SITES:
            return super()._nearest(opened, k)
        self._joint_searches += 1
        counts, site = self._router.from_nearest(opened)
        return self._in_unit(counts)[:, None], site[:, None]

    def _in_unit(self, counts: np.ndarray) -> np.ndarray:
        return np.where(counts == NEVER, np.inf, counts / self._per_unit)
