"""The keys under [travel]."""

import math
from numbers import Real
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from dss.messages import Key, Message
from dss.tables.options import FileSettings, Section, lower_case


def travel_key(name: str, value: Any = None) -> Key:
    return Key(name, value, "travel")


SET_ORIGINS = Message("Set ", Key("origins", "sites"), " or ", travel_key("origins", "demand"))


def direction_note(file: str) -> Message:
    said = f"{file}: trips start at the sites; if people go to them, set "
    return Message(said, Key("direction", "to-site"), ".", kind="direction")


def _several(value: Any) -> Any:
    return [value] if isinstance(value, str | Real) else value


def _code(value: Any) -> float | str:
    if value in ("moved", "guessed"):
        return str(value)
    if isinstance(value, Real) and not isinstance(value, bool) and -math.inf < float(value) < math.inf:
        return float(value)
    raise ValueError('give numbers without quotes, "moved" or "guessed"')


_Code = Annotated[float | str, BeforeValidator(_code)]


_Term = Annotated[float, Field(ge=0, le=1e6, strict=True)]


class ResponseSettings(Section):
    fixed: _Term = 0.0
    root: _Term = 0.0
    linear: _Term = 0.0

    @model_validator(mode="after")
    def _says_something(self) -> "ResponseSettings":
        if not (self.fixed or self.root or self.linear):
            raise ValueError("give fixed, root or linear a number above 0")
        return self


class TravelSettings(FileSettings):
    network: str | None = None
    osm: str | None = None
    profile: Annotated[Literal["car", "emergency", "walk", "bicycle"], BeforeValidator(lower_case)] = "car"
    speeds: dict[str, float | str] = {}
    walk_to_road: bool = True
    skip_cut_off: bool = False
    unit: str | None = None
    direction: Annotated[Literal["to-demand", "to-site"] | None, BeforeValidator(lower_case)] = None
    origins: Annotated[Literal["sites", "demand"] | None, BeforeValidator(lower_case)] = None
    symmetric: bool = False
    skip_unknown: bool = False
    join_by: Annotated[Literal["id", "name", "row", "row-from-0"] | None, BeforeValidator(lower_case)] = None
    no_route: Annotated[tuple[_Code, ...] | None, BeforeValidator(_several)] = None
    speed: float | str | None = None
    detour: Annotated[float, Field(ge=1, le=100)] = 1.0
    coordinate_unit: str | None = None
    response: ResponseSettings | None = None
