"""A scenario with another response curve, in memory and as a scenario file."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dss.base.files import write_atomically
from dss.scenario.loading import read_toml
from dss.scenario.saving import toml_key, toml_pair
from dss.scenario.scenario import Scenario
from dss.scenario.situations import NORMAL, travel_in
from dss.travel.options import ResponseSettings
from dss.travel.response import Curve, measured, responding

_OF_TRAVEL = ("file", "network", "osm", "land_cover", "elevation", "friction")
_FILES = {
    "demand": ("file", "within", "groups"),
    "sites": ("file", "within", "avoid"),
    "travel": _OF_TRAVEL,
    "map": ("outline", "lines"),
}


def with_response(scenario: Scenario, curve: Curve) -> Scenario:
    contents = scenario._contents
    asked = contents.settings.travel.model_copy(update={"response": ResponseSettings(**curve._asdict())})
    settings = contents.settings.model_copy(update={"travel": asked})
    travel = responding(measured(contents.travel), curve)
    situations = {
        name: replace(
            each, travel=travel if name == NORMAL else travel_in(each, settings, travel, contents.sites)
        )
        for name, each in contents.situations.items()
    }
    return Scenario._of(replace(contents, settings=settings, travel=travel, situations=situations))


def write_fitted(source: Path, fitted: Scenario, path: str | os.PathLike[str], remark: str) -> None:
    """The `source` file with the curve, parameters and operations of `fitted`, and its paths adjusted."""
    content, settings = read_toml(source, str(source)), fitted._contents.settings
    home = Path(path).absolute().parent

    def move(section: Any, keys: tuple[str, ...]) -> None:
        for key in (key for key in keys if key in section):
            section[key] = _moved(section[key], source.parent, home)

    for name, keys in _FILES.items():
        move(content.get(name, {}), keys)
    for situation in content.get("situations", {}).values():
        move(situation, ("area", "travel"))
        if isinstance(situation.get("travel"), dict):
            move(situation["travel"], _OF_TRAVEL)
    assert settings.travel.response is not None
    content.setdefault("travel", {})["response"] = settings.travel.response.model_dump()
    stated = content.pop("operations", {})
    content |= {"name": settings.name, "parameters": fitted.parameters}
    if operations := fitted.operations:
        # Unless they are stated, the hourly rates come from the log each time.
        content["operations"] = {
            key: value for key, value in operations.items() if key != "hourly" or key in stated
        }
    write_atomically(path, "\n".join([f"# {remark}", *_lines(content, ())]) + "\n")


def _moved(value: Any, old: Path, new: Path) -> Any:
    if isinstance(value, list):
        return [_moved(each, old, new) for each in value]
    if not isinstance(value, str) or not value or Path(value).is_absolute():
        return value
    # Links are followed first, since ".." leads out of the folder that a link points to.
    file = old.resolve() / value.replace("\\", "/")
    try:
        return Path(os.path.relpath(file, new.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()


def _lines(content: Mapping[str, Any], heading: tuple[str, ...]) -> list[str]:
    sections = {
        key: value
        for key, value in content.items()
        if isinstance(value, dict)
        and (heading in ((), ("situations",), ("fault_tree",)) or (key == "columns" and len(value) > 3))
    }
    lines = [toml_pair(key, value) for key, value in content.items() if key not in sections]
    for key, section in sections.items():
        lines += ["", f"[{'.'.join(map(toml_key, (*heading, key)))}]", *_lines(section, (*heading, key))]
    return lines
