"""Plans in each situation: the table, where they fall below today, and the price of resilience."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from dss.analysis.comparing import Subject
from dss.analysis.resilience import Pricing
from dss.analysis.situations import by_situation, falls_from_today, scored_during, situation_criteria
from dss.base.syntax import with_argument
from dss.criteria.when import total_weight_of
from dss.front import Front
from dss.plan import Plan
from dss.scenario.situations import WORST
from dss.words import situations as words
from dss.words.resilience import cheapest_text, holds_up_text, sturdiest_text

SECONDS = 20.0
UNNAMED = "It"


def during(front: Front, situation: str, plans: Iterable[Plan | int] | None = None) -> Front:
    """The result as it is in a situation, for any map, table or test: its plans, or only these, scored there.

    Nothing is proven of them there. Each keeps its number.
    """
    return scored_during(front, situation, plans, words.scored_there(situation))


def situations_table(
    front: Front, plans: Mapping[str, Subject], criterion: str | None = None
) -> pd.DataFrame:
    """`by_situation` as text, with what each situation is. `attrs["caption"]` says what the figures are."""
    key, criteria = criterion or situation_criteria(front)[0], front.problem.criterion
    values = by_situation(front, plans, key)
    totals = {when: total_weight_of(criteria(with_argument(key, "when", when))) for when in values.index}
    return words.situations_table(front.scenario, criteria(key).measure(key), values, totals)


def worse_than_today(front: Front, plan: Subject, name: str = UNNAMED) -> tuple[str, ...]:
    """A sentence for each situation in which the plan does worse than today, on its aim or in a limit."""
    falls, called = falls_from_today(front, plan), None if name == UNNAMED else name
    return tuple(words.falls_text(front.scenario.labels, when, each, called) for when, each in falls.items())


@dataclass(frozen=True)
class Resilience:
    """`holding` is the cheapest plan found that does as well in every situation as the given plan does on a
    normal day, and `text` says what that would cost. `sturdiest` is the best in the worst situation among
    the plans that cost no more, and `trade` says what it gains, and gives up on a normal day."""

    criterion: str
    text: str
    holding: Plan | None
    trade: str
    sturdiest: Plan | None


def price_of_resilience(
    front: Front,
    plan: Subject,
    criterion: str | None = None,
    *,
    when: str = WORST,
    time_limit: float | None = SECONDS,
) -> Resilience:
    """What it would cost for a plan to hold up in the worst situation, or in the one that `when` names.

    Its two solves share `time_limit`.
    """
    pricing = Pricing(front, plan, criterion, when)
    if pricing.holds_up:
        return Resilience(pricing.key, holds_up_text(pricing), None, "", None)
    seconds = None if time_limit is None else time_limit / 2
    cheapest, sturdiest = pricing.cheapest(seconds), pricing.sturdiest(seconds)
    return Resilience(
        pricing.key,
        cheapest_text(pricing, cheapest),
        cheapest.plan,
        sturdiest_text(pricing, sturdiest),
        sturdiest.plan,
    )
