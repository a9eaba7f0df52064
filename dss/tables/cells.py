"""One column of a table, before anything is assumed about its meaning."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc


class Cells:
    """Every cell has a text. A cell that its file stores as a number also keeps that number."""

    def __init__(self, values: pa.Array, stored: np.ndarray | None = None) -> None:
        self._values = values
        self.stored = stored  # NaN where the cell is not stored as a number; None if none is

    def __len__(self) -> int:
        return len(self._values)

    @classmethod
    def from_arrow(cls, values: pa.Array | pa.ChunkedArray) -> "Cells":
        if pa.types.is_dictionary(values.type):
            values = values.cast(values.type.value_type)
        if pa.types.is_string(values.type) or pa.types.is_float32(values.type):
            narrow = pa.types.is_float32(values.type)
            values = values.cast(pa.large_string())
            # By way of its text, a 32-bit 0.1 stays 0.1.
            values = values.cast(pa.float64()) if narrow else values
        if isinstance(values, pa.ChunkedArray):
            values = values.combine_chunks()
        if pa.types.is_large_string(values.type):
            return cls(pc.utf8_trim_whitespace(values.fill_null("")))
        if pa.types.is_integer(values.type) or pa.types.is_float64(values.type):
            return cls(values, values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
        return cls.from_values(values.to_pylist())

    @classmethod
    def from_series(cls, series: pd.Series) -> "Cells":
        if series.dtype == object or series.dtype.kind not in "iufOU":
            return cls.from_values(series.tolist())
        try:
            return cls.from_arrow(pa.array(series))
        except (pa.ArrowException, TypeError):
            return cls.from_values(series.tolist())

    @classmethod
    def from_values(cls, values: Sequence[Any]) -> "Cells":
        """From Python values of any mix of types, as a spreadsheet holds them."""
        stored = np.array([_number(value) for value in values], dtype=float)
        text = pa.array([_text(value) for value in values], pa.large_string())
        return cls(text, None if np.isnan(stored).all() else stored)

    @property
    def all_stored(self) -> bool:
        """Whether the column holds nothing but numbers and blanks by its very type."""
        return not pa.types.is_large_string(self._values.type)

    @cached_property
    def text(self) -> pa.Array:
        """Trimmed, and "" where blank. The number 7 reads "7", also where it is stored as 7.0."""
        if not self.all_stored:
            return self._values
        if pa.types.is_integer(self._values.type):
            return self._values.cast(pa.large_string()).fill_null("")
        distinct = pc.dictionary_encode(self._values)
        texts = pa.array([_text(value) for value in distinct.dictionary.to_pylist()], pa.large_string())
        return texts.take(distinct.indices).fill_null("")

    @cached_property
    def blank(self) -> np.ndarray:
        if self.all_stored and self.stored is not None:
            return np.isnan(self.stored)
        return mask(pc.equal(self.text, ""))

    @cached_property
    def with_digits(self) -> int:
        """How many cells hold a digit, which NULL and its like do not."""
        if self.all_stored:
            return int((~self.blank).sum())
        return int(mask(pc.match_substring_regex(self.text, r"\pN")).sum())

    @property
    def counts_rows(self) -> bool:
        """Whether the cells just number the rows, from 0 or from 1."""
        first = self.at(0) if len(self) else ""
        if first not in ("0", "1"):
            return False
        return self.text.equals(pa.array(np.arange(len(self)) + int(first)).cast(pa.large_string()))

    def at(self, position: int) -> str:
        return _text(self._values[int(position)].as_py())

    def take(self, positions: np.ndarray | slice) -> "Cells":
        values = self._values[positions] if isinstance(positions, slice) else self._values.take(positions)
        return Cells(values, None if self.stored is None else self.stored[positions])


def mask(flags: pa.Array) -> np.ndarray:
    return flags.to_numpy(zero_copy_only=False)


def _number(value: Any) -> float:
    if type(value) is float:
        return value
    if isinstance(value, str | bool) or not isinstance(value, Real | Decimal):
        return np.nan
    return np.nan if isinstance(value, int) and value.bit_length() > 1000 else float(value)


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip().encode(errors="replace").decode()
    if isinstance(value, float | np.floating):
        number = float(value)
        if number != number:
            return ""
        return str(int(number)) if number.is_integer() and abs(number) < 1e16 else repr(number)
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value)
