"""Charts for the questions that follow a front: which sites recur, and what failures do."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import altair as alt

from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable, shortened
from dss.decision import Stress, site_frequency
from dss.front import Front
from dss.plan import Plan
from dss.words import charts as words

_BAR = 18  # pixels


def stress_chart(
    front: Front,
    stress: Stress,
    *,
    theme: Theme = "light",
    width: Width = 640,
    height: int = 300,
    caption: bool = True,
) -> alt.LayerChart:
    """Cover as more and more sites fail at random, from `dss.decision.stress`, with the worst cases."""
    look, labels = Look(theme, width, height, caption), front.scenario.labels
    colours, size = look.colours, len(stress.sites)
    captions = words.stress_captions(labels, size)
    levels = {k: words.cover_level(k) for k in sorted(set(stress.random["k"]))}
    worst, rows = words.worst_case(), []
    for row in stress.random.to_dict("records"):
        facts = words.spread_facts(row["mean"], row["low"], row["high"])
        spot = {"x": row["failed"], "y": row["mean"], "low": row["low"], "high": row["high"]}
        heading = words.with_failures(levels[row["k"]], row["failed"], size)
        rows.append(spot | {"kind": levels[row["k"]]} | hover(heading, facts))
    losses = [
        {"x": len(loss.sites), "y": loss.share, "kind": worst} | hover(loss.text, {}) for loss in stress.worst
    ]
    hues = cycle([colours.blue, colours.orange, colours.green, colours.purple, colours.sky])
    shapes = cycle(["circle", "square", "diamond", "cross", "triangle-up"])
    styles = {kind: {"color": next(hues), "shape": next(shapes)} for kind in levels.values()}
    colour, shape = look.by_kind(styles | {worst: {"color": colours.ink, "shape": "triangle-down"}}).values()
    x = alt.X(
        "x:Q",
        scale=alt.Scale(domain=[0, max(size, 1)], nice=False),
        axis=alt.Axis(format="d", tickMinStep=1, tickCount=max(1, min(size, 10))),
        title=printable(captions.across),
    )
    share: dict[str, Any] = {"scale": alt.Scale(domain=[0, 1]), "axis": alt.Axis(format="%", tickCount=5)}
    share["title"] = printable(captions.up)
    shared: dict[str, Any] = {"x": x, "color": colour}
    base, y = layer(rows).encode(**shared), alt.Y("y:Q", **share)
    marks: dict[str, Any] = {"y": y, "shape": shape, **shared, **HOVER}
    layers = [
        base.mark_area(opacity=0.18, aria=False).encode(y=alt.Y("low:Q", **share), y2="high"),
        base.mark_line(aria=False).encode(y=y),
        layer(rows + losses).mark_point(filled=True, size=55, opacity=1).encode(**marks),
    ]
    return look.finish(layers, captions.title, [captions.guide, front.scenario.caveat])


def site_chart(
    front: Front,
    plans: Iterable[Plan | int] | None = None,
    *,
    most: int = 20,
    theme: Theme = "light",
    width: Width = 520,
    caption: bool = True,
) -> alt.LayerChart:
    """The `most` sites that these plans, or all the front's, open most often."""
    used = site_frequency(front, plans).query("plans > 0")
    shown, scenario = used.head(most), front.scenario
    look = Look(theme, width, _BAR * max(len(shown), 2), caption)
    title, across, *_ = words.frequency_captions(scenario.labels)
    if shown.empty:
        return look.message(words.nothing_opened(scenario.labels), title, [scenario.caveat])
    colours, by_status = look.colours, words.status_kinds()
    hues = dict(zip(by_status.values(), (colours.muted, colours.blue, colours.orange), strict=True))
    rows = [
        {"rank": rank, "share": site["share"], "name": shortened(site["name"], 24)}
        | {"kind": by_status.get(site["status"], by_status["candidate"])}
        | {"label": words.frequency_label(site["share"])}
        | hover(site["name"], words.frequency_facts(site["plans"]))
        for rank, site in enumerate(shown.to_dict("records"))
    ]
    kinds = [kind for kind in hues if any(row["kind"] == kind for row in rows)]
    scale = alt.Scale(domain=kinds, range=[hues[kind] for kind in kinds])
    base = layer(rows).encode(y=alt.Y("rank:O", axis=None))
    axis = alt.Axis(format="%", values=[0, 0.25, 0.5, 0.75, 1], title=across)
    along = base.encode(x=alt.X("share:Q", scale=alt.Scale(domain=[0, 1.08], nice=False), axis=axis))
    layers = [
        along.mark_bar().encode(color=alt.Color("kind:N", scale=scale, legend=look.legend(kinds)), **HOVER),
        base.mark_text(align="right", dx=-6).encode(x=alt.value(0), text="name:N"),
        along.mark_text(align="left", dx=4, color=colours.muted).encode(text="label:N"),
    ]
    return look.finish(layers, title, [scenario.caveat], words.most_chosen(len(shown), len(used)))
