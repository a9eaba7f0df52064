"""Answers to what people ask of any plan: what is it, what does it do to my town, what does our wish cost?"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from dss.analysis.advice.sensitivity import outcomes
from dss.analysis.advice.terms import is_ladder
from dss.analysis.change import Change, change_of
from dss.analysis.comparing import Subject, resolved
from dss.analysis.journeys import Journeys
from dss.analysis.locks import rival_under_locks
from dss.analysis.people import Impact, impact_between, service, service_table
from dss.front import Front
from dss.plan import Plan
from dss.words import headline as headlines
from dss.words import journeys as journey_words
from dss.words.dominance import name_of, quoted
from dss.words.locks import lock_price_text
from dss.words.people import impact_text


def impact(front: Front, before: Subject, after: Subject, name: str | None = None) -> Impact:
    """Who gains and who loses if `after`, which the text calls `name`, takes the place of `before`."""
    return _told(front, impact_between(front, before, after), after, name)


def change_from_today(front: Front, plan: Subject, name: str | None = None) -> Change:
    change = change_of(front, plan)
    return replace(change, impact=_told(front, change.impact, plan, name))


def headline(front: Front, plan: Subject, change: Change | None = None) -> tuple[str, str]:
    """What the plan does and gains, and then its price. `change` saves working it out again."""
    plan = resolved(front, plan)
    scored = plan if isinstance(plan, Plan) and plan in front.plans else front.evaluate(plan)
    if not front.scenario.today:
        return headlines.afresh(front, scored.placing, scored.values)
    change = change or change_of(front, plan)
    if not change.moves:
        return headlines.keeping(front, scored.placing, change)
    today = front.problem.setting.cached("today's values", lambda: front.evaluate("today").values)
    return headlines.changing(
        front, change, today, scored.values, outcomes(front, plan) if is_ladder(front) else ()
    )


def journeys(front: Front, plan: Subject) -> pd.DataFrame:
    """As `places`, with the name of the `site` that takes most of each, or "", and the `journey` there."""
    served, names = service(front, plan), np.append(front.scenario.sites["name"].to_numpy(object), "")
    return service_table(front, served).assign(site=names[served.site], journey=served.journey)


def journeys_table(front: Front, plans: Mapping[str, Subject]) -> pd.DataFrame:
    """A column for each plan: the mean journey, the 90th percentile, and the busiest site's load."""
    return journey_words.journeys_table(
        front, {name: Journeys.of(front, each) for name, each in plans.items()}
    )


def lock_price(free: Front, plan: Plan, locked: Front) -> str:
    """What the locks of `locked` cost, against a plan of the same question without them."""
    return lock_price_text(locked, plan, rival_under_locks(plan, locked)) if locked.plans else ""


def _told(front: Front, who: Impact, plan: Subject, name: str | None) -> Impact:
    return replace(who, text=impact_text(front, who, name or quoted(front, name_of(resolved(front, plan)))))
