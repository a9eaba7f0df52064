"""The section on situations."""

from collections.abc import Iterable

from dss.scenario.situations import NORMAL
from dss.words.briefing.passage import Passage
from dss.words.numbers import capital
from dss.words.templates import paragraph, say


def title() -> str:
    return say("How it holds up in other situations")


def finding(plan: str, hardest: str) -> str:
    if hardest == NORMAL:
        return say("No situation is harder for {plan} than a normal day", plan=plan)
    return capital(say("{plan} fares worst in the {situation} situation", plan=plan, situation=hardest))


def shortfalls(warnings: Iterable[str]) -> Passage:
    return Passage(paragraph(*warnings), say("Where it falls short."))


def price(holding_up: str, trade: str) -> Passage:
    return Passage(paragraph(holding_up, trade), say("The price of resilience."))
