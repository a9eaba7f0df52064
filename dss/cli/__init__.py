"""The `dss` command. Commands import the library inside their bodies, so that `--help` is instant."""

import atexit
import gc
import sys

import typer

from dss.cli import (
    advise,
    brief,
    check,
    compare,
    decide,
    evaluate,
    export,
    front,
    generate,
    history,
    init,
    models,
    simulate,
    stress,
    sweep,
    terminal,
    travel,
)
from dss.cli.app import serve
from dss.cli.options import with_plugins
from dss.errors import CoverfrontError, InputError

app = typer.Typer(
    help="Choose where to put ambulances, fire stations, clinics and relief depots.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(front.demo)
app.command()(init.init)
app.command()(with_plugins(check.check))
app.command()(travel.travel)
app.command()(with_plugins(history.history))
app.command()(history.fit)
app.command()(with_plugins(front.front))
app.command()(with_plugins(advise.advise))
app.command()(with_plugins(evaluate.evaluate))
app.command()(with_plugins(decide.decide))
app.command()(with_plugins(stress.stress))
app.command()(with_plugins(simulate.simulate))
app.command()(with_plugins(brief.brief))
app.command()(with_plugins(export.export))
app.command()(with_plugins(sweep.sweep))
app.command()(with_plugins(compare.compare))
app.command()(generate.generate)
app.command("app")(serve)
app.command()(with_plugins(models.models))


def main() -> None:
    gc.set_threshold(100_000)  # collecting during the large imports finds nothing, and slows every start
    atexit.register(gc.freeze)  # nor need it walk them all again on the way out
    terminal.tolerate_any_text()
    try:
        app()
    except CoverfrontError as error:
        terminal.report(error)
        sys.exit(terminal.BAD_INPUT if isinstance(error, InputError) else 1)
