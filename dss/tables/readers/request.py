"""What a reader is asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from dss.base import size_limits
from dss.base.findings import Findings
from dss.errors import Fault, InputError, name_some, suggest
from dss.messages import Key, Message
from dss.tables.headers import find_header, header_stem, known_words
from dss.tables.options import FileSettings
from dss.tables.readers.access import Folder


@dataclass(frozen=True, eq=False)
class Request:
    folder: Folder
    file: str  # as the scenario names it
    role: str  # demand, sites, travel, network or area
    options: FileSettings
    findings: Findings
    ids: pd.Index = field(default_factory=lambda: pd.Index([], dtype="str"))  # of the places read so far

    @cached_property
    def path(self) -> Path:
        return self.folder.find(self.file)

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
