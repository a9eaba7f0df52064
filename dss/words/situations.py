"""Situations in words: what differs in each, how plans fare there, and the price of resilience."""

from dss.scenario import Scenario
from dss.scenario.situations import NORMAL
from dss.words.fleet import sites_text
from dss.words.numbers import capital, percent, precise
from dss.words.templates import say


def situation_summary(scenario: Scenario, name: str) -> str:
    """Its own description, or else what differs from a normal day."""
    situation = scenario.situations[name]
    if situation.description or name == NORMAL:
        return situation.description or say("The data as given")
    differences, factor = [], situation.travel_factor
    if situation.weight:
        differences.append(
            say("{people} as in {column}", people=scenario.labels.weight, column=situation.weight)
        )
    if situation.own_travel:
        differences.append(say("roads closed") if situation.area else say("other journeys"))
    if factor > 1:
        differences.append(say("journeys {share} longer", share=percent(factor - 1)))
    elif factor < 1:
        differences.append(say("journeys {share} shorter", share=percent(1 - factor)))
    if situation.down:
        differences.append(say("{sites} down", sites=sites_text(scenario, len(situation.down))))
    if situation.calls_per_hour:
        differences.append(say("{number} calls an hour", number=precise(situation.calls_per_hour)))
    return capital(", ".join(differences)) or say("Nothing")
