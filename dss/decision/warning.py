"""What someone should know before acting on a plan. All of it belongs on page one."""

from dss.analysis.advice.sensitivity import JOURNEY_ERROR, breakdown, outcomes, worst_if_much_goes
from dss.analysis.advice.terms import GUARDED_RADII, Terms, is_ladder
from dss.analysis.change import Change, likely_losses, losses_on_other_days
from dss.analysis.journeys import beyond_any_site, table_ends_within
from dss.analysis.people import emptied_groups
from dss.analysis.situations import falls_from_today
from dss.decision.situations import worse_than_today
from dss.evaluation import Sites
from dss.front import Front
from dss.words.advice import dropped_guards_text
from dss.words.change import emptied_text, likely_losses_text, other_days_text
from dss.words.checks import breakdown_text, fragile_text
from dss.words.journeys import cut_off_text, cut_short_text, doubted_data_text

NOTABLE_SHARE = 0.02  # of the weight
LEAST_LIKELY_LOSS = 0.001  # of the weight
# The first has a sentence of its own, and every figure shows the second.
ROUTINE_WARNINGS = ("cut off", "out of reach")


def cautions(front: Front, plan: Sites, change: Change) -> tuple[str, ...]:
    """As `Advice.warnings`, for any plan and its `change_from_today`."""
    found = [emptied_text(groups)] if (groups := emptied_groups(change.impact)) else []
    unseen = likely_losses(front, change.impact)
    if unseen is not None and unseen.sum() > LEAST_LIKELY_LOSS * front.problem.setting.total_weight:
        found.append(likely_losses_text(front, change.impact, unseen))
    if is_ladder(front) and (worst := worst_if_much_goes(outcomes(front, plan))):
        found.append(fragile_text(front, worst))
    if is_ladder(front) and (broken := breakdown(front, plan)):
        found.append(breakdown_text(front, *broken))
    found += worse_than_today(front, plan)
    if losses := losses_on_other_days(front, plan, change.impact):
        # Where nobody gains in a situation, its fall from today has said the same.
        told = {
            (when, each.today - each.value)
            for when, falls in falls_from_today(front, plan).items()
            for each in falls
        }
        found += other_days_text(front, dict(loss for loss in losses.items() if loss not in told))
    if (terms := Terms.of(front)).dropped:
        found.append(dropped_guards_text(front))
    if is_ladder(front):
        radii = GUARDED_RADII[-1] if terms.guarded else 1 / (1 - JOURNEY_ERROR)
        if longest := front.problem.setting.cached(
            ("table's end", radii), lambda: [table_ends_within(front, radii)]
        )[0]:
            found.append(cut_short_text(front, longest))
    return (*found, *data_cautions(front))


def data_cautions(front: Front) -> tuple[str, ...]:
    """The warnings about the data that change what the figures mean."""
    cut_off, total = beyond_any_site(front), front.problem.setting.total_weight
    found = [cut_off_text(front, cut_off)] if cut_off and cut_off >= NOTABLE_SHARE * total else []
    doubts = [fault for fault in front.scenario.warnings if fault.kind not in ROUTINE_WARNINGS]
    return (*found, *([doubted_data_text(doubts)] if doubts else []))
