"""What programs can rely on: names, signatures, flags and JSON keys.

To pin a release, run this file with that release on the path, and name a new folder:
`PYTHONPATH=RELEASE python tests/released/surface.py tests/released/COMMIT`.
"""

import dataclasses
import inspect
import json
import re
import shlex
import sys
from contextlib import chdir
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import typer
from typer.testing import CliRunner

import dss
from dss.cli import app

PACKAGES = [
    "dss",
    "dss.base",
    "dss.briefing",
    "dss.charts",
    "dss.criteria",
    "dss.decision",
    "dss.evaluation",
    "dss.exports",
    "dss.front",
    "dss.scenario",
    "dss.solving",
    "dss.studies",
]
RETURNED = ["dss.errors:Fault", "dss.studies.results:Sweep", "dss.studies.results:Cell"]
RETURNED += ["dss.studies.comparing:Comparison"]
# Each is run with --json. SAVED is the folder that holds what the release saved.
COMMANDS = [
    "models",
    "check SAVED/scenario",
    "front SAVED/scenario --method exact",
    "front SAVED/scenario -o cost --allocation capacitated --method exact",
    "front SAVED/scenario -o cost -l 'coverage >= 100%' -l 'count <= 0' --method exact",
    "evaluate SAVED/scenario --sites S2,S3 -c coverage -c mean_distance",
    "advise SAVED/scenario --method exact",
    "decide SAVED/result.json",
    "decide SAVED/result.json --plan 2",
    "stress SAVED/result.json --plan 2",
    "sweep SAVED/scenario --vary radius=12,15 --method exact --jobs 1 --out swept",
    "compare SAVED/scenario --models mclp,p-median --set p=1 --method exact --jobs 1",
]


def find(name):
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute)


def parameters(function):
    """Each one's name, whether it can be passed by position, and its default."""

    def shown(default):
        plain = isinstance(default, int | float | str | tuple | None)
        return "required" if default is inspect.Parameter.empty else repr(default) if plain else "optional"

    found = inspect.signature(function).parameters.values()
    return {each.name: f"{each.kind.name.lower()} {shown(each.default)}" for each in found}


def describe(thing):
    if not inspect.isclass(thing):
        return {"()": parameters(thing)} if inspect.isfunction(thing) else {}
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    members = {field.name: {} for field in fields}
    for base in reversed(thing.__mro__):
        if base.__module__.startswith("dss"):
            names = [name for name in vars(base) if name[0] != "_" or name in ("__len__", "__iter__")]
            members |= {
                name: describe(getattr(getattr(thing, name), "__func__", getattr(thing, name)))
                for name in names
            }
    built_by_users = thing.__name__ in ("Scenario", "Criterion", "Plan", "Link", "Fault", "InputError")
    return {name: member for name, member in members.items() if name[0] != "_" or "__" in name} | (
        {"()": parameters(thing.__init__)} if built_by_users else {}
    )


def offered_names():
    """What the packages export, also where it is defined, unless that is internal."""
    names = [f"{package}:{name}" for package in PACKAGES for name in import_module(package).__all__]
    names += RETURNED
    homes = [f"{find(n).__module__}:{find(n).__name__}" for n in names if callable(find(n))]
    promised = [home for home in homes if re.fullmatch(r"dss\.(studies\.)?\w+:\w+", home)]
    return sorted({*names, *promised})


def flags():
    def of(parameter):
        usual = parameter.default if isinstance(parameter.default, int | float | str | None) else "optional"
        return f"{'required' if parameter.required else usual!r}{' repeated' * parameter.multiple}"

    described = {}
    for name, command in typer.main.get_command(app).commands.items():
        options = [each for each in command.params if each.param_type_name == "option"]
        described[name] = {flag: of(each) for each in options for flag in (*each.opts, *each.secondary_opts)}
        arguments = [each for each in command.params if each not in options]
        described[name] |= {f"#{position}": of(each) for position, each in enumerate(arguments)}
        if arguments and arguments[-1].nargs == -1:  # it also takes, and does not need, a next one
            described[name][f"#{len(arguments)}"] = "None"
    return described


def printed(command, saved):
    """The exit status, and the JSON's keys."""
    words = [word.replace("SAVED", str(saved)) for word in shlex.split(command)]
    with TemporaryDirectory() as folder, chdir(folder):
        done = CliRunner().invoke(app, [*words, "--json"], catch_exceptions=False)
    return {"status": done.exit_code, "keys": keys(json.loads(done.stdout))}


def keys(content):
    """The keys at every depth. The items of a list are merged."""
    if isinstance(content, dict):
        return {key: keys(value) for key, value in content.items()}
    merged = {}
    for item in content if isinstance(content, list) else ():
        merged = _merged(merged, keys(item))
    return merged


def _merged(one, other):
    return one | {key: _merged(one.get(key, {}), value) for key, value in other.items()}


def pin(folder):
    scenario = dss.load(Path(__file__).parents[1] / "formats" / "1" / "straight.toml")
    scenario = scenario.replace(problem={"objectives": ["cost", "coverage"], "then": ["mean_distance"]})
    scenario.save(folder / "scenario")
    with chdir(folder):
        dss.solve(dss.load("scenario"), method="exact").save("result.json")
    surface = {
        "names": {name: describe(find(name)) for name in offered_names()},
        "flags": flags(),
        "json": {command: printed(command, folder) for command in COMMANDS},
    }
    for part, content in surface.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        (folder / f"{part}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    pin(Path(sys.argv[1]).absolute())
