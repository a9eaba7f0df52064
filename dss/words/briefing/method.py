"""The last section: assumptions, data, method and proof. Some of the points yielded may be empty."""

from collections.abc import Callable, Iterator
from typing import Any

from dss.analysis.comparing import cover_radius
from dss.base.syntax import parse_criterion
from dss.criteria.change import ONE_OFF_COLUMNS
from dss.front import Front
from dss.front.given import GIVEN
from dss.front.selecting import SELECTION
from dss.messages import kind_of
from dss.scenario import Scenario
from dss.scenario.schema import Labels
from dss.words.fleet import fleet_text
from dss.words.grammar import indefinite
from dss.words.labels import places_text
from dss.words.numbers import capital, fixed, listed, percent, precise, whole
from dss.words.people import cover_text
from dss.words.proof import scope_text, status_text
from dss.words.templates import paragraph, say, say_n

MOST_NOTES = 8


def titles() -> tuple[str, str, str, str, str, str]:
    """Of the section, and of its five parts."""
    return (
        say("Assumptions, data and method"),
        say("Assumptions"),
        say("Data"),
        say("Method"),
        say("What is proven, and what is not"),
        say("To reproduce it"),
    )


def reproducing(front: Front) -> str:
    caution = ""
    if kind_of(front.reason or "") in (GIVEN, SELECTION):
        caution = say("These plans were handed in or picked out, so they may give others.")
    elif front.status in ("partial", "heuristic"):
        caution = say("An unfinished search depends on when it stops, so they may give other plans.")
    elif front.plans:
        caution = say("Where several sets of sites are equally good, they may pick another.")
    text = say(
        "The saved result holds all the data. With it saved as result.json, the first command writes this "
        "briefing again. The others solve afresh, to check it."
    )
    return paragraph(text, caution)


def proof_finding(is_advice: bool, proven: bool) -> str:
    if is_advice:
        return (
            say("The advice is proven, for these data") if proven else say("The advice is not fully proven")
        )
    return say("The result is proven, for these data") if proven else say("The result is not fully proven")


def assumptions_finding() -> str:
    return say("The figures are only as good as these assumptions")


def data_finding(scenario: Scenario) -> str:
    number = len(scenario.sites)
    sites = say_n("{number} possible site", "{number} possible sites", number, number=whole(number))
    return say("It rests on {places} and {sites}", places=places_text(len(scenario.demand)), sites=sites)


def assumptions(front: Front) -> Iterator[str]:
    scenario, labels, radius = front.scenario, front.scenario.labels, cover_radius(front.problem)
    site = indefinite(labels.site)
    yield scenario.caveat
    if radius and radius.column:
        yield say(
            "A place counts as covered if it has {cover}, by the radius that the tables give.",
            cover=cover_text(front),
        )
    elif radius:
        yield say("A place counts as covered if it has {cover}.", cover=cover_text(front))
    yield _allocations(labels).get(front.question.allocation, "")
    if front.problem.setting.several:
        yield paragraph(
            say(
                "Each {unit} counts as cover on its own, so two at one {site} back each other up.",
                unit=labels.unit,
                site=labels.site,
            ),
            capital(
                say("{a_site} that fails takes all its {units} with it.", a_site=site, units=labels.units)
            ),
        )
    if scenario.has_running_costs and scenario.today:
        yield capital(
            say("{a_site}'s cost is taken to be yearly, and closing it to save all of that.", a_site=site)
        )
    actions = {"opening_cost": say("opening"), "closing_cost": say("closing")}
    if scenario.today and (
        unpriced := [actions[name] for name in ONE_OFF_COLUMNS if name not in scenario.sites]
    ):
        yield say(
            "The data give no one-off cost for {actions} {a_site}.",
            actions=listed(unpriced, last="or"),
            a_site=site,
        )
    if "failure_probability" in scenario.sites:
        yield say(
            "The {sites} fail independently. One event that strikes several could do more harm.",
            sites=labels.sites,
        )
    yield from front.notes


def _allocations(labels: Labels) -> dict[str, str]:
    site, sites = labels.site, labels.sites
    return {
        "nearest": say("Each place uses its nearest open {site}, and no {site} is ever full.", site=site),
        "capacitated": say(
            "Places are assigned to {sites} so that none takes more than its capacity.", sites=sites
        ),
        "cooperative": say(
            "A place may draw on several {sites}, whose levels of cover add up to what it needs.", sites=sites
        ),
        "reliable": say(
            "A place may draw on several {sites}, and each that can fail has a reliable backup.", sites=sites
        ),
        "free": say("Any open {site} may serve any place, and a place may have several or none.", site=site),
    }


def data(front: Front) -> Iterator[str]:
    scenario = front.scenario
    yield scenario.description
    yield paragraph(_tables(front), _room(scenario))
    yield say("Journeys: {description}.", description=scenario.travel.description)
    yield scenario.credit
    notes = [*scenario.notes, *(say("To check: {warning}", warning=str(each)) for each in scenario.warnings)]
    yield from notes[:MOST_NOTES]
    if more := len(notes[MOST_NOTES:]):
        yield say_n(
            "dss check lists {number} more note on the data.",
            "dss check lists {number} more notes on the data.",
            more,
            number=whole(more),
        )


def _tables(front: Front) -> str:
    scenario, labels, status = front.scenario, front.scenario.labels, front.scenario.sites["status"]
    sites = say_n(
        "{number} possible {site}",
        "{number} possible {sites}",
        len(status),
        number=whole(len(status)),
        site=labels.site,
        sites=labels.sites,
    )
    if scenario.today:
        sites = say("{sites}, with {number} open today", sites=sites, number=whole(len(scenario.today)))
    if required := (status == "required").sum():
        sites = say("{sites} ({number} must stay open)", sites=sites, number=whole(required))
    if excluded := (status == "excluded").sum():
        sites = say("{sites}; {number} ruled out", sites=sites, number=whole(excluded))
    places = places_text(len(scenario.demand))
    if not scenario.has_weights:
        return say(
            "The data hold {places}, each counted once, as the data gives no weights, and {sites}.",
            places=places,
            sites=sites,
        )
    return say(
        "The data hold {places}, with {number} {people} in all, and {sites}.",
        places=places,
        number=precise(front.problem.setting.total_weight),
        people=labels.weight,
        sites=sites,
    )


def _room(scenario: Scenario) -> str:
    if not scenario.has_units:
        return ""
    fleet = fleet_text(scenario, int(scenario.max_units.sum()))
    if scenario.today:
        return say(
            "They can hold {fleet}, and have {number}.", fleet=fleet, number=whole(scenario.today_units.sum())
        )
    return say("They can hold {fleet}.", fleet=fleet)


def method(front: Front, typed: Callable[[Any], str], rule: str | None) -> Iterator[str]:
    """`typed` writes a parameter's value as a user would, and `rule` is the one that chose the plan."""
    question, problem = front.question, front.problem
    for key, measure in front.measures.items():
        sense = say("minimised") if measure.sense == "min" else say("maximised")
        sense = say("{sense}, to break ties", sense=sense) if key in question.then else sense
        named = say("{label} ({criterion}; {sense}).", label=measure.label, criterion=key, sense=sense)
        yield paragraph(named, problem.criterion(key).summary)
    settings = [
        say("{number} hourly rates", number=whole(len(value)))
        if name == "hourly"
        else f"{name} = {typed(value)}"
        for name, value in problem.setting.parameters.items()
    ]
    yield paragraph(
        question.model and say("Model: {model}.", model=question.model),
        say("Limits: {limits}.", limits="; ".join(question.limits)) if question.limits else "",
        say("Parameters: {parameters}.", parameters="; ".join(settings)) if settings else "",
    )
    yield paragraph(_engines(front), say("Every figure comes from scoring a plan on the data."))
    if rule in ("knee", "weights", "limits") and len(front) > 1:
        yield _balancing(front, rule == "knee")


def _engines(front: Front) -> str:
    if front.options["method"] == GIVEN:
        return say("The plans were found by another program or by hand; nothing is proven about them.")
    if front.options["method"] == "plain-nsga2":
        return say("A search (NSGA-II) looked for good plans; it proves nothing.")
    if front.status == "heuristic":
        return say("A search (NSGA-II with local moves) looked for good plans; it proves nothing.")
    if front.options["method"] in ("exact", "plain-epsilon"):
        return say("The plans were sought by integer programming (the epsilon-constraint method).")
    if front.options["method"] == "auto":
        return say(
            "A search (NSGA-II with local moves) looked for good plans, and integer programming (the "
            "epsilon-constraint method) was then used to prove or improve them."
        )
    return say("A search (NSGA-II with local moves) looked for good plans.")


def _balancing(front: Front, is_knee: bool) -> str:
    return paragraph(
        say("Plans that nothing beats form the Pareto front, and the one with the best balance is its knee.")
        if is_knee
        else say("Plans that nothing beats form the Pareto front."),
        say(
            "Balances and weights scale each aim from its best to its worst value among the plans in "
            "question, risk by its logarithm, so they depend on which plans those are."
        )
        if any(parse_criterion(key).name == "risk" for key in front.objectives)
        else say(
            "Balances and weights scale each aim from its best to its worst value among the plans in "
            "question, so they depend on which plans those are."
        ),
    )


def advice_method(enough: float) -> str:
    return say(
        "The options form the Pareto front of the number of changes against the aim. The advised plan is "
        "the first to gain {share} of what the last gains. The roadmap is the order with the best sum of "
        "the aim over its steps.",
        share=percent(enough),
    )


def timing(front: Front, shared_limit: float | None) -> str:
    """`shared_limit` is that of the solves behind advice."""
    versions = listed(f"{name} {number}" for name, number in front.versions.items())
    if shared_limit is None:
        return say("Solved in {seconds} s, with {versions}.", seconds=fixed(front.seconds), versions=versions)
    return say(
        "The solves shared a time limit of {seconds} s, with {versions}.",
        seconds=precise(shared_limit),
        versions=versions,
    )


def proof(
    front: Front, *, proven_advice: bool, roadmap: str, links_cut_short: bool, simulated: bool
) -> Iterator[str]:
    """`roadmap` says what is proven of its order, where there is one."""
    if proven_advice:
        yield say("It is proven that for each number of changes, no plan within the limits does better.")
    else:
        yield paragraph(status_text(front), front.reason)
    yield scope_text(front)
    if roadmap:
        yield say("On the roadmap: {proof}", proof=roadmap)
    if links_cut_short:
        yield say(
            "Time ran out while assigning places to some networks, so those may do better than is shown."
        )
    if merged := [key for key in front.objectives if "relative" in front.resolution.get(key, {})]:
        share = max(front.resolution[key]["relative"] for key in merged)
        yield say(
            "Values of {aims} closer than one part in {number} count as equal.",
            aims=listed(merged),
            number=whole(1 / (share or 1)),
        )
    if front.plans and cover_radius(front.problem):
        yield say(
            "Under failures, the averages and the worst losses are exact. The ranges come from seeded "
            "random draws, and are estimates."
        )
    if simulated:
        yield say(
            "Every simulated share is an estimate, and so is the size of fleet that reaches the target."
        )
    yield say("A proof holds for these data and assumptions only. It says nothing on whether they are right.")
