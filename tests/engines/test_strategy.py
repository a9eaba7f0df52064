"""Each method runs where the rules say, changes no front, and is in the trace, the log and the manual."""

import json
import logging
import re
from dataclasses import replace
from pathlib import Path

import pytest
from questions import check, used
from truth import INF, Instance
from typer.testing import CliRunner

import dss
from dss.cli import app
from dss.engines import strategy
from dss.engines.methods.decomposition import parts
from dss.engines.solvers import highs
from dss.engines.tuning import Tuning
from dss.messages import kind_of

COST = "cost(column=upkeep)"
QUICK_TO_HAND_ON = {"BRANCHING": replace(strategy.BRANCHING, before_fixing=0, before_diagrams=0)}
IN_PARTS = {"FEWEST_SITES": 0, "MOST_SECONDS_ON_FIRST_TRY": 0}
# A question that reaches each method, and the thresholds to lower so that a map of eight sites does.
TRIALS = {
    "local_search": ([COST, "coverage"], [], {}),
    "branch_and_bound": ([COST, "coverage"], [], {}),
    "decision_diagram": ([COST, "coverage"], [], QUICK_TO_HAND_ON),
    "decision_diagram_front": ([COST, "coverage"], [], {"MANY_SITES": 0}),
    "lagrangian_cover": ([COST, "coverage"], [], {"FEWEST_ENTRIES": 0}),
    "lagrangian_assignment": (["count", "total_distance"], [], {"FEWEST_PAIRS": 0}),
    "lagrangian_assignment_front": (["count", "total_distance"], [], {"FEWEST_PAIRS": 0}),
    "decomposition": ([COST, "coverage"], [], IN_PARTS),
    "decomposition_bands": (["coverage", "backup"], [("count", "==", 4)], IN_PARTS),
    "cover_cuts": (["coverage", "backup"], [("count", "==", 4)], {}),
    "parity_cuts": (["changes", "coverage"], [("count", "<=", 4)], {}),
    "reduced_cost_fixing": ([COST, "coverage"], [], QUICK_TO_HAND_ON),
    "budget_bisection": ([COST], [("coverage", ">=", 200)], QUICK_TO_HAND_ON),
}


def two_islands():
    instance = Instance.with_today(5, points=18, sites=8, statuses=False, gaps=0)
    for place, row in enumerate(instance.distance):
        instance.demand[place]["weight"] = 10 + place * 7 % 13
        row[:] = [length if (place - site) % 2 == 0 else INF for site, length in enumerate(row)]
    instance.parameters = {"radius": 4, "inner_radius": 1}
    return instance


@pytest.mark.parametrize("is_on", [True, False])
@pytest.mark.parametrize("method", TRIALS)
def test_a_method_runs_unless_it_is_off_and_the_front_is_true(method, is_on, monkeypatch):
    objectives, limits, thresholds = TRIALS[method]
    monkeypatch.setattr(parts, "MOST_PLANS_LISTED", 4)
    for name, value in thresholds.items():
        monkeypatch.setattr(strategy, name, value)
    front = check(two_islands(), objectives, limits, **({"local_search": False} | {method: is_on}))
    assert (method in used(front)) == is_on


def test_an_unknown_switch_is_refused():
    with pytest.raises(dss.InputError, match="Did you mean 'local_search'"):
        check(two_islands(), ["count"], locl_search=False)


def test_the_environment_switches_methods_off(monkeypatch):
    monkeypatch.setenv("COVERFRONT_WITHOUT", "nsga2,restating")
    assert Tuning().off == {"nsga2", "restating"}


def test_the_manual_lists_every_method_and_reduction():
    page = (Path(__file__).parents[2] / "docs" / "engines.md").read_text(encoding="utf-8")
    assert strategy.switches() <= set(re.findall(r"^\| `(\w+)`", page, re.MULTILINE))


def test_the_trace_says_what_ran_and_is_saved(caplog):
    with caplog.at_level(logging.INFO, "dss.engines"):
        front = dss.solve(two_islands().scenario(), [COST, "coverage"], solver="highs")
    entries = {entry["method"]: entry for entry in front.trace}
    assert list(entries) == ["local_search", "nsga2", "epsilon_constraint", "milp"]
    assert entries["local_search"]["plans"] >= len(front) / 2 and not entries["local_search"]["proofs"]
    assert entries["milp"]["proofs"] and entries["milp"]["columns"] >= 8 and entries["milp"]["seconds"] > 0
    assert all(f"{method} begins" in caplog.messages for method in entries)
    assert dss.Front.from_dict(json.loads(json.dumps(front.to_dict()))).trace == front.trace


@pytest.mark.parametrize(
    ("solver", "most_entries", "line"),
    [
        ("highs", 1e9, "Solving report"),
        ("glpk", 0, "GLPK"),
        pytest.param("highs", 0, "Solving report", marks=pytest.mark.long),
    ],
)
def test_verbose_shows_the_methods_and_the_solvers_log(solver, most_entries, line, monkeypatch):
    monkeypatch.setattr(highs, "MOST_ENTRIES_IN_PROCESS", most_entries)
    words = ["front", "turkey-depots", "-o", "coverage", "-l", "count <= 2", "--method", "exact", "--json"]
    loud, quiet = (
        CliRunner().invoke(app, [*words, "--solver", solver, *more]) for more in (["--verbose"], [])
    )
    assert f"solver | {line}" in loud.stderr and "milp: " in loud.stderr and "milp" not in quiet.stderr
    assert json.loads(loud.stdout)["plans"] == json.loads(quiet.stdout)["plans"]


def test_a_partial_result_says_what_to_try_next():
    front = dss.solve(two_islands().scenario(), [COST, "coverage"], solver="highs", time_limit=1e-9)
    assert kind_of(front.reason) == "time_limit"
    assert {"--time-limit 60", "--solver auto"} <= set(map(str, front.remedy.keys))
    opened = dss.Front.from_dict(json.loads(json.dumps(front.to_dict())))
    assert (kind_of(opened.reason), opened.remedy) == ("time_limit", front.remedy)
