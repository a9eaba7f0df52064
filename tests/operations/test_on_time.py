"""The search on simulated calls, and the size of fleet that it leads to."""

import sys
from dataclasses import replace

import pytest
from service_truth import Service, placing

import dss
from dss import decision
from dss.briefing.case import Case
from dss.briefing.content import words_of
from dss.briefing.vehicles import vehicles_on_page_one, vehicles_sections
from dss.engines.heuristics import simulation_search
from dss.formulation import Setting
from dss.simulation import Simulator

CALLS = 20_000
# The formula does not see that the middle site's units are called away by both ends.
SERVICE = Service(
    [5, 5, 1, 3],
    [[2, 7, 14], [14, 7, 2], [9, 1, 9], [3, 12, 20]],
    [3, 3, 2],
    {"calls_per_hour": 2, "service_minutes": 45},
    {"cost": [1, 1, 1], "unit_cost": [2, 2, 2], "units": [0, 2, 0]},
)


@pytest.fixture(autouse=True)
def few_calls(monkeypatch):
    monkeypatch.setattr(simulation_search, "SEARCH_CALLS", CALLS)
    monkeypatch.setattr(simulation_search, "SCREENING_CALLS", CALLS // 4)


@pytest.fixture(scope="module")
def best_by_size():
    simulator, best = Simulator(Setting(SERVICE.scenario()), "", calls=50_000, seed=7), {}
    for plan in SERVICE.plans():
        share = simulator.run(SERVICE.scenario().site_units(placing(plan))).share
        best[sum(plan)] = max(best.get(sum(plan), 0), share)
    return best


def test_the_front_is_an_estimate_from_calls_that_the_search_did_not_see(best_by_size, tmp_path):
    dss.solve(SERVICE.scenario(), ["units", "on_time"], limits="units <= 5").save(tmp_path / "result.json")
    front = dss.Front.load(tmp_path / "result.json")
    assert front.status == "heuristic" and not any(plan.proven or plan.gap is not None for plan in front)
    assert front.measures["on_time"].estimate and "Estimated" in front.measures["on_time"].label
    found = {plan.values["units"]: plan.values["on_time"] for plan in front}
    assert found == pytest.approx({size: best_by_size[size] for size in (0, 2, 3, 4, 5)}, abs=0.02)
    plan, criterion = front.plans[-1], front.problem.criterion("on_time")
    assert plan.values["on_time"] == pytest.approx(dss.simulate(front, plan).on_time)
    forged = front.to_dict()
    forged["plans"][0]["proven"] = True
    with pytest.raises(dss.InputError, match="calls an estimate proven"):
        dss.Front.from_dict(forged)
    seen = criterion.for_search(CALLS, seed=0).simulator.calls
    assert not set(seen.service) & set(criterion.simulator.calls.service)


def test_it_works_as_a_limit_and_is_never_proven(best_by_size):
    front = dss.solve(SERVICE.scenario(), "units", limits="on_time >= 85%")
    (plan,) = front.plans
    assert plan.values["units"] == min(size for size, share in best_by_size.items() if share >= 0.85)
    assert not plan.proven and front.evaluate(plan).feasible
    with pytest.raises(dss.InputError, match="estimate"):
        dss.solve(SERVICE.scenario(), "on_time", method="exact")
    assert any("estimate" in note for note in front.notes)
    assert (
        dss.solve(SERVICE.scenario(), "units", limits=["on_time >= 99%", "units <= 3"]).status == "heuristic"
    )


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        pytest.param({"radius": 1}, "Distance is the obstacle", marks=pytest.mark.long),
        ({"calls_per_hour": 20}, "the fleet is overloaded"),
    ],
)
def test_a_target_out_of_reach_is_said_to_be(parameters, words):
    sizing = decision.fleet_size(SERVICE.scenario(), parameters=parameters)
    assert not sizing.reached and sizing.headline.startswith("No fleet") and words in sizing.text


def test_the_briefing_says_how_many_and_where_the_formula_is_wrong(best_by_size):
    scenario = SERVICE.scenario(operations=SERVICE.operations | {"target": "85%"})
    front = dss.solve(scenario, ["units", "expected_coverage(busy=0.1)"], method="exact")
    case = Case.of(front, plan=next(plan for plan in front if plan.values["units"] == 3))
    assert case.fleet.reached and case.fleet.fleet.on_time >= 0.85 and "estimated" in case.fleet.headline
    assert case.fleet.fleet.size == min(size for size, share in best_by_size.items() if share >= 0.85)
    page_one, (section,) = " ".join(words_of(vehicles_on_page_one(case))), vehicles_sections(case)
    assert case.fleet.headline in page_one and "too hopeful" in page_one and "assumes that" in page_one
    rows = next(block.rows for block in section.blocks if block.kind == "table")
    for row, fleet in zip(rows, (case.fleet.today, case.simulated, case.fleet.fleet), strict=True):
        assert row[1:5] == [
            str(fleet.size),
            f"{fleet.on_time:.1%}",
            fleet.interval_text.replace("% to ", "–"),
            f"{fleet.formula:.1%}",
        ]


def test_an_overloaded_fleet_is_not_the_knee():
    front = dss.solve(
        SERVICE.scenario(),
        ["units", "expected_coverage"],
        limits=["keep s1 open", "units <= 2"],
        method="exact",
    )
    assert [plan.values["expected_coverage"] > 0 for plan in front] == [False, True]
    assert decision.choose(front).plan == front.plans[1]


@pytest.mark.long
def test_no_part_of_advice_on_it_is_proven():
    advice = dss.advise(SERVICE.scenario(), aim="on_time", limits="cost <= today + 8")
    assert len(advice.roadmap.steps) > 1
    assert not (advice.proven or advice.nobody_loses_proven or advice.roadmap.proven)
    assert not any(reason.proven for reason in decision.reasons(advice.ladder, advice.advised))


def test_a_fleet_is_sized_fairly_even_if_no_solve_finishes(best_by_size, monkeypatch):
    unfinished = replace(dss.solve(SERVICE.scenario(), "units", method="exact"), status="partial", plans=())
    monkeypatch.setattr(sys.modules["dss.analysis.fleet_size"], "solve", lambda *_, **__: unfinished)
    sizing = decision.fleet_size(SERVICE.scenario())
    least = min(size for size, share in best_by_size.items() if share >= 0.9)
    assert sizing.fleet.on_time >= 0.9 and least <= sizing.fleet.size <= least + 1
    assert sizing.headline.endswith("or fewer") and "ran out of time" in sizing.text
