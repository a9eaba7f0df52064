"""`dss generate`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from dss.cli import terminal
from dss.errors import Fault, InputError

_FILES = ("scenario.toml", "demand.csv", "sites.csv")


def generate(
    topology: Annotated[str, typer.Argument(metavar="TOPOLOGY", help="mono-polar, multi-polar or uniform.")],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the scenario and its tables go.")],
    places: Annotated[int, typer.Option(metavar="N", help="How many places.")] = 100,
    sites: Annotated[
        int | None, typer.Option(metavar="N", help="Separate sites. Without it, every place is one.")
    ] = None,
    radius_percentile: Annotated[
        float, typer.Option(metavar="0-100", help="The radius, as a percentile of the distances.")
    ] = 10,
    outer_percentile: Annotated[
        float | None, typer.Option(metavar="0-100", help="The same for outer_radius, which dsm uses.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same scenario.")] = 0,
    force: Annotated[bool, typer.Option("--force", help="Replace a scenario that is already there.")] = False,
) -> None:
    """Make up a scenario, for experiments and benchmarks."""
    import dss
    from dss.studies import require_writable

    scenario = dss.generate(
        topology,
        places,
        sites=sites,
        radius_percentile=radius_percentile,
        outer_percentile=outer_percentile,
        seed=seed,
    )
    require_writable(out)
    if not force and (taken := [name for name in _FILES if (out / name).exists()]):
        remedy = "Pass --force to replace it, or choose another --out."
        raise InputError(Fault("This file exists.", remedy, file=str(out / taken[0])))
    scenario.save(out)
    parameters = ", ".join(f"{name} = {value:g}" for name, value in scenario.parameters.items())
    terminal.say(f"{scenario.name}: {len(scenario.sites):,} sites, {parameters}.")
    terminal.say(f"{scenario.description} {scenario.caveat}")
    terminal.note(f"Wrote {out}. Solve it with: dss front {shlex.quote(str(out))}")
