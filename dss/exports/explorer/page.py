"""From a result to the explorer's file."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from dss.charts import marks
from dss.charts.markers import Marker
from dss.charts.site_marks import MOST_UNUSED, site_markers
from dss.charts.style import PALETTES, printable
from dss.decision import Advice, people_text
from dss.decision.in_view import result_of
from dss.exports.explorer.networks import Networks
from dss.exports.explorer.outset import Outset
from dss.exports.explorer.packing import packed
from dss.exports.explorer.sheet import Sheet, drawn, legend
from dss.exports.explorer.views import views
from dss.exports.subject import Subject
from dss.front import Front
from dss.scenario import Scenario
from dss.words import explorer_page as words
from dss.words.charts import mark_kinds

TEMPLATES = Path(__file__).parent / "templates"
SCRIPTS = ("data.js", "elements.js", "chart.js", "curve.js", "map.js", "search.js", "page.js")
COLOURS = PALETTES["light"]
MOST_BYTES = 14_000_000  # of data
MOST_TOWNS = 150_000  # that a search still answers at once


def explorer_bytes(source: Front | Advice, subject: Subject | None, time_limit: float | None = None) -> bytes:
    result = result_of(source, "An explorer")
    outset, networks, scenario = Outset.of(source, subject, time_limit), Networks(), result.scenario
    with outset.budget.linking():
        shown = views(outset, networks)
    sheet = Sheet(scenario) if scenario.coordinates and networks.all else None
    told = {"views": shown, "notes": outset.notes, "planKinds": _plan_kinds(), "map": sheet and sheet.told()}
    opening = next(view for view in shown if view["opens"])
    jinja = jinja2.Environment(loader=jinja2.FileSystemLoader(TEMPLATES), autoescape=True, trim_blocks=True)
    page = jinja.get_template("explorer.html").render(
        title=printable(words.page_title(scenario)),
        scenario=scenario,
        words=words.page_texts(scenario),
        opening=opening,
        card=None if opening["chosen"] is None else opening["cards"][opening["chosen"]],
        colours=asdict(COLOURS),
        style=(TEMPLATES / "explorer.css").read_text(encoding="utf-8"),
        script="\n".join((TEMPLATES / name).read_text(encoding="utf-8") for name in SCRIPTS),
        data=_data(result, told, networks, sheet),
    )
    return page.encode(errors="replace")


def _data(result: Front, told: dict[str, Any], networks: Networks, sheet: Sheet | None) -> str:
    """Where all would be too much, the search knows only the largest places."""
    scenario, every = result.scenario, networks.all
    grids = {"units": [each.units for each in every], "siteKinds": [each.site_kinds for each in every]}
    grids["sizes"] = [sheet.sizes(each.shading) for each in every] if sheet else []
    styles = {tuple(each.shading.styles): each.shading for each in every}
    told = told | {
        "words": words.script_templates(),
        "phrases": networks.phrases.texts,
        "sites": _sites(scenario, sheet),
        "shadings": [legend(shading, COLOURS) for shading in styles.values()],
        "shadingOf": [list(styles).index(tuple(each.shading.styles)) for each in every],
    }
    by_size = np.argsort(-scenario.demand["weight"].to_numpy(float), kind="stable")
    count = min(len(by_size), MOST_TOWNS)
    while True:
        rows = by_size[:count]
        grids |= {part: [getattr(each, part)[rows] for each in every] for part in ("cover", "site", "way")}
        text = packed(told | {"towns": _towns(result, rows, sheet)}, grids)
        if len(text) <= MOST_BYTES or count == 1:
            return text
        count = max(int(count * 0.9 * MOST_BYTES / len(text)), 1)


def _towns(result: Front, rows: np.ndarray, sheet: Sheet | None) -> dict[str, Any]:
    demand = result.scenario.demand
    sizes, weights = pd.factorize(demand["weight"].iloc[rows])
    return {
        "names": _told_apart(demand).iloc[rows].tolist(),
        "sizeOf": sizes.tolist(),
        "sizes": [people_text(result, weight) * result.scenario.has_weights for weight in weights.tolist()],
        "at": sheet and sheet.places[rows].T.tolist(),
        "note": words.towns_note(len(rows), len(demand)),
    }


def _sites(scenario: Scenario, sheet: Sheet | None) -> dict[str, Any]:
    return {
        "names": scenario.sites["name"].tolist(),
        "at": sheet and sheet.sites.T.tolist(),
        "kinds": [drawn(kind, marker) for kind, marker in site_markers(scenario, COLOURS).items()],
        "showsUnused": len(scenario.sites) <= MOST_UNUSED,
    }


def _told_apart(table: pd.DataFrame) -> pd.Series:
    names = table["name"]
    return names.where(~names.duplicated(keep=False), names + " (" + table["id"] + ")")


def _plan_kinds() -> dict[str, dict[str, Any]]:
    names = mark_kinds()
    return {kind: drawn(names[kind], Marker(*style)) for kind, style in marks.kind_styles(COLOURS).items()}
