"""Single sites: which are chosen every time, and what a plan does with each."""

import pandas as pd

from dss.analysis.comparing import Subject
from dss.analysis.sites import bound_sites, site_actions, site_frequency
from dss.front import Front
from dss.words import sites as words


def no_regret_text(front: Front) -> str:
    """The no-regret sites in words, or failing those the sites that come nearest."""
    bound = bound_sites(front)
    return words.no_regret_text(front, site_frequency(front).drop(index=bound), bool(bound))


def site_changes(front: Front, plan: Subject, against: Subject = "today") -> pd.DataFrame:
    """A row per site in either plan: `name`, `status`, and the `action`, one of open, keep and close.

    Where sites have `max_units`, also `units_before`, `units_after`, and both in a `text`.
    """
    frame = site_actions(front, plan, against)
    return frame.assign(text=words.changed_names(front, frame)) if front.scenario.has_units else frame
