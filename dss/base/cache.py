"""Keeps the results of slow work on disk, under a digest of all that they were made from.

The cache only saves time: whatever cannot be read is made again, and whatever cannot be written is not kept.
"""

import hashlib
import json
import os
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

MOST_BYTES = 2_000_000_000
Record = TypeVar("Record")


def cache_folder() -> Path | None:
    """The first folder that can be written: COVERFRONT_CACHE, the user's cache, a private temporary one."""
    from platformdirs import user_cache_path

    with suppress(OSError, RuntimeError):
        folder = Path(os.environ.get("COVERFRONT_CACHE") or user_cache_path("coverfront", appauthor=False))
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    with suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"coverfront-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        # Anybody can make a folder of this name, and fill it with wrong times.
        if folder.lstat().st_uid == os.getuid() and not folder.lstat().st_mode & 0o077:
            return folder
    return None


def digest(*parts: Any) -> str:
    """Of arrays, and of anything whose `repr` tells all about it."""
    total = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            total.update(f"{part.dtype}{part.shape}".encode())
            total.update(part.tobytes())
        else:
            total.update(f"{part!r}\0".encode())
    return total.hexdigest()[:40]


def cached(kind: Any, key: str, make: Callable[[], Record]) -> Record:
    """What `make` returns: an instance of the dataclass `kind`, whose fields are arrays or JSON values."""
    if (home := cache_folder()) is None:
        return make()
    path = home / "records" / f"{kind.__name__.lower()}-{key}.npz"
    with suppress(Exception), path.open("rb") as stream, np.load(stream) as stored:
        arrays = dict(stored)
        record = kind(**json.loads(arrays.pop("plain").tobytes()), **arrays)
        with suppress(OSError):
            path.touch()
        return record
    record = make()
    with suppress(OSError):
        _store(record, path)
    return record


def _store(record: Any, path: Path) -> None:
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    arrays: dict[str, Any] = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    plain = json.dumps({name: value for name, value in values.items() if name not in arrays})
    if sum(array.nbytes for array in arrays.values()) > MOST_BYTES / 2:
        return
    path.parent.mkdir(exist_ok=True)
    scratch = path.with_name(f"{uuid.uuid4().hex}.npz")
    try:
        np.savez(scratch, plain=np.frombuffer(plain.encode(), np.uint8), **arrays)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
    _drop_least_recent(path.parent)


def _drop_least_recent(folder: Path) -> None:
    entries = [(path.stat(), path) for path in folder.glob("*.npz")]
    room = MOST_BYTES
    for facts, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        room -= facts.st_size
        if room < 0:
            path.unlink(missing_ok=True)
