"""`--verbose`: the engines' log and the solver's, on standard error."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from dss.cli import terminal

_LOG = logging.getLogger("dss")


class _ToTerminal(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.started = time.time()

    def emit(self, record: logging.LogRecord) -> None:
        source = "solver | " * (record.name == "dss.solver")
        terminal.note(f"{record.created - self.started:7.2f} s  {source}{record.getMessage()}")


@contextmanager
def logged() -> Iterator[None]:
    handler, level = _ToTerminal(), _LOG.level
    _LOG.addHandler(handler)
    _LOG.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        _LOG.setLevel(level)
        _LOG.removeHandler(handler)
