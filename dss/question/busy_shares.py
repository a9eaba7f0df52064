"""Warnings where the formulas for busy units assume what the scenario's operations contradict."""

import math
from collections.abc import Iterable

from dss.base.measure import format_number
from dss.criteria import Criterion
from dss.criteria.busy import FirstFree
from dss.criteria.expected import ExpectedCoverage, OnTime, PlainExpectedCoverage
from dss.criteria.when import parts_of, plain
from dss.formulation.setting import Setting
from dss.messages import Aside, Key, Message, warning
from dss.simulation import Operations, has_operations

AGREEMENT = 0.03  # between an assumed busy share and the true one


def busy_warnings(setting: Setting, criteria: Iterable[Criterion], sizes: Iterable[int]) -> list[str]:
    """For fleets of these sizes. A figure at a fixed busy share is never to be shown without them.

    Under `when`, each situation that has calls of its own is judged by those.
    """
    fixed = [
        (
            each.name,
            each.busy,
            each.setting.whole if each.setting.scenario.situation.calls_per_hour else setting,
        )
        for each in (part.criterion for criterion in criteria for part in parts_of(criterion))
        if isinstance(each, FirstFree | PlainExpectedCoverage) and each.busy is not None
    ]
    warnings: list[str] = []
    fleets = sorted({size for size in sizes if size}) if fixed else []
    for name, busy, there in dict.fromkeys(fixed):
        if not (fleets and has_operations(there)):
            continue
        work, labels = Operations.of(there, "").work(there), there.scenario.labels
        where = "" if there is setting else f" in the {there.scenario.situation.name} situation"
        if any(size <= work or abs(work / size - busy) > AGREEMENT for size in fleets):
            truth = _true_shares(work, fleets[0], fleets[-1])
            warnings.append(
                warning(
                    f"{name} assumes that {labels.units} are busy {busy:.0%} of the time, but the calls"
                    f"{where} keep {format_number(work, 2)} at work, so {truth}. "
                    "Do not rely on its figures: use busy=auto, and check them ",
                    Aside("with dss simulate", "by simulation"),
                    ".",
                )
            )
    return list(dict.fromkeys(warnings))


def _true_shares(work: float, least: int, most: int) -> str:
    def share(size: int) -> str:
        return f"a fleet of {size:,} is busy {work / size:.0%} of the time"

    if most <= work:
        return f"a fleet of {most:,}{' or fewer' * (least < most)} is overloaded"
    if least <= work:
        return f"a fleet of {math.floor(work):,} or fewer is overloaded, and {share(most)}"
    return share(least) + f", and one of {most:,} {work / most:.0%}" * (least < most)


def operations_remarks(setting: Setting, criteria: Iterable[Criterion]) -> list[str]:
    remarks: set[str] = set()
    for each in map(plain, criteria):
        is_sharp = isinstance(each, PlainExpectedCoverage) or (
            isinstance(each, ExpectedCoverage) and not each.spread
        )
        if is_sharp and setting.parameters.get("dispatch_minutes"):
            remarks.add(
                Message(
                    "expected_coverage compares travel alone with its radius, without ",
                    Key("dispatch_minutes"),
                    ". Give it a shorter radius of its own to allow for them.",
                    kind="dispatch left out",
                )
            )
        if (
            isinstance(each, FirstFree | PlainExpectedCoverage)
            and setting.scenario._contents.settings.travel.response
        ):
            remarks.add(
                warning(
                    f"A fitted response holds busy vehicles already, so {each.name} counts them twice, "
                    "and is too low. Use likely_coverage, or on_time."
                )
            )
        if isinstance(each, OnTime):
            remarks.add(
                Message(
                    f"on_time is an estimate from {each.simulator.count:,} simulated calls that no search "
                    "saw, and 0 where a queue would grow without end.",
                    Aside(" dss simulate gives its 95% interval."),
                    kind="estimate",
                )
            )
    return sorted(remarks)
