"""Sweeps and comparisons in words: their notes, their indicators and their charts."""

from collections.abc import Iterable, Sequence

from dss.base.measure import Measure
from dss.errors import name_some
from dss.plan import Plan
from dss.scenario import Scenario
from dss.scenario.schema import Labels
from dss.words.charts import Captions
from dss.words.fleet import sites_text
from dss.words.grammar import indefinite
from dss.words.labels import labelled, yes_or_no
from dss.words.numbers import capital, fixed_percent, full_figure, listed, plan_numbers, whole
from dss.words.templates import say, say_n


def ties_note() -> str:
    return say("A model with several equally good plans is shown by one; the others may score differently.")


def no_radius_note() -> str:
    return say("No radius is set, so cover and disruption are left out.")


def nearest_note() -> str:
    return say("Every indicator measures the nearest open sites, also where a model chooses other links.")


def lost_scheduler() -> str:
    return say("The connection to the scheduler was lost.")


def after_worst_loss(scenario: Scenario, failed: int) -> str:
    people, sites = scenario.labels.weight, sites_text(scenario, failed)
    return capital(say("{people} covered after the worst loss of {sites}", people=people, sites=sites))


def after_random_loss(labels: Labels, share: float) -> str:
    label = say(
        "{people} covered on average when {share} of the {sites}, rounded, fail at random",
        people=labels.weight,
        share=fixed_percent(share, 0),
        sites=labels.sites,
    )
    return capital(label)


def at_own_chances(labels: Labels) -> str:
    label = say(
        "{people} covered on average when each {site} fails at its own probability",
        people=labels.weight,
        site=labels.site,
    )
    return capital(label)


def without_plans(cells: Iterable[tuple[str, str]]) -> list[str]:
    """From the status and the label of each cell that has no plan."""
    by_status: dict[str, list[str]] = {}
    for status, label in cells:
        by_status.setdefault(status if status in ("infeasible", "failed", "pending") else "", []).append(
            label
        )
    return [_left_out(status, name_some(labels, 4)) for status, labels in by_status.items()]


def _left_out(status: str, cells: str) -> str:
    return {
        "infeasible": say("No plan is feasible: {cells}.", cells=cells),
        "failed": say("Failed: {cells}.", cells=cells),
        "pending": say("Not solved: {cells}.", cells=cells),
    }.get(status) or say("No plan was found: {cells}.", cells=cells)


def unproven_models(models: Sequence[str]) -> list[str]:
    return [say("Not proven: {models}.", models=", ".join(models))] if models else []


def indicators_captions(scenario: Scenario) -> Captions:
    guide = say("Blue marks the best of the models on each indicator.")
    return Captions(labelled(scenario.name, say("the models side by side")), guide=guide)


def no_model() -> str:
    return say("No model has a plan.")


def disruption_captions(labels: Labels) -> Captions:
    return Captions(
        say("When {sites} fail at random", sites=labels.sites),
        say("Share of the {sites} that fail", sites=labels.sites),
        say("Share of {people}", people=labels.weight),
        say("Each mark is the exact average over every way in which that many can fail."),
    )


def nothing_to_disrupt() -> str:
    return say("There is nothing to disrupt: that needs a plan and a radius.")


def sites_captions(labels: Labels) -> Captions:
    return Captions(
        say("The {sites} that stay chosen", sites=labels.sites),
        say("Share of the cells"),
        guide=say(
            "Each cell counts through its knee, or its only plan. Equally good plans may open other sites."
        ),
    )


def nothing_opened(labels: Labels) -> str:
    return say("No cell's plan opens {a_site}.", a_site=indefinite(labels.site))


def unproven_cells() -> str:
    return say("Some cells are not proven: better plans may exist.")


def site_kinds() -> list[str]:
    return [say("Must stay open"), say("In every cell"), say("In some cells")]


def out_of(some: int, every: int) -> str:
    return say("{some} of {every}", some=whole(some), every=whole(every))


def open_at(cell: str) -> dict[str, str]:
    return {say("Open at"): cell}


def in_cells(count: str) -> dict[str, str]:
    return {say("Cells"): count}


def sweep_title(scenario: Scenario, names: Sequence[str]) -> str:
    return labelled(
        scenario.name, say_n("as {names} varies", "as {names} vary", len(names), names=listed(names))
    )


def no_cell() -> str:
    return say("No cell has a plan.")


def sweep_warnings(most_objectives: int, proven: bool) -> list[str]:
    return [
        say("Only the first two objectives are drawn.") if most_objectives > 2 else "",
        "" if proven else say("Hollow marks are not proven: better plans may exist."),
    ]


def sweep_guide(most_objectives: int) -> str:
    return say("A ring marks each cell's knee.") if most_objectives > 1 else ""


def each_cells(criterion: str) -> str:
    return say("Each cell's {criterion}", criterion=criterion.replace("_", " "))


def plan_tip(cell: str, plan: Plan, measures: Iterable[Measure]) -> tuple[str, dict[str, str]]:
    facts = {each.label: full_figure(each, plan.values[each.key], unit=True) for each in measures}
    facts |= {say("Open"): whole(len(plan.sites)), say("Proven"): yes_or_no(plan.proven)}
    return labelled(cell, plan_numbers([plan.id])), facts
