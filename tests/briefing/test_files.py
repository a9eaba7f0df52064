"""The PDF and the HTML themselves, charts and all."""

import base64
import html
import io
import re
import shutil
import subprocess
from functools import cache

import pytest
from briefing.kinds import AWKWARD, result
from pptx import Presentation
from typer.testing import CliRunner

import dss
from dss.briefing import render, writing
from dss.briefing.case import Case
from dss.briefing.composing import compose
from dss.briefing.content import Document, Text
from dss.briefing.slides import to_pptx
from dss.cli import app

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="reading a PDF needs pdftotext")


@cache
def composed(kind, plan="knee"):
    return compose(Case.of(result(kind), plan if result(kind).plans else None), "pdf")


def pages(pdf):
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")]


@needs_poppler
@pytest.mark.parametrize(
    ("kind", "plan"),
    [
        *((kind, "knee") for kind in ("usual", "no_coordinates_or_radius", "infeasible")),
        ("usual", None),
        *(pytest.param("many_aims_and_words", plan, marks=pytest.mark.long) for plan in ("knee", None)),
    ],
)
def test_page_one_holds_the_whole_opening_and_nothing_else(kind, plan):
    document = composed(kind, plan)
    first, *rest = pages(writing.to_pdf(document))
    assert all(figure.caption in first for figure in document.opening[-1].figures)
    assert rest[0].startswith(document.sections[0].title)
    assert all("Every figure here is made up." in page for page in filter(None, rest))


@needs_poppler
def test_names_stay_text_in_the_pdf():
    text = " ".join(pages(writing.to_pdf(composed("awkward_names"), system_fonts=False)))
    for name in ("İzmir", "Fès", "<b>", "#panic()", "=1+1", "<script>alert(1)</script>", '*a* _b_ $c$ "d"'):
        assert name in text


def test_every_letter_has_a_glyph_without_the_machines_fonts(monkeypatch):
    """PDF/A forbids the box that stands for a missing glyph, in the text and the charts alike."""
    compile_pdf = writing.typst.compile
    monkeypatch.setattr(
        writing.typst, "compile", lambda *a, **k: compile_pdf(*a, **k, pdf_standards="a-2b", timestamp=0)
    )
    assert b"IBMPlexSansArabic" in writing.to_pdf(composed("awkward_names"), system_fonts=False)
    with pytest.raises(writing.typst.TypstError):
        writing.to_pdf(Document("北京", "", [], []), system_fonts=False)


def test_the_html_is_one_inert_file_that_shows_names_as_they_are():
    page = writing.to_html(composed("awkward_names")).decode()
    assert not re.search(r"<script|<b>|<link|(src|href)=\"(?!data:)", page)
    assert all(name in html.unescape(page) for name in AWKWARD)
    drawings = [base64.b64decode(data).decode() for data in re.findall(r'base64,([^"]+)', page)]
    assert any(">فاس</text>" in svg and ">&lt;b&gt;</text>" in svg for svg in drawings)


@pytest.mark.parametrize(("kind", "plan"), [("usual", None), ("awkward_names", "knee")])
def test_slides_hold_real_text_and_tables(kind, plan):
    document = composed(kind, plan)
    slides = list(Presentation(io.BytesIO(to_pptx(document))).slides)
    assert 6 <= len(slides) <= 8
    for slide, content in zip(slides, document.to_dict()["slides"], strict=True):
        assert slide.shapes.title.text.rstrip(".") == content["finding"].rstrip(".")
        tables = [shape.table for shape in slide.shapes if shape.has_table]
        assert [[[cell.text for cell in row.cells] for row in table.rows] for table in tables] == [
            [table["headers"], *table["rows"]] for table in content["tables"]
        ]
        assert all(shape.left >= 0 and shape.top + shape.height <= 540 * 12700 for shape in slide.shapes)
    assert "epsilon-constraint" in slides[-1].notes_slide.notes_text_frame.text


def test_slides_list_their_notes_master_and_do_not_call_themselves_four_by_three():
    deck = Presentation(io.BytesIO(to_pptx(composed("one_plan", None))))
    masters, notes, *_ = deck.element
    assert masters.tag.endswith("sldMasterIdLst") and notes.tag.endswith("notesMasterIdLst")
    assert deck.part.related_part(*notes[0].attrib.values()) is deck.notes_master.part
    assert "type" not in deck.element.sldSz.attrib


def test_a_name_written_from_the_right_does_not_reorder_what_follows():
    document = Document("", "", [Text("فاس 2, مكناس (12)\x00")], [])
    assert document.to_dict()["opening"][0]["text"] == "فاس 2\u200e, مكناس\u200e (12) "


def test_the_command_needs_only_the_saved_result(tmp_path):
    result("one_plan").save(tmp_path / "result.json")
    arguments = ["brief", str(tmp_path / "result.json"), "--out", str(tmp_path / "new" / "briefing.PDF")]
    assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0
    assert (tmp_path / "new" / "briefing.PDF").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.docx", {}, r"\.pdf or \.html"),
        ("a.pdf", {"plan": 99}, "no plan 99"),
        ("a.html", {"shortlist": [0]}, "no plan 0"),
    ],
)
def test_a_refusal_leaves_the_existing_file(tmp_path, name, options, words):
    (tmp_path / name).write_text("before")
    with pytest.raises(dss.InputError, match=words):
        dss.brief(result("usual"), tmp_path / name, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["before"]


def test_render_knows_its_formats():
    assert render(result("nothing_found"), "html").startswith(b"<!doctype html>")
    with pytest.raises(dss.InputError, match="pdf or html"):
        render(result("usual"), "docx")
