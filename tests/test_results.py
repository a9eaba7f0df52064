"""Fronts, their files, and the commands that make and score them."""

import json
import math
import pickle
import statistics
import sys
from pathlib import Path

import pytest
import villages
from link_truth import linked_instance
from truth import Instance
from villages import PLACES, SITES, TOTAL, covered, distance, run

import dss
from dss.engines.solvers import highs
from dss.engines.solvers.milp import Outcome

FORMATS = Path(__file__).parent / "formats"


@pytest.fixture(scope="module")
def front():
    return dss.solve(villages.scenario(), ["cost", "coverage"])


@pytest.fixture
def folder(tmp_path):
    villages.scenario(problem={"objectives": ["cost", "coverage"]}).save(tmp_path / "villages")
    return tmp_path / "villages"


def test_the_frame_and_the_plans_that_beat_today(front):
    frame, today = front.to_frame(), front.scenario.today
    assert frame["coverage"].tolist() == [covered(sites, 3) for sites in frame["sites"]]
    cost, cover = sum(SITES[site][2] for site in today), covered(today, 3)
    no_worse = frame[(frame["cost"] <= cost) & (frame["coverage"] >= cover)]
    better = no_worse[(no_worse["cost"] < cost) | (no_worse["coverage"] > cover)]
    assert [plan.id for plan in front.dominating(today)] == better.index.tolist() != []
    assert not any(front.dominating(plan) or front.dominating(plan.sites) for plan in front)


def test_a_saved_result_opens_whole(tmp_path):
    made = dss.solve(
        linked_instance(3, "capacitated").scenario(), ["cost", "served"], allocation="capacitated"
    )
    made.save(tmp_path / "result.json")
    for again in (dss.Front.load(tmp_path / "result.json"), pickle.loads(pickle.dumps(made))):
        assert again.plans == made.plans and again.to_dict() == made.to_dict()
        assert all(again.evaluate(plan).values == plan.values for plan in again)


def test_an_infinite_tie_break_survives_saving():
    made = dss.solve(Instance.random(0, statuses=False).scenario(), "count", then="max_distance")
    again = dss.Front.from_dict(json.loads(json.dumps(made.to_dict(), allow_nan=False)))
    assert again.plans[0].values == {"count": 0, "max_distance": math.inf}


@pytest.mark.parametrize(
    "sample", sorted(FORMATS.glob("*/*.json")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_every_released_format_still_opens(sample):
    content, opened = json.loads(sample.read_text(encoding="utf-8")), dss.Front.load(sample)
    assert [plan.to_dict() for plan in opened] == content["plans"] != []
    assert all(opened.evaluate(plan).values == pytest.approx(plan.values) for plan in opened)
    from_files = dss.load(sample.with_suffix(".toml"))
    assert from_files.sites.equals(opened.scenario.sites) and from_files.demand.equals(opened.scenario.demand)
    assert [plan.values for plan in dss.solve(from_files)] == [pytest.approx(plan.values) for plan in opened]


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda text: text[: len(text) // 2], "not whole JSON"),
        (lambda text: "[]", "no format number"),
        (lambda text: text.replace('"format":1', '"format":99', 1), "later release"),
        (lambda text: text.replace('"sites":["S', '"sites":["X', 1), "unknown sites"),
        (lambda text: text.replace('"proven":true', '"proven":false', 1), "not all proven"),
        (lambda text: text.replace('"status":"complete"', '"status":7'), "at status"),
    ],
)
def test_a_damaged_result_is_refused(front, tmp_path, damage, said):
    front.save(path := tmp_path / "result.json")
    path.write_text(damage(path.read_text()))
    with pytest.raises(dss.InputError, match=f"result.json.*{said}"):
        dss.Front.load(path)


def test_a_failed_save_keeps_the_old_file(front, tmp_path, monkeypatch):
    (path := tmp_path / "result.json").write_text("old")

    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(dss.InputError, match="No space left"):
        front.save(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_json_is_all_that_is_printed(folder, front):
    status, out, _ = run("front", folder, "--json", "--out", folder / "result.json")
    result = json.loads(out)
    assert (status, result["format"], result["status"]) == (0, 1, "complete") and "scenario" not in result
    assert [plan["values"] for plan in result["plans"]] == [plan.values for plan in front]
    assert len(dss.Front.load(folder / "result.json")) == len(front)


def test_exit_statuses(folder, monkeypatch):
    assert run("front", folder, "-o", "nonsense")[0] == run("front", folder, "--set", "p")[0] == 2
    too_much = ("-l", "count <= 1", "-l", "coverage >= 70%")
    status, out, _ = run("front", folder, *too_much, "--json")
    assert status == 3 and "least count that works" in json.loads(out)["reason"]
    assert run("front", folder, "-l", "coverage >= 200%", "--method", "nsga2")[0] == 4
    monkeypatch.setattr(highs, "solve", lambda milp, clock: Outcome("stopped"))
    assert run("front", folder, *too_much, "--solver", "highs")[0] == 4


def test_the_demo_writes_a_result_and_a_chart(tmp_path):
    status, out, _ = run("demo", "morocco-ambulances", "--out", tmp_path)
    assert status == 0 and "Complete" in out and "made up" in out
    assert (
        "<svg" in (tmp_path / "front.html").read_text("utf-8")
        and dss.Front.load(tmp_path / "result.json").plans
    )


def test_evaluate_reports_every_indicator(folder):
    sites = ["S0", "S2", "S5"]
    status, out, _ = run(
        "evaluate", folder, "--sites", "S5, S0,S2", "-c", "coverage( k=2 )", "--set", "Q=2", "--json"
    )
    result = json.loads(out)
    lengths = {place: sorted(distance(place, site) for site in sites) for place in PLACES}
    covers = {place: sum(length <= 3 for length in lengths[place]) for place in PLACES}

    def mean(of):
        return sum(PLACES[place][2] * of(place) for place in PLACES) / TOTAL

    assert (status, result["sites"], result["values"]) == (
        0,
        sites,
        {"coverage( k=2 )": covered(sites, 3, 2)},
    )
    assert result["indicators"] == pytest.approx(
        {
            "C1": mean(lambda place: lengths[place][0]),
            "C2": mean(lambda place: sum(lengths[place][:2]) / 2),
            "C3": mean(lambda place: lengths[place][1]),
            "C4": covered(sites, 3, 2) / TOTAL,
            "C5": covered(sites, 3) / TOTAL,
            "C6": max(each[0] for each in lengths.values()),
            "C7": max(each[1] for each in lengths.values()),
            **{f"C({k})": covered(sites, 3, k) / TOTAL for k in (1, 2, 3)},
            "avgC": mean(covers.get) / len(PLACES),
            "stdC": statistics.pstdev(covers.values()),
        }
    )
    ranked = {place: sorted(sites, key=lambda site, place=place: distance(place, site)) for place in PLACES}
    links = [(link["demand"], link["role"], link["site"]) for link in result["assignments"]]
    assert links == [
        (p, role, ranked[p][rank]) for p in PLACES for rank, role in enumerate(["primary", "backup"])
    ]
    loads = [sum(PLACES[place][2] for place in PLACES if ranked[place][0] == site) for site in sites]
    assert [row["load"] for row in result["loads"]] == loads
    assert "Share of people" in run("evaluate", folder, "--sites", "today")[1]


def test_evaluate_scores_the_links_in_a_file(folder):
    command = [
        "evaluate",
        folder,
        "--sites",
        "S0,S1",
        "-c",
        "transport_cost",
        "--allocation",
        "free",
        "--json",
    ]
    (folder / "links.csv").write_text("demand;site\nP1;S0\nP2;S1\n")
    expected = sum(PLACES[place][2] * distance(place, site) for place, site in (("P1", "S0"), ("P2", "S1")))
    status, out, _ = run(*command, "--links", folder / "links.csv")
    assert status == 0 and json.loads(out)["values"]["transport_cost"] == pytest.approx(expected)
    (folder / "links.json").write_text(out)
    assert run(*command, "--links", folder / "links.json")[1] == out
    (folder / "links.csv").write_text("demand,site\nP1,S0\nP2,S9\n")
    status, _, messages = run(*command, "--links", folder / "links.csv")
    assert status == 2 and "row 3, column 'site', value 'S9'" in messages


def test_models_lists_everything():
    listing = json.loads(run("models", "--json")[1])
    assert all(entry["summary"].endswith(".") for entries in listing.values() for entry in entries)
    assert "coverage(k=1)" in run("models")[1]


class Pairs(dss.Criterion):
    """How many sites are open together with the next in the table. It has no exact form."""

    name, sense = "own_pairs", "max"

    def score(self, plan):
        return sum(plan.open[:-1] & plan.open[1:])

    def formulate(self, model):
        both = [model.binary() for _ in model.open[1:]]
        for pair, first, second in zip(both, model.open, model.open[1:], strict=False):
            model.require(2 * pair <= first + second)
        return sum(both)


@pytest.mark.parametrize("options", [{}, {"solver": "glpk"}, {"solver": "highs"}, {"method": "nsga2"}])
def test_a_criterion_from_outside_works_in_every_role(options, monkeypatch):
    if options.get("solver") == "glpk" and sys.platform != "linux":
        pytest.skip("GLPK installs by itself only on Linux")
    monkeypatch.setitem(dss.criteria.CRITERIA, "own_pairs", Pairs)
    monkeypatch.setattr("dss.engines.strategy.Strategy._effort", lambda *_: (80, 5))  # ample for 32 plans
    scenario = Instance.random(0, sites=5, statuses=False).scenario()

    def values(*objectives, **question):
        return [
            tuple(plan.values.values()) for plan in dss.solve(scenario, objectives, **question, **options)
        ]

    assert values("count", "own_pairs") == [(0, 0), (2, 1), (3, 2), (4, 3), (5, 4)]
    assert values("count", limits="own_pairs >= 2") == [(3,)]
    assert values("count", limits="count >= 3", then="own_pairs") == [(3, 2)]
    (apart,) = dss.solve(scenario, "cost", limits=["count == 3", "own_pairs <= 0"], **options)
    assert apart.sites == ("s0", "s2", "s4")


def test_a_built_in_name_cannot_be_taken():
    with pytest.raises(dss.InputError, match="built-in"):
        dss.register(type("Mine", (Pairs,), {"name": "cost"}))
