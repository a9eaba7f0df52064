"""Models side by side, as charts."""

import math
import textwrap
from typing import Any

import altair as alt

from dss.base.measure import format_number
from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable
from dss.criteria.base import times_in_words
from dss.studies.charts.panels import series, together, without_plans
from dss.studies.comparing import Comparison

BAR = 17  # pixels
PANEL = 290


def indicators_chart(
    comparison: Comparison, *, theme: Theme = "light", width: Width = 900, caption: bool = True
) -> alt.TopLevelMixin:
    look, scenario = Look(theme, width, 120, caption), comparison.solved.scenario
    title = ": ".join(filter(None, [scenario.name, "the models side by side"]))
    if not comparison.sites:
        return look.message("No model has a plan.", title, [scenario.caveat])
    defined = comparison.to_frame().dropna(how="all").index
    panels = [_bars(comparison, key, look) for key in defined]
    guide = "Blue marks the best of the models on each indicator."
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
            | {"text": format_number(value, 3) if is_plain else said}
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
        f"{key}: {'lower' if measure.sense == 'min' else 'higher'} is better",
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
    title = f"When {labels.sites} fail at random"
    if not stresses:
        return look.message(
            "There is nothing to disrupt: that needs a plan and a radius.", title, [scenario.caveat]
        )
    colour, shape = series(look, list(stresses))
    columns, panels = 2 if look.pixels >= 2 * PANEL else 1, []
    for k in sorted(set(next(iter(stresses.values())).random["k"])):
        heading = f"Covered at least{times_in_words(k) or ' once'}"
        rows = [
            {"series": name, "x": row["share_failed"], "y": row["mean"]}
            | hover(
                f"{name}, with {row['failed']} of {len(stress.sites)} failed", {heading: f"{row['mean']:.1%}"}
            )
            for name, stress in stresses.items()
            for row in stress.random[stress.random["k"] == k].to_dict("records")
        ]
        whole: dict[str, Any] = {"scale": alt.Scale(domain=[0, 1]), "axis": alt.Axis(format="%", tickCount=5)}
        at: dict[str, Any] = {
            "x": alt.X("x:Q", title=printable(f"Share of the {labels.sites} that fail"), **whole),
            "y": alt.Y("y:Q", title=printable(f"Share of {labels.weight}"), **whole),
            "color": colour,
        }
        marks: dict[str, Any] = {"shape": shape, **at, **HOVER}
        layers = [
            layer(rows).mark_line(strokeWidth=1.5, aria=False).encode(**at),
            layer(rows).mark_point(filled=True, size=40, opacity=1).encode(**marks),
        ]
        size: dict[str, Any] = {"width": look.pixels // columns - 60, "height": look.height}
        panels.append(alt.LayerChart(layer=layers, title=alt.TitleParams(heading, fontSize=12), **size))
    guide = "Each mark is the exact average over every way in which that many can fail."
    chart = together(look, panels, columns, title, [guide, scenario.caveat], _warnings(comparison))
    return chart.resolve_scale(color="shared", shape="shared")


def _warnings(comparison: Comparison) -> list[str]:
    unproven = [cell.values["model"] for cell in comparison.solved if cell.knee and not cell.knee.proven]
    return [*without_plans(comparison.solved), *[f"Not proven: {', '.join(unproven)}."] * bool(unproven)]
