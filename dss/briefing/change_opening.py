"""Page one of a briefing about the advice, or any plan that was not picked from a front. It stands alone."""

from dss import decision
from dss.analysis.advice.terms import is_ladder
from dss.briefing.case import Case
from dss.briefing.content import Block, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.figures import HALF_WIDTH, MAP_WIDTH, change_figure, curve_figure, map_figure
from dss.briefing.opening import preamble
from dss.briefing.standards import standards_on_page_one
from dss.briefing.vehicles import vehicles_on_page_one
from dss.decision.in_view import InView
from dss.decision.warning import cautions, data_cautions
from dss.messages import for_a_form
from dss.words.briefing import change as words
from dss.words.briefing.opening import MOST_MOVES
from dss.words.change import sentence
from dss.words.checks import toss_ups_text
from dss.words.plan_tables import option_names
from dss.words.templates import paragraph


def change_opening(case: Case, view: InView) -> Section:
    front, plan, advice = case.front, view.choice.plan, case.advice if case.is_advised else None
    start = preamble(
        case, decision.advice_question(front) if is_ladder(front) else decision.question_text(front)
    )
    action, price = advice.headline_parts if advice else decision.headline(front, plan, case.change)
    table, warnings = _table(case, view), _warnings(case, view)
    callouts = [Text(paragraph(*warnings), words.leads()["caution"], "callout")] if warnings else []
    details, vehicles = _details(case, view), [*standards_on_page_one(case), *vehicles_on_page_one(case)]
    blocks: list[Block] = [*start, Text(price, action, "headline"), table, *callouts, *vehicles, *details]
    points = [price, *warnings, *words_of([*vehicles, *details[:3:2]])]
    slides = [Slide(action, list(filter(None, points)), notes=words_of([*start, *details]))]
    if advice and case.change:
        finding = words.options_finding(front, case.change, advice._harmless)
        slides.append(Slide(finding, [advice.nobody_loses_text], [table]))
    else:
        slides.append(Slide(words.figures_finding(view.name), [view.standing], [table]))
    figures = _pictures(case, view, slides)
    return Section("", [*blocks, *figures], slides)


def _table(case: Case, view: InView) -> Table:
    names, plan = option_names(), view.choice.plan
    if case.advice is None:
        today = {names.today: "today"} if case.change and case.change.moves else {}
        frame = decision.plans_table(case.front, {**today, case.column: plan})
    else:
        frame = decision.options_table(case.advice)
        if case.column not in frame:
            frame = frame.join(decision.plans_table(case.front, {case.column: plan})).fillna("")
    return Table.of(frame, featured=[list(frame).index(case.column) + 1])


def _warnings(case: Case, view: InView) -> tuple[str, ...]:
    if case.advice and case.is_advised:
        return tuple(map(for_a_form, case.advice.warnings))  # its reader has no command line
    return cautions(case.front, view.choice.plan, case.change) if case.change else data_cautions(case.front)


def _details(case: Case, view: InView) -> list[Block]:
    front, change, leads = case.front, case.change, words.leads()
    why = case.advice.why if case.advice and case.is_advised else paragraph(view.choice.text, view.standing)
    if not (view.is_on_front or is_ladder(front)):
        why = paragraph(why, *decision.verdict(front, view.choice.plan).findings[bool(case.breaks) :])
    details: list[Block] = []
    if change and change.moves:
        checks = case.advice.checks if case.advice and case.is_advised else None
        moves = sentence(decision.moves_text(front, change.moves, MOST_MOVES))
        details.append(
            Text(paragraph(moves, toss_ups_text(front, checks) if checks else ""), leads["changes"])
        )
        details.append(Text(decision.losers_text(front, change), leads["losers"]))
    if case.roadmap.steps:
        details.append(Text(words.first_step(case.roadmap.steps), leads["first_step"]))
    return [*details, Text(why, leads["why"])] if why else details


def _pictures(case: Case, view: InView, slides: list[Slide]) -> list[Block]:
    """The map and the curve share the foot of the page. The map gets its own slide, and a larger drawing."""
    front, plan, change = case.front, view.choice.plan, case.change
    if not (change and change.moves):
        if not front.scenario.coordinates:
            return []
        chart = map_figure(front, None if change else plan, MAP_WIDTH, name=view.name)
        slides.append(Slide(words.map_finding(front, change) if change else slides[0].finding, figure=chart))
        return [Figures([chart])]
    if not front.scenario.coordinates:
        return [Figures([curve_figure(front, plan, case.column, MAP_WIDTH, with_figures=True)])]
    slides.append(
        Slide(words.map_finding(front, change), [change.impact.text], figure=change_figure(front, plan))
    )
    curve = curve_figure(front, plan, case.column, HALF_WIDTH - 60, with_figures=True)
    return [Figures([change_figure(front, plan, HALF_WIDTH + 40), curve])]
