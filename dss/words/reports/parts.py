"""What a printed report is made of."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple


class TextTable(NamedTuple):
    """`right` lists the columns of numbers."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    right: Sequence[int] = ()
    title: str = ""


Report = Iterator[str | TextTable]  # a string is a line, and may be blank


def lines(*texts: str | None) -> Iterator[str]:
    """Those that are not empty."""
    return filter(None, texts)
