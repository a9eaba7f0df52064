"""What a scenario is made from, once its files are read."""

from dataclasses import dataclass, field
from typing import Any

from dss.base.findings import Findings
from dss.places.basemap import Basemap
from dss.tables.readers.area import Area
from dss.tables.reply import Reply
from dss.tables.table import Table
from dss.travel import Travel
from dss.travel.extract.region import Region
from dss.travel.options import TravelSettings


@dataclass
class SituationSources:
    travel: Table | Reply | Travel | None = None
    network: Table | None = None
    region: Region | None = None  # its own map extract
    options: TravelSettings | None = None  # by which those are read; None if they are faulty
    area: Area | dict[str, Any] | None = None  # as GeoJSON, it has been applied already
    findings: Findings = field(default_factory=Findings)  # of reading its travel


@dataclass
class Sources:
    """What was read. A table that could not be read is None, and its faults are in the findings."""

    demand: Table | None = None
    sites: Table | None = None
    travel: Table | Reply | Travel | None = None
    network: Table | None = None
    outline: dict[str, Any] | None = None
    one_table: bool = False  # points and sites come from the same one
    file: str | None = None  # the scenario file
    region: Region | None = None  # the map extract
    areas: dict[str, Area] = field(default_factory=dict)  # `within`, by role
    basemap: Basemap | None = None
    situations: dict[str, SituationSources] = field(default_factory=dict)
