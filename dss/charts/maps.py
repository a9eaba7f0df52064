"""A plan on the map."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import altair as alt
import numpy as np

from dss.charts.labels import label_layers, placed
from dss.charts.markers import Marker
from dss.charts.place_dots import POSITION, Shading, by_change, by_cover, place_layer, place_rows
from dss.charts.plane import Plane
from dss.charts.site_marks import site_markers, site_rows
from dss.charts.style import HOVER, Look, Row, Theme, Width, layer, sentence_case
from dss.decision import during, impact, situation_summary
from dss.evaluation import Evaluation, Sites
from dss.front import Front
from dss.places.basemap import Basemap, Line
from dss.plan import Plan
from dss.scenario import Scenario
from dss.scenario.situations import NORMAL

MOST_NAMES = 25
_DOTS_OVER_ROADS = 1_000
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
    title = title or _title(plan)
    if when is not None:
        front, plan = during(front, when, ()), plan.placing if isinstance(plan, Evaluation) else plan
    scored = plan if isinstance(plan, Evaluation) else front.evaluate(plan)
    shading = by_cover(scored.covers, len(front.scenario.demand))
    look = Look(theme, width, height or 0, caption)
    return _map(front.scenario, scored, shading, title, look, names, streets, False)


def change_map(
    front: Front,
    plan: Sites | int,
    *,
    title: str = "Who gains and who loses",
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
    return _map(front.scenario, front.evaluate(plan), shading, title, look, True, False, True)


def _map(
    scenario: Scenario,
    scored: Evaluation,
    shading: Shading,
    title: str,
    look: Look,
    names: bool,
    streets: bool,
    only_changes: bool,
) -> alt.LayerChart:
    plane = Plane(scenario)
    look = replace(look, height=look.height or int(look.pixels * np.clip(plane.aspect, 0.35, 0.8)))
    places = place_rows(scenario, plane, shading)
    markers, units = site_markers(scenario, look.colours), scenario.site_units(scored.placing)
    sites = site_rows(scenario, plane, scenario.today_units, units, list(markers))
    sites = [row for row in sites if row["used"] or not only_changes]
    basemap = scenario.basemap if plane.is_globe else None
    ground, dots = _ground(plane, look, streets, basemap), [place_layer(places, shading, look)]
    if area := plane.area(scenario.situation.area):
        tint: dict[str, Any] = {"fill": look.colours.red, "fillOpacity": 0.12, "stroke": look.colours.red}
        ground.append(layer([area]).mark_geoshape(strokeDash=[4, 3], clip=True, aria=False, **tint))
    roads = [_lines(plane, basemap.roads, look.colours.muted, 0.6)] if basemap and not streets else []
    # A raster's dots would bury the roads.
    layers = ground + (dots + roads if len(places) > _DOTS_OVER_ROADS else roads + dots)
    opened = [row for row in sites if row["changes" if only_changes else "open"]]
    if names and len(opened) <= MOST_NAMES:
        room = (look.pixels, look.height)
        spots, obstacles = (
            plane.pixels(np.reshape([(row["x"], row["y"]) for row in rows], (-1, 2)), *room)
            for rows in (opened, [row for row in sites if row["used"]])
        )
        labels = [{key: row[key] for key in ("x", "y", "label")} for row in opened]
        layers += label_layers(placed(labels, spots, obstacles, room), look, **POSITION)
    layers += [_sites(sites, markers, look)] if sites else []
    guide = f"Each dot is a place; larger dots have more {scenario.labels.weight}." * scenario.has_weights
    warnings = ["Nearby places with the same cover share a dot."] * (len(places) < len(scenario.demand))
    warnings += ["Streets: © OpenStreetMap contributors."] * (streets and plane.is_globe)
    if basemap is not None and basemap.credit and not (look.caption and basemap.credit in scenario.credit):
        warnings.append(f"Map: {basemap.credit}.")
    if (situation := scenario.situation.name) != NORMAL:
        title += f", in the {situation} situation"
        summary = situation_summary(scenario, situation).rstrip(".")
        warnings.insert(0, f"{summary}.{' The dashed line bounds its area.' * bool(area)}")
    chart = look.finish(layers, title, [guide, scenario.caveat, scenario.credit], warnings)
    chart.projection = plane.projection()
    return chart.resolve_scale(fill="independent", stroke="independent", shape="independent")


def _title(plan: Sites | Evaluation) -> str:
    if isinstance(plan, Plan):
        return f"Plan {plan.id}"
    return sentence_case(plan) if isinstance(plan, str) else "The chosen sites"


def _ground(plane: Plane, look: Look, streets: bool, basemap: Basemap | None) -> list[alt.Chart]:
    colours, layers, streets = look.colours, [], streets and plane.is_globe
    if streets:
        tiles = layer(plane.street_tiles(look.pixels, look.height))
        layers.append(tiles.mark_image(aspect=False, clip=True, opacity=0.7).encode(url="url:N", **_SPAN))
    if outline := plane.outline():
        style: dict[str, Any] = {"fill": colours.land, "fillOpacity": 0 if streets else 1, "strokeWidth": 0.7}
        layers.append(layer([outline]).mark_geoshape(stroke=colours.muted, clip=True, aria=False, **style))
    if basemap is not None and not streets:
        islands = layer([plane.islands(basemap.coast)])
        layers.append(islands.mark_geoshape(fill=colours.land, clip=True, aria=False))
        layers.append(_lines(plane, basemap.coast, colours.faint, 0.8))
    if plane.is_globe:
        bar = layer([plane.scale_bar()])
        words = bar.mark_text(align="right", dx=-5, dy=-4, color=colours.muted, fontSize=10)
        layers.append(
            bar.mark_rule(color=colours.muted, strokeWidth=2, yOffset=-4, y2Offset=-4).encode(**_SPAN)
        )
        layers.append(words.encode(text="label:N", **POSITION))
    return layers


def _lines(plane: Plane, lines: list[Line], colour: str, width: float) -> alt.Chart:
    style: dict[str, Any] = {"stroke": colour, "strokeWidth": width, "strokeJoin": "round"}
    return layer([plane.lines(lines)]).mark_geoshape(filled=False, clip=True, aria=False, **style)


def _sites(rows: list[Row], markers: Mapping[str, Marker], look: Look) -> alt.Chart:
    present = {row["kind"] for row in rows}
    shown = {kind: marker._asdict() for kind, marker in markers.items() if kind in present}
    size = float(np.clip(look.pixels * 8 / max(1, sum(row["used"] for row in rows)), 25, look.pixels / 5))
    marks = layer(rows).mark_point(opacity=1, strokeWidth=1, size=alt.ExprRef(f"datum.used ? {size} : 22"))
    return marks.encode(**look.by_kind(shown, symbolSize=90), **POSITION, **HOVER)
