"""The headline of a plan: what to do and what it gains, and then how sure that is and at what price."""

from collections.abc import Mapping, Sequence

from dss.analysis.advice.sensitivity import Outcome
from dss.analysis.advice.terms import CHANGES, is_ladder
from dss.analysis.change import Change
from dss.front import Front
from dss.words.change import moves_text, much_longer_text, price_text
from dss.words.checks import range_text
from dss.words.fleet import size_text
from dss.words.measures import difference_on, holding
from dss.words.numbers import capital, listed
from dss.words.templates import paragraph, say

Values = Mapping[str, float]


def afresh(front: Front, placing: Mapping[str, int], values: Values) -> tuple[str, str]:
    """Where there is no network today."""
    scenario, size = front.scenario, size_text(front.scenario, placing)
    told = {"count", "units"} if scenario.has_units else {"count"}
    aims = [key for key in front.objectives if key not in told]
    has = listed(holding(front.measures[key], scenario.labels, values[key]) for key in aims)
    return say("Open {sites}, for {aims}.", sites=size, aims=has) if has else say(
        "Open {sites}.", sites=size
    ), ""


def keeping(front: Front, placing: Mapping[str, int], change: Change) -> tuple[str, str]:
    is_relinked = change.impact.nearer or change.impact.farther
    price = (
        price_text(front, change) if is_relinked else say("Nobody gains or loses, and it costs nothing more.")
    )
    return say("Keep today's {sites}.", sites=size_text(front.scenario, placing)), price


def changing(
    front: Front, change: Change, today: Values, values: Values, outcomes: Sequence[Outcome]
) -> tuple[str, str]:
    keys = [key for key in front.objectives if key != CHANGES] or front.objectives
    moves, gain = moves_text(front, change.moves, 2), difference_on(front, keys, today, values)
    return capital(say("{moves}, for {gain}.", moves=moves, gain=gain)), paragraph(
        range_text(front, outcomes) if is_ladder(front) else "",
        price_text(front, change),
        much_longer_text(front, change.impact),
    )
