"""Printing a report from `dss.words.reports`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from dss.cli import terminal

if TYPE_CHECKING:
    from dss.words.reports.parts import TextTable


def print_report(report: Iterable["str | TextTable"]) -> None:
    for part in report:
        if isinstance(part, str):
            terminal.say(part)
        else:
            terminal.print_table(*part)
