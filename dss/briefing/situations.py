"""Where a scenario has situations: today and the plan recommended in each, and the price of resilience."""

from dss import decision
from dss.analysis.comparing import Subject
from dss.briefing.case import Case
from dss.briefing.content import Block, Section, Slide, Table, Text, words_of
from dss.words.briefing import situations as words
from dss.words.labels import as_sentence, labelled, today_name

SHARE_OF_THE_TIME = 0.4


def situations_sections(case: Case) -> list[Section]:
    front, scenario = case.front, case.front.scenario
    if len(scenario.situations) == 1 or case.choice is None or not case.can_score:
        return []
    plan = case.choice.plan
    plans: dict[str, Subject] = {**({today_name(): "today"} if scenario.today else {}), case.column: plan}
    frame, count = decision.situations_table(front, plans), len(scenario.situations)
    table = Table.of(frame, words=1, ruled=[count], featured=[len(frame.columns)])
    price = decision.price_of_resilience(front, plan, time_limit=case.budget.share(SHARE_OF_THE_TIME))
    finding = words.finding(case.name, decision.hardest_situation(front, plan))
    warnings = decision.worse_than_today(front, plan, case.name)
    blocks: list[Block] = [Text(frame.attrs["caption"], as_sentence(finding)), table]
    blocks += [Text(*words.shortfalls(warnings), "callout")] * bool(warnings)
    blocks.append(Text(*words.price(price.text, price.trade)))
    points = [frame.attrs["caption"], price.text, *warnings[:1]]
    differences = frame.pop(frame.columns[0])  # too wide for a slide
    notes = [*words_of(blocks), *(labelled(str(name), text) for name, text in differences.items())]
    slide = Slide(finding, points, [Table.of(frame, featured=[len(frame.columns)])], notes=notes)
    return [Section(words.title(), blocks, [slide])]
