"""Page one of a briefing that leads with advice. It stands alone."""

from dss import decision
from dss.briefing.case import Case
from dss.briefing.content import Block, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.figures import MAP_WIDTH, change_figure, map_figure
from dss.briefing.opening import preamble
from dss.briefing.vehicles import vehicles_on_page_one
from dss.decision.change import winners_text
from dss.decision.people import people_text
from dss.words.briefing.opening import MOST_MOVES
from dss.words.measures import difference_on
from dss.words.numbers import capital


def advice_opening(case: Case, advice: decision.Advice, change: decision.Change) -> Section:
    front, (action, price) = advice.ladder, advice.headline_parts
    start = preamble(case, decision.advice_question(front))
    options = decision.options_table(advice)
    table = Table.of(options, featured=[len(options.columns)])
    warnings = [Text(" ".join(advice.warnings), "Before you decide.", "callout")] * bool(advice.warnings)
    details, vehicles = _details(advice, change), vehicles_on_page_one(case)
    blocks: list[Block] = [*start, Text(price, action, "headline"), table, *warnings, *vehicles, *details]
    slides = [
        Slide(
            action,
            [price, *advice.warnings, *words_of([*vehicles, *details[:3:2]])],
            notes=words_of([*start, *details]),
        ),
        Slide(_options_finding(advice), [advice.nobody_loses_text], [table]),
    ]
    if front.scenario.coordinates and advice.advised:
        chart = change_figure(front, advice.advised) if change.moves else map_figure(front, None, MAP_WIDTH)
        blocks.append(Figures([chart]))
        finding = capital(winners_text(front, change)) if change.moves else "Today's network stays as it is"
        slides.append(Slide(finding, [change.impact.text] * bool(change.moves), figure=chart))
    return Section("", blocks, slides)


def _details(advice: decision.Advice, change: decision.Change) -> list[Block]:
    front, steps = advice.ladder, advice.roadmap.steps
    if not change.moves:
        return [Text(advice.why, "Why.")] if advice.why else []
    details: list[Block] = [
        Text(f"{capital(decision.moves_text(front, change.moves, MOST_MOVES))}.", "What changes."),
        Text(decision.losers_text(front, change), "Who is worse off."),
    ]
    first = steps[0].text if len(steps) > 1 else "Make the changes together: they are a single step."
    return [*details, Text(first, "The first step."), Text(advice.why, "Why this plan.")]


def _options_finding(advice: decision.Advice) -> str:
    front, harmless, change = advice.ladder, advice.nobody_loses, advice.change
    if change is None or not change.moves:
        return "Keeping today's network is the advised option"
    if change.impact.lost is None:
        return f"The advised plan lengthens the journey for {people_text(front, change.impact.farther)}"
    if not change.impact.lost:
        return "Nobody loses cover in the advised plan"
    if harmless is None or not harmless.values["changes"]:
        return f"Every better plan{' found' * (not advice.nobody_loses_proven)} takes cover from someone"
    gain = difference_on(front, [advice.aim], advice.today, harmless.values)
    return f"If nobody may lose cover, the best{' found' * (not advice.nobody_loses_proven)} is {gain}"
