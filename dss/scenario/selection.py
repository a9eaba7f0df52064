"""`where`: choosing some places or sites by their columns, and the scenario that has only those places."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from dss.base.syntax import GROUP
from dss.errors import Fault, InputError, name_some, suggest
from dss.messages import Message
from dss.places.merging import KEPT_APART
from dss.places.reading import Places
from dss.scenario.contents import Contents
from dss.scenario.named_columns import named_columns
from dss.tables.headers import fold
from dss.tables.options import Column
from dss.travel import Travel
from dss.travel.altered import SomePoints


@dataclass(frozen=True, eq=False)
class Selection:
    """The rows that have, in each of these columns, one of its values. `names` are the rows' own."""

    values: dict[str, tuple[str, ...]]
    mask: np.ndarray
    names: tuple[str, ...] = ()

    @property
    def rows(self) -> np.ndarray:
        return np.flatnonzero(self.mask)

    @property
    def argument(self) -> str | list[str]:
        return as_argument(self.values)

    @property
    def suffix(self) -> str:
        """The end of a label."""
        return "".join(self._in_words(column, values) for column, values in self.values.items())

    def _in_words(self, column: str, values: tuple[str, ...]) -> str:
        if column == "id":
            return f" {'among' if len(self.names) > 1 else 'at'} {name_some(self.names)}"
        either = " or ".join(value or "blank" for value in values)
        if column == GROUP and all(value[:1].isupper() for value in values):
            return f" in {either}"
        return f" whose {column.replace('_', ' ')} is {either}"


def as_argument(values: dict[str, tuple[str, ...]]) -> str | list[str]:
    """As `where` takes them."""
    conditions = [f"{column}={value}" for column, own in values.items() for value in own]
    return conditions[0] if len(conditions) == 1 else conditions


class Columns:
    """The demand or the sites table, as `where` sees it: every cell is text."""

    def __init__(self, contents: Contents, role: str) -> None:
        self.contents, self.role = contents, role
        self.places: Places = contents.demand if role == "demand" else contents.sites

    def select(self, where: Any) -> Selection:
        """A value of `group`, "column=value", or a list of these: any within a column, and all columns."""
        conditions = where if isinstance(where, list) else [where]
        if not conditions or any(isinstance(each, list) for each in conditions):
            remedy = 'Write where=North for a group, where="region=North" for any column, or a list of these.'
            raise InputError(Fault(f"where cannot be {where!r:.80}.", remedy))
        values: dict[str, tuple[str, ...]] = {}
        for column, value in map(self._condition, conditions):
            values[column] = tuple(dict.fromkeys([*values.get(column, ()), value]))
        return self.having(values)

    def having(self, values: dict[str, tuple[str, ...]]) -> Selection:
        mask = np.logical_and.reduce(
            [self.cells(name).isin(each).to_numpy() for name, each in values.items()]
        )
        if not mask.any():
            asked = " and ".join(f"{name} {' or '.join(each)}" for name, each in values.items())
            raise InputError(Fault(f"No row of the {self.role} table has {asked}.", "Ask for less."))
        return Selection(values, mask, tuple(self.places.frame["name"][mask]) if "id" in values else ())

    def named(self, typed: str) -> str:
        """The column that is called so, by us or by its file."""
        frame, headers = self.places.frame, self.places.headers
        known = {
            **{header: ours for ours, header in headers.items() if ours in frame},
            **{c: c for c in frame},
        }
        alike = {column for name, column in known.items() if fold(name) == fold(typed)}
        if (column := known.get(typed) or (alike.pop() if len(alike) == 1 else None)) is None:
            raise InputError(self._no_column(typed, list(known)))
        if self._is_added_up(column):
            message = f"The demand column {column} was added up in each cell, so it tells no places apart."
            raise InputError(Fault(message, _KEEP_APART))
        return column

    def cells(self, column: str) -> pd.Series:
        cells = self.places.frame[column]
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        return pd.Series(np.array([_as_text(each) for each in distinct.tolist()], object)[codes])

    def _condition(self, typed: Any) -> tuple[str, str]:
        text, frame = _as_text(typed), self.places.frame
        name, equals, value = (each.strip() for each in text.partition("="))
        if not equals or (GROUP in frame and (self.cells(GROUP) == text).any()):
            name, value = GROUP, text
        column = self.named(name)
        known = self.cells(column).unique().tolist()
        alike = [each for each in known if _plain(each) == _plain(value)]
        if value in known or len(alike) == 1:
            return column, value if value in known else alike[0]
        message = f"No row of the {self.role} table has the {column} {value!r}."
        raise InputError(Fault(message, suggest(value, known), kind="unknown value"))

    def _no_column(self, typed: str, known: list[str]) -> Fault:
        remedy: str = suggest(typed, known)
        if typed == GROUP:
            key = Column(GROUP, "District", self.role)
            remedy = Message('Name another column, as in where="region=North", or set ', key, ".")
        elif self.role == "demand" and self.contents.settings.demand.cell is not None:
            remedy += Message(" Merging into cells drops the columns of text. ", _KEEP_APART)
        return Fault(f"The {self.role} table has no column {typed!r}.", remedy, kind="unknown column")

    def _is_added_up(self, column: str) -> bool:
        settings = self.contents.settings
        return (
            self.role == "demand"
            and settings.demand.cell is not None
            and self.places.frame[column].dtype.kind in "if"
            and column not in KEPT_APART
            and fold(column) not in named_columns(settings)
        )


_KEEP_APART = "Rows stay apart by each column that where names in the scenario's own question or standards."


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value)) if value.is_integer() else repr(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def _plain(text: str) -> str | float:
    """What is left of a value when case, and the way to write a number, do not matter."""
    try:
        return float(text)
    except ValueError:
        return text.strip().casefold()


def contents_among(contents: Contents, rows: np.ndarray) -> Contents:
    """With only these places, in every situation."""

    @cache  # situations with the same travel go on sharing it
    def travel_of(whole: Travel) -> Travel:
        return SomePoints(whole, rows)

    demand = contents.demand
    situations = {
        name: replace(
            each, travel=travel_of(each.travel), weights=None if each.weights is None else each.weights[rows]
        )
        for name, each in contents.situations.items()
    }
    demand = replace(demand, frame=demand.frame.iloc[rows].reset_index(drop=True), rows=demand.rows[rows])
    return replace(contents, demand=demand, travel=travel_of(contents.travel), situations=situations)
