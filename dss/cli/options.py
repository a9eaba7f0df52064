"""Arguments and options that several commands take."""

import functools
import inspect
from collections.abc import Callable
from contextlib import nullcontext
from typing import Annotated, Any

import typer

from dss.base import parameters_from
from dss.cli.verbose import logged

ScenarioArgument = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A scenario file, a folder that holds one, or a bundled name."),
]
SourceArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO|RESULT.json", help="A scenario, or a result saved with --out.")
]
Objectives = Annotated[
    list[str] | None,
    typer.Option(
        "--objective", "-o", metavar="CRITERION", help="Replaces the scenario's question. Repeatable."
    ),
]
Limits = Annotated[
    list[str] | None, typer.Option("--limit", "-l", metavar="LIMIT", help='As in "count <= 10". Repeatable.')
]
Then = Annotated[
    list[str] | None,
    typer.Option(metavar="CRITERION", help="Breaks ties among plans of equal value. Repeatable."),
]
ModelName = Annotated[str | None, typer.Option("--model", metavar="NAME", help="A model from `dss models`.")]
AllocationName = Annotated[
    str | None,
    typer.Option("--allocation", metavar="NAME", help="nearest, capacitated, cooperative, reliable or free."),
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Overrides a parameter. Repeatable.")
]
When = Annotated[
    str | None, typer.Option(metavar="SITUATION", help="In this situation, instead of on a normal day.")
]
Method = Annotated[
    str,
    typer.Option(
        metavar="auto|exact|nsga2",
        help="auto searches and then proves, for 60 s at most by default. "
        "For comparisons there are also plain-epsilon and plain-nsga2.",
    ),
]
Solver = Annotated[str, typer.Option(metavar="auto|glpk|highs", help="auto takes the fastest way.")]
Points = Annotated[int | None, typer.Option(metavar="N", help="Prove at most N well-spread plans.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Then return what is known.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Makes the search repeatable.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="How many cores to use.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="Say which methods run and what each proves, with the solver's log.")
]
Plugins = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Run this file first, for its criteria. Repeatable."),
]
Asked = dict[str, Any]


def with_plugins(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the option --plugin."""

    @functools.wraps(command)
    def run(plugins: list[str] | None = None, **given: Any) -> None:
        if plugins:
            from dss.criteria import load_plugins

            load_plugins(plugins)
        command(**given)

    added = inspect.Parameter("plugins", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Plugins)
    return _taking(run, [*inspect.signature(command).parameters.values(), added])


def _taking(run: Callable[..., None], parameters: list[inspect.Parameter]) -> Callable[..., None]:
    """Typer reads a command's options from these."""
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _asking(
    objectives: Objectives = None,
    limits: Limits = None,
    then: Then = None,
    model: ModelName = None,
    allocation: AllocationName = None,
    settings: Settings = None,
    method: Method = "auto",
    solver: Solver = "auto",
    points: Points = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    verbose: Verbose = False,
) -> None:
    """The options of every command that solves, named as `dss.solve` names them."""


def solving(*, without: tuple[str, ...] = ()) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Puts those options in the place of a command's parameter `asked`, which gets them as keywords."""
    shared = {n: p for n, p in inspect.signature(_asking).parameters.items() if n not in without}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            asked = {name: given.pop(name) for name in shared}
            asked |= {"limits": asked["limits"] or (), "then": asked["then"] or ()}
            asked["parameters"] = parameters_from(asked.pop("settings"))
            with logged() if asked.pop("verbose", False) else nullcontext():
                command(asked=asked, **given)

        parameters = [
            each.replace(kind=each.KEYWORD_ONLY)
            for name, own in inspect.signature(command).parameters.items()
            for each in (shared.values() if name == "asked" else [own])
        ]
        return _taking(run, parameters)

    return decorate
