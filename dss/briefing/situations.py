"""Where a scenario has situations: today and the plan recommended in each, and the price of resilience."""

from dss import decision
from dss.analysis.comparing import Subject
from dss.briefing.case import Case
from dss.briefing.content import Block, Section, Slide, Table, Text, words_of
from dss.scenario.situations import NORMAL
from dss.words.numbers import capital

SHARE_OF_THE_TIME = 0.4


def situations_sections(case: Case) -> list[Section]:
    front, scenario = case.front, case.front.scenario
    if len(scenario.situations) == 1 or case.choice is None or not case.can_score:
        return []
    plan = case.choice.plan
    plans: dict[str, Subject] = {**({"Today": "today"} if scenario.today else {}), case.column: plan}
    frame, count = decision.situations_table(front, plans), len(scenario.situations)
    table = Table.of(frame, words=1, ruled=[count], featured=[len(frame.columns)])
    price = decision.price_of_resilience(front, plan, time_limit=case.budget.share(SHARE_OF_THE_TIME))
    finding, warnings = _finding(case, plan), decision.worse_than_today(front, plan, case.name)
    blocks: list[Block] = [Text(frame.attrs["caption"], f"{finding}."), table]
    blocks += [Text(" ".join(warnings), "Where it falls short.", "callout")] * bool(warnings)
    blocks.append(Text(f"{price.text} {price.trade}".strip(), "The price of resilience."))
    points = [frame.attrs["caption"], price.text, *warnings[:1]]
    differences = frame.pop("What differs")  # too wide for a slide
    notes = [*words_of(blocks), *(f"{name}: {text}" for name, text in differences.items())]
    slide = Slide(finding, points, [Table.of(frame, featured=[len(frame.columns)])], notes=notes)
    return [Section("How it holds up in other situations", blocks, [slide])]


def _finding(case: Case, plan: Subject) -> str:
    if (hardest := decision.hardest_situation(case.front, plan)) == NORMAL:
        return f"No situation is harder for {case.name} than a normal day"
    return f"{capital(case.name)} fares worst in the {hardest} situation"
