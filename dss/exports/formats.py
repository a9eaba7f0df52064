"""Which format holds which parts of a result, and the two ways to ask for one."""

import os
from pathlib import Path

from dss.base.files import write_atomically
from dss.decision import Advice, Budget
from dss.decision.in_view import result_of
from dss.errors import Fault, InputError, suggest
from dss.exports.csv_file import csv_bytes
from dss.exports.geojson import LAYERS, geojson_bytes
from dss.exports.subject import Exported, Subject
from dss.exports.tables import TABLES
from dss.front import Front

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "geojson": "application/geo+json",
    "svg": "image/svg+xml",
    "png": "image/png",
    "pdf": "application/pdf",
    "html": "text/html",
}
PARTS = {
    "csv": tuple(TABLES),
    "xlsx": tuple(TABLES),
    "geojson": tuple(LAYERS),
    **dict.fromkeys(("svg", "png", "pdf"), ("front", "map")),
    "html": ("front", "map", "explorer"),
}


def export(
    front: Front | Advice,
    path: str | os.PathLike[str],
    plan: Subject | Exported | None = None,
    *,
    part: str | None = None,
    when: str | None = None,
    time_limit: float | None = None,
) -> None:
    """Write a result as .csv, .xlsx, .geojson, .svg, .png, .pdf or .html. A failed write changes nothing.

    `plan` is a plan, its number, "advised", "nobody-loses", "today", an alternative's name or site ids. By
    default it is the knee of a Front, and the advised plan of an Advice.
    `part` picks a table, layer or picture. Without it, .xlsx and .geojson hold all, and the rest the front.
    The part "explorer" of .html is a page to click through; with no `plan`, it opens on the advice.
    `when` names a situation for the picture "map". Any solves share `time_limit`.
    """
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in PARTS:
        remedy = f"End the name with one of {', '.join(f'.{known}' for known in PARTS)}."
        raise InputError(Fault("A result cannot be exported in this format.", remedy, file=str(path)))
    write_atomically(path, to_bytes(front, kind, plan, part=part, when=when, time_limit=time_limit))


def to_bytes(
    front: Front | Advice,
    kind: str,
    plan: Subject | Exported | None = None,
    *,
    part: str | None = None,
    when: str | None = None,
    time_limit: float | None = None,
) -> bytes:
    """What `export` writes to a file that ends in `kind`, such as "xlsx"."""
    result_of(front, "export")
    if kind not in PARTS:
        raise InputError(Fault(f"There is no format {kind!r}.", suggest(str(kind), PARTS)))
    if part not in (None, *PARTS[kind]):
        raise InputError(Fault(f"A .{kind} file has no part {part!r}.", suggest(str(part), PARTS[kind])))
    if when is not None and part != "map":
        remedy = "Use --part map, or for a plan's figures there, dss evaluate --when."
        raise InputError(Fault("Only the map is exported in a situation.", remedy))
    if part == "explorer":
        from dss.exports.explorer import explorer_bytes

        return explorer_bytes(front, plan.subject if isinstance(plan, Exported) else plan, time_limit)
    budget = Budget(time_limit)
    with budget.linking():
        exported = plan if isinstance(plan, Exported) else Exported(front, plan, budget.share(0.7))
        return _file(exported, kind, part, when)


def _file(exported: Exported, kind: str, part: str | None, when: str | None) -> bytes:
    scenario = exported.front.scenario
    if kind == "csv":
        return csv_bytes(TABLES[part or "front"](exported).frame, scenario.caveat * (part != "assumptions"))
    if kind == "geojson":
        return geojson_bytes(exported, [part] if part else list(LAYERS))
    if kind == "xlsx":
        from dss.exports.workbook import workbook_bytes

        names = [part] if part else exported.possible(TABLES)
        return workbook_bytes({name: TABLES[name](exported) for name in names}, scenario)
    return _picture(exported, kind, part, when)


def _picture(exported: Exported, kind: str, part: str | None, when: str | None) -> bytes:
    from dss import charts
    from dss.charts.output import to_pdf

    front = exported.front
    if part == "map":
        chart = charts.plan_map(front, exported.plan or exported.evaluation, title=exported.title, when=when)
    elif exported.plan or exported.is_empty or exported.is_benchmark:
        chart = charts.front_chart(front, chosen=exported.plan)
    else:
        chart = charts.front_chart(front, extra={exported.name: exported.evaluation})
    if kind in ("png", "pdf"):
        return charts.to_png(chart) if kind == "png" else to_pdf(chart)
    return (charts.to_svg if kind == "svg" else charts.to_html)(chart).encode()
