"""A map to zoom and click, in pydeck. It needs no network."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pydeck
from pydeck.bindings.json_tools import default_serialize

from dss.charts.map_layers import MapLayers
from dss.charts.markers import Marker, atlas, picture
from dss.charts.place_dots import by_change, by_cover
from dss.charts.style import Look, Row, Theme, tip_lines
from dss.decision import impact
from dss.evaluation import Sites, units_of
from dss.front import Front
from dss.scenario import Scenario
from dss.words import maps as words

SPAN = 1000  # the sheet's longer side, in units that a graphics card holds finely enough
CLOSER = 2.5  # steps of zoom, on a place or site that is singled out
PICKED = "picked"  # the kind of the ring around it
Spot = tuple[str, str]  # "place" or "site", and its id


@dataclass(frozen=True, eq=False)
class LiveMap:
    """Rows of the deck's layers "place" and "site" hold an `id`. `legend` maps words to pictures."""

    deck: pydeck.Deck
    legend: Mapping[str, str]
    notes: Sequence[str]


class _CompactDeck(pydeck.Deck):
    def to_json(self) -> str:
        # pydeck indents, which makes the text several times as long and as slow to write.
        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def live_map(
    source: Front | Scenario,
    plan: Sites = "today",
    *,
    against: Sites | None = None,
    focus: Spot | None = None,
    streets: bool = False,
    theme: Theme = "light",
    width: int = 520,
    height: int = 400,
) -> LiveMap:
    """Places by what `plan` does to them `against` another, else by cover. A scenario shows its data."""
    scenario = source if isinstance(source, Scenario) else source.scenario
    shading = by_cover(None, len(scenario.demand))
    if isinstance(source, Front):
        covers = source.evaluate(plan).covers if against is None else None
        shading = (
            by_cover(covers, len(scenario.demand))
            if against is None
            else by_change(impact(source, against, plan))
        )
    before, after = (units_of(scenario, each) for each in ("today" if against is None else against, plan))
    look = Look(theme, width, height, False)
    return _Drawing(MapLayers(scenario, shading, before, after, look.colours, streets), look).finish(focus)


class _Drawing:
    def __init__(self, prepared: MapLayers, look: Look) -> None:
        self.prepared, self.look, self.scenario, self.plane = (
            prepared,
            look,
            prepared.scenario,
            prepared.plane,
        )
        self.middle = (self.plane.low + self.plane.high) / 2
        self.scale = SPAN / float((self.plane.high - self.plane.low).max())

    def finish(self, focus: Spot | None) -> LiveMap:
        prepared, plane, places, sites = self.prepared, self.plane, self.prepared.places, self.prepared.sites
        markers = prepared.place_markers | prepared.site_markers
        markers[PICKED] = Marker("circle", "none", self.look.colours.ink)
        least = 5 if len(places) > 300 else 9
        dots = [
            self._icon(row, least * 0.8 if row["share"] < 0 else least + 2 + 20 * row["share"] ** 0.5)
            for row in places
        ]
        marks = [self._icon(row, 19 if row["used"] else 10) for row in sites]
        spot = self._spot(focus)
        picked = [{"at": spot, "kind": PICKED, "size": 36}] if spot else []
        url, frames = atlas(markers)
        icons = {"icon_atlas": pydeck.types.String(url), "icon_mapping": frames, "get_icon": "kind"}
        icons |= {"get_position": "at", "get_size": "size"}
        layers = [
            *self._ground(),
            pydeck.Layer("IconLayer", dots, "place", pickable=True, **icons),
            pydeck.Layer("IconLayer", marks, "site", pickable=True, **icons),
            pydeck.Layer("IconLayer", picked, "picked", **icons),
            self._names(),
        ]
        across, up = (plane.high - plane.low) * self.scale
        zoom = math.log2(0.94 * min(self.look.pixels / across, self.look.height / up))
        deck = _CompactDeck(
            layers,
            [pydeck.View("OrthographicView", controller=True, flip_y=False)],
            map_provider=None,
            initial_view_state={
                "target": [*(spot or (0, 0)), 0],
                "zoom": zoom + CLOSER * bool(spot),
                "minZoom": zoom - 1,
            },
            tooltip={"text": "{tip}"},
        )
        notes = [words.sizes_note(self.scenario), *prepared.notes, words.credit_note(prepared.ground.credit)]
        legend = {kind: picture(marker) for kind, marker in prepared.legend.items()}
        return LiveMap(deck, legend, list(filter(None, notes)))

    def _at(self, positions: Any) -> Any:
        return ((np.asarray(positions, float) - self.middle) * self.scale).round(2).tolist()

    def _icon(self, row: Row, size: float) -> Row:
        x, y = (
            round((row[axis] - middle) * self.scale, 2)
            for axis, middle in zip("xy", self.middle.tolist(), strict=True)
        )
        tip = "\n".join(tip_lines(row["tip"]))
        return {"at": [x, y], "kind": row["kind"], "size": round(size, 1), "tip": tip, "id": row["id"]}

    def _spot(self, focus: Spot | None) -> list[float] | None:
        if focus is None:
            return None
        is_place = focus[0] == "place"
        table, spots = (
            (self.scenario.demand, self.plane.places) if is_place else (self.scenario.sites, self.plane.sites)
        )
        return next(iter(self._at(spots[(table["id"] == focus[1]).to_numpy()])), None)

    def _ground(self) -> list[pydeck.Layer]:
        colours, ground = self.look.colours, self.prepared.ground
        lines = [(ring, colours.red) for rings in ground.area for ring in rings]
        if bar := ground.bar:
            lines.append(([[bar["x"], bar["y"]], [bar["x2"], bar["y2"]]], colours.ink))
        if not self.prepared.streets:
            lines = [
                *((ring, colours.muted) for rings in ground.land for ring in rings),
                *((path, colours.faint) for path in ground.coast),
                *((path, colours.muted) for path in ground.roads),
                *lines,
            ]
        return [
            *(self._streets() if self.prepared.streets else [self._land()]),
            pydeck.Layer(
                "PathLayer",
                [{"path": self._at(path), "colour": _rgb(colour)} for path, colour in lines],
                "lines",
                get_path="path",
                get_color="colour",
                get_width=0.8,
                width_units=pydeck.types.String("pixels"),
            ),
        ]

    def _land(self) -> pydeck.Layer:
        return pydeck.Layer(
            "SolidPolygonLayer",
            [{"rings": [self._at(ring) for ring in rings]} for rings in self.prepared.ground.land],
            "land",
            get_polygon="rings",
            get_fill_color=_rgb(self.look.colours.land),
        )

    def _streets(self) -> list[pydeck.Layer]:
        return [
            pydeck.Layer(
                "BitmapLayer",
                None,
                f"street {tile['url']}",
                image=pydeck.types.String(tile["url"]),
                opacity=0.7,
                bounds=[*self._at([tile["x"], tile["y2"]]), *self._at([tile["x2"], tile["y"]])],
            )
            for tile in self.plane.street_tiles(2 * self.look.pixels, 2 * self.look.height)
        ]

    def _names(self) -> pydeck.Layer:
        """Of every site that changes, right beside its own marker at any zoom."""
        named = [row for row in self.prepared.sites if row["changes"]]
        rows = self.prepared.names(named, (self.look.pixels, self.look.height), adjacent=True)
        if bar := self.prepared.ground.bar:
            rows.append(bar | {"dx": -4, "dy": 0, "align": "right"})
        anchors = {"left": "start", "center": "middle", "right": "end"}
        labels = [
            {
                "at": self._at([row["x"], row["y"]]),
                "label": row["label"],
                "by": [row["dx"], row["dy"]],
                "anchor": anchors[row["align"]],
            }
            for row in rows
        ]
        colours, text = self.look.colours, pydeck.types.String
        return pydeck.Layer(
            "TextLayer",
            labels,
            "names",
            get_position="at",
            get_text="label",
            get_pixel_offset="by",
            get_text_anchor="anchor",
            get_size=12,
            get_color=_rgb(colours.ink),
            character_set=text("auto"),
            font_family=text("Helvetica, Arial, sans-serif"),
            font_settings={"fontSize": 24},
            background=True,
            get_background_color=[*_rgb(colours.paper), 190],
        )


def _rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))
