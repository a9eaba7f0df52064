"""What a briefing says, with the charts left undrawn."""

import re
import shlex
from dataclasses import replace

import pytest
from briefing.kinds import KINDS, frames, result, scenario, solved
from briefing.reading import about, no_charts, read, stated, truth  # noqa: F401
from sampling import every
from typer.testing import CliRunner

import dss
from dss import decision
from dss.briefing.case import Case
from dss.briefing.reproducing import commands
from dss.cli import app


def test_the_numbers_are_those_of_the_raw_tables():
    front, weight = result("usual"), frames()[0]["weight"]
    plan = decision.knee(front)
    first, body, _ = read(front, plan="knee")
    (cost, covered, people), (old_cost, old_covered, old_people) = (
        truth(plan.sites),
        truth(["s0", "s1", "s2"]),
    )
    assert f"Cost (EUR) | {old_cost:,} | {cost:,} | −{old_cost - cost:,} | better" in first
    assert f"People covered | {old_people:,} | {people:,} | +{people - old_people:,} | better" in first
    assert f"within 30 km | {old_people / weight.sum():.1%} | {people / weight.sum():.1%}" in first
    assert stated("a #% lower cost", first) == round(100 * (1 - cost / old_cost))
    assert stated(r"\(EUR # less\)", first) == about(old_cost - cost)
    assert stated("# more people covered", first) == about(people - old_people)
    assert stated("and # lose it", first) == about(weight @ (old_covered & ~covered))
    assert stated("# people gain cover", first) == about(weight @ (covered & ~old_covered))
    assert stated(r"Plan \d+ leaves # people", body) == about(weight @ ~covered)
    assert stated(r"leaves .*? people in # places", body) == (~covered).sum()
    left = min(truth(set(plan.sites) - {site})[2] for site in plan.sites)
    assert stated(r"worst loss of 1 station, Site \d, takes cover from # people", body) == about(
        people - left
    )


def test_the_options_and_their_steps_are_those_of_the_raw_tables():
    front = result("usual")
    body = read(front, plan="knee")[1]
    options = re.findall(r"^Plan (\d+) \| ([\d,]+) \| ([\d,]+) \|", body, re.MULTILINE)
    assert 3 <= len(options) <= 5
    for number, *cells in options:
        assert cells == [f"{value:,}" for value in truth(front.plan(int(number)).sites)[::2]]
    steps = re.findall(r"^Against plan (\d+), plan (\d+) (.*)", body, re.MULTILINE)
    assert len(steps) == len(options) - 1
    for start, end, text in steps:
        (cost, _, people), (next_cost, _, next_people) = (
            truth(front.plan(int(n)).sites) for n in (start, end)
        )
        assert stated("That is EUR # for every 1,000", text) == about(
            1000 * (next_cost - cost) / (next_people - people)
        )


def test_sites_are_named_by_what_happens_to_them():
    front = result("usual")
    plan = next(plan for plan in front if "s1" in plan.sites)
    new, gone = set(plan.sites) - {"s0", "s1", "s2"}, {"s0", "s1", "s2"} - set(plan.sites)
    first = read(front, plan=plan)[0]
    opens, closes = re.search(r"It opens (.*)\. It closes (.*)\.", first).groups()
    assert [{f"s{n}" for n in re.findall(r"Site (\d)", names)} for names in (opens, closes)] == [new, gone]
    assert f"Open {len(new)} stations and close {len(gone)}, for" in first and "chosen by hand" in first


EXPECTED = {
    "usual": ["best balance", "front_figure", "map_figure", "Council proposal: can be beaten", "no-regret"],
    "one_plan": ["it has the most people covered", "Council proposal: does not meet the requirements"],
    "three_objectives": ["the lowest cost, the most people covered and the lowest maximum distance"],
    "many_aims_and_words": ["percentage points", "A place's risk is"],
    "no_network": ["There is no network today", "The stations to open\n"],
    "no_coordinates_or_radius": ["No radius is set", "must turn to the next nearest"],
    "unproven": ["This plan is not proven", "Council proposal: not beaten so far"],
    "efficient_today": ["Today's network: cannot be beaten", "any change is a matter of priorities"],
    "infeasible": ["No plan meets the requirements", "coverage >= 95%"],
    "nothing_found": ["No plan was found", "though one may exist"],
    "only_the_empty_plan": ["Close 3 stations", "none to fall back on"],
    "capacitated": ["room at a station within 30 km", "not capacity or links"],
    "five_hundred_plans": ["These are 5 of the 512 plans"],
    "awkward_names": ["#panic() <b>: does not meet the requirements"],
}


@pytest.mark.parametrize("kind", every(2, KINDS))
def test_every_kind_of_result_is_described_plainly(kind):
    front = result(kind)
    first, body, last = read(front, plan="knee" if front.plans else None)
    assert [phrase for phrase in EXPECTED[kind] if phrase not in f"{first}\n{body}"] == []
    assert front.scenario.caveat.strip() in first
    assert not re.search(r"\b(nan|inf|None|optimal)\b", f"{first}\n{body}\n{last}")
    assert not re.search(r"Pareto|knee|dominat|objective|NSGA|epsilon", f"{first}\n{body}")
    assert ("map_figure" in first) == (front.scenario.coordinates is not None)
    if front.status not in ("complete", "infeasible"):
        assert not re.search(r"It is proven|proven best|cannot be beaten", f"{first}\n{body}\n{last}")


def test_page_one_warns_when_the_plan_gives_up_cover_that_others_keep():
    front = result("usual")
    first = read(front, plan=2)[0]
    assert "worse than today on the number of people covered" in first
    named = re.findall(r"Plan (\d+) has", first)
    assert named and all(front.plan(int(number)) in front.dominating("today") for number in named)


def test_page_one_warns_when_a_proposal_beats_an_unproven_plan():
    front = result("unproven")
    poor = dss.Plan(1, ("s0", "s1"), front.evaluate(["s0", "s1"]).values, proven=False)
    assert "“Council proposal” beats this plan" in read(replace(front, plans=(poor,)), plan="knee")[0]


def test_page_one_says_when_a_change_would_gain_nothing():
    demand, sites = frames()
    twins = sites.iloc[[3, 3]].assign(id=["new", "old"], status=["candidate", "existing"])
    front = solved(scenario(demand, twins, alternatives={}))
    twin = replace(front.plan(2), sites=("new",))
    assert "no reason to change" in read(replace(front, plans=(twin,)), plan="knee")[0]


def test_limits_weights_and_the_shortlist_are_followed():
    front = result("usual")
    within = max(
        (plan for plan in front if plan.values["cost"] <= 1e6), key=lambda plan: plan.values["coverage"]
    )
    first, body, _ = read(front, limits="cost <= 1e6", shortlist=[2, len(front)])
    assert f"Recommended: plan {within.id}." in first and "a cost of at most EUR 1 million" in first
    assert re.search(rf"^Plan {len(front)} \|.*shortlisted.*outside your limits", body, re.MULTILINE)
    assert f"Recommended: plan {len(front)}." in read(front, weights={"coverage": 1})[0]


@pytest.mark.parametrize(
    ("question", "choice"),
    [
        (
            {
                "objectives": ['cost(column="a b; $x\'s")', "coverage(k=1)"],
                "then": "count",
                "limits": "coverage >= 30%",
            },
            {
                "weights": {"coverage(k=1)": 2, 'cost(column="a b; $x\'s")': 1},
                "limits": "count <= 5",
                "shortlist": [1],
            },
        ),
        ({"objectives": None, "model": "bacop2", "parameters": {"p": 3, "radius": "25000 m"}}, {"plan": 1}),
        ({"objectives": ["cost", "coverage"]}, {"plan": "knee"}),
        ({"objectives": ["cost", "coverage"]}, {"time_limit": 50}),
    ],
)
def test_the_commands_reproduce_the_briefing(question, choice, tmp_path, monkeypatch):
    sites = frames()[1].assign(**{"a b; $x's": range(1, 9)})
    front = solved(
        scenario(sites=sites, problem={"objectives": ["count"], "limits": ["count <= 1"]}), **question
    )
    monkeypatch.chdir(tmp_path)
    front.save("result.json")
    script = "\n".join(commands(Case.of(front, **choice), "html")).replace("\\\n", "")
    briefing, unpack, *solving = map(shlex.split, script.splitlines())
    exec(unpack[2])
    for command in (briefing, *solving):
        assert CliRunner().invoke(app, command[1:], catch_exceptions=False).exit_code == 0
    assert dss.Front.load("again.json").plans == front.plans
    dss.brief(front, "first.html", **choice)
    assert (tmp_path / "first.html").read_bytes() == (tmp_path / "again.html").read_bytes()
