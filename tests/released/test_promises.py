"""Every release is a promise. Later ones may only add to it."""

import json
from pathlib import Path

import pytest
from released import surface

import dss

pytestmark = pytest.mark.parametrize(
    "release",
    sorted(file.parent for file in Path(__file__).parent.glob("*/names.json")),
    ids=lambda p: p.name,
)


def pinned(release, part):
    return json.loads((release / f"{part}.json").read_text(encoding="utf-8"))


def broken(then, now, path=""):
    if not isinstance(then, dict):
        return [] if then == now else [f"{path} was {then}, and is {now}"]
    found = [f"{path} {key} is gone" for key in then if key not in now]
    if path.endswith("()"):
        before, after = ([key for key, kind in each.items() if "positional" in kind] for each in (then, now))
        found += [f"{path} takes {after} by position"] * (after[: len(before)] != before)
        found += [
            f"{path} needs {key}"
            for key in now.keys() - then
            if now[key].endswith("required") and "var_" not in now[key]
        ]
    return found + [
        each for key in then if key in now for each in broken(then[key], now[key], f"{path} {key}")
    ]


def test_names_import_from_where_they_did_and_take_what_they_took(release):
    then, now = pinned(release, "names"), {}
    for name in then:
        try:
            now[name] = surface.describe(surface.find(name))
        except (ImportError, AttributeError):
            continue
    assert broken(then, now) == []


def test_commands_take_what_they_took(release):
    then, now = pinned(release, "flags"), surface.flags()
    assert broken(then, now) == []
    added = [(name, flag) for name in then for flag in now[name].keys() - then[name]]
    assert [(name, flag) for name, flag in added if "required" in now[name][flag]] == []


def test_commands_print_the_keys_that_they_printed(release, monkeypatch):
    monkeypatch.setattr("dss.charts.save_chart", lambda chart, path: None)
    then = pinned(release, "json")
    assert broken(then, {command: surface.printed(command, release) for command in then}) == []


def test_what_it_saved_opens_and_gives_the_same_answer(release):
    saved, front = pinned(release, "result"), dss.Front.load(release / "result.json")
    assert broken(surface.keys(saved), surface.keys(front.to_dict())) == []
    assert [plan.to_dict() for plan in front] == saved["plans"] != []
    for scenario in (front.scenario, dss.load(release / "scenario")):
        again = dss.solve(scenario, method="exact")
        assert again.status == saved["status"] and again.plans == front.plans
