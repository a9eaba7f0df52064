"""Which files a scenario may read."""

import shutil
import tempfile
import weakref
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from dss.base import size_limits
from dss.errors import Fault, InputError, suggest


@dataclass(frozen=True)
class Folder:
    base: Path  # that paths are relative to
    boundary: Path | None = None  # that no path may leave
    _scratch: dict[object, Path] = field(default_factory=dict, init=False, compare=False, repr=False)

    def scratch_for(self, owner: object) -> Path:
        """A temporary folder that lasts as long as this one is in use, so that nothing is unpacked twice."""
        if owner not in self._scratch:
            self._scratch[owner] = Path(tempfile.mkdtemp(prefix="coverfront-"))
            weakref.finalize(self, shutil.rmtree, self._scratch[owner], ignore_errors=True)
        return self._scratch[owner]

    def find(self, name: str) -> Path:
        """The real path of a local file, with links followed."""
        on_a_share = self.boundary is not None and name.replace("\\", "/").startswith("//")
        if "://" in name or name.startswith("/vsi") or on_a_share:
            raise InputError(Fault("Only local files are read.", "Download it, and give its path.", name))
        try:
            path = (self.base / name.replace("\\", "/")).resolve()
            if self.boundary is not None and not path.is_relative_to(self.boundary.resolve()):
                remedy = "Put it beside the scenario file, and give just its name."
                raise InputError(Fault("This file is outside the scenario's folder.", remedy, name))
            if path.is_file():
                with path.open("rb"):
                    return path
            inside = self.boundary is None or path != self.boundary.resolve()
            beside = sorted(item.name for item in path.parent.glob("*") if item.is_file()) if inside else []
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(
                Fault(f"Cannot be read: {cause}.", "Close any program that has it open.", name)
            ) from error
        remedy = f"Paths are relative to the scenario file. {suggest(path.name, beside) if beside else ''}"
        raise InputError(Fault("There is no such file.", remedy.strip(), name))


def check_unpacked_size(size: int, file: str) -> None:
    remedy = "Unpack it, or save the table as CSV or Parquet."
    size_limits.refuse_above(size_limits.UNPACKED_BYTES, size, "bytes when unpacked", remedy, file)


def open_archive(path: Path, file: str) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise damaged(file, error) from error
    try:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()), file)
    except InputError:
        archive.close()
        raise
    return archive


def damaged(file: str, error: object) -> InputError:
    cause = str(error).strip().partition("\n")[0][:200].rstrip(".")
    return InputError(
        Fault(f"The file is damaged, or of another kind: {cause}.", "Export it again.", file, kind="damaged")
    )
