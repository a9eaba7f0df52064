"""Plans and roadmaps as tables of text, the same in the briefing, the slides, the explorer and the app."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from dss.analysis.advice.harmless import Harmless
from dss.analysis.advice.roadmap import Stage
from dss.analysis.advice.terms import CHANGES, Terms
from dss.analysis.change import Change, costs_of, units_moved
from dss.analysis.people import Impact, service
from dss.base.measure import Measure
from dss.evaluation import Sites, units_of
from dss.front import Front
from dss.plan import Plan
from dss.question.extent import size_key
from dss.words.change import money_measure, moves_text
from dss.words.checks import grades_cell
from dss.words.labels import titled
from dss.words.numbers import capital, figure, precise, share_figure, whole
from dss.words.people import on_its_day
from dss.words.templates import say

ALWAYS_SHOWN = (CHANGES, "count", "cost", "opened", "closed", "lost_coverage")


class Options(NamedTuple):
    today: str
    harmless: str
    advised: str


def option_names() -> Options:
    return Options(say("Keep today"), say("Nobody loses"), say("Advised"))


def proof_row(ladder: Front, harmless: Harmless, advised: Plan | None) -> tuple[str, dict[str, str]]:
    names, unproven = option_names(), say("not proven")
    is_whole = ladder.status in ("complete", "infeasible")
    return say("Proven best of its kind"), {
        names.today: say("breaks a limit") if ladder.evaluate("today").breaks else "",
        names.harmless: "" if harmless.plan is None else say("yes") if harmless.proven else unproven,
        names.advised: say("yes") if is_whole else say("partly") if advised and advised.proven else unproven,
    }


def harmless_cell(harmless: Harmless) -> str:
    """What stands first in its column, where that is not a plan of its own."""
    if harmless.plan is not None:
        return "" if harmless.plan.values[CHANGES] else say("as today")
    if harmless.crowded_out:
        return say("none offered")
    return say("no such plan") if harmless.proven else say("none found")


def plan_figures(front: Front, plan: Sites, change: Change | None) -> dict[str, str]:
    """A column of figures: what the plan achieves, and with a `change` from today, its price."""
    if change is None:
        return _figures_afresh(front, plan)
    problem, labels, money = front.problem, front.scenario.labels, money_measure(front)
    aims, terms = [key for key in front.objectives if key != CHANGES], Terms.of(front)
    # A rule is no figure, and the standards have a table of their own.
    bounds = [each for each in problem.limits if not each.comparison.is_rule]
    untold = (*terms.guards, *(terms.complying or ()))
    limited = [problem.keys[limit.index] for limit in bounds if limit.text not in untold]
    limited = [key for key in limited if key not in ALWAYS_SHOWN]
    keys = list(dict.fromkeys([*aims, *filter(None, [terms.guarded]), *limited]))
    scored = front.evaluate(plan, [*keys, *["cost"] * (change.yearly is not None)])
    title = say("{sites} (opened, closed)", sites=capital(labels.sites))
    cells = {title: _moved(len(scored.sites), len(change.opens), len(change.closes))}
    if problem.setting.several:
        title = say("{units} (added, removed)", units=capital(labels.units))
        cells[title] = _moved(sum(scored.placing.values()), *units_moved(change.moves))
        keys = [key for key in keys if key in aims or key != size_key(problem.setting)]
    for key in keys:
        measure = problem.criterion(key).measure(key)
        cells[measure.title] = figure(measure, scored.values[key])
    cells |= _people_figures(front, change.impact)
    if change.once is not None:
        cells[titled(say("One-off cost"), money.unit)] = figure(money, change.once)
    if change.yearly is not None and "cost" not in aims:
        cells[titled(say("Yearly cost"), money.unit)] = figure(money, scored.values["cost"])
    return cells


def roadmap_table(ladder: Front, steps: Sequence[Stage]) -> pd.DataFrame:
    aim, money = ladder.measures[ladder.objectives[1]], money_measure(ladder)
    before, spent, rows = ladder.evaluate("today").values[aim.key], 0.0, []
    for step in steps:
        once, yearly = costs_of(ladder, units_of(ladder.scenario, step.units or step.sites))
        after, row = step.values[aim.key], {say("What to do"): capital(moves_text(ladder, step.moves, 6))}
        if step.firmness:
            row[say("How firm (an estimate)")] = grades_cell(step.firmness)
        row[aim.title] = figure(aim, after)
        row[say("Gain") if aim.sense == "max" else say("Change")] = _gain(aim, before, after)
        if once is not None:
            row[titled(say("One-off cost"), money.unit)], spent = figure(money, once - spent), once
        if yearly is not None and aim.key != "cost":
            row[titled(say("Yearly cost"), money.unit)] = figure(money, step.values["cost"])
        rows.append(row)
        before = after
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name=say("Step")))


def _figures_afresh(front: Front, plan: Sites) -> dict[str, str]:
    scenario = front.scenario
    scored = plan if isinstance(plan, Plan) and plan in front.plans else front.evaluate(plan)
    cells = {measure.title: figure(measure, scored.values[key]) for key, measure in front.measures.items()}
    if "count" not in front.measures:
        cells[capital(scenario.labels.sites)] = whole(len(scored.placing))
    if scenario.has_units and "units" not in front.measures:
        cells[capital(scenario.labels.units)] = whole(sum(scored.placing.values()))
    covered, weight = service(front, plan).covered, front.problem.setting.weight
    if covered is not None and weight.any():
        cells[on_its_day(front, say("Share covered"))] = share_figure(weight @ covered / weight.sum())
    return cells


def _people_figures(front: Front, who: Impact) -> dict[str, str]:
    people, weight, cells = capital(front.scenario.labels.weight), who.places["weight"], {}
    if who.gained is None or who.lost is None:
        tallies = {
            say("{people} with a shorter journey", people=people): who.nearer,
            say("{people} with a longer one", people=people): who.farther,
        }
    else:
        if weight.any():
            cells[say("Share covered")] = share_figure(weight @ who.places["covered_after"] / weight.sum())
        tallies = {
            say("{people} gaining cover", people=people): who.gained,
            say("{people} losing cover", people=people): who.lost,
        }
    if who.displaced is not None:
        tallies[say("{people} served today who find no room", people=people)] = who.displaced
    cells |= {label: precise(number, 4) for label, number in tallies.items()}
    return {on_its_day(front, label): cell for label, cell in cells.items()}


def _moved(number: int, more: int, fewer: int) -> str:
    if not (more or fewer):
        return whole(number)
    return say("{number} (+{more}, −{fewer})", number=whole(number), more=whole(more), fewer=whole(fewer))


def _gain(aim: Measure, before: float, after: float) -> str:
    if before == after:
        return say("none")
    if math.inf in (before, after):
        return ""
    size = figure(aim, abs(after - before))
    return say("+{size}", size=size) if after > before else say("−{size}", size=size)
