"""A plan on the map."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import altair as alt
import numpy as np

from dss.charts.labels import label_layers
from dss.charts.map_layers import MapLayers
from dss.charts.markers import Marker
from dss.charts.place_dots import Shading, by_change, by_cover
from dss.charts.plane import Path, Polygon
from dss.charts.style import HOVER, Look, Row, Theme, Width, layer
from dss.decision import during, impact, situation_summary
from dss.evaluation import Evaluation, Sites
from dss.front import Front
from dss.scenario import Scenario
from dss.scenario.situations import NORMAL
from dss.words import maps as words
from dss.words.labels import as_sentence

MOST_NAMES = 25
USUAL_TITLE = "Who gains and who loses"  # stands for the same in the language in use
_DOTS_OVER_ROADS = 1_000
POSITION: dict[str, Any] = {"longitude": "x:Q", "latitude": "y:Q"}
_SPAN: dict[str, Any] = {**POSITION, "longitude2": "x2", "latitude2": "y2"}


def plan_map(
    front: Front,
    plan: Sites | Evaluation | int,
    *,
    title: str | None = None,
    names: bool = True,
    streets: bool = False,
    theme: Theme = "light",
    width: Width = 640,
    height: int | None = None,
    caption: bool = True,
    when: str | None = None,
) -> alt.LayerChart:
    """Places by weight and cover, and sites kept, opened and closed, for a plan or anything `evaluate` takes.

    `names` writes the open sites' names, where there are few. `streets` puts OpenStreetMap behind; the
    viewer then fetches its tiles. The height follows the region's shape unless it is given. `when` names a
    situation to show it in.
    """
    plan = front.plan(plan) if isinstance(plan, int) else plan
    title = title or words.map_title(plan)
    if when is not None:
        front, plan = during(front, when, ()), plan.placing if isinstance(plan, Evaluation) else plan
    scored = plan if isinstance(plan, Evaluation) else front.evaluate(plan)
    shading = by_cover(scored.covers, len(front.scenario.demand))
    look = Look(theme, width, height or 0, caption)
    units = front.scenario.site_units(scored.placing)
    return network_map(front.scenario, units, shading, title, look, names, streets, False)


def change_map(
    front: Front,
    plan: Sites | int,
    *,
    title: str = USUAL_TITLE,
    theme: Theme = "light",
    width: Width = 640,
    height: int | None = None,
    caption: bool = True,
    when: str | None = None,
) -> alt.LayerChart:
    """Places by what the plan does to them against today, with the names of the sites that change."""
    plan = front.plan(plan) if isinstance(plan, int) else plan
    front = front if when is None else during(front, when, ())
    shading, look = by_change(impact(front, "today", plan)), Look(theme, width, height or 0, caption)
    title = words.change_title() if title == USUAL_TITLE else title
    units = front.scenario.site_units(front.evaluate(plan).placing)
    return network_map(front.scenario, units, shading, title, look, True, False, True)


def network_map(
    scenario: Scenario,
    units: np.ndarray,
    shading: Shading,
    title: str,
    look: Look,
    names: bool,
    streets: bool,
    only_changes: bool,
) -> alt.LayerChart:
    prepared = MapLayers(scenario, shading, scenario.today_units, units, look.colours, streets)
    plane, ground = prepared.plane, prepared.ground
    look = replace(look, height=look.height or int(look.pixels * np.clip(plane.aspect, 0.35, 0.8)))
    sites = [row for row in prepared.sites if row["used"] or not only_changes]
    dots = [_places(prepared.places, prepared.place_markers, look)]
    roads = [_lines(ground.roads, look.colours.muted, 0.6)] if ground.roads and not prepared.streets else []
    # A raster's dots would bury the roads.
    layers = _ground(prepared, look) + (
        dots + roads if len(prepared.places) > _DOTS_OVER_ROADS else roads + dots
    )
    named = [row for row in sites if row["changes" if only_changes else "open"]]
    if names and len(named) <= MOST_NAMES:
        layers += label_layers(prepared.names(named, (look.pixels, look.height)), look, **POSITION)
    layers += [_sites(sites, prepared.site_markers, look)] if sites else []
    warnings = prepared.notes
    if not (look.caption and ground.credit in scenario.credit):
        warnings.append(words.credit_note(ground.credit))
    if (situation := scenario.situation.name) != NORMAL:
        title = words.in_situation(title, situation)
        warnings.insert(0, as_sentence(situation_summary(scenario, situation)))
    chart = look.finish(
        layers, title, [words.sizes_note(scenario), scenario.caveat, scenario.credit], warnings
    )
    chart.projection = plane.projection()
    return chart.resolve_scale(fill="independent", stroke="independent", shape="independent")


def _ground(prepared: MapLayers, look: Look) -> list[alt.Chart]:
    colours, ground, streets, layers = look.colours, prepared.ground, prepared.streets, []
    if streets:
        tiles = layer(prepared.plane.street_tiles(look.pixels, look.height))
        layers.append(tiles.mark_image(aspect=False, clip=True, opacity=0.7).encode(url="url:N", **_SPAN))
    if ground.outline:
        edge = {"stroke": colours.muted, "strokeWidth": 0.7}
        layers.append(_shapes(ground.outline, fill=colours.land, fillOpacity=0 if streets else 1, **edge))
    if ground.coast and not streets:
        layers += [_shapes(ground.islands, fill=colours.land), _lines(ground.coast, colours.faint, 0.8)]
    if ground.bar:
        bar = layer([ground.bar])
        rule = bar.mark_rule(color=colours.muted, strokeWidth=2, yOffset=-4, y2Offset=-4)
        length = bar.mark_text(align="right", dx=-5, dy=-4, color=colours.muted, fontSize=10)
        layers += [rule.encode(**_SPAN), length.encode(text="label:N", **POSITION)]
    if ground.area:
        layers.append(
            _shapes(ground.area, fill=colours.red, fillOpacity=0.12, stroke=colours.red, strokeDash=[4, 3])
        )
    return layers


def _shapes(polygons: list[Polygon], **style: Any) -> alt.Chart:
    return _feature("MultiPolygon", polygons, **style)


def _lines(paths: list[Path], colour: str, width: float) -> alt.Chart:
    return _feature(
        "MultiLineString", paths, filled=False, stroke=colour, strokeWidth=width, strokeJoin="round"
    )


def _feature(kind: str, coordinates: list[Any], **style: Any) -> alt.Chart:
    feature = {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}}
    return layer([feature]).mark_geoshape(clip=True, aria=False, **style)


def _places(rows: list[Row], markers: Mapping[str, Marker], look: Look) -> alt.Chart:
    styles = {kind: {"fill": marker.fill, "shape": marker.shape} for kind, marker in markers.items()}
    ink = look.pixels * look.height * 0.07  # the dots' area in all
    shares = [row["share"] for row in rows if row["share"] >= 0]
    largest = float(
        np.clip(ink / (sum(shares) or 1), 12, look.pixels * (1.5 if len(shares) == len(rows) else 0.5))
    )
    speck, least = (float(np.clip(ink / number / 2, 4, 24)) for number in (len(rows), len(shares) or 1))
    scale = alt.Scale(domain=[-1, 0, 1], range=[min(speck, 14), least, max(least, largest)])
    return (
        layer(rows)
        .mark_point(opacity=0.8, strokeWidth=0)
        .encode(
            size=alt.Size("share:Q", scale=scale, legend=None),
            **look.by_kind(styles, symbolSize=90, symbolStrokeWidth=0),
            **POSITION,
            **HOVER,
        )
    )


def _sites(rows: list[Row], markers: Mapping[str, Marker], look: Look) -> alt.Chart:
    present = {row["kind"] for row in rows}
    shown = {kind: marker._asdict() for kind, marker in markers.items() if kind in present}
    size = float(np.clip(look.pixels * 8 / max(1, sum(row["used"] for row in rows)), 25, look.pixels / 5))
    marks = layer(rows).mark_point(opacity=1, strokeWidth=1, size=alt.ExprRef(f"datum.used ? {size} : 22"))
    return marks.encode(**look.by_kind(shown, symbolSize=90), **POSITION, **HOVER)
