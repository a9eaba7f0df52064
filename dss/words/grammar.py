"""The English grammar of labels, which criteria and users supply: articles, case and number.

A template cannot do this, so it is all here, and another language needs its own rules for these functions.
"""

import re

from dss.base.measure import Measure
from dss.scenario.schema import Labels
from dss.words.templates import say

_SINGULARS = (("places", "place"), ("people", "person"), ("changes", "change"))


def is_counted(measure: Measure) -> bool:
    """Whether the label reads after a number, as "people covered" does and "cost" does not."""
    return measure.kind in ("sites", "places") or (
        measure.kind == "weight" and measure.label.casefold().startswith(measure.unit.casefold())
    )


def noun(measure: Measure) -> str:
    """The label, for the middle of a sentence."""
    label = re.sub("^Longest", "Maximum", measure.label.removeprefix("Number of "))  # not "lowest longest"
    if measure.unit and label.casefold().startswith(measure.unit.casefold()) and is_counted(measure):
        return measure.unit + label[len(measure.unit) :]
    return in_sentence(label)


def in_sentence(label: str) -> str:
    """A label loses its first capital, unless it opens with an abbreviation."""
    return label if label[1:2].isupper() else label[:1].lower() + label[1:]


def agreeing(things: str, labels: Labels, number: float) -> str:
    """Plural words, such as "people covered", as they read after this number."""
    if number != 1:
        return things
    for many, one in ((labels.sites, labels.site), (labels.units, labels.unit), *_SINGULARS):
        if many in things:
            return things.replace(many, one, 1)
    return things


def indefinite(thing: str) -> str:
    """As in "a cost" or "an 8% lower cost"."""
    if re.match(r"[aeio]|up|8|1[18]%", thing, re.IGNORECASE):
        return say("an {thing}", thing=thing)
    return say("a {thing}", thing=thing)


def none_of(things: str) -> str:
    """As in "no closed sites", and never "no people no longer covered"."""
    who, is_loss, where = things.partition(" no longer covered")
    if is_loss and who == "people":
        return say("nobody losing cover") + where
    return (
        say("no {things} losing cover", things=who) + where if is_loss else say("no {things}", things=things)
    )
