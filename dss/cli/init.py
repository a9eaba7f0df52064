"""`dss init`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from dss.cli import terminal
from dss.cli.check import summarise
from dss.errors import Fault, InputError


def init(
    demand: Annotated[Path, typer.Argument(metavar="DEMAND", help="The table of places to serve.")],
    sites: Annotated[
        Path | None,
        typer.Argument(metavar="[SITES]", help="The table of sites. Without it, every place is one."),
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
    """Write a commented scenario file for your own tables."""
    from dss.base import parse_value
    from dss.scenario import write_scenario

    out = out / "scenario.toml" if out.is_dir() or not out.suffix else out
    if out.suffix.lower() != ".toml":
        raise InputError(Fault("A scenario file ends in .toml.", "Choose another --out.", str(out)))
    if out.exists() and not force:
        raise InputError(
            Fault("This file exists.", "Pass --force to replace it, or choose another --out.", str(out))
        )
    asked: dict[str, Any] = {"file": travel and travel.absolute(), "network": network and network.absolute()}
    before = out.stat().st_mtime_ns if out.exists() else None
    try:
        scenario = write_scenario(
            out,
            {"file": demand.absolute()},
            {"file": (sites or demand).absolute()},
            {key: value for key, value in (asked | {"unit": unit}).items() if value},
            name=name,
            radius=None if radius is None else parse_value(radius),
        )
    except InputError:
        if out.exists() and out.stat().st_mtime_ns != before:
            terminal.note(f"Wrote {out}. Mend these faults, then run: dss check {shlex.quote(str(out))}")
        raise
    summarise(scenario)
    terminal.say(f"Wrote {out}. Look it over, then run: dss front {shlex.quote(str(out))}")
