"""A briefing as PowerPoint slides, whose text and tables can be edited."""

import io
import math
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn
from pptx.util import Pt

from dss.briefing.content import Document
from dss.charts.output import svg_to_png
from dss.words.briefing.document import more_in_notes

Content = dict[str, Any]
INK, MUTED, BLUE, TINT, PAPER = map(RGBColor.from_string, ("1B2430", "5B6675", "0067A5", "EAF3F9", "FFFFFF"))
WIDTH, HEIGHT, MARGIN, GAP = 960, 540, 40, 14  # points, as are all sizes here
TITLE_AND_CONTENT, TITLE_ONLY = 1, 5  # layouts of python-pptx's own template
LETTER, LINE = 0.5, 1.2  # a letter's mean width and a line's height, in font sizes
WIDE_LETTER = 0.62  # for a word that must not break
LEAST_SIZE = 9


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    def below(self, used: float) -> "Box":
        return self._replace(top=self.top + used + GAP, height=self.height - used - GAP)

    def split(self, share: float) -> tuple["Box", "Box"]:
        left = self._replace(width=(self.width - 2 * GAP) * share)
        return left, Box(
            self.left + left.width + 2 * GAP, self.top, self.width - left.width - 2 * GAP, self.height
        )

    def lengths(self) -> list[Pt]:
        return [Pt(length) for length in self]


def to_pptx(document: Document) -> bytes:
    content, deck = document.to_dict(), Presentation()
    deck.slide_width, deck.slide_height = Pt(WIDTH), Pt(HEIGHT)
    about = deck.core_properties
    about.title, about.last_modified_by, about.comments = content["title"][:255], "Coverfront", ""
    for number, part in enumerate(content["slides"], start=1):
        slide = deck.slides.add_slide(deck.slide_layouts[TITLE_AND_CONTENT if part["points"] else TITLE_ONLY])
        notes = list(part["notes"])
        if number == 1:
            _cover(slide, content["title"], part)
        else:
            _fit(
                slide.shapes.title, Box(MARGIN, 24, WIDTH - 2 * MARGIN, 70), [part["finding"]], 26, BLUE, True
            )
            notes += _body(slide, part, Box(MARGIN, 102, WIDTH - 2 * MARGIN, HEIGHT - 146))
        footer = Box(MARGIN, HEIGHT - 36, WIDTH - 2 * MARGIN, 28)
        _fit(_text_box(slide), footer, [f"{number}   {content['footer']}"], 10, MUTED)
        slide.notes_slide.notes_text_frame.text = "\n".join(notes or part["points"])
    _mend_template(deck)
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()


def _mend_template(deck: Any) -> None:
    """python-pptx still calls the size 4:3, and does not list the notes' master, which Keynote asks for."""
    root = deck.element
    root.sldSz.attrib.pop("type", None)
    if root.find(qn("p:notesMasterIdLst")) is None:
        link = deck.part.relate_to(deck.notes_master.part, RELATIONSHIP_TYPE.NOTES_MASTER)
        masters = root.makeelement(qn("p:notesMasterIdLst"))
        masters.append(root.makeelement(qn("p:notesMasterId"), {qn("r:id"): link}))
        root.sldMasterIdLst.addnext(masters)


def _cover(slide: Any, title: str, part: Content) -> None:
    width = WIDTH - 2 * MARGIN
    _fit(_text_box(slide), Box(MARGIN, 40, width, 44), [title], 20, MUTED)
    _fit(slide.shapes.title, Box(MARGIN, 90, width, 140), [part["finding"].removesuffix(".")], 38, BLUE, True)
    if part["points"]:
        _fit(slide.placeholders[1], Box(MARGIN, 250, width, 240), part["points"], 22, INK)


def _body(slide: Any, part: Content, box: Box) -> list[str]:
    """Returns the rows that found no room, for the notes."""
    points, tables, figure = part["points"], part["tables"], part["figure"]
    if figure and (points or tables):
        box, beside = box.split(0.48 if tables else 0.3)
        _picture(slide, figure, beside)
    elif figure:
        _picture(slide, figure, box)
    if points:
        room = box._replace(height=box.height * 0.25) if tables else box
        box = box.below(_fit(slide.placeholders[1], room, points, 16 if tables else 18, INK))
    boxes = box.split(0.45) if tables[1:] else [box]
    return [row for table, room in zip(tables, boxes, strict=False) for row in _table(slide, table, room)]


def _text_box(slide: Any) -> Any:
    return slide.shapes.add_textbox(0, 0, 1, 1)


def _lines(text: str, width: float, size: float) -> int:
    return max(math.ceil(len(text) * LETTER * size / width), 1)


def _fit(
    shape: Any, box: Box, texts: list[str], size: int, colour: RGBColor, is_title: bool = False
) -> float:
    """As large as fits, since PowerPoint shrinks text only once it is edited. Returns the height used."""

    def height(size: int) -> float:
        return sum(_lines(text, box.width - size, size) * LINE * size + size / 2 for text in texts)

    size = next((each for each in range(size, LEAST_SIZE, -1) if height(each) <= box.height), LEAST_SIZE)
    shape.left, shape.top, shape.width, shape.height = box.lengths()
    frame = shape.text_frame
    frame.word_wrap, frame.vertical_anchor = True, MSO_ANCHOR.BOTTOM if is_title else MSO_ANCHOR.TOP
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    for number, text in enumerate(texts):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        paragraph.space_before, paragraph.alignment = Pt(size / 2 * bool(number)), PP_ALIGN.LEFT
        _run(paragraph, text, size, colour, is_title)
    return min(height(size), box.height)


def _run(paragraph: Any, text: str, size: float, colour: RGBColor, bold: bool) -> None:
    run = paragraph.add_run()
    run.text, run.font.size, run.font.bold, run.font.color.rgb = text, Pt(size), bold, colour
    run.font.name = "Arial"  # every system has it, or a font of the same widths
    paragraph.font.size = Pt(size)  # or an empty cell keeps its row tall


def _picture(slide: Any, figure: Content, box: Box) -> None:
    picture = slide.shapes.add_picture(io.BytesIO(svg_to_png(figure["svg"])), 0, 0)
    scale = min(box.width / picture.width, (box.height - 30) / picture.height)
    width, height = picture.width * scale, picture.height * scale
    placed = Box(box.left + (box.width - width) / 2, box.top, width, height)
    picture.left, picture.top, picture.width, picture.height = placed.lengths()
    picture.element.nvPicPr.cNvPr.set("descr", figure["caption"])
    _fit(_text_box(slide), Box(box.left, box.top + height + 4, box.width, 28), [figure["caption"]], 10, MUTED)


def _table(slide: Any, table: Content, box: Box) -> list[str]:
    """Returns the rows that found no room."""
    grid = [table["headers"], *table["rows"]]
    widths = _widths(grid, box.width)

    def heights(size: int) -> list[float]:
        lines = [max(_lines(cell, w - 10, size) for cell, w in zip(row, widths, strict=True)) for row in grid]
        return [number * LINE * size + size * 0.6 for number in lines]

    def fits(size: int) -> bool:
        words = (
            (word, width)
            for row in grid
            for cell, width in zip(row, widths, strict=True)
            for word in cell.split()
        )
        unbroken = all(len(word) * WIDE_LETTER * size <= width - 10 for word, width in words)
        return unbroken and sum(heights(size)) <= box.height

    size = next(filter(fits, range(17, LEAST_SIZE + 2, -1)), LEAST_SIZE + 2)
    rest: list[list[str]] = []
    while len(grid) > 2 and sum(heights(size)) > box.height - 18 * bool(rest):
        rest.insert(0, grid.pop())
    shape = slide.shapes.add_table(len(grid), len(widths), *box._replace(height=sum(heights(size))).lengths())
    shape.table.horz_banding = False
    for column, width in zip(shape.table.columns, widths, strict=True):
        column.width = Pt(width)
    for y, (row, height) in enumerate(zip(grid, heights(size), strict=True)):
        shape.table.rows[y].height = Pt(height)
        for x, text in enumerate(row):
            _cell(shape.table.cell(y, x), text, size, table, x, y)
    if rest:
        more = box.below(sum(heights(size)) - GAP + 4)._replace(height=18)
        _fit(_text_box(slide), more, [more_in_notes(len(rest))], 10, MUTED)
    return [" | ".join(row) for row in rest]


def _widths(grid: list[list[str]], total: float) -> list[float]:
    """By each column's longest cell. A header may wrap, and so may a sentence."""
    wants = []
    for header, *cells in zip(*grid, strict=True):
        longest = max(map(len, [*cells, *header.split(), ""]))
        wants.append(min(max(longest, len(header) / 2), 100) + 3)
    return [total * want / sum(wants) for want in wants]


def _cell(cell: Any, text: str, size: int, table: Content, x: int, y: int) -> None:
    stands_out = x in table["featured"] or y - 1 in table["marked"]
    cell.fill.solid()
    cell.fill.fore_color.rgb = (
        BLUE if not y else TINT if stands_out else PAPER if y % 2 else RGBColor(246, 247, 249)
    )
    cell.margin_left = cell.margin_right = Pt(5)
    cell.margin_top = cell.margin_bottom = Pt(size * 0.25)
    cell.vertical_anchor = MSO_ANCHOR.MIDDLE
    paragraph = cell.text_frame.paragraphs[0]
    paragraph.alignment = PP_ALIGN.RIGHT if x in table["numeric"] else PP_ALIGN.LEFT
    _run(paragraph, text, size, INK if y else PAPER, stands_out or not y)
