"""Charts for the questions that follow a front: which sites recur, and what failures do."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import altair as alt

from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable, shortened
from dss.decision import Stress, site_frequency
from dss.front import Front
from dss.plan import Plan

_BAR = 18  # pixels
_TIMES = {1: "once", 2: "twice"}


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
    levels = {k: f"Covered at least {_TIMES.get(k, f'{k} times')}" for k in sorted(set(stress.random["k"]))}
    worst, rows = "Covered, in the worst case", []
    for row in stress.random.to_dict("records"):
        facts = {
            "On average": f"{row['mean']:.1%}",
            "9 times in 10": f"{row['low']:.1%} to {row['high']:.1%}",
        }
        spot = {"x": row["failed"], "y": row["mean"], "low": row["low"], "high": row["high"]}
        heading = f"{levels[row['k']]}, with {row['failed']} of {size} failed"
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
        title=printable(f"Number of {labels.sites} that fail, out of {size:,}"),
    )
    share: dict[str, Any] = {"scale": alt.Scale(domain=[0, 1]), "axis": alt.Axis(format="%", tickCount=5)}
    share["title"] = printable(f"Share of {labels.weight}")
    shared: dict[str, Any] = {"x": x, "color": colour}
    base, y = layer(rows).encode(**shared), alt.Y("y:Q", **share)
    marks: dict[str, Any] = {"y": y, "shape": shape, **shared, **HOVER}
    layers = [
        base.mark_area(opacity=0.18, aria=False).encode(y=alt.Y("low:Q", **share), y2="high"),
        base.mark_line(aria=False).encode(y=y),
        layer(rows + losses).mark_point(filled=True, size=55, opacity=1).encode(**marks),
    ]
    guide = "Lines are the average when the failures are random; bands hold at least nine cases in ten."
    return look.finish(layers, f"When {labels.sites} fail", [guide, front.scenario.caveat])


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
    title = f"How often each {scenario.labels.site} is chosen"
    if shown.empty:
        return look.message(f"No plan opens a {scenario.labels.site}.", title, [scenario.caveat])
    colours = look.colours
    hues = {"Must stay open": colours.muted, "Open today": colours.blue, "New": colours.orange}
    rows = [
        {"rank": rank, "share": site["share"], "name": shortened(site["name"], 24)}
        | {"kind": {"required": "Must stay open", "existing": "Open today"}.get(site["status"], "New")}
        | {"label": "all" if site["share"] == 1 else f"{min(max(site['share'], 0.01), 0.99):.0%}"}
        | hover(site["name"], {"Plans that open it": f"{site['plans']:,}"})
        for rank, site in enumerate(shown.to_dict("records"))
    ]
    kinds = [kind for kind in hues if any(row["kind"] == kind for row in rows)]
    scale = alt.Scale(domain=kinds, range=[hues[kind] for kind in kinds])
    base = layer(rows).encode(y=alt.Y("rank:O", axis=None))
    axis = alt.Axis(format="%", values=[0, 0.25, 0.5, 0.75, 1], title="Share of the plans that open it")
    along = base.encode(x=alt.X("share:Q", scale=alt.Scale(domain=[0, 1.08], nice=False), axis=axis))
    layers = [
        along.mark_bar().encode(color=alt.Color("kind:N", scale=scale, legend=look.legend(kinds)), **HOVER),
        base.mark_text(align="right", dx=-6).encode(x=alt.value(0), text="name:N"),
        along.mark_text(align="left", dx=4, color=colours.muted).encode(text="label:N"),
    ]
    cut = [f"The {len(shown)} most chosen of {len(used):,}."] * (len(shown) < len(used))
    return look.finish(layers, title, [scenario.caveat], cut)
