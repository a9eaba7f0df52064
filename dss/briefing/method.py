"""The last section: assumptions, data, method, proof, and the commands that reproduce the briefing."""

from dss import decision
from dss.analysis.comparing import cover_radius
from dss.base.measure import format_number
from dss.base.syntax import parse_criterion
from dss.briefing.case import Case
from dss.briefing.content import Block, Bullets, Commands, Section, Slide, Text
from dss.briefing.reproducing import commands, typed
from dss.criteria.change import ONE_OFF_COLUMNS
from dss.front import Front
from dss.words.checks import method_text
from dss.words.fleet import fleet_text
from dss.words.numbers import counted, listed, percent
from dss.words.people import cover_text
from dss.words.proof import scope_text

PROOF = "What is proven, and what is not"
MOST_NOTES = 8
ALLOCATIONS = {
    "nearest": "Each place uses its nearest open {site}, and no {site} is ever full.",
    "capacitated": "Places are assigned to {sites} so that none takes more than its capacity.",
    "cooperative": "A place may draw on several {sites}, whose levels of cover add up to what it needs.",
    "reliable": "A place may draw on several {sites}, and each that can fail has a reliable backup.",
    "free": "Any open {site} may serve any place, and a place may have several or none.",
}


def method_section(case: Case, format: str) -> Section:
    front = case.front
    parts = {
        "Assumptions": _assumptions(front),
        "Data": _data(front),
        "Method": _method(case),
        PROOF: _proof(case),
    }
    parts = {title: [item for item in items if item] for title, items in parts.items()}
    blocks: list[Block] = []
    for title, items in parts.items():
        blocks += [Text(title, kind="subheading"), Bullets(items)]
    text = (
        "The saved result holds all the data. With it saved as result.json, the first command writes this "
        "briefing again. The others solve afresh, to check it."
    )
    if front.status in ("partial", "heuristic"):
        text += " An unfinished search depends on when it stops, so they may give other plans."
    elif front.plans:
        text += " Where several sets of sites are equally good, they may pick another."
    blocks += [Text("To reproduce it", kind="subheading"), Text(text), Commands(commands(case, format))]
    return Section("Assumptions, data and method", blocks, _slides(case, parts), is_small_print=True)


def _slides(case: Case, parts: dict[str, list[str]]) -> list[Slide]:
    proven = case.front.status in ("complete", "infeasible") and not case.budget.links_cut_short
    subject = "advice" if case.advice else "result"
    finding = f"The {subject} is proven, for these data" if proven else f"The {subject} is not fully proven"
    places, sites = len(case.front.scenario.demand), len(case.front.scenario.sites)
    return [
        Slide(
            finding,
            [*parts[PROOF][:-1], *parts["Assumptions"][:2], parts[PROOF][-1]],
            notes=[*parts["Method"], *parts["Assumptions"], *parts["Data"]],
            spare=-1,
        ),
        Slide("The figures are only as good as these assumptions", parts["Assumptions"], spare=5),
        Slide(
            f"It rests on {counted(places, 'place')} and {counted(sites, 'possible site')}",
            parts["Data"],
            spare=6,
        ),
    ]


def _assumptions(front: Front) -> list[str]:
    scenario, problem, labels = front.scenario, front.problem, front.scenario.labels
    items = [scenario.caveat]
    if radius := cover_radius(problem):
        tables = ", by the radius that the tables give" * bool(radius.column)
        items.append(f"A place counts as covered if it has {cover_text(front)}{tables}.")
    items.append(ALLOCATIONS.get(front.question.allocation, "").format(site=labels.site, sites=labels.sites))
    if problem.setting.several:
        items.append(
            f"Each {labels.unit} counts as cover on its own, so two at one {labels.site} back each other up. "
            f"A {labels.site} that fails takes all its {labels.units} with it."
        )
    if scenario.has_running_costs and scenario.today:
        items.append(f"A {labels.site}'s cost is taken to be yearly, and closing it to save all of that.")
    if scenario.today and (unpriced := [c.split("_")[0] for c in ONE_OFF_COLUMNS if c not in scenario.sites]):
        items.append(f"The data give no one-off cost for {listed(unpriced, last='or')} a {labels.site}.")
    if "failure_probability" in scenario.sites:
        items.append(
            f"The {labels.sites} fail independently. One event that strikes several could do more harm."
        )
    return [*items, *front.notes]


def _data(front: Front) -> list[str]:
    scenario, labels, status = front.scenario, front.scenario.labels, front.scenario.sites["status"]
    weights = f"with {format_number(front.problem.setting.total_weight)} {labels.weight} in all"
    weights = weights if scenario.has_weights else "each counted once, as the data gives no weights"
    sites = counted(len(status), f"possible {labels.site}", f"possible {labels.sites}")
    required, excluded = (status == "required").sum(), (status == "excluded").sum()
    sites += f", with {len(scenario.today):,} open today" * bool(scenario.today)
    sites += f" ({required:,} must stay open)" * bool(required) + f"; {excluded:,} ruled out" * bool(excluded)
    if scenario.has_units:
        fleet = f" {fleet_text(scenario, int(scenario.max_units.sum()))}"
        sites += f". They can hold{fleet}" + f", and have {scenario.today_units.sum():,}" * bool(
            scenario.today
        )
    notes = [*scenario.notes, *(f"To check: {warning}" for warning in scenario.warnings)]
    if len(notes) > MOST_NOTES:
        notes[MOST_NOTES:] = [f"dss check lists {len(notes) - MOST_NOTES:,} more notes on the data."]
    return [
        scenario.description,
        f"The data hold {counted(len(scenario.demand), 'place')}, {weights}, and {sites}.",
        f"Journeys: {scenario.travel.description}.",
        scenario.credit,
        *notes,
    ]


def _method(case: Case) -> list[str]:
    front, question, problem = case.front, case.front.question, case.front.problem
    items = [
        f"{measure.label} ({key}; {'minimised' if measure.sense == 'min' else 'maximised'}"
        f"{', to break ties' * (key in question.then)}). {problem.criterion(key).summary}"
        for key, measure in front.measures.items()
    ]
    settings = [
        f"{len(value)} hourly rates" if name == "hourly" else f"{name} = {typed(value)}"
        for name, value in problem.setting.parameters.items()
    ]
    stated = {
        "Model": [question.model] if question.model else [],
        "Limits": question.limits,
        "Parameters": settings,
    }
    items.append(" ".join(f"{title}: {'; '.join(parts)}." for title, parts in stated.items() if parts))
    method = front.options["method"]
    search = "A search (NSGA-II with local moves) looked for good plans"
    proof = "integer programming (the epsilon-constraint method)"
    how = {
        "auto": f"{search}, and {proof} was then used to prove or improve them.",
        "exact": f"The plans were sought by {proof}.",
    }
    how_text = (
        f"{search}; it proves nothing." if front.status == "heuristic" else how.get(method, f"{search}.")
    )
    items.append(f"{how_text} Every figure comes from scoring a plan on the data.")
    if case.choice and case.choice.rule in ("knee", "weights", "limits") and len(front) > 1:
        logs = any(parse_criterion(key).name == "risk" for key in front.objectives)
        items.append(
            "Plans that nothing beats form the Pareto front"
            + ", and the one with the best balance is its knee" * (case.choice.rule == "knee")
            + ". Balances and weights scale each aim from its best to its worst value among the plans in "
            + f"question{', risk by its logarithm' * logs}, so they depend on which plans those are."
        )
    versions = listed(f"{name} {number}" for name, number in front.versions.items())
    if case.advice:
        items.append(
            "The options form the Pareto front of the number of changes against the aim. The advised plan "
            f"is the first to gain {percent(case.advice.enough)} of what the last gains. The roadmap is the "
            "order with the best sum of the aim over its steps."
        )
        items += [method_text(front)] if case.advice.checks and case.advice.checks.outcomes else []
        return [*items, f"The solves shared a time limit of {case.budget.seconds:g} s, with {versions}."]
    return [*items, f"Solved in {front.seconds:,.1f} s, with {versions}."]


def _proof(case: Case) -> list[str]:
    front, advice = case.front, case.advice
    items = [f"{decision.status_text(front)} {front.reason or ''}".strip()]
    if advice and advice.proven:
        items = ["It is proven that for each number of changes, no plan within the limits does better."]
    items.append(scope_text(front))
    if advice and case.is_advised and advice.roadmap.steps[1:]:
        items.append(f"The roadmap: {advice.roadmap.text[0].lower()}{advice.roadmap.text[1:]}")
    if case.budget.links_cut_short:
        items.append(
            "Time ran out while assigning places to some networks, so those may do better than is shown."
        )
    if merged := [key for key in front.objectives if "relative" in front.resolution.get(key, {})]:
        share = max(front.resolution[key]["relative"] for key in merged)
        items.append(
            f"Values of {listed(merged)} closer than one part in {1 / (share or 1):,.0f} count as equal."
        )
    if front.plans and cover_radius(front.problem):
        items.append(
            "Under failures, the averages and the worst losses are exact. The ranges come from seeded random "
            "draws, and are estimates."
        )
    if case.fleet:
        items.append(
            "Every simulated share is an estimate, and so is the size of fleet that reaches the target."
        )
    return [
        *items,
        "A proof holds for these data and assumptions only. It says nothing on whether they are right.",
    ]
