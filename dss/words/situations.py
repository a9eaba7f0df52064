"""Situations in words: what differs in each, and how plans fare there."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from dss.analysis.situations import Fall
from dss.base.measure import Measure
from dss.scenario import Scenario
from dss.scenario.schema import Labels
from dss.scenario.situations import MEAN, NORMAL, WORST
from dss.words.fleet import sites_text
from dss.words.grammar import in_sentence
from dss.words.measures import amount, change
from dss.words.numbers import capital, listed, percent, precise, precise_percent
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


def scored_there(situation: str) -> str:
    return say(
        "These plans were scored in the {situation} situation, not chosen for it.", situation=situation
    )


def situations_table(
    scenario: Scenario, measure: Measure, values: pd.DataFrame, totals: Mapping[str, float]
) -> pd.DataFrame:
    """`values` is from `by_situation`, and `totals` has the weight in all for each of its rows."""
    rows, names = [], {NORMAL: say("Normal"), MEAN: say("Mean"), WORST: say("Worst")}
    for when, row in values.iterrows():
        if situation := scenario.situations.get(str(when)):
            differs, chance = (
                situation_summary(scenario, situation.name),
                precise_percent(situation.probability, 3),
            )
        else:
            differs, chance = say("By their probabilities") if when == MEAN else _worst_rule(scenario), ""
        figures = {name: _figure(measure, value, totals[str(when)]) for name, value in row.items()}
        rows.append({say("What differs"): differs, say("Probability"): chance} | figures)
    index = pd.Index([names.get(when) or capital(when) for when in values.index], name=say("Situation"))
    table = pd.DataFrame(rows, index)
    table.attrs["caption"] = say("{criterion}, in each situation.", criterion=measure.title)
    return table


def _worst_rule(scenario: Scenario) -> str:
    if any(scenario.during(name, scaled=True).weight_scale != 1 for name in scenario.situations):
        return say(
            "The worst of these, each scaled to the normal number of {people}", people=scenario.labels.weight
        )
    return say("The worst of these")


def _figure(measure: Measure, value: float, total: float) -> str:
    if measure.kind == "money":
        return amount(measure, value)
    number = amount(replace(measure, unit=""), value)
    if measure.kind == "weight" and total:
        return say("{number} ({share})", number=number, share=percent(value / total, 1))
    return number


def falls_text(labels: Labels, when: str, falls: Iterable[Fall], name: str | None = None) -> str:
    changes = listed(change(fall.measure, labels, fall.today, fall.value) for fall in falls)
    plan = in_sentence(name) if name else say("it")
    if when == NORMAL:
        return say("On a normal day, {plan} is worse than today: {changes}.", plan=plan, changes=changes)
    return say(
        "In the {situation} situation, {plan} is worse than today: {changes}.",
        situation=when,
        plan=plan,
        changes=changes,
    )
