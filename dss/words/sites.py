"""Single sites in words: the no-regret choices, and each site's change."""

import pandas as pd

from dss.front import Front
from dss.words.fleet import fleet_text
from dss.words.numbers import listed, whole
from dss.words.templates import paragraph, say, say_n


def no_regret_text(front: Front, free: pd.DataFrame, some_are_bound: bool) -> str:
    """`free` has the rows of `site_frequency` for the sites that no plan is bound to open."""
    labels, plans = front.scenario.labels, sum(bool(plan.sites) for plan in front)
    if plans < 2:
        return say(
            "With no other plan to compare, no {site} can be called a no-regret choice.", site=labels.site
        )
    every = say("every one of the {number} plans", number=whole(plans))
    if plans < len(front):
        every = say(
            "every one of the {number} plans that have any {sites}", number=whole(plans), sites=labels.sites
        )
    if len(sure := free["name"][free["no_regret"]]):
        return say_n(
            "{names} is in {every_plan}, and so is a no-regret choice.",
            "{names} are in {every_plan}, and so are no-regret choices.",
            len(sure),
            names=listed(sure, 8),
            every_plan=every,
        )
    often = [
        say("{site} (in {number})", site=row.name, number=whole(row.plans))
        for row in free[free["share"] > 0.5].head(3).itertuples()
    ]
    return paragraph(
        say("No {site} that is free to choose is in {every_plan}.", site=labels.site, every_plan=every)
        if some_are_bound
        else say("No {site} is in {every_plan}.", site=labels.site, every_plan=every),
        say_n("{names} comes nearest.", "{names} come nearest.", len(often), names=listed(often))
        if often
        else "",
    )


def changed_names(front: Front, changes: pd.DataFrame) -> list[str]:
    """For rows of `site_changes`: "Eger", or with units "Eger (3 ambulances, from 1)"."""
    if not front.problem.setting.several:
        return changes["name"].tolist()
    names = []
    for name, before, after in changes[["name", "units_before", "units_after"]].itertuples(index=False):
        fleet = fleet_text(front.scenario, after or before)
        names.append(
            say("{site} ({fleet}, from {before})", site=name, fleet=fleet, before=whole(before))
            if 0 < before != after > 0
            else say("{site} ({fleet})", site=name, fleet=fleet)
        )
    return names


def action_name(action: str) -> str:
    return {"open": say("Open"), "keep": say("Keep"), "close": say("Close")}[action]
