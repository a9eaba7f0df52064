"""`dss init`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from dss.cli import terminal
from dss.cli.check import summarise
from dss.errors import Fault, InputError
from dss.messages import Flag, Message

_EXTRACTS = (".pbf", ".osm", ".osm.gz", ".osm.bz2")
_CANDIDATES = 100


def init(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="[EXTRACT] DEMAND [SITES]",
            help="An OpenStreetMap extract, for travel by road; the places to serve, as a table, a "
            "call log or a population raster; and a table of sites. Without sites or an extract, every "
            "place is a site.",
        ),
    ],
    sites: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="The tag of today's sites in the extract, such as amenity=hospital."
        ),
    ] = None,
    candidates: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            help=f"Sites to propose on its roads: {_CANDIDATES} if there is no table of them.",
        ),
    ] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="car|emergency|walk|bicycle", help="Who travels on its roads.")
    ] = None,
    cell: Annotated[
        str | None, typer.Option(metavar="LENGTH", help='Merge the demand into squares, as in "500 m".')
    ] = None,
    values: Annotated[
        str | None, typer.Option(metavar='count|"per km2"|"per ha"', help="What a raster's cells hold.")
    ] = None,
    within: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep only the demand inside these polygons.")
    ] = None,
    travel: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of distances or times.")
    ] = None,
    network: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of roads.")] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="m|km|mi|ft|s|min|h", help="The unit of travel.")
    ] = None,
    radius: Annotated[
        str | None, typer.Option(metavar="LENGTH", help='How far a site reaches, as in "8 min".')
    ] = None,
    name: Annotated[str, typer.Option(metavar="TEXT", help="The scenario's title.", show_default=False)] = "",
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the scenario.")] = Path(
        "scenario.toml"
    ),
    force: Annotated[bool, typer.Option("--force", help="Replace that file if it exists.")] = False,
) -> None:
    """Write a commented scenario file for your own tables, or for a map extract and a population raster."""
    from dss.base import parse_value
    from dss.scenario import write_scenario

    out = out / "scenario.toml" if out.is_dir() or not out.suffix else out
    if out.suffix.lower() != ".toml":
        raise InputError(
            Fault("A scenario file ends in .toml.", Message("Choose another ", Flag("out"), "."), str(out))
        )
    if out.exists() and not force:
        raise InputError(
            Fault(
                "This file exists.",
                Message("Pass ", Flag("force"), " to replace it, or choose another ", Flag("out"), "."),
                str(out),
            )
        )
    extract, demand, table, tags = _sorted(files, sites or [])
    if travel is not None and travel.name.lower().endswith(_EXTRACTS) and extract is None:
        extract, travel = travel, None
    if candidates is None and extract and not table:
        candidates = _CANDIDATES
    if not (table or extract or tags or candidates):
        table = demand
    before = out.stat().st_mtime_ns if out.exists() else None
    try:
        scenario = write_scenario(
            out,
            _given(file=demand, cell=cell and parse_value(cell), values=values, within=within),
            _given(file=table, osm=tags[0] if len(tags) == 1 else tags, candidates=candidates),
            _given(file=travel, network=network, osm=extract, profile=profile, unit=unit),
            name=name,
            radius=None if radius is None else parse_value(radius),
        )
    except InputError:
        if out.exists() and out.stat().st_mtime_ns != before:
            terminal.note(f"Wrote {out}. Mend these faults, then run: dss check {shlex.quote(str(out))}")
        raise
    summarise(scenario)
    terminal.say(f"Wrote {out}. Look it over, then run: dss front {shlex.quote(str(out))}")


def _sorted(files: list[Path], sites: list[str]) -> tuple[Path | None, Path, Path | None, list[str]]:
    """The extract, the demand, the table of sites, and the tags."""
    extracts = [file for file in files if file.name.lower().endswith(_EXTRACTS)]
    tags = [text for text in sites if not Path(text).is_file()]
    tables = [file for file in files if file not in extracts] + [
        Path(text) for text in sites if text not in tags
    ]
    if len(extracts) > 1:
        remedy = "Join them with osmium-tool: osmium merge A.osm.pbf B.osm.pbf -o region.osm.pbf"
        raise InputError(Fault("There can be only one extract.", remedy))
    if not 1 <= len(tables) <= 2:
        remedy = "Give the demand, and perhaps a table of sites: dss init region.osm.pbf people.tif"
        raise InputError(
            Fault(
                "There are too many files." if tables else "An extract does not say where people live.",
                remedy,
            )
        )
    return next(iter(extracts), None), tables[0], next(iter(tables[1:]), None), tags


def _given(**keys: Any) -> dict[str, Any]:
    return {
        key: value.absolute() if isinstance(value, Path) else value for key, value in keys.items() if value
    }
