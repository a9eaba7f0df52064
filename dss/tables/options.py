"""The keys of a scenario file that say how to read a table."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from dss.base import size_limits
from dss.messages import Key


@dataclass(frozen=True)
class Column(Key):
    """One entry of `columns`: our name for a column, and the file's header. A form has a field for each."""

    def __str__(self) -> str:
        return f"columns = {{ {Key(self.name, self.value)} }}" + f" under [{self.section}]" * bool(
            self.section
        )


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _whole_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | np.integer) and not isinstance(value, bool) else value


def lower_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _measure(value: Any) -> Any:
    return lower_case(value).replace("²", "2") if isinstance(value, str) else value


Text = Annotated[str, BeforeValidator(_whole_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_listed)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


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
    within: str | tuple[float, float, float, float] | None = None  # a file, or west, south, east and north


class DemandSettings(PlaceSettings):
    cell: float | str | None = None
    values: Annotated[Literal["count", "per km2"] | None, BeforeValidator(_measure)] = None
    band: Annotated[int, Field(ge=1)] | None = None
    time: Texts | None = None  # of a call log: one column, or the date's and the clock's

    @model_validator(mode="before")
    @classmethod
    def _time_among_columns(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("columns"), dict) and "time" in given["columns"]:
            columns = dict(given["columns"])
            return {"time": columns.pop("time"), **given, "columns": columns}
        return given


class SiteSources(PlaceSettings):
    osm: Texts = ()
    candidates: Annotated[int, Field(ge=0, le=size_limits.SITES, strict=True)] = 0
    defaults: dict[str, float | str] = {}  # columns of the sites that come from the extract
