"""Where a scenario has `[operations]`: how many units reach the target, and how the plan fares on calls."""

from dss import decision
from dss.base.measure import format_number
from dss.briefing.case import Case
from dss.briefing.content import Block, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.figures import fleet_figure, map_figure_of_fleet
from dss.messages import kind_of
from dss.words.fleet_size import placing_findings
from dss.words.numbers import capital


def vehicles_on_page_one(case: Case) -> list[Block]:
    """A reader who stops here must not be left with the formula's figure alone."""
    blocks: list[Block] = [Text(case.no_fleet, "The calls were not simulated.", "callout")] * bool(
        case.no_fleet
    )
    plan = case.simulated
    if case.fleet:
        text = f"{case.fleet.headline}."
        if plan and plan.on_time:
            text += f" {capital(case.name)} reaches {plan.on_time:.1%} in a simulation"
            text += "." if plan.disagrees else f"; the formula says {plan.formula:.1%}."
        blocks.append(Text(text, f"How many {case.front.scenario.labels.units}?"))
    if plan and plan.warnings:
        blocks.append(Text(" ".join(plan.warnings), f"On {case.name}.", "callout"))
    if case.front.warnings and not (plan and any(kind_of(text) == "warning" for text in plan.warnings)):
        blocks.append(Text(" ".join(case.front.warnings), kind="callout"))
    return blocks


def vehicles_sections(case: Case) -> list[Section]:
    if (sizing := case.fleet) is None:
        return []
    scenario, plan = case.front.scenario, case.simulated
    table = Table.of(sizing.table({case.column: plan} if plan else {}))
    chart = fleet_figure(sizing) if sizing.fleet.on_time else None
    blocks: list[Block] = [Text(" ".join(sizing.findings), f"{sizing.headline}."), table]
    today = _today(sizing.today) if sizing.today else []
    if warnings := " ".join([*sizing.warnings, *today]):
        blocks.append(Text(warnings, "Before you rely on it.", "callout"))
    if chart:
        blocks.append(
            Figures([chart, *([map_figure_of_fleet(case.front, sizing)] if scenario.coordinates else [])])
        )
    if len(groups := sizing.fleet.groups.dropna()) > 1 and chart:
        worst = groups.loc[groups["on_time"].idxmin()]
        blocks.append(
            Text(f"With that fleet, the group served worst is {worst['group']}, at {worst['on_time']:.1%}.")
        )
    blocks.append(Text(_how(sizing), "How it is known."))
    points = [sizing.findings[0], *placing_findings(sizing)]
    slide = Slide(sizing.headline, points, figure=chart, notes=words_of(blocks), spare=-1)
    return [Section(f"How many {scenario.labels.units}, and where?", blocks, [slide])]


def _today(today: decision.Simulation) -> list[str]:
    if today.overloaded:
        return ["Today's fleet is overloaded: it has more work than hours."]
    return [
        f"For today's fleet the formula is {abs(today.formula - today.on_time) * 100:.1f} points off."
    ] * today.disagrees


def _how(sizing: decision.FleetSize) -> str:
    operations, labels = sizing.operations, sizing.problem.scenario.labels
    varying = ", varying with the hour" * bool(operations.hourly)
    service = f"{format_number(operations.service_minutes, 3)} min on average"
    service += ", plus the way out and back" * operations.adds_travel
    return (
        f"Every fleet answered the same {sizing.fleet.calls:,} simulated calls, at "
        f"{format_number(operations.calls_per_hour, 3)} an hour{varying}. Each gets the nearest free "
        f"{labels.unit}, which is busy for {service}; with none free, it "
        f"{'waits' if operations.queue else 'counts as late'}. The formula, expected_coverage(busy=auto), "
        f"assumes that all {labels.units} are equally busy, independently and at all hours. The answer is an "
        "estimate from a search, and is not proven. Its interval allows for chance, not for wrong data."
    )
