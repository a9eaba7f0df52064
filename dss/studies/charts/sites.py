"""Which sites stay chosen across a sweep."""

import altair as alt

from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable, shortened
from dss.studies.charts.panels import without_plans
from dss.studies.results import Sweep

ROW = 17  # pixels
MOST_COLUMNS = 60


def sites_chart(
    sweep: Sweep, *, most: int = 40, theme: Theme = "light", width: Width = 560, caption: bool = True
) -> alt.LayerChart:
    """A row per site and a column per cell; with too many cells for that, a bar per site."""
    scenario, cells = sweep.scenario, [cell for cell in sweep if cell.knee is not None]
    used = sweep.sites().query("cells > 0")
    shown = used.head(most).to_dict("records")
    look = Look(theme, width, ROW * max(len(shown), 2), caption)
    title, warnings = f"The {scenario.labels.sites} that stay chosen", without_plans(sweep)
    if not shown:
        return look.message(f"No cell's plan opens a {scenario.labels.site}.", title, [scenario.caveat])
    if len(shown) < len(used):
        warnings.append(f"The {len(shown)} most chosen of {len(used):,}.")
    if not all(cell.status in ("complete", "sampled") for cell in cells):
        warnings.append("Some cells are not proven: better plans may exist.")
    colours = look.colours
    hues = {"Must stay open": colours.muted, "In every cell": colours.blue, "In some cells": colours.orange}
    rows = [
        {"rank": rank, "site": site["site"], "share": site["share"], "name": shortened(site["name"], 24)}
        | {"kind": list(hues)[0 if site["status"] == "required" else 1 if site["always"] else 2]}
        | {"count": f"{site['cells']:,} of {len(cells):,}"}
        for rank, site in enumerate(shown)
    ]
    kinds = [kind for kind in hues if any(row["kind"] == kind for row in rows)]
    scale = alt.Scale(domain=kinds, range=[hues[kind] for kind in kinds])
    down = alt.Y("rank:O", axis=None)
    colour = alt.Color("kind:N", scale=scale, legend=look.legend(kinds))
    if len(cells) <= MOST_COLUMNS:
        labels = [printable(cell.label) for cell in cells]
        fits = 6.5 * max(map(len, labels)) * len(labels) < look.pixels
        axis = alt.Axis(orient="top", title=None, labelAngle=0 if fits else -60, domain=False, ticks=False)
        tiles = [
            {"rank": row["rank"], "kind": row["kind"], "cell": label} | hover(row["name"], {"Open at": label})
            for cell, label in zip(cells, labels, strict=True)
            for row in rows
            if cell.knee and row["site"] in cell.knee.sites
        ]
        marks = layer(tiles).mark_rect(stroke=colours.paper, strokeWidth=2)
        across = alt.X("cell:O", scale=alt.Scale(domain=labels), axis=axis)
    else:
        marks = layer([row | hover(row["name"], {"Cells": row["count"]}) for row in rows]).mark_bar()
        axis = alt.Axis(format="%", title="Share of the cells")
        across = alt.X("share:Q", scale=alt.Scale(domain=[0, 1]), axis=axis)
    words = layer(rows).encode(y=down)
    layers = [
        marks.encode(x=across, y=down, color=colour, **HOVER),
        words.mark_text(align="right", dx=-6).encode(x=alt.value(0), text="name:N"),
        words.mark_text(align="left", dx=6, color=colours.muted).encode(x=alt.value("width"), text="count:N"),
    ]
    guide = "Each cell counts through its knee, or its only plan. Equally good plans may open other sites."
    return look.finish(layers, title, [guide, scenario.caveat], warnings)
