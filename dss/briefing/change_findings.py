"""The sections between page one and the method, in a briefing that opens with `change_opening`."""

from dss import decision
from dss.analysis.advice.sensitivity import outcomes, worst_if_much_goes
from dss.analysis.advice.terms import CHANGES, is_ladder
from dss.analysis.comparing import is_better
from dss.analysis.journeys import curves
from dss.briefing.case import Case
from dss.briefing.content import Block, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.effects import left_out_section, losers_section
from dss.briefing.figures import MAP_WIDTH, curve_figure, ladder_figure
from dss.evaluation import Sites
from dss.messages import for_a_form
from dss.plan import Plan
from dss.words import checks as check_words
from dss.words.advice import going_on
from dss.words.briefing import change as words
from dss.words.change import much_longer_text, sentence
from dss.words.in_view import given_name
from dss.words.journeys import curve_finding
from dss.words.labels import as_sentence, plan_name, today_name
from dss.words.numbers import capital
from dss.words.templates import paragraph

MOST_COLUMNS = 4  # beside the plan recommended, in one table


def change_sections(case: Case, plan: Plan) -> list[Section]:
    advice, change = case.advice, case.change
    sections = [_ladder(case, advice, plan)] if advice and len(advice.ladder) > 1 else []
    if change and change.moves:
        sections += [*_checks(case, plan), *_roadmap(case), *journeys_sections(case, plan)]
        sections.append(losers_section(case, change.impact))
        sections += [_reasons(case, plan)] if is_ladder(case.front) and plan in case.front.plans else []
    return [*sections, *_others(case, plan), left_out_section(case)]


def journeys_sections(case: Case, plan: Plan) -> list[Section]:
    front = case.front
    if not (case.change and case.change.moves):
        return []
    frame = decision.journeys_table(front, {today_name(): "today", case.column: plan})
    table, chart = Table.of(frame, featured=[2]), curve_figure(front, plan, case.column, MAP_WIDTH)
    finding, longer = curve_finding(front, curves(front, plan)), much_longer_text(front, case.change.impact)
    blocks: list[Block] = [Text(longer, as_sentence(finding)), table, Figures([chart])]
    return [
        Section(
            words.titles(front)["journeys"], blocks, [Slide(finding, (), [table], chart, words_of(blocks))]
        )
    ]


def _ladder(case: Case, advice: decision.Advice, plan: Plan) -> Section:
    ladder, chart = advice.ladder, ladder_figure(advice, plan)
    assert advice.advised is not None
    blocks: list[Block] = [Text(paragraph(words.ladder_guide(ladder), "" if case.is_advised else advice.why))]
    blocks += [
        Figures([chart]),
        *(Text(text) for text in (for_a_form(advice.limits_text), advice.nobody_loses_text) if text),
    ]
    slide = Slide(
        going_on(ladder, advice.advised), [advice.why], figure=chart, notes=words_of(blocks), spare=1
    )
    return Section(words.titles(ladder)["ladder"], blocks, [slide])


def _checks(case: Case, plan: Plan) -> list[Section]:
    front, checks = case.front, case.advice.checks if case.advice and case.is_advised else None
    scored = checks.outcomes if checks else outcomes(front, plan) if is_ladder(front) else ()
    if not scored:
        return []
    worst, frame = worst_if_much_goes(scored), check_words.outcomes_table(front, scored)
    text, table = check_words.holds_text(front, scored, worst), Table.of(frame, featured=[1])
    blocks: list[Block] = [Text(paragraph(text, frame.attrs["caption"])), table]
    if checks and (firmness := check_words.firmness_text(front, checks)):
        blocks.append(Text(firmness, words.leads()["firmness"]))
    slide = Slide(words.checks_finding(worst is not None), [text], [table], notes=words_of(blocks))
    return [Section(words.titles(front)["checks"], blocks, [slide])]


def _roadmap(case: Case) -> list[Section]:
    ladder, way = case.front, case.roadmap
    if not way.steps:
        return []
    table = Table.of(decision.roadmap_table(ladder, way), words=1 + bool(way.steps[0].firmness))
    text = words.roadmap_guide(way.steps, way.text)
    slide = Slide(
        words.roadmap_finding(ladder, way.steps), [text], [table], notes=[s.text for s in way.steps]
    )
    return [Section(words.titles(ladder)["roadmap"], [Text(text), table], [slide])]


def _reasons(case: Case, plan: Plan) -> Section:
    ladder, guide = case.front, words.reasons_guide(case.name)
    reasons = decision.reasons(ladder, plan, time_limit=case.budget.share(1))
    moves = [decision.moves_text(ladder, (reason.move,), 2) for reason in reasons]
    blocks = [
        Text(paragraph(r.why, r.instead), sentence(move)) for move, r in zip(moves, reasons, strict=True)
    ]
    rows = [[capital(move), r.why, capital(r.gives_up)] for move, r in zip(moves, reasons, strict=True)]
    aim = ladder.measures[ladder.objectives[1]]
    without = {
        each.move: aim.sign * each.without.values[aim.key] for each in reasons if each.without and each.proven
    }
    hardest = max(without, key=without.__getitem__) if len(without) == len(reasons) else None
    table, notes = Table(words.reasons_headers(), rows), [guide, *words_of(blocks)]
    slide = Slide(words.reasons_finding(ladder, hardest), tables=[table], notes=notes, spare=2)
    return Section(words.titles(ladder)["reasons"], [Text(guide), *blocks], [slide])


def _others(case: Case, plan: Plan) -> list[Section]:
    """The proposals, the shortlist, and the plan that the result's own rule would pick."""
    front, asked = case.front, case.asked
    others: dict[str, Sites] = {given_name(name): name for name in front.scenario.alternatives}
    others |= {plan_name(each.id): each for each in case.shortlist}
    has_afresh = bool(case.advice and not asked.advice and decision.knee(asked) not in case.shortlist)
    if has_afresh:
        others[words.afresh_name(decision.knee(asked))] = decision.knee(asked)
    others.pop(case.name, None)
    if not others:
        return []
    names, tables = list(others), []
    for start in range(0, len(names), MOST_COLUMNS):
        columns = {case.column: plan} | {name: others[name] for name in names[start : start + MOST_COLUMNS]}
        tables.append(Table.of(decision.plans_table(front, columns), featured=[1]))
    verdicts = [Text(_against(case, plan, other), as_sentence(name)) for name, other in others.items()]
    guide = words.others_guide(has_afresh)
    notes = [guide, *words_of(verdicts)]
    slide = Slide(words.others_finding(case.name, len(names)), tables=tables[:1], notes=notes, spare=2)
    return [Section(words.titles(front)["others"], [Text(guide), *tables, *verdicts], [slide])]


def _against(case: Case, plan: Plan, other: Sites) -> str:
    front, scored, aim = case.front, case.front.evaluate(other), case.front.objectives[-1]
    rungs = [rung for rung in front if is_ladder(front) and rung.values[CHANGES] <= scored.values[CHANGES]]
    better = next(
        (rung for rung in rungs if is_better(front, aim, rung.values[aim], scored.values[aim])), None
    )
    return words.other_text(front, case.name, plan, scored.values, scored.breaks, better)
