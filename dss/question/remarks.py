"""What a user should know about a problem that is valid but may not mean what they think."""

import math
from collections.abc import Iterable

import numpy as np

from dss.base.measure import format_number
from dss.criteria.busy import FirstFree
from dss.criteria.catalogue import columns_for
from dss.criteria.coverage import WithinRadius
from dss.criteria.expected import OnTime
from dss.criteria.journeys import LikelyCoverage, LongerJourneys
from dss.criteria.levels import Fading
from dss.criteria.links import TotalCost
from dss.criteria.nearest import BestInReach
from dss.criteria.sites import SiteSum
from dss.criteria.when import When, plain
from dss.messages import Flag, Key, Message, Part
from dss.question.busy_shares import busy_warnings, operations_remarks
from dss.question.problem import Problem
from dss.scenario.situations import MEAN, NORMAL, WORST
from dss.travel.listed import ListedTravel
from dss.travel.response import measured

NEARLY = 0.95  # of the farthest trip that counts, where the chances are already tiny
_DISTANCES = {"total_distance", "mean_distance", "max_distance", "percentile_distance", "longer_journeys"}


def remarks_on(problem: Problem, sizes: Iterable[int] | None = None) -> list[str]:
    """`sizes` are those of the fleets that will be shown, if they are known."""
    setting, allocation = problem.setting, problem.question.allocation
    names = {criterion.name for criterion in problem.criteria}
    sites, remarks = problem.scenario.sites, list[str]()

    def remark(kind: str, *parts: Part) -> None:
        remarks.append(Message(*parts, kind=kind))

    if "capacity" in sites and allocation != "capacitated":
        ignored = f"The sites' capacity column is ignored under the allocation {allocation}. "
        remark("ignored capacity", ignored, "Use ", Flag("allocation", "capacitated"), " to respect it.")
    if allocation == "capacitated" and (blind := _blind_to_links(problem)):
        remark(
            "ignored links",
            f"Under capacitated, {' and '.join(blind)} {'counts' if len(blind) == 1 else 'count'} the open "
            "sites within the radius, whatever their capacity and links. "
            "Use served for the people who find room within the radius.",
        )
    if allocation == "capacitated" and LongerJourneys.name in names:
        remark("ignored links", "longer_journeys measures the nearest open sites, not the links.")
    if allocation == "free" and not names & {"served", "service_level"}:
        remark("no links", "Under free, no place needs a link, and no criterion here rewards one.")
    if allocation not in ("nearest", "capacitated") and names & _DISTANCES:
        measured = "distance criteria measure the nearest open sites, not the links"
        remark("ignored links", f"Under {allocation}, {measured}.")
    if names & {"opened", "closed"} and not setting.today.any():
        remark(
            "no today", "No site has the status existing or required, so every site counts as newly opened."
        )
    if _units_are_free(problem):
        remark(
            "free units",
            f"No objective or limit counts the {problem.scenario.labels.units} or what they cost, so an open "
            'site may hold up to its max_units. Add a limit such as "units <= 10", or the objective units.',
        )
    remarks += [Message(text, kind="situations") for text in _situation_remarks(problem)]
    remarks += _short_table_remarks(problem) + _blank_remarks(problem)
    # Advice reads the spread to choose a ladder's aim, and a spread of 0 is meant to have no effect.
    is_meant = not setting.overrides.get("spread") or problem.keys[0] == "changes"
    unused = setting.overrides.keys() - setting.used_parameters - ({"spread"} if is_meant else set())
    remarks += map(unused_parameter_remark, unused)
    remarks += operations_remarks(setting, problem.criteria)
    return busy_warnings(setting, problem.criteria, problem.unit_range if sizes is None else sizes) + sorted(
        remarks
    )


def unused_parameter_remark(name: str) -> str:
    hint = _HINTS.get(name, "")
    return Message("The parameter ", Key(name), f" has no effect on this problem.{hint}", kind="no effect")


def _blank_remarks(problem: Problem) -> list[str]:
    remarks: list[str] = []
    for rule in (rule for rule in problem.rules if rule.comparison.each):
        columns = columns_for(problem.criteria[rule.index].name, problem.setting)
        if blanks := int((columns.cells(columns.named(rule.comparison.each)) == "").sum()):
            rows = f"{blanks:,} {'row' if blanks == 1 else 'rows'} of the {columns.role} table"
            text = f"The rule {rule.text!r} leaves out {rows} whose {rule.comparison.each} is blank."
            remarks.append(Message(text, kind="blank values"))
    return remarks


def _situation_remarks(problem: Problem) -> list[str]:
    situations = problem.scenario.situations
    asked = {criterion.when for criterion in problem.criteria if isinstance(criterion, When)}
    if not asked & {MEAN, WORST}:
        return []
    if len(situations) == 1:
        return ["The scenario has no situations, so when=mean and when=worst measure a normal day."]
    remarks = []
    if MEAN in asked and (left_out := [name for name, each in situations.items() if not each.probability]):
        remarks.append(f"when=mean leaves out what has a probability of 0: {', '.join(left_out)}.")
    scaled = [name for name in situations if problem.setting.during(name, scaled=True).situation != name]
    if WORST in asked and scaled:
        remarks.append(f"when=worst scales the weights of {', '.join(scaled)} to the {NORMAL} total.")
    return remarks


def _short_table_remarks(problem: Problem) -> list[str]:
    """A table that was saved up to a radius lacks the longer trips that may still be in time."""
    timed = problem.scenario.travel
    travel = measured(timed)
    likely = [each for each in map(plain, problem.criteria) if isinstance(each, LikelyCoverage)]
    farthest = max((each.farthest for each in likely if not isinstance(each.radius.length, str)), default=0)
    if not (farthest and isinstance(travel, ListedTravel) and len(travel.keys) < math.prod(travel.shape)):
        return []
    longest = float(timed.between(*divmod(int(travel.keys[travel.distance.argmax()]), travel.shape[1])))
    if longest >= NEARLY * farthest:
        return []
    listed, counted = (f"{format_number(each, 3)} {timed.unit}".rstrip() for each in (longest, farthest))
    text = (
        f"The travel table lists no trip above {listed}, and likely_coverage counts those up to {counted}. "
        "A pair that is left out counts as having no route, so if the table was cut short, the value is low."
    )
    return [Message(text, kind="short travel table")]


def _units_are_free(problem: Problem) -> bool:
    sums = [c.sites if isinstance(c, TotalCost) else c for c in map(plain, problem.criteria)]
    has_further_units = (problem.ranges.most > np.maximum(problem.ranges.least, 1)).any()
    return bool(has_further_units) and not any(isinstance(c, SiteSum) and c.prices_units for c in sums)


def _blind_to_links(problem: Problem) -> list[str]:
    binding = problem.binding_links
    covering = [
        c
        for c in problem.criteria
        if isinstance(plain(c), WithinRadius | Fading | BestInReach | FirstFree | OnTime)
        and not isinstance(plain(c), LongerJourneys)
        and c not in binding
    ]
    return list(dict.fromkeys(criterion.name for criterion in covering))


_HINTS = {
    "p": ' To fix the number of sites, add a limit such as "count == 5".',
    "split": " It applies under the allocation capacitated.",
    "share": " It applies under the allocations cooperative and reliable.",
}
