"""What a briefing is made of. Every string is plain text; the renderers alone add markup."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

import pandas as pd

from dss.words.briefing.document import kicker
from dss.words.templates import language

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_WORD_FROM_THE_RIGHT = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]+"
_NUMBER_IN_A_NAME = r"\d+\b(?![.,]\d| \w+illion)"
_FROM_THE_RIGHT = re.compile(f"{_WORD_FROM_THE_RIGHT}(?: +(?:{_WORD_FROM_THE_RIGHT}|{_NUMBER_IN_A_NAME}))*")


@dataclass(frozen=True)
class Text:
    """`lead` is set in bold before the text; in a headline, larger and above it."""

    text: str
    lead: str = ""
    kind: Literal["text", "warning", "callout", "subheading", "headline"] = "text"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    kind: str = "bullets"


@dataclass(frozen=True)
class Table:
    """`numeric` lists the columns that align right, and `featured` those that stand out. `marked` lists the
    rows that stand out, and `ruled` those that begin a group."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int] = ()
    marked: Sequence[int] = ()
    ruled: Sequence[int] = ()
    featured: Sequence[int] = ()
    kind: str = "table"

    @classmethod
    def of(cls, frame: pd.DataFrame, words: int = 0, **styles: Sequence[int]) -> "Table":
        """From a frame of text, whose index and first `words` columns are not numbers."""
        headers = [frame.index.name or "", *frame.columns]
        rows = [[str(cell) for cell in row] for row in frame.itertuples()]
        return cls(headers, rows, range(1 + words, len(headers)), **styles)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Figure:
    svg: str
    caption: str


@dataclass(frozen=True)
class Figures:
    """Side by side."""

    figures: Sequence[Figure]
    kind: str = "figures"


@dataclass(frozen=True)
class Commands:
    lines: Sequence[str]
    kind: str = "commands"


Block = Text | Bullets | Table | Figures | Commands


@dataclass(frozen=True)
class Slide:
    """One finding. Where there are too many slides, those of the highest `spare` go first."""

    finding: str
    points: Sequence[str] = ()
    tables: Sequence[Table] = ()
    figure: Figure | None = None
    notes: Sequence[str] = ()
    spare: int = 0


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    slides: Sequence[Slide] = ()
    is_small_print: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    footer: str
    opening: Sequence[Block]
    sections: Sequence[Section]
    slides: Sequence[Slide] = ()

    def to_dict(self) -> dict[str, Any]:
        return _displayable(asdict(self) | {"kicker": kicker(), "language": language()})


def words_of(blocks: Iterable[Block]) -> list[str]:
    """The running text, a paragraph or an item at a time."""
    words: list[str] = []
    for block in blocks:
        if isinstance(block, Text) and block.kind != "subheading":
            words.append(f"{block.lead} {block.text}".strip())
        elif isinstance(block, Bullets):
            words += block.items
    return words


def _displayable(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: part if key in ("svg", "lines") else _displayable(part) for key, part in content.items()}
    if isinstance(content, str):
        # A left-to-right mark after an Arabic or Hebrew name keeps the numbers and names after it in order.
        return _FROM_THE_RIGHT.sub("\\g<0>\u200e", _UNPRINTABLE.sub(" ", content))
    return [_displayable(part) for part in content] if isinstance(content, Sequence) else content
