"""The errors that Coverfront raises on purpose, and the faults they carry."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from dss.messages import joined


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, where it is, and what mends it.

    `kind` names the sort of fault, where a program may want to tell it from others.
    """

    message: str
    remedy: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    kind: str = "input"

    def __str__(self) -> str:
        parts = [
            self.file,
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f"column {self.column!r}",
            None if self.value is None else f"value {self.value!r}",
        ]
        place = ", ".join(part for part in parts if part)
        return joined([f"{place}:" if place else "", self.message, self.remedy])


class CoverfrontError(Exception):
    """Base of every error that Coverfront raises on purpose."""


class InputError(CoverfrontError, ValueError):
    """Bad input. `faults` holds everything that was found wrong."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return joined(map(str, self.faults), "\n")


class SolverError(CoverfrontError):
    """A solver could not be run, or failed."""


class ChartError(CoverfrontError):
    """A chart could not be drawn."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, else the choices."""
    choices = list(known)
    by_folded = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean {by_folded[close[0]]!r}?"
    return f"Choose from {name_some(choices, 30)}."


def name_some(names: Iterable[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    listed = list(names)
    shown = ", ".join(listed[:most])
    return shown if len(listed) <= most else f"{shown} and {len(listed) - most:,} more"
