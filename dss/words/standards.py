"""The standards in words: what each asks, and how today and any plan stand against them."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from dss.analysis.advice.terms import CHANGES
from dss.front import Front
from dss.plan import Plan
from dss.question.problem import Problem
from dss.question.standards import Standing, standard_problems
from dss.scenario.schema import Labels
from dss.words.change import changes_text
from dss.words.grammar import agreeing
from dss.words.labels import as_sentence
from dss.words.limits import limit_text
from dss.words.measures import amount, the
from dss.words.numbers import capital, listed, percent, precise, rounded, whole
from dss.words.proof import scope_text
from dss.words.templates import paragraph, say, say_n

MOST_NAMED = 3


def title() -> str:
    return say("Standards")


def standards_frame(problem: Problem, plans: Mapping[str, Sequence[Standing]]) -> pd.DataFrame:
    """Text: a row for each standard, with what it asks and how each of the named plans stands."""
    asks = {name: limit_text(each, each.requirements[0]) for name, each in standard_problems(problem).items()}
    columns = {name: list(map(standing_text, standings)) for name, standings in plans.items()}
    frame = pd.DataFrame(columns, pd.Index(list(asks), name=say("Standard")))
    frame.insert(0, say("Asks for"), list(map(capital, asks.values())), allow_duplicates=True)
    return frame


def standing_text(standing: Standing) -> str:
    """As in "Missed by 4.2 points, at 75.8%"."""
    value = _value(standing)
    if standing.met:
        met = say("Met, at {value}", value=value)
        return say("{met} in {worst}", met=met, worst=standing.worst) if standing.worst else met
    if math.isinf(standing.shortfall):
        missed = say("Missed, as some places cannot be reached")
    else:
        missed = say("Missed by {amount}, at {value}", amount=_shortfall(standing), value=value)
    if not standing.worst:
        return missed
    missed = say("{missed} in {worst}", missed=missed, worst=standing.worst)
    others = [each for each in standing.missed_in if each != standing.worst]
    return say("{missed}; also in {others}", missed=missed, others=listed(others, 2)) if others else missed


def _value(standing: Standing) -> str:
    """Never so rounded that a miss looks like the target."""
    measure, of = standing.measure, standing.whole
    if of:
        shown = next((n for n in range(1, 6) if not _looks_met(standing, of, n)), 6)
        return percent(standing.value / of, shown)
    is_exact = not standing.met and amount(measure, standing.value) == amount(measure, standing.target)
    return _amount(standing, standing.value, is_exact)


def _looks_met(standing: Standing, of: float, decimals: int) -> bool:
    value, target = (round(100 * each / of, decimals) for each in (standing.value, standing.target))
    return not standing.met and value == target


def _shortfall(standing: Standing) -> str:
    if standing.measure.kind == "share":
        return say("{number} percentage points", number=rounded(100 * standing.shortfall))
    is_counted = standing.measure.kind == "weight" and float(standing.value).is_integer()
    return _amount(standing, math.ceil(standing.shortfall) if is_counted else standing.shortfall)


def _amount(standing: Standing, value: float, exact: bool = False) -> str:
    measure = standing.measure
    if measure.kind in ("sites", "places"):
        return precise(value)
    return agreeing(amount(measure, value, exact), Labels(), value)


def tally_text(name: str, standings: Sequence[Standing]) -> str:
    return as_sentence(tally(name, standings))


def tally(name: str, standings: Sequence[Standing]) -> str:
    """Without a full stop, as in "Today's network misses 1 of the 3 standards: “Rural”"."""
    missed, plan = [each.name for each in standings if not each.met], capital(name)
    if not missed:
        return say_n("{plan} meets the standard", "{plan} meets every standard", len(standings), plan=plan)
    names = listed((say("“{name}”", name=each) for each in missed), MOST_NAMED)
    if len(standings) == 1:
        return say("{plan} misses the standard {names}", plan=plan, names=names)
    return say(
        "{plan} misses {number} of the {all} standards: {names}",
        plan=plan,
        number=whole(len(missed)),
        all=whole(len(standings)),
        names=names,
    )


def todays_name() -> str:
    return say("today's network")


def unscored_text(fault: str) -> str:
    return say("The standards could not be checked. {fault}", fault=fault)


def complying_question(ladder: Front, musts: Sequence[str]) -> str:
    sites = ladder.scenario.labels.sites
    return paragraph(
        say("Which are the fewest changes to today's {sites} that meet every standard?", sites=sites),
        say("Every plan must also have {limits}.", limits=listed(musts)) if musts else "",
    )


def complying_why(ladder: Front, plan: Plan) -> str:
    if not plan.values[CHANGES]:
        return say("Today's network meets every standard, so nothing has to change.")
    changes = changes_text(plan.values[CHANGES])
    if ladder.status == "complete":
        proof = say(
            "It is proven that meeting every standard takes {changes}, and that no plan with as few does "
            "better on {aim}.",
            changes=changes,
            aim=the(ladder.measures[ladder.objectives[1]]),
        )
    else:
        proof = say(
            "This meets every standard with {changes}. It is not proven that fewer would not do.",
            changes=changes,
        )
    return paragraph(proof, say("Spending was not held to today's."), scope_text(ladder))


def sheet_wording(names: Sequence[str]) -> tuple[str, str, dict[str, str]]:
    """The heading, guide and column titles of the exported table."""
    guide = say(
        "A row for each standard and each of: {plans}. The value, target and shortfall are in the unit "
        "shown. A standard that holds for each value of a column is shown where it does worst.",
        plans=listed(names),
    )
    titles = {
        "standard": say("Standard"),
        "limit": say("Limit"),
        "network": say("Plan"),
        "met": say("Met"),
        "value": say("Value"),
        "target": say("Target"),
        "shortfall": say("Missed by"),
        "unit": say("Unit"),
        "share": say("Share"),
        "worst": say("Worst in"),
    }
    return title(), guide, titles
