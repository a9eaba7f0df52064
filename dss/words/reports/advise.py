"""The lines of `dss advise` that the advice does not carry itself."""

from dss.plan import Plan
from dss.scenario import Scenario
from dss.words.labels import labelled, today_name
from dss.words.templates import paragraph, say


def advice_line(headline: str) -> str:
    return say("Advice: {headline}", headline=headline)


def holds_line(text: str) -> str:
    return paragraph(say("Does it hold?"), text)


def roadmap_heading() -> str:
    return say("Roadmap")


def advised_name() -> str:
    return say("the advised plan")


def advised_mark() -> str:
    return say("advised")


def question_line(scenario: Scenario, question: str) -> str:
    return labelled(scenario.name, question)


def compared(advised: Plan) -> dict[str, Plan | str]:
    """The columns of the table of journeys."""
    return {today_name(): "today", say("Advised"): advised}
