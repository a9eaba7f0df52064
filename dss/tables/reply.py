"""A routing service's JSON reply, as it was read."""

from dataclasses import dataclass
from typing import Any

from dss.errors import Fault, InputError


@dataclass(frozen=True, eq=False)
class Reply:
    content: Any  # an object, or the list that Google's Routes API gives
    file: str

    def error(self, message: str, remedy: str, row: int | None = None) -> InputError:
        return InputError(Fault(message, remedy, self.file, row))
