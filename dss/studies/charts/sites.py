"""Which sites stay chosen across a sweep."""

import altair as alt

from dss.charts.style import HOVER, Look, Theme, Width, hover, layer, printable, shortened
from dss.studies.charts.panels import without_plans
from dss.studies.results import Sweep
from dss.words import studies as words
from dss.words.charts import most_chosen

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
    captions, warnings = words.sites_captions(scenario.labels), without_plans(sweep)
    if not shown:
        return look.message(words.nothing_opened(scenario.labels), captions.title, [scenario.caveat])
    warnings += most_chosen(len(shown), len(used))
    if not all(cell.status in ("complete", "sampled") for cell in cells):
        warnings.append(words.unproven_cells())
    colours = look.colours
    hues = dict(zip(words.site_kinds(), (colours.muted, colours.blue, colours.orange), strict=True))
    rows = [
        {"rank": rank, "site": site["site"], "share": site["share"], "name": shortened(site["name"], 24)}
        | {"kind": list(hues)[0 if site["status"] == "required" else 1 if site["always"] else 2]}
        | {"count": words.out_of(site["cells"], len(cells))}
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
            {"rank": row["rank"], "kind": row["kind"], "cell": label}
            | hover(row["name"], words.open_at(label))
            for cell, label in zip(cells, labels, strict=True)
            for row in rows
            if cell.knee and row["site"] in cell.knee.sites
        ]
        marks = layer(tiles).mark_rect(stroke=colours.paper, strokeWidth=2)
        across = alt.X("cell:O", scale=alt.Scale(domain=labels), axis=axis)
    else:
        marks = layer([row | hover(row["name"], words.in_cells(row["count"])) for row in rows]).mark_bar()
        axis = alt.Axis(format="%", title=captions.across)
        across = alt.X("share:Q", scale=alt.Scale(domain=[0, 1]), axis=axis)
    names = layer(rows).encode(y=down)
    layers = [
        marks.encode(x=across, y=down, color=colour, **HOVER),
        names.mark_text(align="right", dx=-6).encode(x=alt.value(0), text="name:N"),
        names.mark_text(align="left", dx=6, color=colours.muted).encode(x=alt.value("width"), text="count:N"),
    ]
    return look.finish(layers, captions.title, [captions.guide, scenario.caveat], warnings)
