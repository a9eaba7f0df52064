"""Several fronts of the same objectives on one chart, and how quickly each was found."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from dss.charts.axes import Axis
from dss.charts.front import MOST_DOTS, checked_axes
from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable
from dss.errors import Fault, InputError, suggest
from dss.front import Front
from dss.words import charts as chart_words
from dss.words import comparing_fronts as words
from dss.words.labels import labelled

SHAPES = ("circle", "square", "triangle-up", "diamond", "cross", "triangle-down", "triangle-right")
DASHES = ([1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [12, 4], [4, 5], [1, 4])
EFFORTS = ("seconds", "evaluations")


def fronts_chart(
    fronts: Mapping[str, Front],
    *,
    axes: Sequence[str] | None = None,
    theme: Theme = "light",
    width: Width = 640,
    height: int = 380,
    caption: bool = True,
) -> alt.LayerChart:
    """The plans of each front, by its name. `axes` picks two objectives, and is by default the first two."""
    look, first = Look(theme, width, height, caption), _first(fronts)
    if len(keys := checked_axes(first, axes or first.objectives[:2])) != 2:
        remedy = "Name two in axes. For one objective, compare the plans' values."
        raise InputError(Fault("This chart shows two objectives.", remedy))
    names = [printable(words.series_name(str(name), front)) for name, front in fronts.items()]
    shown = [front._aims.spread(front.plans, MOST_DOTS // len(fronts)) for front in fronts.values()]
    plans = [plan for own in shown for plan in own]
    across, up = (Axis(first.measures[key], (plan.values[key] for plan in plans)) for key in keys)
    rows = [
        {"x": across.position(plan.values[keys[0]]), "y": up.position(plan.values[keys[1]]), "kind": kind}
        | hover(
            labelled(str(name), chart_words.mark_name(plan)),
            chart_words.mark_facts(front, plan.values, plan.placing, plan.proven, ()),
        )
        for kind, (name, front), own in zip(names, fronts.items(), shown, strict=True)
        for plan in own
    ]
    styles = {
        name: {"shape": shape, "stroke": colour}
        for name, shape, colour in zip(names, SHAPES, look.colours.series, strict=False)
    }
    # Hollow, so that a plan which two fronts share shows both.
    dots = layer(rows).mark_point(size=70 if len(rows) < 150 else 25, strokeWidth=1.3, opacity=0.9)
    dots = dots.encode(
        x=alt.X(**across.encoding("x", look.pixels // 80)),
        y=alt.Y(**up.encoding("y", max(3, look.height // 55))),
        **look.by_kind(styles, symbolSize=70),
        **HOVER,
    )
    total = sum(map(len, fronts.values()))
    left_out = [chart_words.thinned(len(rows), total)] * (len(rows) < total)
    notes = [chart_words.scatter_guide(first), *_caveats(fronts)]
    return look.finish([dots], chart_words.front_title(first.scenario), notes, left_out)


def convergence_chart(
    fronts: Mapping[str, Front],
    reference: Any,
    *,
    against: str = "seconds",
    theme: Theme = "light",
    width: Width = 640,
    height: int = 380,
    caption: bool = True,
) -> alt.LayerChart:
    """The hypervolume of each solve as it went on, against its `seconds` or NSGA-II's `evaluations`."""
    look, first = Look(theme, width, height, caption), _first(fronts)
    if against not in EFFORTS:
        raise InputError(Fault(f"There is no measure of effort {against!r}.", suggest(str(against), EFFORTS)))
    point = dict(zip(first.objectives, first._point(reference) * first._aims.signs, strict=True))
    courses = {printable(str(name)): front.convergence(point) for name, front in fronts.items()}
    most = max(front.hypervolume(point) for front in fronts.values())
    if not most:
        remedy = "Choose one that is worse than some plan on every objective."
        raise InputError(Fault("No plan beats the reference point.", remedy))
    rows = []
    for name, course in courses.items():
        moments = list(zip(course[against], course["hypervolume"], strict=True))
        from_nothing = [(effort, 0.0) for effort, _ in moments[:1]] + moments
        rows += [
            {"kind": name, "x": float(effort), "y": volume / most, "order": order}
            for order, (effort, volume) in enumerate(from_nothing)
        ]
    captions = words.convergence_captions(first, point, against)
    position = {
        "x": alt.X("x:Q", title=captions.across, axis=alt.Axis(tickCount=look.pixels // 80)),
        "y": alt.Y("y:Q", title=captions.up, axis=alt.Axis(format="%")),
    }
    names, legend = list(courses), look.legend(list(courses), symbolType="stroke", symbolSize=400)
    colours = {"domain": names, "range": look.colours.series[: len(names)]}
    steps = layer(rows).mark_line(interpolate="step-after", strokeWidth=2)
    steps = steps.encode(
        stroke=alt.Stroke("kind:N", scale=colours, legend=legend),
        strokeDash=alt.StrokeDash("kind:N", scale={"domain": names, "range": DASHES}, legend=legend),
        order="order:Q",
        **position,
    )
    ends = layer(list({row["kind"]: row for row in rows}.values())).mark_point(size=50, opacity=1)
    ends = ends.encode(
        fill=alt.Fill("kind:N", scale=colours, legend=None), stroke=alt.value(None), **position
    )
    return look.finish([steps, ends], captions.title, [captions.guide, *_caveats(fronts)])


def _first(fronts: Mapping[str, Front]) -> Front:
    if not (isinstance(fronts, Mapping) and fronts and all(isinstance(f, Front) for f in fronts.values())):
        raise InputError(Fault("Fronts go by their names.", 'Write them as {"Ours": one, "Theirs": other}.'))
    if len(fronts) > len(SHAPES):
        raise InputError(Fault(f"A chart cannot tell {len(fronts)} fronts apart.", "Draw seven at most."))
    first = next(iter(fronts.values()))
    for name, front in fronts.items():
        if set(front.objectives) != set(first.objectives):
            message = f"{name} has other objectives than {', '.join(first.objectives)}."
            raise InputError(Fault(message, "Score its plans on these, with Front.from_plans."))
    return first


def _caveats(fronts: Mapping[str, Front]) -> list[str]:
    return list(dict.fromkeys(front.scenario.caveat for front in fronts.values()))
