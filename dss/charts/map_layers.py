"""A map's layers, prepared once. Altair, pydeck and the explorer only draw them.

Every position is on the scenario's `Plane`.
"""

from dataclasses import dataclass

import numpy as np

from dss.charts.labels import placed
from dss.charts.markers import Marker
from dss.charts.place_dots import Shading, place_rows
from dss.charts.plane import Path, Plane, Polygon
from dss.charts.site_marks import site_markers, site_rows
from dss.charts.style import Palette, Row
from dss.scenario import Scenario
from dss.words import maps as words


@dataclass(frozen=True, eq=False)
class Ground:
    """What lies under any plan. `area` is that of the situation, and `bar` the scale, on a globe."""

    plane: Plane
    outline: list[Polygon]
    islands: list[Polygon]
    coast: list[Path]
    roads: list[Path]
    area: list[Polygon]
    bar: Row | None
    credit: str

    @classmethod
    def of(cls, scenario: Scenario) -> "Ground":
        plane, basemap = Plane(scenario), scenario.basemap
        coast, roads = (basemap.coast, basemap.roads) if basemap else ([], [])
        return cls(
            plane,
            plane.polygons(scenario.outline),
            plane.islands(coast),
            plane.paths(coast),
            plane.paths(roads),
            plane.polygons(scenario.situation.area),
            plane.scale_bar() if plane.is_globe else None,
            basemap.credit if basemap else "",
        )

    @property
    def land(self) -> list[Polygon]:
        return self.outline + self.islands


class MapLayers:
    """The ground, with a row for each mark of a place and of a site. A row's `kind` is a key of the markers.

    `before` and `after` are the units at each site. `streets` is true only where tiles can be laid.
    """

    def __init__(
        self,
        scenario: Scenario,
        shading: Shading,
        before: np.ndarray,
        after: np.ndarray,
        colours: Palette,
        streets: bool,
    ) -> None:
        self.scenario, self.ground = scenario, Ground.of(scenario)
        self.plane = self.ground.plane
        self.streets = streets and self.plane.is_globe
        self.place_markers, self.site_markers = shading.markers(colours), site_markers(scenario, colours)
        self.places = place_rows(scenario, self.plane, shading)
        self.sites = site_rows(scenario, self.plane, before, after, list(self.site_markers))

    @property
    def legend(self) -> dict[str, Marker]:
        """The markers that are in use."""
        present = {row["kind"] for row in (*self.places, *self.sites)}
        return {
            kind: each for kind, each in (self.place_markers | self.site_markers).items() if kind in present
        }

    @property
    def notes(self) -> list[str]:
        """What a reader must be told, beside the sizes of the marks and the ground's credit."""
        notes = (
            (words.area_note(), self.ground.area),
            (words.merged_note(), len(self.places) < len(self.scenario.demand)),
            (words.streets_note(), self.streets),
        )
        return [note for note, applies in notes if applies]

    def names(self, sites: list[Row], room: tuple[int, int], adjacent: bool = False) -> list[Row]:
        """The names of these sites, placed clear of each other and of every site in use."""
        spots, obstacles = (
            self.plane.pixels(np.reshape([(row["x"], row["y"]) for row in rows], (-1, 2)), *room)
            for rows in (sites, [row for row in self.sites if row["used"]])
        )
        labels = [{key: row[key] for key in ("x", "y", "label")} for row in sites]
        return placed(labels, spots, obstacles, room, adjacent)
