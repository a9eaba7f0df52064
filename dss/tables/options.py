"""The keys of a scenario file that say how to read a table."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from dss.base import size_limits
from dss.errors import Fault
from dss.messages import Key, Message


@dataclass(frozen=True)
class Column(Key):
    """One entry of `columns`: our name for a column, and the file's header. A form has a field for each."""

    def __str__(self) -> str:
        return str(Key("columns", {self.name: self.value}, self.section))


def no_effect(key: Key, why: str, file: str | None = None) -> Fault:
    """A warning, so that a scenario file with such a key still opens."""
    return Fault(Message(key, f" has no effect, as {why}."), "Remove it.", file, kind="no effect")


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _whole_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | np.integer) and not isinstance(value, bool) else value


def _as_cells(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    return [str(each) if isinstance(each, int | float | datetime.date) else each for each in values]


def lower_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _measure(value: Any) -> Any:
    return lower_case(value).replace("²", "2") if isinstance(value, str) else value


Text = Annotated[str, BeforeValidator(_whole_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_listed)]
_Values = Annotated[tuple[str, ...], BeforeValidator(_as_cells), Field(min_length=1)]
STAMPS = ("dispatched", "en_route", "arrived", "cleared")
DURATIONS = ("response", "second_response", "handling", "turnout", "travel", "busy")
# Under `columns` too, but they are about a log's calls and vehicles, and not about places.
LOG_COLUMNS = {
    "demand": ("incident", "class", "vehicle", "station", *STAMPS, *DURATIONS),
    "sites": ("vehicles",),
}


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    def given(self, keys: Iterable[str]) -> list[str]:
        """Those of the keys that it has, and that are not at their defaults."""
        fields = type(self).model_fields
        return [key for key in keys if key in fields and getattr(self, key) != fields[key].default]


class FileSettings(Section):
    file: str | None = None
    columns: dict[str, Text] = {}
    sheet: str | int | None = None
    layer: str | None = None
    encoding: str | None = None
    separator: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    decimal: Literal[".", ","] | None = None
    header_row: Annotated[int, Field(ge=1)] | None = None
    crs: Text | None = None
    cells: tuple[
        tuple[int, Text, Annotated[str, BeforeValidator(str)]], ...
    ] = ()  # row, header, and its right value
    skip_rows: tuple[int, ...] = ()


class PlaceSettings(FileSettings):
    only: dict[str, _Values] = {}  # a header -> the values of the rows to keep
    skip_faulty: bool = False
    within: str | tuple[float, float, float, float] | None = None  # a file, or west, south, east and north


class DemandSettings(PlaceSettings):
    cell: float | str | None = None
    values: Annotated[Literal["count", "per km2", "per ha"] | None, BeforeValidator(_measure)] = None
    band: Annotated[int, Field(ge=1)] | None = None
    time: Texts | None = None  # of a call log: one column, or the date's and the clock's
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, BeforeValidator(lower_case)] = None
    time_zone: str | None = None
    response_unit: str | None = None  # of a log's durations

    @model_validator(mode="before")
    @classmethod
    def _time_among_columns(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("columns"), dict) and "time" in given["columns"]:
            columns = dict(given["columns"])
            time = columns.pop("time")
            if given.get("time", time) != time:
                raise ValueError("time is given twice, so keep one")
            return {**given, "time": time, "columns": columns}
        return given


class SiteSources(PlaceSettings):
    osm: Texts = ()
    candidates: Annotated[int, Field(ge=0, le=size_limits.SITES, strict=True)] = 0
    defaults: dict[str, float | str] = {}  # columns of the sites that come from the extract
