"""A paragraph of a briefing."""

from typing import NamedTuple


class Passage(NamedTuple):
    """`lead` is set in bold before the text."""

    text: str
    lead: str = ""
