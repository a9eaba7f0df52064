"""What stands on every briefing and deck."""

from dss.words.numbers import whole
from dss.words.templates import say


def kicker() -> str:
    return say("DECISION BRIEFING")


def more_in_notes(rows: int) -> str:
    return say("{number} more in the notes.", number=whole(rows))
