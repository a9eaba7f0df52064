"""`dss travel`."""

from pathlib import Path
from typing import Annotated

import typer

from dss.cli import terminal


def travel(
    source: Annotated[
        str, typer.Argument(metavar="SCENARIO|RESULT.json", help="A scenario, or a result saved with --out.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.csv|FILE.parquet", help="Where to write the table.")],
    radius: Annotated[
        str | None, typer.Option(metavar="LENGTH", help='Leave out longer trips, as in "60 min".')
    ] = None,
) -> None:
    """Write the time or distance of every reachable pair, with the columns demand, site and distance."""
    from dss.base import parse_value
    from dss.scenario import load

    if Path(source).suffix.lower() == ".json":
        from dss.front import Front

        scenario = Front.load(source).scenario
    else:
        scenario = load(source)
    written = scenario.save_travel(out, None if radius is None else parse_value(radius))
    unit = f", in {scenario.travel.unit}" * bool(scenario.travel.unit)
    terminal.say(f"Wrote {written:,} pairs to {out}: {scenario.travel.description}{unit}.")
    if left_out := len(scenario.demand) * len(scenario.sites) - written:
        terminal.say(
            f"Left out: {left_out:,} pairs with no route{f' within {radius}' * (radius is not None)}."
        )
    if scenario.credit:
        terminal.say(scenario.credit)
