"""The titles, legends, axes and notes of the charts of a result."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dss.base.measure import Measure
from dss.front import Front
from dss.plan import Plan
from dss.scenario import Scenario
from dss.scenario.schema import Labels
from dss.words.fleet import Units
from dss.words.grammar import indefinite
from dss.words.labels import labelled, plan_name, yes_or_no
from dss.words.measures import Values
from dss.words.numbers import fixed_percent, full_figure, listed, precise_percent, span, whole
from dss.words.templates import paragraph, say, say_n


class Captions(NamedTuple):
    """A chart's title, the titles of its axes, and a sentence on how to read it."""

    title: str
    across: str = ""
    up: str = ""
    guide: str = ""


def untitled() -> str:
    return say("Chart")


def axis_title(measure: Measure, is_log: bool) -> tuple[str, list[str]]:
    """On one line, and on two."""
    better = better_way(measure)
    better = say("{better} (log scale)", better=better) if is_log else better
    return labelled(measure.title, better), [measure.title, better]


def better_way(measure: Measure) -> str:
    return say("lower is better") if measure.sense == "min" else say("higher is better")


def parallel_axis(
    measure: Measure, is_log: bool, best: float, worst: float, status: str
) -> tuple[str, str, str]:
    """Its title, and its two ends. Only a finished proof shows that the best value found is the best."""
    top, is_best = full_figure(measure, best), status in ("complete", "sampled")
    return (
        say("{title}, log scale", title=measure.title) if is_log else measure.title,
        say("best: {value}", value=top) if is_best else say("best found: {value}", value=top),
        say("worst: {value}", value=full_figure(measure, worst)),
    )


def mark_kinds() -> dict[str, str]:
    return {
        "proven": say("Plan, proven unbeatable"),
        "unproven": say("Plan, not proven"),
        "today": say("Today"),
        "proposal": say("Proposal"),
        "harmless": say("Best plan in which nobody loses"),
        "what_if": say("What if"),
    }


def mark_name(plan: Plan) -> str:
    return plan_name(plan.id) if plan.sites else say("Nothing open")


def mark_label(name: str, breaks: bool) -> str:
    return say("{name} (breaks a limit)", name=name) if breaks else name


def mark_facts(
    front: Front, values: Values, placing: Units, proven: bool | None, breaks: Sequence[str]
) -> dict[str, str]:
    """`proven` is None for a network that is not one of the plans."""
    labels = front.scenario.labels
    facts = {measure.title: full_figure(measure, values[key]) for key, measure in front.measures.items()}
    if "count" not in front.measures:
        facts[say("Open {sites}", sites=labels.sites)] = whole(len(placing))
    if front.scenario.has_units and "units" not in front.measures:
        facts[labels.units] = whole(sum(placing.values()))
    if proven is not None:
        facts[say("Proven")] = yes_or_no(proven)
    if breaks:
        facts[say("Breaks")] = ", ".join(breaks)
    return facts


def front_title(scenario: Scenario) -> str:
    return scenario.name or say("The plans found")


def no_plan_to_show(front: Front) -> str:
    return paragraph(say("No plan to show."), front.reason)


def not_drawn(names: Iterable[str]) -> str:
    return say("Not drawn, because some place cannot be reached or served: {names}.", names=listed(names, 5))


def front_standing(front: Front) -> str:
    if front.status == "complete":
        return say("It is proven that no plan within the limits does better.")
    if front.status == "sampled":
        return say("Each plan is proven unbeatable within the limits; others may lie between them.")
    return say(
        "Proven so far: {proven} of {plans}. Better or further plans may exist.",
        proven=whole(sum(plan.proven for plan in front)),
        plans=whole(len(front)),
    )


def ranking_guide() -> str:
    return say("Each row is one choice of sites, with the best on top.")


def scatter_guide(front: Front) -> str:
    if len(front.objectives) > 2:
        return say("Each dot is a plan, seen on two of its objectives.")
    return say("Each dot is a plan: to gain on one axis you must give on the other.")


def coloured_guide() -> str:
    return say("Each dot is a plan, and its colour shows the third aim.")


def thinned(shown: int, plans: int) -> str:
    return say(
        "Showing {shown} of {plans} plans: the best found on each aim, and an even spread between them.",
        shown=whole(shown),
        plans=whole(plans),
    )


def parallel_guide(reference: str | None) -> str:
    return paragraph(
        say("Each line is a plan; the higher it crosses an axis, the better it does there."),
        reference and say("Green lines, which stay in the shaded area, beat “{name}”.", name=reference),
    )


def better_than(name: str | None) -> str:
    """None stands for today."""
    return say("Better than today") if name is None else say("Better than “{name}”", name=name)


def ladder_captions(scenario: Scenario) -> Captions:
    guide = say("Each dot is the best plan found with that many changes.")
    return Captions(scenario.name or say("The ladder of changes"), guide=guide)


def rung_name(plan: Plan, is_advised: bool = False) -> str:
    number = plan.values["changes"]
    changes = say_n("{number} change", "{number} changes", number, number=whole(number))
    return say("Advised: {changes}", changes=changes) if is_advised else changes


def harmless_name() -> str:
    return say("Nobody loses")


def stress_captions(labels: Labels, size: int) -> Captions:
    return Captions(
        say("When {sites} fail", sites=labels.sites),
        say("Number of {sites} that fail, out of {number}", sites=labels.sites, number=whole(size)),
        say("Share of {people}", people=labels.weight),
        say("Lines are the average when the failures are random; bands hold at least nine cases in ten."),
    )


def cover_level(times: int) -> str:
    if times == 2:
        return say("Covered at least twice")
    return say_n("Covered at least once", "Covered at least {number} times", times, number=whole(times))


def worst_case() -> str:
    return say("Covered, in the worst case")


def with_failures(name: str, failed: int, size: int) -> str:
    return say("{name}, with {failed} of {size} failed", name=name, failed=whole(failed), size=whole(size))


def spread_facts(mean: float, low: float, high: float) -> dict[str, str]:
    return {
        say("On average"): fixed_percent(mean),
        say("9 times in 10"): span(fixed_percent(low), fixed_percent(high)),
    }


def frequency_captions(labels: Labels) -> Captions:
    return Captions(
        say("How often each {site} is chosen", site=labels.site), say("Share of the plans that open it")
    )


def nothing_opened(labels: Labels) -> str:
    return say("No plan opens {a_site}.", a_site=indefinite(labels.site))


def status_kinds() -> dict[str, str]:
    """By a site's status. Any other is as a candidate."""
    return {"required": say("Must stay open"), "existing": say("Open today"), "candidate": say("New")}


def frequency_label(share: float) -> str:
    return say("all") if share == 1 else fixed_percent(min(max(share, 0.01), 0.99), 0)


def frequency_facts(plans: int) -> dict[str, str]:
    return {say("Plans that open it"): whole(plans)}


def most_chosen(shown: int, used: int) -> list[str]:
    """A note, where the chart leaves some out."""
    if shown == used:
        return []
    return [say("The {shown} most chosen of {used}.", shown=whole(shown), used=whole(used))]


def fleet_captions(labels: Labels, headline: str, within: str) -> Captions:
    return Captions(
        headline,
        say("Number of {units}", units=labels.units),
        say("Calls reached {within}", within=within),
        say("Each dot is the best fleet found of that size. Simulated shares are estimates."),
    )


def fleet_kinds(reached: bool) -> tuple[str, str, str, str]:
    """The simulation, the formula, the answer and today."""
    answer = say("The answer") if reached else say("Within a point of the most")
    return say("Simulated"), say("By the formula"), answer, say("Today, simulated")


def target_label(share: float) -> str:
    return say("Target: {share}", share=precise_percent(share))
