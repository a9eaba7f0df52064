"""The keys under [travel]."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from dss.tables.options import FileSettings, lower_case


class TravelSettings(FileSettings):
    network: str | None = None
    unit: str | None = None
    direction: Annotated[Literal["to-demand", "to-site"] | None, BeforeValidator(lower_case)] = None
    origins: Annotated[Literal["sites", "demand"] | None, BeforeValidator(lower_case)] = None
    symmetric: bool = False
    skip_unknown: bool = False
    speed: float | str | None = None
    detour: Annotated[float, Field(ge=1, le=100)] = 1.0
    coordinate_unit: str | None = None
