"""Reading what a visitor uploads. Files exist only while they are read, and may name no others."""

import hashlib
import io
import os
import re
import zipfile
import zlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import dss
from dss.errors import Fault, InputError
from dss.messages import Message
from dss.scenario import TablePreview, preview_table, write_scenario

MOST_UNPACKED_BYTES = 1_000_000_000
MOST_UNPACKED_FILES = 1000
OF_BOTH = ("id", "name", "lat", "lon", "x", "y", "node")  # columns, where one table holds places and sites
OF_DEMAND_ALONE = {"cell", "values", "band", "time", "time_zone", "date_order"}


@dataclass(frozen=True)
class Upload:
    """`options` are the keys of the table's section in a scenario file."""

    name: str
    content: bytes = field(repr=False)
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def file_name(self) -> str:
        name = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", self.name)[-1]).strip(". ")
        return name[-60:] or "table"

    def write(self, folder: Path) -> Path:
        folder.mkdir(exist_ok=True)
        (folder / self.file_name).write_bytes(self.content)
        return folder / self.file_name

    def is_named_in(self, fault: Fault) -> bool:
        """A fault in a workbook names its sheet too."""
        _, name, sheet = (fault.file or "").rpartition(self.file_name)
        return bool(name) and sheet in ("", f" [{self.options.get('sheet')}]")

    @cached_property
    def digest(self) -> str:
        return hashlib.blake2b(self.content).hexdigest()


@dataclass(frozen=True)
class UploadForm:
    """The page Data: its `files` by their role, and what its fields say."""

    files: Mapping[str, Upload] = field(default_factory=dict)
    answers: Mapping[Hashable, Any] = field(default_factory=dict)

    def with_file(self, role: str, upload: Upload | None) -> "UploadForm":
        others = {other: file for other, file in self.files.items() if other != role}
        return replace(self, files=others | ({role: upload} if upload else {}))

    def answering(self, name: Hashable, value: Any) -> "UploadForm":
        return replace(self, answers={**self.answers, name: value})


def preview(upload: Upload, role: str) -> TablePreview:
    with _scratch() as folder:
        return preview_table(upload.write(folder), role, confine_to=folder, **upload.options)


def from_tables(
    tables: Mapping[str, Upload],
    sections: Mapping[str, Mapping[str, Any]],
    name: str = "",
    radius: float | None = None,
    labels: Mapping[str, str] | None = None,
) -> dss.Scenario:
    """`tables` has demand, and perhaps sites, and travel, network or osm. `sections` add other keys."""
    with _scratch() as folder:
        given = {section: dict(sections.get(section, {})) for section in ("demand", "sites", "travel")}
        written: dict[str, bytes] = {}
        for role, upload in tables.items():
            clashes = written.setdefault(upload.name.casefold(), upload.content) != upload.content
            path, is_roads = upload.write(folder / role if clashes else folder), role in ("network", "osm")
            given["travel" if is_roads else role] |= {**upload.options, role if is_roads else "file": path}
        demand, statuses = given["demand"], given["demand"].pop("statuses", {})
        of_sites = demand.pop("site columns", {})
        if not tables.keys() & {"sites", "osm"}:
            columns = {key: value for key, value in demand.get("columns", {}).items() if key in OF_BOTH}
            given["sites"] = {key: demand[key] for key in demand.keys() - OF_DEMAND_ALONE}
            given["sites"] |= {"columns": columns | of_sites, "statuses": statuses}
        path = folder / "uploaded scenario.toml"
        return write_scenario(path, **given, name=name, radius=radius, labels=labels, confine_to=folder)


def from_files(files: Sequence[Upload]) -> dss.Scenario | dss.Front:
    """A saved result, a scenario file with its tables, or a zip archive of those."""
    if len(files) == 1 and files[0].name.lower().endswith(".json"):
        with _scratch() as folder:
            return dss.Front.load(files[0].write(folder))
    with _scratch() as folder:
        if len(files) == 1 and files[0].name.lower().endswith(".zip"):
            _unzip(files[0], folder)
        else:
            for file in files:
                file.write(folder)
        found = [path for path in folder.rglob("*.toml") if path.is_file() and not path.name.startswith("._")]
        if len(found) != 1:
            remedy = "Give one .toml file and its tables, or one .json result. Or use Upload your data."
            raise InputError(Fault(f"There are {len(found) or 'no'} scenario files among these.", remedy))
        return dss.load(found[0], confine_to=folder)


def _unzip(upload: Upload, folder: Path) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
            members = archive.infolist()
            is_small = (
                len(members) <= MOST_UNPACKED_FILES
                and sum(m.file_size for m in members) <= MOST_UNPACKED_BYTES
            )
            if is_small:
                archive.extractall(folder)  # it drops ".." and drive letters, and makes no links
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError) as error:
        raise InputError(
            Fault("This archive cannot be unpacked.", "Zip it again, with no password.", upload.name)
        ) from error
    if not is_small:
        raise InputError(
            Fault("This archive holds too much.", "Zip only the scenario and its tables.", upload.name)
        )


@contextmanager
def _scratch() -> Iterator[Path]:
    """Faults name files as the visitor knows them, without the server's folder."""
    with TemporaryDirectory(prefix="coverfront-") as name:
        folder = Path(name).resolve()
        try:
            yield folder
        except InputError as error:
            raise InputError(*(_without(folder, fault) for fault in error.faults)) from None


def _without(folder: Path, fault: Fault) -> Fault:
    file = fault.file and fault.file.removeprefix(f"{folder}{os.sep}")
    parts = fault.message.parts if isinstance(fault.message, Message) else [fault.message]
    shown = (part.replace(f"{folder}{os.sep}", "") if isinstance(part, str) else part for part in parts)
    return replace(fault, file=file, message=Message(*shown))
