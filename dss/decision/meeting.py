"""Answers to what people ask of any plan: what is it, what does it do to my town, what does our wish cost?"""

from collections.abc import Sequence
from statistics import median

import numpy as np
import pandas as pd

from dss.analysis.comparing import Subject, is_better, resolved
from dss.criteria.sites import SiteSum
from dss.decision.change import Change, change_from_today, moves_text, price_text
from dss.decision.people import service, service_table
from dss.front import Front
from dss.plan import Plan
from dss.words.fleet import size_text
from dss.words.limits import limit_text
from dss.words.measures import difference, difference_on, holding, the
from dss.words.numbers import capital, counted, journey_figure, listed, percent
from dss.words.proof import gap_text


def headline(front: Front, plan: Subject, change: Change | None = None) -> tuple[str, str]:
    """What the plan does and gains, and then its price. `change` saves working it out again."""
    scenario, plan = front.scenario, resolved(front, plan)
    scored = plan if isinstance(plan, Plan) and plan in front.plans else front.evaluate(plan)
    size = size_text(scenario, scored.placing)
    if not scenario.today:
        told = {"count", "units"} if scenario.has_units else {"count"}
        aims = [key for key in front.objectives if key not in told]
        has = listed(holding(front.measures[key], scenario.labels, scored.values[key]) for key in aims)
        return f"Open {size}{f', for {has}' * bool(has)}.", ""
    change = change or change_from_today(front, plan)
    if not change.moves:
        is_relinked = change.impact.nearer or change.impact.farther
        price = "Nobody gains or loses, and it costs nothing more."
        return f"Keep today's {size}.", price_text(front, change) if is_relinked else price
    keys = [key for key in front.objectives if key != "changes"] or front.objectives
    today = front.problem.setting.cached("today's values", lambda: front.evaluate("today").values)
    gain = difference_on(front, keys, today, scored.values)
    return f"{capital(moves_text(front, change.moves, 2))}, for {gain}.", price_text(front, change)


def journeys(front: Front, plan: Subject) -> pd.DataFrame:
    """As `places`, with the name of the `site` that takes most of each, or "", and the `journey` there."""
    served, names = service(front, plan), np.append(front.scenario.sites["name"].to_numpy(object), "")
    return service_table(front, served).assign(site=names[served.site], journey=served.journey)


def journey_text(front: Front, place: pd.Series, today: pd.Series | None = None) -> str:
    """For a row of `journeys`, as in "Loses cover. Pécs is 46.1 km away."."""
    before = place if today is None else today
    cover = cover_words(place["covered"], before["covered"]) if "covered" in place else ""
    return " ".join(filter(None, [cover, place["site"], way_words(front, place["journey"])]))


def cover_words(share: float, before: float) -> str:
    if 0 < share < 1:
        since = f", {'up' if share > before else 'down'} from {percent(before)}" * bool(share != before)
        return f"{capital(percent(share))} covered{since}."
    if share == before:
        return "Covered." if share else "Not covered."
    return "Gains cover." if share else "Loses cover."


def way_words(front: Front, journey: float) -> str:
    """To follow the name of the site, if there is one."""
    if journey == np.inf:
        return f"No {front.scenario.labels.site} serves it."
    return f"is {journey_figure(journey)} {front.scenario.travel.unit}".rstrip() + " away."


def lock_price(free: Front, plan: Plan, locked: Front) -> str:
    """What the locks of `locked` cost, against a plan of the same question without them."""
    if not locked.plans:
        return ""
    if all(lock.holds(free.scenario.site_units(plan.placing)) for lock in locked.problem.locks):
        return "This costs nothing: the plan that was in view already does so."
    problem = locked.problem
    aim = min(reversed(locked.objectives), key=lambda key: isinstance(problem.criterion(key), SiteSum))
    others, measure = [key for key in locked.objectives if key != aim], locked.measures[aim]
    doubt = (
        "" if locked.status == "complete" and plan.proven else " That is an estimate, as not all is proven."
    )
    rivals = [p for p in locked if not any(is_better(locked, k, plan.values[k], p.values[k]) for k in others)]
    if not rivals:
        nearest = min(locked, key=lambda p: [locked.measures[k].sign * p.values[k] for k in others])
        price = difference(locked, plan.values, nearest.values)
        return f"Against the plan that was in view, the nearest now has {price}.{doubt}"
    best = min(rivals, key=lambda rival: measure.sign * rival.values[aim])
    terms = f" that is no worse on {listed(the(locked.measures[key]) for key in others)}" * bool(others)
    if not is_better(locked, aim, plan.values[aim], best.values[aim]):
        return f"This costs nothing: another plan{terms} does as well on {the(measure)}.{doubt}"
    price = difference_on(locked, [aim], plan.values, best.values)
    return f"What that costs: against the plan that was in view, the best one{terms} has {price}.{doubt}"


def conflict_text(front: Front) -> str:
    """The limits and locks of an infeasible question that cannot hold together."""
    problem = front.problem
    musts = [limit_text(problem, each) for each in problem.requirements if each.text in front.conflict]
    return f"No plan can have {listed(musts)}{' together' * (len(musts) > 1)}." if musts else ""


def broken_text(front: Front, breaks: Sequence[str]) -> str:
    """For the `breaks` of an Evaluation."""
    problem = front.problem
    musts = {each.text: limit_text(problem, each) for each in problem.requirements if each.text in breaks}
    rules = [f"{capital(rule)}." for rule in breaks if rule not in musts]
    return " ".join([*[f"The limits ask for {listed(musts.values())}."] * bool(musts), *rules])


def gaps_text(front: Front) -> str:
    """How far the plans that are not proven may be from the best."""
    unproven = [plan for plan in front if not plan.proven]
    bounded = [plan for plan in unproven if plan.gap is not None and plan.gap_objective]
    parts = []
    for key in dict.fromkeys(str(plan.gap_objective) for plan in bounded):
        gaps = [plan.gap or 0.0 for plan in bounded if plan.gap_objective == key]
        typical = f", and half of them within {gap_text(median(gaps))}" * (len(gaps) > 2)
        parts.append(
            f"On {the(front.measures[key])}, {counted(len(gaps), 'unproven plan')} "
            f"{'is' if len(gaps) == 1 else 'are'} within {gap_text(max(gaps))} of the best{typical}."
        )
    if open_ended := len(unproven) - len(bounded):
        parts.append(f"{counted(open_ended, 'plan')} {'is' if open_ended == 1 else 'are'} not bounded yet.")
    return " ".join(parts)
