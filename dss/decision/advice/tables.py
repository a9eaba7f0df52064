"""Advice as tables of text, the same in the briefing, the slides and the app."""

from collections.abc import Mapping

import pandas as pd

from dss.analysis.advice.roadmap import Roadmap
from dss.analysis.advice.terms import loss_key
from dss.analysis.change import change_of
from dss.decision.advice.advice import Advice
from dss.evaluation import Sites
from dss.front import Front
from dss.words import plan_tables as words
from dss.words.checks import outcomes_table


def options_table(advice: Advice) -> pd.DataFrame:
    """A column for each of today, the best plan in which nobody loses, and the advised plan."""
    ladder, names = advice.ladder, words.option_names()
    plans = dict[str, Sites | None](zip(names, ("today", advice.nobody_loses, advice.advised), strict=True))
    table = plans_table(ladder, {name: plan for name, plan in plans.items() if plan is not None})
    if loss_key(ladder.problem, advice.aim) is not None:
        table = table.reindex(columns=list(plans), fill_value="")
    if names.harmless in table and (cell := words.harmless_cell(advice._harmless)):
        table.loc[table.index[0], names.harmless] = cell
    title, proofs = words.proof_row(ladder, advice._harmless, advice.advised)
    table.loc[title] = [proofs[name] for name in table]
    return table


def plans_table(ladder: Front, plans: Mapping[str, Sites]) -> pd.DataFrame:
    """A column for each plan, with what it changes against today, what it achieves, and its price."""
    changes = {
        name: change_of(ladder, plan) if ladder.scenario.today else None for name, plan in plans.items()
    }
    return pd.DataFrame(
        {name: words.plan_figures(ladder, plans[name], each) for name, each in changes.items()}
    )


def roadmap_table(ladder: Front, way: Roadmap) -> pd.DataFrame:
    """A row for each step, with its gain, and the aim and the yearly cost once it is made."""
    return words.roadmap_table(ladder, way.steps)


def checks_table(advice: Advice) -> pd.DataFrame:
    """A row for each case of error, with the advised plan's gain and the best plan's.

    `attrs["caption"]` says what the figures are. It has no rows if nothing changes.
    """
    return outcomes_table(advice.ladder, advice._checks.outcomes)
