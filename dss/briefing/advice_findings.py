"""The sections between page one and the method, in a briefing that leads with advice."""

from dss import decision
from dss.analysis.comparing import is_better
from dss.briefing.case import Case
from dss.briefing.content import Block, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.effects import failure_section, left_out_section, losers_section
from dss.briefing.figures import ladder_figure
from dss.evaluation import Sites
from dss.plan import Plan
from dss.words.limits import limit_text
from dss.words.measures import difference_on, the
from dss.words.numbers import capital, counted, listed

MOST_COLUMNS = 4  # beside the advised plan, in one table


def advice_sections(
    case: Case, advice: decision.Advice, plan: Plan, change: decision.Change
) -> list[Section]:
    sections = [_ladder(advice, plan)] if len(advice.ladder) > 1 else []
    if change.moves:
        sections += [_roadmap(advice), losers_section(case, change.impact), _reasons(case, plan)]
    return [*sections, *_others(case, plan), left_out_section(case), failure_section(case, plan)]


def _ladder(advice: decision.Advice, plan: Plan) -> Section:
    ladder, last = advice.ladder, advice.ladder.plans[-1]
    changes, most = (counted(int(each.values["changes"]), "change") for each in (plan, last))
    labels, several = ladder.scenario.labels, ladder.problem.setting.several
    change = f"{labels.unit} added or removed" if several else f"{labels.site} opened or closed"
    text = (
        f"A change is one {change}. The chart shows the best that each "
        f"number of changes can do for {the(ladder.measures[advice.aim])}, within the limits."
    )
    chart = ladder_figure(advice)
    blocks: list[Block] = [Text(f"{text} {advice.why}"), Figures([chart])]
    blocks.append(Text(advice.nobody_loses_text))
    rest = difference_on(ladder, [advice.aim], plan.values, last.values)
    finding = f"Going on to {most} would mean {rest}"
    finding = f"No plan found does better than these {changes}" if plan is last else finding
    return Section("What each number of changes buys", blocks, [Slide(finding, [advice.why], figure=chart)])


def _roadmap(advice: decision.Advice) -> Section:
    ladder, way = advice.ladder, advice.roadmap
    table = Table.of(decision.roadmap_table(ladder, way), words=1)
    text = "Each step keeps to the limits on cost and number. " * (len(way.steps) > 1) + way.text
    values = [advice.today[advice.aim], *(step.values[advice.aim] for step in way.steps)]
    setbacks = [
        str(n) for n in range(1, len(way.steps)) if is_better(ladder, advice.aim, values[n - 1], values[n])
    ]
    if setbacks:
        text += f" Do not pause after step {listed(setbacks, last='or')}: it is a step back."
    blocks: list[Block] = [Text(text), table]
    first = decision.moves_text(ladder, way.steps[0].moves, 2)
    finding = (
        f"The first of {len(way.steps)} steps is to {first}" if way.steps[1:] else f"In one step, {first}"
    )
    slide = Slide(finding, [text], [table], notes=[step.text for step in way.steps])
    return Section("The roadmap", blocks, [slide])


def _reasons(case: Case, plan: Plan) -> Section:
    ladder, labels = case.front, case.front.scenario.labels
    reasons = decision.reasons(ladder, plan, time_limit=case.budget.share(1))
    names = [capital(decision.moves_text(ladder, (reason.move,), 2)) for reason in reasons]
    text = (
        "Each change is followed by the best plan that does without it, within the same limits and with no "
        "more changes in all, set against the advised plan."
    )
    blocks = [
        Text(f"{each.why} {each.instead}", f"{name}.") for name, each in zip(names, reasons, strict=True)
    ]
    rows = [[name, each.why, capital(each.gives_up)] for name, each in zip(names, reasons, strict=True)]
    aim, sign = ladder.objectives[1], ladder.measures[ladder.objectives[1]].sign
    gives_up = {
        n: sign * each.without.values[aim] for n, each in zip(names, reasons, strict=True) if each.without
    }
    verbs = "changes" if ladder.problem.setting.several else "opens or closes"
    finding = f"Each {labels.site} {verbs} for a reason"
    if len(gives_up) == len(reasons) and all(each.proven for each in reasons):
        hardest = max(gives_up, key=gives_up.__getitem__)
        finding = f"The change that is hardest to do without: {hardest[0].lower()}{hardest[1:]}"
    slide = Slide(
        finding,
        tables=[Table(["Change", "Why", "The best plan without it"], rows)],
        notes=[text, *words_of(blocks)],
        spare=1,
    )
    return Section(f"Why each {labels.site} {verbs}", [Text(text), *blocks], [slide])


def _others(case: Case, plan: Plan) -> list[Section]:
    """The proposals, the shortlist, and the plan that the result's own rule would pick."""
    ladder, asked = case.front, case.asked
    others: dict[str, Sites] = {f"“{name}”": name for name in ladder.scenario.alternatives}
    others |= {f"Plan {each.id}": each for each in case.shortlist}
    if not asked.advice and (knee := decision.knee(asked)) not in case.shortlist:
        others[f"Plan {knee.id}, built afresh"] = knee
    if not others:
        return []
    names, blocks = list(others), []
    for start in range(0, len(names), MOST_COLUMNS):
        columns = {"Advised": plan} | {name: others[name] for name in names[start : start + MOST_COLUMNS]}
        blocks.append(Table.of(decision.plans_table(ladder, columns), featured=[1]))
    verdicts = [Text(_against(case, plan, other), f"{name}.") for name, other in others.items()]
    text = "These are scored on the same data."
    if any(name.endswith("afresh") for name in names):
        text += " The plan built afresh best balances the original aims, and takes no account of what exists."
    finding = f"The advised plan beside {counted(len(names), 'other')}"
    slide = Slide(finding, tables=blocks[:1], notes=[text, *words_of(verdicts)], spare=2)
    return [Section("Other plans on the table", [Text(text), *blocks, *verdicts], [slide])]


def _against(case: Case, plan: Plan, other: Sites) -> str:
    ladder, scored = case.front, case.front.evaluate(other)
    text = f"Against the advised plan, it has {decision.difference(ladder, plan.values, scored.values)}."
    if scored.breaks:
        broken = (
            limit_text(ladder.problem, each)
            for each in ladder.problem.requirements
            if each.text in scored.breaks
        )
        return f"{text} It is outside the limits, which ask for {listed(broken)}."
    aim = ladder.objectives[1]
    better = [
        rung
        for rung in ladder
        if rung.values["changes"] <= scored.values["changes"]
        and is_better(ladder, aim, rung.values[aim], scored.values[aim])
    ]
    if better:
        text += f" A plan with {counted(int(better[0].values['changes']), 'change')} already does better."
    return text
