"""A log's late calls on the map, and how well a fit matches the log."""

from dataclasses import replace

import altair as alt
import numpy as np

from dss.analysis.history.matching import Match
from dss.charts.maps import network_map
from dss.charts.place_dots import Shading
from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable
from dss.decision import History
from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.scenario import Scenario
from dss.words import history as words
from dss.words.numbers import fixed_percent


def late_map(
    history: History,
    *,
    theme: Theme = "light",
    width: Width = 640,
    height: int | None = None,
    caption: bool = True,
) -> alt.LayerChart:
    """The late calls of `dss.history`, by their number, over the others and today's sites."""
    if history.response is None or history.response.on_time is None:
        remedy = Message(
            "It needs response times, and a time such as ", Key("radius", "8 min", "parameters"), "."
        )
        raise InputError(Fault("Nothing says which calls were late.", remedy))
    late, calls, contents = (
        history.places["late"].to_numpy(),
        history.places["calls"],
        history.scenario._contents,
    )
    frame = contents.demand.frame.assign(weight=np.where(late > 0, late, contents.demand.frame["weight"]))
    demand = replace(contents.demand, frame=frame, headers={"weight": "weight", **contents.demand.headers})
    scenario = Scenario._of(replace(contents, demand=demand))
    styles = [("red", "triangle-down"), ("sky", "circle"), ("faint", "circle")]
    kinds = dict(zip(words.late_kinds(), styles, strict=True))
    shading = Shading(np.select([late > 0, calls > 0], [0, 1], 2), kinds, sized=1)
    look = Look(theme, width, height or 0, caption)
    return network_map(
        scenario, scenario.today_units, shading, words.late_title(history), look, True, False, False
    )


def match_chart(
    match: Match,
    by: str = "distance",
    *,
    theme: Theme = "light",
    width: Width = 380,
    height: int = 260,
    caption: bool = True,
) -> alt.LayerChart:
    """The share on time that a fit predicts beside the log's, `by` "distance" or "district"."""
    look = Look(theme, width, height, caption)
    layers = _by_district(match, look) if by == "district" else _by_distance(match, look)
    return look.finish(layers, words.match_title(), [words.match_caption(match, by)])


def _share(field: str, title: str, low: float) -> dict[str, object]:
    scale, axis = alt.Scale(domain=[low, 1]), alt.Axis(format="%", tickCount=5)
    return {"shorthand": f"{field}:Q", "scale": scale, "axis": axis, "title": printable(title)}


def _by_distance(match: Match, look: Look) -> list[alt.Chart]:
    seen, said, across, up = words.match_labels(match)
    rows = [
        {"x": band["travel"], "y": band[column], "kind": kind}
        | hover(name, {kind: fixed_percent(band[column])})
        for kind, column in ((seen, "observed"), (said, "predicted"))
        for name, band in zip(words.band_names(match), match.distances.to_dict("records"), strict=True)
    ]
    styles = {
        seen: {"color": look.colours.ink, "shape": "circle"},
        said: {"color": look.colours.orange, "shape": "square"},
    }
    colour, shape = look.by_kind(styles).values()
    x, y = alt.X("x:Q", title=printable(across), axis=alt.Axis(tickCount=6)), alt.Y(**_share("y", up, 0))  # type: ignore[arg-type]
    return [
        layer(rows).mark_line(aria=False).encode(x=x, y=y, color=colour),
        layer(rows)
        .mark_point(filled=True, size=50, opacity=1)
        .encode(x=x, y=y, color=colour, shape=shape, **HOVER),
    ]


def _by_district(match: Match, look: Look) -> list[alt.Chart]:
    seen, said, *_ = words.match_labels(match)
    kinds, colours = words.verdict_kinds(), look.colours
    rows = [
        {"x": own["predicted"], "y": own["observed"], "kind": kinds[own["verdict"]]}
        | hover(name, {seen: fixed_percent(own["observed"]), said: fixed_percent(own["predicted"])})
        for name, own in zip(words.district_names(match), match.districts.to_dict("records"), strict=True)
    ]
    marks = [(colours.blue, "circle"), (colours.red, "triangle-down"), (colours.faint, "circle")]
    styles = {
        kind: {"color": colour, "shape": shape}
        for kind, (colour, shape) in zip(kinds.values(), marks, strict=True)
        if any(row["kind"] == kind for row in rows)
    }
    if not rows:
        raise InputError(Fault("The log has no districts.", "Name their column as the group."))
    low = min(np.floor(10 * min(min(row["x"], row["y"]) for row in rows)) / 10, 0.9)
    spot = {"x": alt.X(**_share("x", said, low)), "y": alt.Y(**_share("y", seen, low))}  # type: ignore[arg-type]
    diagonal = layer([{"x": end, "y": end} for end in (low, 1)])
    return [
        diagonal.mark_line(color=colours.muted, strokeDash=[5, 4], strokeWidth=1, aria=False).encode(**spot),
        layer(rows)
        .mark_point(filled=True, size=60, opacity=0.9)
        .encode(**spot, **look.by_kind(styles), **HOVER),
    ]
