"""The plain methods, NSGA-II's effort, and charts of large fronts and of several."""

import json
import random
from functools import cache

import numpy as np
import pytest
import villages
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from questions import used
from truth import LINEAR, Instance, assert_is_front, pareto

import dss

AIMS = ["cost", "coverage"]


@cache
def county(sites=30):
    draw = np.random.default_rng(1)
    places, stations = draw.uniform(0, 30, (120, 2)), draw.uniform(0, 30, (sites, 2))
    travel = np.linalg.norm(places[:, None] - stations, axis=2)
    weights, costs = draw.integers(1, 900, 120), draw.integers(5, 60, sites)
    return dss.Scenario.from_arrays(travel, weights, costs, parameters={"radius": 5}, caveat="Made up.")


@pytest.mark.parametrize("seed", range(6))
def test_plain_epsilon_constraint_agrees_with_enumeration_and_uses_only_the_solver(seed):
    instance, solver = Instance.random(seed, sites=5), ("auto", "glpk")[seed % 2]
    keys = ["cost", *random.Random(seed).sample([k for k in LINEAR if "cost" not in k], 1 + (seed > 3))]
    front = dss.solve(instance.scenario(), keys, method="plain-epsilon", solver=solver)
    assert_is_front(
        front, pareto([tuple(instance.value(k, p) for k in keys) for p in instance.plans()], keys)
    )
    assert used(front) <= {"plain_epsilon_constraint", "milp"}


def test_plain_nsga2_is_pymoos_own_run(tmp_path):
    front = dss.solve(county(), AIMS, method="plain-nsga2", population=12, generations=8, seed=3)
    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    algorithm = NSGA2(12, sampling=BinaryRandomSampling(), **operators)
    theirs = minimize(dss.pymoo_problem(county(), AIMS), algorithm, ("n_gen", 8), seed=3)
    assert {(p.values["cost"], -p.values["coverage"]) for p in front} == set(map(tuple, theirs.F))
    (entry,) = front.trace
    assert [entry[key] for key in ("population", "generations", "evaluations")] == [12, 8, 96]
    assert theirs.algorithm.evaluator.n_eval == 96 and front.status == "heuristic"
    course = front.convergence([2000, 0])
    assert course["evaluations"].tolist() == list(range(12, 97, 12))
    assert course["hypervolume"].iloc[-1] == front.hypervolume([2000, 0])
    front.save(tmp_path / "plain.json")
    again = dss.Front.load(tmp_path / "plain.json")
    assert (again.options, again.trace) == (front.options, front.trace)


def test_plain_nsga2_keeps_to_units_locks_and_limits():
    scenario = villages.scenario()
    scenario = scenario.replace(sites=scenario.sites.assign(max_units=2))
    asked = {"limits": ["units <= 6", "keep S2 open"], "population": 20, "generations": 6}
    front = dss.solve(scenario, ["units", "backup"], method="plain-nsga2", **asked)
    assert front.plans and all(front.evaluate(plan).feasible for plan in front)
    assert all(front.evaluate(plan).values == plan.values for plan in front)


def test_our_nsga2_takes_its_population_and_generations(tmp_path):
    villages.scenario().save(tmp_path)
    words = ["front", tmp_path, "-o", "cost", "-o", "coverage", "--population", 6, "--generations", 3]
    entry = json.loads(villages.run(*words, "--method", "nsga2", "--json")[1])["trace"][-1]
    assert (entry["population"], entry["generations"]) == (6, 3) and 0 < entry["evaluations"] <= 18
    status, _, said = villages.run(*words)
    assert status == 2 and "nsga2" in said


def drawn(chart):
    layers = chart.to_dict(validate=False)["layer"]
    return [row for layer in layers for row in json.loads(layer["data"]["values"])]


def test_a_large_front_of_three_objectives_is_thinned_and_says_so(monkeypatch):
    masks = np.random.default_rng(0).random((600, 30)) < np.linspace(0, 1, 600)[:, None]
    front = dss.Front.from_plans(county(), masks, [*AIMS, "backup"])
    monkeypatch.setattr("dss.charts.front.MOST_COLOURED", 45)
    chart = front.chart(chosen=7)
    ids = {row["plan"] for row in drawn(chart) if "plan" in row}
    ends = {max(front, key=lambda plan: plan.values[key]).values[key] for key in ("coverage", "backup")}
    assert 7 in ids and 45 <= len(ids) <= 46 < len(front)
    assert ends <= {value for id in ids for value in front.plan(id).values.values()}
    text = dss.charts.to_svg(chart)
    assert f"{len(ids)} of {len(front)} plans" in text and front.measures["backup"].title in text
    few = dss.charts.to_svg(front.shortlist(8).chart())
    assert ">best found: " in few and ">best: " not in few


def test_several_fronts_and_their_convergence_are_drawn_and_saved_as_pdf(tmp_path):
    scenario = villages.scenario()
    fronts = {
        "Exact": dss.solve(scenario, AIMS, method="exact"),
        "Plain": dss.solve(scenario, AIMS[::-1], method="plain-nsga2", population=6, generations=3),
    }
    chart = dss.charts.fronts_chart(fronts)
    truth = [(plan.values["cost"], plan.values["coverage"]) for front in fronts.values() for plan in front]
    assert [(row["x"], row["y"]) for row in drawn(chart)] == truth
    assert f"Exact: {len(fronts['Exact'])} plans, complete" in dss.charts.to_svg(chart)
    course = dss.charts.convergence_chart(fronts, [50, 0])
    lasts = {row["kind"]: row["y"] for row in drawn(course)}
    assert lasts == {
        "Exact": 1,
        "Plain": fronts["Plain"].hypervolume([0, 50]) / fronts["Exact"].hypervolume([50, 0]),
    }
    dss.charts.save_chart(course, tmp_path / "course.pdf")
    assert (tmp_path / "course.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(dss.InputError, match="other objectives"):
        dss.charts.fronts_chart(fronts | {"Other": dss.solve(scenario, "count")})


def test_with_three_objectives_the_search_reaches_each_end_before_it_explores(monkeypatch):
    monkeypatch.setattr("dss.engines.heuristics.local_search.LocalSearch.explore", lambda self, most: None)
    monkeypatch.setattr("dss.engines.heuristics.local_search.LocalSearch.walk", lambda *args, **keys: None)
    monkeypatch.setenv("COVERFRONT_WITHOUT", "nsga2")
    front = dss.solve(county(), [*AIMS, "backup"], method="nsga2")
    everything = dss.evaluate(county(), np.ones(30, bool), ["coverage", "backup"]).values
    assert {key: max(plan.values[key] for plan in front) for key in everything} == everything
