"""Arguments and options that several commands take."""

from typing import Annotated, Any

import typer

from dss.errors import Fault, InputError

ScenarioArgument = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A scenario file, a folder that holds one, or a bundled name."),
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
Method = Annotated[
    str,
    typer.Option(
        metavar="auto|exact|nsga2", help="auto searches and then proves, for 60 s at most by default."
    ),
]
Solver = Annotated[str, typer.Option(metavar="auto|glpk|highs", help="auto takes the fastest way.")]
Points = Annotated[int | None, typer.Option(metavar="N", help="Prove at most N well-spread plans.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Then return what is known.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Makes the search repeatable.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="How many cores to use.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def parameters_from(settings: list[str] | None) -> dict[str, Any]:
    from dss.base.syntax import parse_value

    parameters = {}
    for setting in settings or []:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(Fault(f"Cannot read --set {setting!r}.", "Write NAME=VALUE, as in --set p=8."))
        is_bare_list = (
            "," in text and name.strip() in ("weights", "alpha") and not text.strip().startswith("[")
        )
        parameters[name.strip()] = parse_value(f"[{text}]" if is_bare_list else text)
    return parameters
