"""What a reader is asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath

import pandas as pd

from dss.base import size_limits
from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some, suggest
from dss.messages import Key, Message
from dss.tables.headers import find_header, header_stem, known_words
from dss.tables.options import FileSettings, no_effect
from dss.tables.readers.access import Folder
from dss.tables.readers.packed import unpacked

OF_ANY_TABLE = (
    "columns",
    "decimal",
    "cells",
    "skip_rows",
    "only",
    "skip_faulty",
    "time",
    "date_order",
    "time_zone",
)
_BY_KIND = ("sheet", "layer", "encoding", "separator", "header_row", "crs", *OF_ANY_TABLE)


@dataclass(frozen=True, eq=False)
class Request:
    folder: Folder
    file: str  # as the scenario names it
    role: str  # demand, sites, travel, network or area
    options: FileSettings
    findings: Findings
    ids: pd.Index = field(default_factory=lambda: pd.Index([], dtype="str"))  # of the places read so far

    @property
    def path(self) -> Path:
        """Of the file, or of what it holds if it is compressed."""
        return self._unpacked[0]

    @property
    def member(self) -> str:
        """The table's name in a zip archive, which `layer` chooses."""
        return self._unpacked[1]

    @cached_property
    def _unpacked(self) -> tuple[Path, str]:
        def choose(names: list[str]) -> str:
            stems = {PurePosixPath(name).name.partition(".")[0]: name for name in names}
            by_stem = len(stems) == len(names) and self.options.layer not in names
            return stems[self.only_layer(list(stems))] if by_stem else self.only_layer(names)

        return unpacked(self.folder, self.file, choose)

    def only_uses(self, kind: str, *keys: str) -> None:
        """Warns of the keys that say how to read some other `kind` of file."""
        used = {*keys, "layer"} if self.member else set(keys)
        used |= {"crs"} if self.holds_places else set()
        for key in self.options.given(key for key in _BY_KIND if key not in used):
            why = "travel has no coordinates" if key == "crs" else f"this is {kind}"
            self.findings.warnings.append(no_effect(self.key(key), why, self.file))

    @property
    def section(self) -> str:
        return "travel" if self.role == "network" else self.role

    @property
    def holds_places(self) -> bool:
        return self.role in ("demand", "sites")

    @cached_property
    def header_words(self) -> set[str]:
        """Folded, the headers that would mean something to us."""
        return (known_words(self.role) | set(map(header_stem, self.options.columns.values()))) - {""}

    def key(self, name: str, value: object = None) -> Key:
        """A key of this file's section, for a remedy."""
        return Key(name, value, self.section)

    def error(self, message: str, remedy: str, row: int | None = None) -> InputError:
        return InputError(Fault(message, remedy, self.file, row))

    def check_rows(self, count: int) -> None:
        size_limits.check_rows(
            count, self.role, self.file, to_merge=getattr(self.options, "cell", None) is not None
        )

    def named_part(self, names: list[str], key: str) -> str | None:
        """The sheet or layer that the setting `key` names, or else the one that is named after the role."""
        wanted = getattr(self.options, key)
        if wanted is None:
            return find_header(self.role, names)
        if found := find_header(str(wanted), names):
            return found
        if isinstance(wanted, int) and 1 <= wanted <= len(names):
            return names[wanted - 1]
        raise self.error(f"It has no {key} {wanted!r}.", suggest(str(wanted), names))

    def only_layer(self, names: list[str]) -> str:
        if not names:
            raise self.error("It holds no layer.", "Export it again.")
        if layer := self.named_part(names, "layer") or (len(names) == 1 and names[0]):
            return layer
        remedy = Message("Choose one, such as ", self.key("layer", names[0]), ".")
        raise self.error(f"It holds several layers: {name_some(names, 20)}.", remedy)
