"""Where a scenario has `[operations]`: how many units reach the target, and how the plan fares on calls."""

from dss.briefing.case import Case
from dss.briefing.content import Block, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.figures import fleet_figure, map_figure_of_fleet
from dss.messages import kind_of
from dss.words.briefing import vehicles as words
from dss.words.fleet_size import placing_findings
from dss.words.labels import as_sentence
from dss.words.templates import paragraph


def vehicles_on_page_one(case: Case) -> list[Block]:
    """A reader who stops here must not be left with the formula's figure alone."""
    blocks: list[Block] = [Text(*words.not_simulated(case.no_fleet), "callout")] if case.no_fleet else []
    plan = case.simulated
    if case.fleet:
        blocks.append(Text(*words.in_brief(case.front.scenario.labels, case.fleet.headline, case.name, plan)))
    if plan and plan.warnings:
        blocks.append(Text(*words.on_the_plan(case.name, plan.warnings), "callout"))
    if case.front.warnings and not (plan and any(kind_of(text) == "warning" for text in plan.warnings)):
        blocks.append(Text(paragraph(*case.front.warnings), kind="callout"))
    return blocks


def vehicles_sections(case: Case) -> list[Section]:
    if (sizing := case.fleet) is None:
        return []
    scenario, plan = case.front.scenario, case.simulated
    table = Table.of(sizing.table({case.column: plan} if plan else {}))
    chart = fleet_figure(sizing) if sizing.fleet.on_time else None
    blocks: list[Block] = [Text(paragraph(*sizing.findings), as_sentence(sizing.headline)), table]
    if (cautions := words.cautions(sizing.warnings, sizing.today)).text:
        blocks.append(Text(*cautions, "callout"))
    if chart:
        blocks.append(
            Figures([chart, *([map_figure_of_fleet(case.front, sizing)] if scenario.coordinates else [])])
        )
    if len(groups := sizing.fleet.groups.dropna()) > 1 and chart:
        worst = groups.loc[groups["on_time"].idxmin()]
        blocks.append(Text(words.worst_group(str(worst["group"]), worst["on_time"])))
    blocks.append(Text(*words.method(scenario.labels, sizing.operations, sizing.fleet.calls)))
    points = [sizing.findings[0], *placing_findings(sizing)]
    slide = Slide(sizing.headline, points, figure=chart, notes=words_of(blocks), spare=-1)
    return [Section(words.title(scenario.labels), blocks, [slide])]
