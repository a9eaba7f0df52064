"""The briefing that leads with advice."""

import re
from dataclasses import replace

import pytest
from briefing.kinds import KINDS, frames, result, scenario, solved
from briefing.reading import about, no_charts, read, stated, truth  # noqa: F401
from decision.small import valley

import dss
from dss.briefing.case import Case
from dss.briefing.composing import compose
from dss.evaluation import linking

TODAY = ["s0", "s1", "s2"]
QUICK = ("usual", "no_network", "no_coordinates_or_radius", "efficient_today", "infeasible")


def test_page_one_gives_the_price_with_the_gain_as_the_raw_tables_do():
    weight, sites = frames()[0]["weight"], frames()[1].assign(opening_cost=70_000, closing_cost=9_000)
    front = solved(scenario(sites=sites))
    plan, (first, body, _) = dss.advise(front).advised, read(front)
    new, gone = set(plan.sites) - set(TODAY), set(TODAY) - set(plan.sites)
    (cost, covered, people), (old_cost, old_covered, old_people) = truth(plan.sites), truth(TODAY)
    gained, lost = weight @ (covered & ~old_covered), weight @ (old_covered & ~covered)
    headline = next(line for line in first.splitlines() if line.startswith("Open"))
    assert stated("for # more people covered", headline) == about(people - old_people)
    assert stated("# people gain cover", headline) == about(gained)
    assert stated("and # lose it", headline) == about(lost)
    assert stated("costs EUR # once", headline) == about(70_000 * len(new) + 9_000 * len(gone))
    assert stated("saves EUR # each year", headline) == about(old_cost - cost)
    assert re.search(rf"^People covered \| {old_people:,} \| [\d,]+ \| {people:,}$", first, re.MULTILINE)
    assert f"People losing cover | 0 | 0 | {lost:,}" in first
    assert all(words in first for words in ("The first step.", "Who is worse off.", "change_figure"))
    for verb, moved in (("Open", new), ("Close", gone)):
        assert all(re.search(rf"^{verb} Site {site[1:]}\. .*plan", body, re.MULTILINE) for site in moved)
    assert all(name in body for name in frames()[0]["name"][old_covered & ~covered])


@pytest.mark.parametrize(
    "kind", [kind if kind in QUICK else pytest.param(kind, marks=pytest.mark.long) for kind in KINDS]
)
def test_every_kind_of_result_gets_plain_words_and_a_deck(kind):
    case = Case.of(result(kind))
    document = compose(case, "pptx")
    first, body, _ = read(result(kind))
    assert not re.search(r"\b(nan|inf|None|optimal)\b|Pareto|knee|dominat|objective", f"{first}\n{body}")
    assert (case.advice is not None) == bool(
        case.asked.plans and case.asked.scenario.today and not case.no_advice
    )
    assert (6 if case.choice else 4) <= len(document.slides) <= 8
    assert len({slide.finding for slide in document.slides}) == len(document.slides)


def test_only_groups_that_lose_are_listed():
    body = read(valley(), plan=next(plan for plan in valley() if plan.sites == ("A", "B")))[1]
    assert re.findall(r"^([NS]) \|", body, re.MULTILINE) == ["S"]


def test_a_rule_or_a_plan_keeps_the_old_briefing_and_a_shortlist_joins_the_advice():
    front = result("usual")
    assert not any(Case.of(front, **rule).advice for rule in ({"plan": 2}, {"limits": "count <= 3"}))
    assert "Plan 2. Against the advised plan" in read(front, shortlist=[2])[1]


def test_where_no_advice_meets_the_limits_page_one_says_so():
    front = solved(scenario(), limits=["count >= 7"])
    first = read(front)[0]
    assert "not advice on changing today's network" in first and "misses" in first and "Recommended" in first
    with pytest.raises(dss.InputError, match="no advised plan"):
        Case.of(front, "advised")


def test_what_is_left_unproven_is_marked():
    case = Case.of(result("usual"))
    plans = tuple(replace(plan, proven=False) for plan in case.front)
    ladder = replace(case.front, status="partial", plans=plans, reason="Stopped at the time limit.")
    advised = ladder.plan(case.choice.plan.id)
    advice = replace(case.advice, ladder=ladder, advised=advised, nobody_loses_proven=False)
    document = compose(Case.of(advice), "pdf")
    options = next(block for block in document.opening if block.kind == "table")
    assert options.rows[-1][-2:] == ["not proven", "not proven"]
    assert "not fully proven" in document.slides[-1].finding


@pytest.mark.long
def test_links_that_are_not_proven_best_are_marked(monkeypatch):
    best = linking.links_in
    monkeypatch.setattr(linking, "links_in", lambda *asked: (best(*asked)[0], False))
    assert "may do better than is shown" in read(replace(result("capacitated")), plan="knee")[2]
