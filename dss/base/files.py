"""Finding the files that ship with the package, and writing files safely."""

import os
import shutil
import signal
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dss.errors import Fault, InputError

PACKAGE = Path(__file__).resolve().parents[1]
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_unfinished: set[Path] = set()


def bundled(folder: str) -> Path:
    """`apps` or `scenarios`: inside the package in a wheel, beside it in a checkout."""
    installed = PACKAGE / "bundled" / folder
    return installed if installed.is_dir() else PACKAGE.parent / folder


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block succeeds."""
    target = Path(path).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with _removed_if_ended(scratch):
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if target.is_file():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    except OSError as error:
        remedy = "Close any program that has it open, or choose another path."
        raise InputError(Fault(f"Cannot be written: {error.strerror}.", remedy, file=str(path))) from error
    finally:
        if scratch.exists():
            scratch.unlink()


@contextmanager
def _removed_if_ended(scratch: Path) -> Iterator[None]:
    """A signal that would end the program still does. Unlike Ctrl-C, it would run no `finally`."""
    is_main = threading.current_thread() is threading.main_thread()
    unhandled = [number for number in _ENDINGS if is_main and signal.getsignal(number) == signal.SIG_DFL]
    _unfinished.add(scratch)
    for number in unhandled:
        signal.signal(number, _end)
    try:
        yield
    finally:
        _unfinished.discard(scratch)
        for number in unhandled:
            signal.signal(number, signal.SIG_DFL)


def _end(number: int, _frame: object) -> None:
    for scratch in list(_unfinished):
        with suppress(OSError):
            scratch.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write a whole file, or leave the existing one as it was."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
