"""Where one compiled loop is kept on disk.

The folder's name covers all that the machine code depends on, so stale code is never found. Numba alone would
miss a change to a loop or a constant in another file, and cannot say beforehand whether a call will compile.
"""

import os
import platform
import shutil
import sys
import tempfile
import uuid
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

from dss.base.files import PACKAGE

_LONGEST_PATH = 160  # of Numba's files below the root; Windows allows 260 letters in all


class LoopCache:
    def __init__(self, root: Path, name: str, source: str) -> None:
        self._name = _digest(name.encode())
        self.folder = root / f"{self._name}-{_digest(source.encode())}"
        self._stamp = self.folder / "filled"

    @property
    def is_filled(self) -> bool:
        try:
            return self._stamp.read_bytes() == self._contents()
        except OSError:
            return False

    def note_filled(self) -> None:
        if self.is_filled:
            return
        with suppress(OSError):  # a full disk only costs the next run a compilation
            self._stamp.write_bytes(self._contents())
        for folder in self.folder.parent.glob(f"{self._name}-*"):
            if folder != self.folder:
                shutil.rmtree(folder, ignore_errors=True)

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _contents(self) -> bytes:
        """A checksum of Numba's files, which shows whether any was damaged or deleted."""
        return _digest(b"".join(file.read_bytes() for file in sorted(self.folder.glob("*/*")))).encode()


@cache
def cache_root() -> Path | None:
    """The first place with room for Numba's files, with a folder for this install, compiler and processor."""
    for place in (_chosen_folder, _package_folder, _home_folder, _temporary_folder):
        with suppress(OSError, RuntimeError, KeyError):
            root = place() / _digest(_toolchain().encode())
            root.mkdir(parents=True, exist_ok=True)
            probe = root / uuid.uuid4().hex.ljust(_LONGEST_PATH, "0")
            probe.touch()
            probe.unlink()
            return root
    return None


def _chosen_folder() -> Path:
    return Path(os.environ["NUMBA_CACHE_DIR"], "coverfront").absolute()


def _package_folder() -> Path:
    return PACKAGE / "__pycache__" / "loops"


def _home_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "coverfront").absolute()


def _temporary_folder() -> Path:
    """Cached code is run, so nobody else may be able to write it."""
    user = os.getuid() if hasattr(os, "getuid") else 0  # on Windows each user has their own temporary folder
    folder = Path(tempfile.gettempdir(), f"coverfront-loops-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if os.name == "posix" and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(folder)
    return folder


def _toolchain() -> str:
    import numba
    from llvmlite import binding

    processor = [platform.machine(), binding.get_host_cpu_name()]
    with suppress(RuntimeError):
        processor.append(binding.get_host_cpu_features().flatten())
    asked = [
        os.environ.get(f"NUMBA_{name}") for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "BOUNDSCHECK")
    ]
    return repr((PACKAGE, sys.version, numba.__version__, processor, asked))


def _digest(content: bytes) -> str:
    return f"{zlib.crc32(content):08x}"
