"""Advice whose solve finds nothing in its share of the time."""

from dataclasses import replace

import pytest

import dss
from dss.analysis.advice import ladder
from dss.messages import Message


@pytest.fixture(autouse=True)
def finds_nothing(monkeypatch):
    def stopped(scenario, question, time_limit, **options):
        reason = Message(f"Stopped at {time_limit} s.", kind="time_limit")
        front = solve_for(scenario, question, time_limit=1e-9, **options)
        return replace(front, status="partial", plans=(), reason=reason, progress=None)

    solve_for = ladder.solve_for
    monkeypatch.setattr(ladder, "solve_for", stopped)


def test_today_is_the_first_rung_and_the_limit_is_the_users(tmp_path):
    scenario = dss.load("morocco-ambulances")
    advice = dss.advise(scenario, time_limit=30)
    (rung,) = advice.ladder.plans
    assert rung.sites == scenario.today and rung.values["changes"] == 0 and not rung.proven
    assert advice.ladder.reason == "Stopped at the time limit of 30 s."
    advice.ladder.save(tmp_path / "ladder.json")
    assert dss.Front.load(tmp_path / "ladder.json").plan(1).values == rung.values


def test_today_is_no_rung_if_it_breaks_a_limit():
    advice = dss.advise(dss.load("morocco-ambulances"), add=1, time_limit=30)
    assert not advice.ladder.plans and "30 s. It found no feasible plan" in advice.ladder.reason
