"""From a result to a briefing, as bytes or as a file."""

import base64
import json
import os
import re
from collections.abc import Iterable, Mapping
from importlib.resources import files
from pathlib import Path

import jinja2
import typst
from altair.utils.schemapi import debug_mode

from dss.base.files import write_atomically
from dss.briefing.case import Case
from dss.briefing.content import Document
from dss.briefing.findings import finding_sections
from dss.briefing.method import method_section
from dss.briefing.opening import opening
from dss.errors import Fault, InputError
from dss.front import Front
from dss.plan import Plan

FORMATS = ("pdf", "html")
FONT_PACKAGES = ("fontpkg_ibm_plex_sans", "fontpkg_ibm_plex_sans_arabic")
TEMPLATES = Path(__file__).parent / "templates"
LONGEST_FOOTER = 280


def brief(
    front: Front,
    path: str | os.PathLike[str],
    *,
    plan: Plan | int | str | None = None,
    limits: str | Iterable[str] = (),
    weights: Mapping[str, float] | None = None,
    shortlist: Iterable[Plan | int] = (),
) -> None:
    """Write a briefing, as .pdf or .html. A failed write leaves an existing file as it was.

    It recommends `plan`, else the best within `limits` or by `weights`, else the knee, and sets the
    `shortlist` beside it.
    """
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in FORMATS:
        remedy = "End the name with .pdf or .html."
        raise InputError(Fault("A briefing cannot be written in this format.", remedy, file=str(path)))
    write_atomically(
        path, render(front, format, plan=plan, limits=limits, weights=weights, shortlist=shortlist)
    )


def render(
    front: Front,
    format: str,
    *,
    plan: Plan | int | str | None = None,
    limits: str | Iterable[str] = (),
    weights: Mapping[str, float] | None = None,
    shortlist: Iterable[Plan | int] = (),
) -> bytes:
    """What `brief` writes, for the format "pdf" or "html"."""
    if format not in FORMATS:
        raise InputError(Fault(f"There is no briefing format {format!r}.", "Choose pdf or html."))
    if not isinstance(front, Front):
        raise InputError(Fault("A briefing needs a Front.", "Open a result with dss.Front.load(path)."))
    document = compose(Case.of(front, plan, limits, weights, shortlist), format)
    return to_pdf(document) if format == "pdf" else to_html(document)


def compose(case: Case, format: str) -> Document:
    scenario = case.front.scenario
    title = scenario.name or f"Where to put {scenario.labels.sites}"
    footer = scenario.caveat or title
    footer = footer if len(footer) <= LONGEST_FOOTER else f"{footer[:LONGEST_FOOTER]}…"
    with debug_mode(False):  # or Altair checks each part of each chart as it is made, for about a second
        return Document(title, footer, opening(case), [*finding_sections(case), method_section(case, format)])


def to_html(document: Document) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # As an image, a drawing can run no script and its ids cannot clash with another's.
    environment.filters["base64"] = lambda svg: base64.b64encode(svg.encode()).decode()
    return environment.get_template("briefing.html").render(document.to_dict()).encode()


def to_pdf(document: Document, system_fonts: bool = True) -> bytes:
    """The machine's fonts only stand in for scripts that those installed with the package lack."""
    content = document.to_dict()
    for blocks in (content["opening"], *(section["blocks"] for section in content["sections"])):
        for figure in (figure for block in blocks for figure in block.get("figures", ())):
            figure["svg"] = re.sub(r'(<text[^>]* font-family=")[^"]*', r"\1IBM Plex Sans", figure["svg"])
    return typst.compile(
        str(TEMPLATES / "briefing.typ"),
        font_paths=[str(files(package)) for package in FONT_PACKAGES],
        ignore_system_fonts=not system_fonts,
        sys_inputs={"content": json.dumps(content, ensure_ascii=False)},
    )
