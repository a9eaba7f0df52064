"""How the answer moves across a sweep."""

from dataclasses import replace
from typing import Any

import altair as alt

from dss.base.measure import Measure
from dss.base.syntax import parse_criterion
from dss.charts.axes import Axis
from dss.charts.style import HOVER, Look, Row, Theme, Width, hover, layer, printable
from dss.plan import Plan
from dss.studies.charts.panels import series, together, without_plans
from dss.studies.grid import as_typed
from dss.studies.results import Cell, Sweep
from dss.words import studies as words
from dss.words.labels import titled
from dss.words.templates import paragraph


def sweep_chart(
    sweep: Sweep, *, theme: Theme = "light", width: Width = 640, height: int = 360, caption: bool = True
) -> alt.TopLevelMixin:
    """Cells that optimise different criteria, as different models may, get a panel for each."""
    look, scenario = Look(theme, width, height, caption), sweep.scenario
    title = words.sweep_title(scenario, sweep.names)
    groups: dict[tuple[str, ...], list[Cell]] = {}
    for cell in sweep:
        if cell.plans:
            groups.setdefault(tuple(parse_criterion(m.key).name for m in _objectives(cell)), []).append(cell)
    warnings = without_plans(sweep)
    if not groups:
        return look.message(paragraph(words.no_cell(), *warnings), title, [scenario.caveat])
    most = max(map(len, groups))
    warnings += words.sweep_warnings(most, all(plan.proven for cell in sweep for plan in cell.plans))
    guide = words.sweep_guide(most)
    panels = [(_fronts if names[1:] else _best_values)(sweep, cells, look) for names, cells in groups.items()]
    if len(panels) == 1:
        return look.finish(panels[0], title, [guide, scenario.caveat], warnings)
    stacked = [alt.LayerChart(layer=layers, width=look.pixels, height=height * 2 // 3) for layers in panels]
    return together(look, stacked, 1, title, [guide, scenario.caveat], warnings)


def _objectives(cell: Cell) -> list[Measure]:
    return [] if cell.front is None else [cell.front.measures[key] for key in cell.front.objectives]


def _axis(cells: list[Cell], position: int) -> Axis:
    measures = [_objectives(cell)[position] for cell in cells]
    values = [plan.values[m.key] for cell, m in zip(cells, measures, strict=True) for plan in cell.plans]
    measure = measures[0]
    if len({each.label for each in measures}) > 1:  # as when Q varies: covered once here, twice there
        measure = replace(measure, label=words.each_cells(parse_criterion(measure.key).name))
    return Axis(measure, values)


def _row(cell: Cell, plan: Plan, label: str, **spot: Any) -> Row:
    tip = hover(*words.plan_tip(cell.label, plan, _objectives(cell)))
    return {"series": printable(label), "proven": plan.proven, **spot} | tip


def _points(rows: list[Row], size: int, **encoding: Any) -> list[alt.Chart]:
    return [
        layer(some)
        .mark_point(filled=proven, size=size, opacity=1, strokeWidth=1.3)
        .encode(**encoding, **HOVER)
        for proven in (True, False)
        if (some := [row for row in rows if row["proven"] == proven])
    ]


def _fronts(sweep: Sweep, cells: list[Cell], look: Look) -> list[alt.Chart]:
    across, up = _axis(cells, 0), _axis(cells, 1)
    rows, knees = [], []
    for cell in cells:
        first, second, *_ = (measure.key for measure in _objectives(cell))
        for plan in cell.plans:
            x, y = across.position(plan.values[first]), up.position(plan.values[second])
            rows.append(_row(cell, plan, cell.label, x=x, y=y, order=plan.id))
            if plan is cell.knee:
                knees.append({"x": x, "y": y})
    colour, shape = series(look, [cell.label for cell in cells])
    at: dict[str, Any] = {"x": across.encoding("x", 7), "y": up.encoding("y", 6)}
    steps = layer(rows).mark_line(interpolate="step-after", strokeWidth=1.2, opacity=0.6, aria=False)
    line: dict[str, Any] = {**at, "color": colour, "order": "order:Q"}
    rings = layer(knees).mark_point(size=190, color=look.colours.ink, strokeWidth=1.3, opacity=1, aria=False)
    return [
        *[steps.encode(**line)] * (len(_objectives(cells[0])) == 2),
        *_points(rows, 45 if len(rows) < 150 else 16, **at, color=colour, shape=shape),
        rings.encode(**at),
    ]


def _best_values(sweep: Sweep, cells: list[Cell], look: Look) -> list[alt.Chart]:
    """The name with the most values runs along the axis, and the others tell the lines apart."""
    values = {
        name: list({as_typed(c.values[name]): c.values[name] for c in cells}.values()) for name in sweep.names
    }
    along, up = max(values, key=lambda name: len(values[name])), _axis(cells, 0)
    is_numeric = all(
        isinstance(value, int | float) and not isinstance(value, bool) for value in values[along]
    )
    rows = []
    for cell in cells:
        others = replace(cell, values={name: v for name, v in cell.values.items() if name != along}).label
        x = cell.values[along] if is_numeric else printable(as_typed(cell.values[along]))
        y = up.position(cell.plans[0].values[_objectives(cell)[0].key])
        rows.append(_row(cell, cell.plans[0], others, x=x, y=y))
    colour, shape = series(look, list(dict.fromkeys(row["series"] for row in rows)))
    across: dict[str, Any] = {"field": "x", "type": "ordinal", "sort": None, "axis": {"labelAngle": 0}}
    if is_numeric:
        across = Axis(Measure(along, along, "min", "number", ""), values[along]).encoding("x", 7)
        if len(values[along]) <= 12:
            across["axis"].values, across["axis"].tickCount = sorted(values[along]), 13
    unit = sweep.scenario.travel.unit if is_numeric and along.endswith("radius") else ""
    across["axis"]["title"] = titled(along, unit)
    at: dict[str, Any] = {"x": across, "y": up.encoding("y", 6), "color": colour}
    lines = layer(rows).mark_line(strokeWidth=1.5, opacity=0.7, aria=False).encode(**at)
    return [*[lines] * is_numeric, *_points(rows, 60, **at, shape=shape)]
