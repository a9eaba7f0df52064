"""Any plan can be briefed and exported, and the file gives the true reason for it."""

import pytest
from briefing.reading import no_charts, read  # noqa: F401
from decision.small import valley
from typer.testing import CliRunner

import dss
from dss.briefing.case import Case
from dss.briefing.reproducing import commands
from dss.cli import app
from dss.exports import to_bytes


@pytest.fixture(scope="module")
def advice():
    return dss.advise(valley(), limits="cost <= today + 50%", enough=1)


@pytest.mark.parametrize(
    ("plan", "action", "reason"),
    [
        (
            None,
            "Open 2 clinics and close 1",
            "It is proven that no plan within the limits does better with 3",
        ),
        ("nobody-loses", "Open Birch, for", "in which nobody loses cover. It is proven that no such plan"),
        (2, "Open Birch, for", "best plan found with 1 change. It is not the advised plan."),
        ("today", "Keep today's 2 clinics.", "It is the network as it is today."),
        ("East", "Open Cedar and close Ash", "one of the scenario's proposals. These sites were scored, not"),
        (
            list("ABCD"),
            "Open Birch and Cedar",
            "by hand, not by a rule. These sites were scored, not optimised. They",
        ),
    ],
)
def test_the_briefing_and_the_export_are_about_the_plan_named(advice, plan, action, reason):
    first = read(advice, plan=plan)[0]
    assert f"\n{action}" in first and reason in first
    stated = to_bytes(advice, "csv", plan, part="assumptions").decode()
    assert all(sentence in stated for sentence in reason.split(". "))


def test_a_plan_made_by_hand_is_judged_against_the_front_with_or_without_a_network_today():
    afresh = valley().scenario.replace(status={"A": "candidate", "D": "candidate"})
    for front in (valley(), dss.solve(afresh, ["cost", "coverage"])):
        assert "It is beaten by" in read(front, plan=["C"])[0]


def test_the_commands_take_a_plan_by_its_sites(tmp_path):
    valley().save(result := str(tmp_path / "result.json"))
    run = CliRunner().invoke(app, ["export", result, "--sites", "A,C", "--out", str(tmp_path / "mine.xlsx")])
    assert "Your plan" in run.stderr
    assert "--sites A,C" in commands(Case.of(valley(), ["A", "C"]), "pdf")[0]
