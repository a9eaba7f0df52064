"""Page one, which stands alone, for a plan that a rule or the user chose from the result."""

import math
from dataclasses import replace

import pandas as pd

from dss import decision
from dss.base.measure import Measure
from dss.briefing.case import Case
from dss.briefing.content import Block, Figure, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.figures import FULL_WIDTH, HALF_WIDTH, front_figure, map_figure
from dss.briefing.vehicles import vehicles_on_page_one
from dss.decision.change import money_text
from dss.decision.people import cover_text, follows_links, people_text
from dss.evaluation import units_of
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan, named_units
from dss.question.extent import size_key
from dss.words.fleet import unit_moves
from dss.words.measures import the
from dss.words.numbers import figure, listed, rounded
from dss.words.sites import changed_names

MOST_MOVES = 12
MOST_NAMES = 10  # on the small map


def opening(case: Case) -> Section:
    front, start = case.front, preamble(case, decision.question_text(case.front))
    if case.choice is None:
        blocks = _no_plan(case)
        finding, *points = words_of(blocks)
        return Section("", [*start, *blocks], [Slide(finding, [*points, *words_of(start)])])
    plan, headline = (
        case.choice.plan,
        Text(_gains(case, case.choice.plan), _headline(case, case.choice.plan), "headline"),
    )
    scorecard, why = _scorecard(case, plan), f"{case.choice.text} {decision.proof_text(front, plan)}"
    cautions = [Text(text, "Before you decide.", "callout") for text in [_caution(case, plan)] if text]
    if case.no_advice:
        cautions.append(Text(case.no_advice, "This is not advice on changing today's network.", "callout"))
    vehicles = vehicles_on_page_one(case)
    blocks = [
        *start,
        headline,
        scorecard,
        *cautions,
        *vehicles,
        *_moves(case, plan),
        Text(why, "Why this plan."),
    ]
    slides = [
        Slide(headline.lead, [headline.text, *words_of([*cautions, *vehicles])], notes=words_of(start)),
        Slide(f"Plan {plan.id} has {decision.describe(front, plan.values)}", [why], [scorecard]),
    ]
    return Section("", [*blocks, Figures(_figures(case, plan))], slides)


def preamble(case: Case, question: str) -> list[Block]:
    caveat = case.front.scenario.caveat
    warnings: list[Block] = [Text(caveat, kind="warning")] if caveat else []
    return [*warnings, Text(" ".join([question, *_terms(case)]), "The question.")]


def _terms(case: Case) -> list[str]:
    front, labels, terms = case.front, case.front.scenario.labels, []
    if case.has_radius and not follows_links(front):
        terms.append(f"“Covered” means having {cover_text(front)}.")
    if any(measure.kind == "risk" for measure in front.measures.values()):
        terms.append(
            f"A place's risk is its {labels.weight}, times the chance that it is struck, "
            f"times the chance that all the {labels.sites} covering it fail."
        )
    return terms


def _no_plan(case: Case) -> list[Block]:
    front, proven = case.front, case.front.status == "infeasible"
    blocks: list[Block] = [
        Text("", "No plan meets the requirements" if proven else "No plan was found", "headline"),
        Text(decision.status_text(front)),
    ]
    if front.reason:
        blocks.append(Text(front.reason, "Why." if proven else "How the search ended."))
    advice = "Change a requirement, and solve again." if proven else "Solve again with more time."
    blocks.append(Text(advice, "What to do."))
    if case.today and front.scenario.coordinates:
        blocks.append(Figures([map_figure(front, None, FULL_WIDTH)]))
    return blocks


def _headline(case: Case, plan: Plan) -> str:
    scenario = case.front.scenario
    size = decision.size_text(scenario, plan.placing)
    if not scenario.today:
        return f"Recommended: plan {plan.id}, which {'has' if scenario.has_units else 'opens'} {size}"
    actions = decision.site_changes(case.front, plan)["action"].value_counts()
    if case.change and not case.change.moves:
        return f"Recommended: plan {plan.id}, which keeps today's {size}"
    moves = [f"{action} {actions[action]:,}" for action in ("keep", "open", "close") if action in actions]
    return f"Recommended: plan {plan.id}, with {size} ({', '.join(moves)})"


def _gains(case: Case, plan: Plan) -> str:
    front, today, change = case.front, case.today, case.change
    if today is None or change is None:
        return (
            f"It has {decision.describe(front, plan.values)}. There is no network today to compare it with."
        )
    if not change.moves and case.matches_today(plan):
        return f"It is today's network, with {decision.describe(front, plan.values)}."
    text = f"Against today, it has {decision.difference(front, today.values, plan.values)}."
    if (impact := change.impact).lost:
        gains = f", and brings it to {people_text(front, impact.gained)}" if impact.gained else ""
        text += f" It takes cover from {people_text(front, impact.lost)}{gains}."
    else:
        text += f" {decision.price_text(front, replace(change, once=None, yearly=None))}"
    if cost := money_text(front, change):
        text += f" It {cost}."
    return text + " Today's network does not meet the requirements." * bool(today.breaks)


def _caution(case: Case, plan: Plan) -> str:
    """A rule can pick a plan that gives up some of what exists, and an unproven plan can be beaten."""
    front, today = case.front, case.today
    if winners := [v for v in case.verdicts if not v.breaks and front.dominates(v.values, plan.values)]:
        name = winners[0].name if winners[0] is today else f"“{winners[0].name}”"
        return f"{name} beats this plan: it has {decision.difference(front, plan.values, winners[0].values)}."
    if today is None or not (case.change and case.change.moves):
        return ""
    if case.matches_today(plan) and not today.breaks:
        return (
            "Today's network already does exactly as well on every aim, so the aims give no reason to change."
        )
    if today.standing == "efficient":
        return "It is proven that nothing beats today's network, so any change is a matter of priorities."
    if not (worse := case.worse_than_today(plan)) or not today.best:
        return ""
    others = list(dict.fromkeys(today.best.values()))[:2]
    return " ".join(
        [
            f"This plan is worse than today on {listed(the(front.measures[key]) for key in worse)}.",
            f"{'Others give' if len(today.dominated_by) > 1 else 'Another gives'} up nothing on any aim.",
            *(f"Plan {p.id} has {decision.difference(front, today.values, p.values)}." for p in others),
        ]
    )


def _moves(case: Case, plan: Plan) -> list[Block]:
    front, changes = case.front, decision.site_changes(case.front, plan)
    moves = [
        f"It {action}s {listed(changed_names(front, rows), MOST_MOVES)}."
        for action in ("open", "close")
        if len(rows := changes[changes["action"] == action])
    ]
    today = named_units(front.scenario, front.scenario.today_units)
    moves += unit_moves(front.scenario, today, plan.placing, MOST_MOVES)
    return [Text(" ".join(moves), "What changes.")] if moves else []


def _scorecard(case: Case, plan: Plan) -> Table:
    front = case.front
    ours = _scores(front, plan, dict(plan.values), case.places)
    if case.today is None:
        rows = [[measure.title, figure(measure, value)] for measure, value in ours.items()]
        return Table(["", f"Plan {plan.id}"], rows, numeric=[1])
    theirs = _scores(front, "today", dict(case.today.values), decision.places(front, "today"))
    rows = [
        [m.title, figure(m, theirs[m]), figure(m, value), *_change(front, m, theirs[m], value)]
        for m, value in ours.items()
    ]
    return Table(["", "Today", f"Plan {plan.id}", "Change", ""], rows, numeric=[1, 2, 3])


def _scores(
    front: Front, subject: Plan | str, values: dict[str, float], places: pd.DataFrame
) -> dict[Measure, float]:
    """The objectives, and then what anyone would ask: how many, at what cost, for whom, and how far."""
    scenario, labels = front.scenario, front.scenario.labels
    scores = {measure: values[key] for key, measure in front.measures.items()}
    layout = Layout(units_of(scenario, subject))
    for key in ("count", size_key(front.problem.setting), *["cost"] * scenario.has_costs):
        criterion = front.problem.criterion(key)
        if criterion.label not in {m.label for m in scores}:
            scores[criterion.measure(key)] = criterion.value(layout)
    if not (total := places["weight"].sum()):
        return scores
    if "covered" in places:
        share = Measure("share", f"Share of {labels.weight} with {cover_text(front)}", "max", "share", "")
        scores[share] = places["weight"] @ places["covered"] / total
    if not follows_links(front) and "mean_distance" not in front.measures:
        label = f"Average journey to the nearest {labels.site}"
        journey = Measure("journey", label, "min", "distance", scenario.travel.unit)
        lived_in = places[places["weight"] > 0]
        scores[journey] = lived_in["weight"] @ lived_in["distance"] / total
    return scores


def _change(front: Front, measure: Measure, before: float, after: float) -> list[str]:
    if math.isclose(before, after, rel_tol=1e-10):
        return ["none", ""]
    judgement = "better" if measure.sign * after < measure.sign * before else "worse"
    # Fewer sites is no gain in itself, unless it was asked for.
    judgement = "" if measure.key in ("count", "units") and measure.key not in front.measures else judgement
    if math.isinf(before) or math.isinf(after):
        return ["", judgement]
    gap = abs(after - before)
    size = figure(measure, gap)
    if measure.kind == "share":
        size = f"{100 * gap:.1f} points" if gap >= 0.001 else f"{rounded(100 * gap)} points"
    elif measure.kind == "distance" and gap >= 0.05 and min(before, after) >= 1:
        size = f"{gap:,.1f}"  # as finely as the two journeys are given
    return [f"{'+' if after > before else '−'}{size}", judgement]


def _figures(case: Case, plan: Plan) -> list[Figure]:
    front, has_map = case.front, case.front.scenario.coordinates
    # The proposals would crowd so small a chart, and are on the one beside the options.
    chart = front_figure(front, plan, HALF_WIDTH if has_map else FULL_WIDTH, proposals=len(case.options) < 2)
    return [chart, map_figure(front, plan, HALF_WIDTH, len(plan.sites) <= MOST_NAMES)] if has_map else [chart]
