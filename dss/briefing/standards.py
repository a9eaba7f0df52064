"""Where a scenario has standards: which are met today and by the plan recommended, and by how much not."""

from dss import decision
from dss.briefing.case import Case
from dss.briefing.content import Block, Section, Slide, Table, Text
from dss.errors import InputError
from dss.words import standards as words
from dss.words.labels import as_sentence


def standards_on_page_one(case: Case) -> list[Block]:
    if not (case.front.scenario.standards and case.can_score):
        return []
    try:
        text = decision.standards_text(case.front, case.choice.plan if case.choice else None, case.name)
    except InputError as error:
        return [Text(words.unscored_text(error.faults[0].message), kind="callout")]
    return [Text(text, as_sentence(words.title()))] if text else []


def standards_sections(case: Case) -> list[Section]:
    told = [each for each in standards_on_page_one(case) if isinstance(each, Text) and each.kind == "text"]
    if not told:
        return []
    frame = decision.standards_table(case.front, {case.column: case.choice.plan} if case.choice else {})
    table = Table.of(frame, words=len(frame.columns), featured=[len(frame.columns)] * bool(case.choice))
    last = case.front.evaluate(case.choice.plan if case.choice else "today").standards
    finding = words.tally(case.name if case.choice else words.todays_name(), last)
    return [
        Section(
            words.title(), [Text(told[0].text), table], [Slide(finding, [], [table], notes=[told[0].text])]
        )
    ]
