"""Short names and headings that many outputs share."""

from dss.words.numbers import whole
from dss.words.templates import say, say_n


def plan_name(number: int) -> str:
    return say("Plan {plan}", plan=str(number))


def today_name() -> str:
    return say("Today")


def yes_or_no(truth: bool) -> str:
    return say("yes") if truth else say("no")


def labelled(label: str, text: str) -> str:
    """As in "Ankara: plan 3", or the text alone where there is no label."""
    return say("{label}: {text}", label=label, text=text) if label else text


def titled(title: str, unit: str) -> str:
    """As in "Cost (EUR)", or the title alone where there is no unit."""
    return say("{title} ({unit})", title=title, unit=unit) if unit else title


def as_sentence(phrase: str) -> str:
    """A heading, or a user's own description, with one full stop."""
    return say("{phrase}.", phrase=phrase.rstrip("."))


def places_text(number: int) -> str:
    return say_n("{number} place", "{number} places", number, number=whole(number))


def unnamed() -> str:
    """What a plan is called at the start of a sentence, where it needs no name."""
    return say("It")
