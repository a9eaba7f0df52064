"""From a result to a briefing, as bytes or as a file."""

import base64
import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import typst

from dss.base.files import write_atomically
from dss.briefing.case import Case
from dss.briefing.composing import compose
from dss.briefing.content import Document
from dss.decision import Advice
from dss.decision.in_view import Subject
from dss.errors import Fault, InputError
from dss.front import Front
from dss.plan import Plan

FORMATS = ("pdf", "html", "pptx")
FONT_PACKAGES = ("fontpkg_ibm_plex_sans", "fontpkg_ibm_plex_sans_arabic")
TEMPLATES = Path(__file__).parent / "templates"


def brief(
    front: Front | Advice,
    path: str | os.PathLike[str],
    *,
    plan: Subject | None = None,
    limits: str | Iterable[str] = (),
    weights: Mapping[str, float] | None = None,
    shortlist: Iterable[Plan | int] = (),
    time_limit: float | None = None,
) -> None:
    """Write a briefing, as .pdf, .html or .pptx. A failed write leaves an existing file as it was.

    `plan` may be any that `export` takes. The briefing is about it, else the best within `limits` or by
    `weights`, and sets the `shortlist` beside it. With none of those three it leads with the advice, or with
    the knee where there is no network today. Its own solves share `time_limit`, 30 seconds unless set.
    """
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in FORMATS:
        remedy = "End the name with .pdf or .html, or with .pptx for slides."
        raise InputError(Fault("A briefing cannot be written in this format.", remedy, file=str(path)))
    rule: dict[str, Any] = {"plan": plan, "limits": limits, "weights": weights}
    write_atomically(path, render(front, format, **rule, shortlist=shortlist, time_limit=time_limit))


def render(
    front: Front | Advice,
    format: str,
    *,
    plan: Subject | None = None,
    limits: str | Iterable[str] = (),
    weights: Mapping[str, float] | None = None,
    shortlist: Iterable[Plan | int] = (),
    time_limit: float | None = None,
) -> bytes:
    """What `brief` writes, for the format "pdf", "html" or "pptx"."""
    if format not in FORMATS:
        raise InputError(
            Fault(f"There is no briefing format {format!r}.", "Choose pdf or html, or pptx for slides.")
        )
    document = compose(Case.of(front, plan, limits, weights, shortlist, time_limit), format)
    if format == "pptx":
        from dss.briefing.slides import to_pptx  # python-pptx is slow to import

        return to_pptx(document)
    return to_pdf(document) if format == "pdf" else to_html(document)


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
    content = replace(document, slides=()).to_dict()
    for blocks in (content["opening"], *(section["blocks"] for section in content["sections"])):
        for figure in (figure for block in blocks for figure in block.get("figures", ())):
            figure["svg"] = re.sub(r'(<text[^>]* font-family=")[^"]*', r"\1IBM Plex Sans", figure["svg"])
    return typst.compile(
        str(TEMPLATES / "briefing.typ"),
        font_paths=[str(files(package)) for package in FONT_PACKAGES],
        ignore_system_fonts=not system_fonts,
        sys_inputs={"content": json.dumps(content, ensure_ascii=False)},
    )
