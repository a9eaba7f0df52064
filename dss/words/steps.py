"""What a step from one plan to another gives and takes."""

import math

from dss.analysis.steps import Trade
from dss.front import Front
from dss.words.grammar import is_counted, noun
from dss.words.measures import amount, difference
from dss.words.numbers import whole
from dss.words.templates import paragraph, say

LEAST_FOR_A_RATE = 10  # people gained


def trade_text(front: Front, trade: Trade) -> str:
    step = say(
        "Against plan {start}, plan {end} has {difference}.",
        start=str(trade.start.id),
        end=str(trade.end.id),
        difference=difference(front, trade.start.values, trade.end.values),
    )
    return paragraph(step, _rate_text(front, trade))


def _rate_text(front: Front, trade: Trade) -> str:
    """Only money for people makes a rate that means something."""
    if trade.gains is None or trade.pays is None or trade.price is None:
        return ""
    gained, paid, size = (
        front.measures[trade.gains],
        front.measures[trade.pays],
        abs(trade.changes[trade.gains]),
    )
    if not (
        paid.kind == "money" and gained.kind == "weight" and is_counted(gained) and size >= LEAST_FOR_A_RATE
    ):
        return ""
    batch = min(1000, 10 ** int(math.log10(size)))
    cost = amount(paid, trade.price * batch)
    cost = cost if paid.unit else say("{amount} in {noun}", amount=cost, noun=noun(paid))
    return say(
        "That is {cost} for every {number} more {things}.",
        cost=cost,
        number=whole(batch),
        things=noun(gained),
    )
