"""How today and any plans stand against the scenario's standards."""

from collections.abc import Mapping

import pandas as pd

from dss.evaluation import Evaluation, Sites, own_problem
from dss.front import Front
from dss.scenario import Scenario
from dss.words import standards as words
from dss.words.labels import today_name
from dss.words.templates import paragraph


def standards_table(source: Front | Scenario, plans: Mapping[str, Sites] | None = None) -> pd.DataFrame:
    """Text: a row for each standard, with what it asks, and whether today and each named plan meet it."""
    problem = source.problem if isinstance(source, Front) else own_problem(source)
    today = {today_name(): "today"} if problem.scenario.today else {}
    scored = {name: Evaluation(problem, plan).standards for name, plan in {**today, **(plans or {})}.items()}
    return words.standards_frame(problem, scored)


def standards_text(front: Front, plan: Sites | None, name: str) -> str:
    """A sentence on today, and one on the plan of this name. Empty if the scenario has no standards."""
    if not front.scenario.standards:
        return ""
    named = {words.todays_name(): "today"} if front.scenario.today else {}
    plans = {**named, **({} if plan is None else {name: plan})}
    return paragraph(*(words.tally_text(each, front.evaluate(plans[each]).standards) for each in plans))
