"""Compiling in a process of its own, which goes on when a short run ends."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from dss.base.processes import start_module

WAIT = "COVERFRONT_WAIT_FOR_COMPILER"  # set it, and every loop is compiled by its first call
STALE_SECONDS = 15  # the process keeps touching its marker, so an older one was left by one that was killed
_last_missed: dict[Path, float] = {}


def is_compiling(folder: Path) -> bool:
    """The first call starts the process, unless a marker in the folder says that one is at work."""
    _start_once(marker := folder / "compiling")
    if is_at_work := _is_fresh(marker):
        _last_missed[marker] = time.monotonic()
    return is_at_work


def has_caught_up(since: float) -> bool:
    """Whether some work had to do without its loops after that `time.monotonic()`, and need not now."""
    markers = [marker for marker, missed in list(_last_missed.items()) if missed >= since]
    return bool(markers) and not any(map(_is_fresh, markers))


@contextmanager
def holding(marker: Path) -> Iterator[None]:
    """For the process itself."""

    def keep_fresh() -> None:
        with suppress(OSError):
            while True:
                os.utime(marker)
                time.sleep(1)

    threading.Thread(target=keep_fresh, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(5)
    try:
        yield
    finally:
        marker.unlink(missing_ok=True)


@cache
def _start_once(marker: Path) -> None:
    with suppress(OSError):
        if marker.exists() and not _is_fresh(marker):
            marker.unlink()
        marker.touch(exist_ok=False)
        try:
            threading.Thread(target=start_module("dss.precompile", str(marker)).wait, daemon=True).start()
        except OSError:
            marker.unlink()


def _is_fresh(marker: Path) -> bool:
    try:
        return abs(time.time() - marker.stat().st_mtime) < STALE_SECONDS
    except OSError:
        return False
