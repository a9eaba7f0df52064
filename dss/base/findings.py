"""Collects what is wrong or worth saying while a scenario is read, to report it all at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from dss.errors import Fault, InputError


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def absorb(self, other: "Findings") -> None:
        self.faults += other.faults
        self.warnings += other.warnings
        for text in other.notes:
            self.note(text)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the faults of a step that fails, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.faults.extend(error.faults)

    def raise_faults(self) -> None:
        # One file may serve as both tables, and so show the same fault twice.
        if self.faults:
            raise InputError(*dict.fromkeys(self.faults))
