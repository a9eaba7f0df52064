"""Models side by side, as charts."""

import math
import textwrap
from typing import Any

import altair as alt

from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable
from dss.studies.charts.panels import series, together, without_plans
from dss.studies.comparing import Comparison
from dss.words import studies as words
from dss.words.charts import better_way, cover_level, with_failures
from dss.words.labels import labelled
from dss.words.numbers import fixed_percent, precise

BAR = 17  # pixels
PANEL = 290


def indicators_chart(
    comparison: Comparison, *, theme: Theme = "light", width: Width = 900, caption: bool = True
) -> alt.TopLevelMixin:
    look, scenario = Look(theme, width, 120, caption), comparison.solved.scenario
    title, _, _, guide = words.indicators_captions(scenario)
    if not comparison.sites:
        return look.message(words.no_model(), title, [scenario.caveat])
    defined = comparison.to_frame().dropna(how="all").index
    panels = [_bars(comparison, key, look) for key in defined]
    columns = max(look.pixels // PANEL, 1)
    return together(look, panels, columns, title, [guide, scenario.caveat], _warnings(comparison))


def _bars(comparison: Comparison, key: str, look: Look) -> alt.LayerChart:
    measure, best, colours = comparison.measures[key], comparison.best(key), look.colours
    values = {name: found[key].value for name, found in comparison.indicators.items()}
    rows: list[dict[str, Any]] = []
    for name, value in values.items():
        said = str(comparison.indicators[name][key])
        is_plain = math.isfinite(value) and measure.kind != "share"
        hue = colours.blue if name in best else colours.orange if name == "today" else colours.sky
        rows.append(
            {"name": name, "x": value if math.isfinite(value) else 0, "hue": hue}
            | {"text": precise(value, 3) if is_plain else said}
            | hover(name, {measure.label: said})
        )
    longest = 1 if measure.kind == "share" else max(row["x"] for row in rows) or 1
    room = 1.05 + 0.075 * max(len(row["text"]) for row in rows)
    base = layer(rows).encode(
        x=alt.X("x:Q", axis=None, scale=alt.Scale(domain=[0, longest * room], nice=False)),
        y=alt.Y("name:N", sort=list(values), axis=alt.Axis(title=None, ticks=False, labelPadding=5)),
    )
    bars = base.mark_bar().encode(color=alt.Color("hue:N", scale=None), **HOVER)
    heading = alt.TitleParams(
        labelled(key, better_way(measure)),
        subtitle=textwrap.wrap(printable(measure.title), 46),
        fontSize=12,
        offset=4,
        subtitlePadding=2,
    )
    numbers = base.mark_text(align="left", dx=4, aria=False).encode(text="text:N")
    return alt.LayerChart(layer=[bars, numbers], title=heading, width=PANEL - 110, height=BAR * len(rows))


def disruption_chart(
    comparison: Comparison, *, theme: Theme = "light", width: Width = 760, caption: bool = True
) -> alt.TopLevelMixin:
    look, scenario = Look(theme, width, 260, caption), comparison.solved.scenario
    labels, stresses = scenario.labels, comparison.stresses
    title, across, up, guide = words.disruption_captions(labels)
    if not stresses:
        return look.message(words.nothing_to_disrupt(), title, [scenario.caveat])
    colour, shape = series(look, list(stresses))
    columns, panels = 2 if look.pixels >= 2 * PANEL else 1, []
    for k in sorted(set(next(iter(stresses.values())).random["k"])):
        heading = cover_level(k)
        rows = [
            {"series": name, "x": row["share_failed"], "y": row["mean"]}
            | hover(
                with_failures(name, row["failed"], len(stress.sites)), {heading: fixed_percent(row["mean"])}
            )
            for name, stress in stresses.items()
            for row in stress.random[stress.random["k"] == k].to_dict("records")
        ]
        whole: dict[str, Any] = {"scale": alt.Scale(domain=[0, 1]), "axis": alt.Axis(format="%", tickCount=5)}
        at: dict[str, Any] = {
            "x": alt.X("x:Q", title=printable(across), **whole),
            "y": alt.Y("y:Q", title=printable(up), **whole),
            "color": colour,
        }
        marks: dict[str, Any] = {"shape": shape, **at, **HOVER}
        layers = [
            layer(rows).mark_line(strokeWidth=1.5, aria=False).encode(**at),
            layer(rows).mark_point(filled=True, size=40, opacity=1).encode(**marks),
        ]
        size: dict[str, Any] = {"width": look.pixels // columns - 60, "height": look.height}
        panels.append(alt.LayerChart(layer=layers, title=alt.TitleParams(heading, fontSize=12), **size))
    chart = together(look, panels, columns, title, [guide, scenario.caveat], _warnings(comparison))
    return chart.resolve_scale(color="shared", shape="shared")


def _warnings(comparison: Comparison) -> list[str]:
    unproven = [cell.values["model"] for cell in comparison.solved if cell.knee and not cell.knee.proven]
    return [*without_plans(comparison.solved), *words.unproven_models(unproven)]
