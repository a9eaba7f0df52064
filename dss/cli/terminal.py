"""What every command shares: its output streams, tables and exit statuses."""

import io
import json
import math
import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from dss.errors import CoverfrontError, InputError

if TYPE_CHECKING:
    from dss.scenario import Scenario

BAD_INPUT, INFEASIBLE, NOTHING_FOUND, INTERRUPTED = 2, 3, 4, 130


def tolerate_any_text() -> None:
    """Files and pipes get UTF-8, unless PYTHONIOENCODING says otherwise. Windows would use its code page.

    A place name must not crash a stream whose encoding still lacks its letters.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_settled = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_settled else "utf-8", errors="backslashreplace")


def printable(text: str) -> str:
    """Users' text, without the control characters that a terminal would obey."""
    return "".join("\ufffd" if ord(c) < 32 and c not in "\n\t" else c for c in text)


def say(text: str = "") -> None:
    """Part of the result, on standard output."""
    print(printable(text))


def note(text: str) -> None:
    """A message about the work, on standard error."""
    print(printable(text), file=sys.stderr)


def load(source: str) -> "Scenario":
    """A scenario, with what was inferred and what looks wrong said on standard error."""
    import dss

    scenario = dss.load(source)
    for message in (*scenario.notes, *(f"Warning: {warning}" for warning in scenario.warnings)):
        note(message)
    return scenario


def report(error: CoverfrontError) -> None:
    for fault in error.faults if isinstance(error, InputError) else [error]:
        note(f"Error: {fault}")


def print_json(content: dict[str, Any]) -> None:
    """One strict JSON object; an infinite or undefined number becomes null."""
    print(json.dumps(_finite(content), allow_nan=False))


def _finite(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: _finite(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [_finite(value) for value in content]
    return None if isinstance(content, float) and not math.isfinite(content) else content


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], right: Iterable[int] = (), title: str = ""
) -> None:
    """A table of plain text; `right` lists the columns of numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    numeric = set(right)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column, header in enumerate(headers):
        table.add_column(
            Text(printable(header)), justify="right" if column in numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    if title:
        say(title)
    Console(width=None if sys.stdout.isatty() else 120).print(table)
    say()
