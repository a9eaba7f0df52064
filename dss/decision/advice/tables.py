"""Advice as tables of text, the same in the briefing, the slides and the app."""

from collections.abc import Mapping

import pandas as pd

from dss.base.measure import Measure, format_number
from dss.decision.advice.advising import Advice
from dss.decision.advice.roadmap import Roadmap
from dss.decision.advice.terms import CHANGES, loss_key
from dss.decision.change import Change, change_from_today, moves_text, units_moved
from dss.evaluation import Sites
from dss.front import Front
from dss.question.extent import size_key
from dss.words.numbers import capital, figure, share_figure

TODAY, HARMLESS, ADVISED = "Keep today", "Nobody loses", "Advised"
ALWAYS_SHOWN = (CHANGES, "count", "cost")


def options_table(advice: Advice) -> pd.DataFrame:
    """A column for each of today, the best plan in which nobody loses, and the advised plan."""
    ladder, harmless, advised = advice.ladder, advice.nobody_loses, advice.advised
    plans: dict[str, Sites | None] = {TODAY: "today", HARMLESS: harmless, ADVISED: advised}
    table = plans_table(ladder, {name: plan for name, plan in plans.items() if plan is not None})
    if loss_key(ladder.problem, advice.aim) is not None:
        table = table.reindex(columns=list(plans), fill_value="")
    if harmless is None and HARMLESS in table:
        table.loc[table.index[0], HARMLESS] = "no such plan" if advice.nobody_loses_proven else "none found"
    elif harmless is not None and not harmless.values[CHANGES]:
        table.loc[table.index[0], HARMLESS] = "as today"
    proofs = {
        TODAY: "breaks a limit" * bool(ladder.evaluate("today").breaks),
        HARMLESS: "" if harmless is None else "yes" if advice.nobody_loses_proven else "not proven",
        ADVISED: "yes" if advice.proven else "partly" if advised and advised.proven else "not proven",
    }
    table.loc["Proven best of its kind"] = [proofs[name] for name in table]
    return table


def plans_table(ladder: Front, plans: Mapping[str, Sites]) -> pd.DataFrame:
    """A column for each plan, with what it changes against today, what it achieves, and its price."""
    return pd.DataFrame(
        {name: plan_figures(ladder, plan, change_from_today(ladder, plan)) for name, plan in plans.items()}
    )


def roadmap_table(ladder: Front, way: Roadmap) -> pd.DataFrame:
    """A row for each step, with its gain, and the aim and the yearly cost once it is made."""
    aim, money = ladder.measures[ladder.objectives[1]], _money(ladder)
    before, spent, rows = ladder.evaluate("today").values[aim.key], 0.0, []
    for step in way.steps:
        change, after = change_from_today(ladder, step.units or step.sites), step.values[aim.key]
        row = {"What to do": capital(moves_text(ladder, step.moves, 6)), aim.title: figure(aim, after)}
        row["Gain" if aim.sense == "max" else "Change"] = _gain(aim, before, after)
        if change.once is not None:
            row[_priced("One-off cost", money)], spent = figure(money, change.once - spent), change.once
        if change.yearly is not None and aim.key != "cost":
            row[_priced("Yearly cost", money)] = figure(money, step.values["cost"])
        rows.append(row)
        before = after
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="Step"))


def plan_figures(ladder: Front, plan: Sites, change: Change) -> dict[str, str]:
    """A column of `plans_table`, also for a front that is no ladder."""
    problem, labels, money = ladder.problem, ladder.scenario.labels, _money(ladder)
    aims = [key for key in ladder.objectives if key != CHANGES]
    limited = (problem.keys[limit.index] for limit in problem.limits)
    keys = list(dict.fromkeys([*aims, *(key for key in limited if key not in ALWAYS_SHOWN)]))
    scored = ladder.evaluate(plan, [*keys, *["cost"] * (change.yearly is not None)])
    moves = f" (+{len(change.opens):,}, −{len(change.closes):,})" * bool(change.opens or change.closes)
    cells = {f"{capital(labels.sites)} (opened, closed)": f"{len(scored.sites):,}{moves}"}
    if problem.setting.several:
        added, removed = units_moved(change.moves)
        moved = f" (+{added:,}, −{removed:,})" * bool(change.moves)
        cells[f"{capital(labels.units)} (added, removed)"] = f"{sum(scored.placing.values()):,}{moved}"
        keys = [key for key in keys if key in aims or key != size_key(problem.setting)]
    for key in keys:
        measure = problem.criterion(key).measure(key)
        cells[measure.title] = figure(measure, scored.values[key])
    who, people = change.impact, capital(labels.weight)
    if who.gained is None or who.lost is None:
        tallies = {f"{people} with a shorter journey": who.nearer, f"{people} with a longer one": who.farther}
    else:
        weight = who.places["weight"]
        if weight.any():
            cells["Share covered"] = share_figure(weight @ who.places["covered_after"] / weight.sum())
        tallies = {f"{people} gaining cover": who.gained, f"{people} losing cover": who.lost}
    cells |= {label: format_number(number, 4) for label, number in tallies.items()}
    if change.once is not None:
        cells[_priced("One-off cost", money)] = figure(money, change.once)
    if change.yearly is not None and "cost" not in aims:
        cells[_priced("Yearly cost", money)] = figure(money, scored.values["cost"])
    return cells


def _gain(aim: Measure, before: float, after: float) -> str:
    if before == after:
        return "none"
    if float("inf") in (before, after):
        return ""
    return f"{'+' if after > before else '−'}{figure(aim, abs(after - before))}"


def _money(ladder: Front) -> Measure:
    return Measure("cost", "Cost", "min", "money", ladder.scenario.labels.currency)


def _priced(label: str, money: Measure) -> str:
    return f"{label} ({money.unit})" if money.unit else label
