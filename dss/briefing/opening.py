"""Page one, which stands alone, for a plan that a rule or the user chose from the result."""

import pandas as pd

from dss import decision
from dss.analysis.people import follows_links
from dss.base.measure import Measure
from dss.briefing.case import Case
from dss.briefing.content import Block, Figure, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.figures import FULL_WIDTH, HALF_WIDTH, front_figure, map_figure
from dss.briefing.standards import standards_on_page_one
from dss.briefing.vehicles import vehicles_on_page_one
from dss.decision.warning import data_cautions
from dss.evaluation import units_of
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan
from dss.question.extent import size_key
from dss.words.briefing import opening as words
from dss.words.dominance import in_quotes
from dss.words.history import on_page_one
from dss.words.numbers import figure
from dss.words.people import cover_text, room_text
from dss.words.templates import paragraph

MOST_NAMES = 10  # on the small map


def opening(case: Case) -> Section:
    front, start = case.front, preamble(case, decision.question_text(case.front))
    if case.choice is None:
        blocks = _no_plan(case)
        finding, *points = words_of(blocks)
        return Section("", [*start, *blocks], [Slide(finding, [*points, *words_of(start)])])
    plan, today_breaks = case.choice.plan, bool(case.today and case.today.breaks)
    told = decision.headline(front, plan, case.change)
    headline = Text(*words.recommendation(front, plan, told, today_breaks), "headline")
    scorecard, why = _scorecard(case, plan), words.why(front, plan, case.choice.text)
    warnings = [
        words.caution(paragraph(_caution(case, plan), *data_cautions(front))),
        words.not_advice(case.no_advice),
    ]
    cautions = [Text(*passage, "callout") for passage in warnings if passage.text]
    vehicles, moves = (
        [*standards_on_page_one(case), *vehicles_on_page_one(case)],
        words.moves(front, plan, decision.site_changes(front, plan)),
    )
    blocks = [
        *start,
        headline,
        scorecard,
        *cautions,
        *vehicles,
        *([Text(*moves)] if moves.text else []),
        Text(*why),
    ]
    points = [*filter(None, [headline.text]), *words_of([*cautions, *vehicles])]
    slides = [
        Slide(headline.lead, points, notes=words_of(start)),
        Slide(words.plan_has(plan, decision.describe(front, plan.values)), [why.text], [scorecard]),
    ]
    return Section("", [*blocks, Figures(_figures(case, plan))], slides)


def preamble(case: Case, question: str) -> list[Block]:
    front, caveat = case.front, case.front.scenario.caveat
    warnings: list[Block] = [Text(caveat, kind="warning")] if caveat else []
    cover = cover_text(front) if case.has_radius else ""
    asked, lead = words.question(front, question, cover)
    return [*warnings, Text(paragraph(asked, on_page_one(front.scenario, case.match)), lead)]


def _no_plan(case: Case) -> list[Block]:
    headline, passages = words.no_plan(case.front)
    blocks: list[Block] = [Text("", headline, "headline"), *(Text(*passage) for passage in passages)]
    if case.today and case.front.scenario.coordinates:
        blocks.append(Figures([map_figure(case.front, None, FULL_WIDTH)]))
    return blocks


def _caution(case: Case, plan: Plan) -> str:
    """A rule can pick a plan that gives up some of what exists, and an unproven plan can be beaten."""
    front, today = case.front, case.today
    if winners := [v for v in case.verdicts if not v.breaks and front.dominates(v.values, plan.values)]:
        name = winners[0].name if winners[0] is today else in_quotes(winners[0].name)
        return words.beaten(front, plan, name, winners[0].values)
    if today is None or not (case.change and case.change.moves):
        return ""
    if case.matches_today(plan) and not today.breaks:
        return words.no_reason_to_change()
    if today.standing == "efficient":
        return words.a_matter_of_priorities()
    if not (worse := case.worse_than_today(plan)) or not today.best:
        return ""
    others = list(dict.fromkeys(today.best.values()))[:2]
    return words.gives_up(front, worse, today.values, len(today.dominated_by), others)


def _scorecard(case: Case, plan: Plan) -> Table:
    front = case.front
    ours = _scores(front, plan, dict(plan.values), case.places)
    if case.today is None:
        rows = [[measure.title, figure(measure, value)] for measure, value in ours.items()]
        return Table(words.scorecard_headers(plan, False), rows, numeric=[1])
    theirs = _scores(front, "today", dict(case.today.values), decision.places(front, "today"))
    rows = [
        [m.title, figure(m, theirs[m]), figure(m, value), *words.change_cells(front, m, theirs[m], value)]
        for m, value in ours.items()
    ]
    return Table(words.scorecard_headers(plan, True), rows, numeric=[1, 2, 3])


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
        cover = room_text(front) if follows_links(front) else cover_text(front)
        share = Measure("share", words.share_label(labels, cover), "max", "share", "")
        scores[share] = places["weight"] @ places["covered"] / total
    if not follows_links(front) and "mean_distance" not in front.measures:
        label = words.journey_label(labels)
        journey = Measure("journey", label, "min", "distance", scenario.travel.unit)
        lived_in = places[places["weight"] > 0]
        scores[journey] = lived_in["weight"] @ lived_in["distance"] / total
    return scores


def _figures(case: Case, plan: Plan) -> list[Figure]:
    front, has_map = case.front, case.front.scenario.coordinates
    # The proposals would crowd so small a chart, and are on the one beside the options.
    chart = front_figure(front, plan, HALF_WIDTH if has_map else FULL_WIDTH, proposals=len(case.options) < 2)
    return [chart, map_figure(front, plan, HALF_WIDTH, len(plan.sites) <= MOST_NAMES)] if has_map else [chart]
