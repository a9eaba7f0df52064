"""A progress bar for slow steps in reading a scenario. It shows only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(title: str, steps: int | None = None, *, slow: bool) -> Iterator[Callable[[], None]]:
    """Yields the function to call after each step. Work that is not `slow` gets no bar."""
    if not (slow and sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (TextColumn(title, markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=steps)
        bar.refresh()
        yield lambda: bar.advance(task)
