"""Which criteria exist, and how a typed one becomes an object."""

import inspect
import json
import re
from functools import partial
from typing import TypeVar

from dss.base.syntax import parse_criterion
from dss.criteria import (
    change,
    coverage,
    distance,
    equity,
    expected,
    journeys,
    levels,
    linked_distance,
    links,
    percentile,
    risk,
    sites,
    spacing,
)
from dss.criteria.base import Criterion
from dss.criteria.mean_risk import MeanRisk
from dss.criteria.when import Build, Mean, PooledMean, When, Worst
from dss.criteria.where import OwnLinks, SomeSites
from dss.errors import Fault, InputError, suggest
from dss.formulation.setting import Setting
from dss.messages import Aside, Message
from dss.scenario.parameters import checked_argument
from dss.scenario.selection import Columns
from dss.scenario.situations import MEAN, WORST

C = TypeVar("C", bound=type[Criterion])

_RESERVED: tuple[type[Criterion], ...] = (
    sites.Count,
    sites.Cost,
    sites.Opened,
    sites.Closed,
    coverage.Coverage,
    coverage.Backup,
    coverage.Uncovered,
    coverage.LayeredCoverage,
    expected.ExpectedCoverage,
    coverage.ExcessCoverage,
    levels.GradualCoverage,
    levels.CooperativeCoverage,
    equity.WorstGroupCoverage,
    distance.TotalDistance,
    distance.MeanDistance,
    distance.MaxDistance,
    risk.Risk,
    risk.ExpectedLoss,
    links.TransportCost,
    links.TotalCost,
    links.ServiceLevel,
    links.Served,
)
# Users may have given these names to their own criteria before we did, so theirs win.
_YIELDING: tuple[type[Criterion], ...] = (
    sites.Units,
    change.Changes,
    change.ChangeCost,
    change.LifetimeCost,
    change.LostCoverage,
    change.WorstGroupLoss,
    expected.ExpectedSurvival,
    expected.OnTime,
    journeys.LikelyCoverage,
    percentile.PercentileDistance,
    journeys.LongerJourneys,
    spacing.ClosePairs,
)
_UNDER_CAPACITIES: dict[type[Criterion], type[Criterion]] = {
    distance.TotalDistance: linked_distance.LinkedTotalDistance,
    distance.MeanDistance: linked_distance.LinkedMeanDistance,
    distance.MaxDistance: linked_distance.LinkedMaxDistance,
    percentile.PercentileDistance: linked_distance.LinkedPercentileDistance,
}
# Each place adds its weight times something that no weight affects.
_WEIGHTED_SUMS: tuple[type[Criterion], ...] = (
    coverage.Coverage,
    coverage.Backup,
    coverage.LayeredCoverage,
    expected.PlainExpectedCoverage,
    levels.GradualCoverage,
    levels.CooperativeCoverage,
    distance.TotalDistance,
    risk.ExpectedLoss,
    links.TransportCost,
    links.TotalCost,
    links.Served,
    change.LostCoverage,
    journeys.LikelyCoverage,
    journeys.CertainCoverage,
    journeys.LongerJourneys,
)
CRITERIA: dict[str, type[Criterion]] = {criterion.name: criterion for criterion in _RESERVED + _YIELDING}


def register(criterion: C) -> C:
    """Make a criterion of your own usable by its name. Works as a class decorator."""
    name = getattr(criterion, "name", "")
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) or getattr(criterion, "sense", "") not in (
        "min",
        "max",
    ):
        raise InputError(
            f'{criterion.__name__} needs a `name` of letters and _, and a `sense`, "min" or "max".'
        )
    if CRITERIA.get(name) in _RESERVED:
        raise InputError(Fault(f"{name!r} is a built-in criterion.", "Give yours another name."))
    CRITERIA[name] = criterion
    return criterion


def is_built_in(name: str) -> bool:
    """Whether the name means our criterion, and not one that a user has registered."""
    return CRITERIA.get(name) in _RESERVED + _YIELDING


def unknown_criterion(name: str) -> Fault:
    own = Aside(" For one of your own, register it first, or give its file with --plugin.")
    return Fault(f"There is no criterion {name!r}.", Message(suggest(name, CRITERIA), own))


def build_criterion(text: str, setting: Setting) -> Criterion:
    call = parse_criterion(text)
    if call.name not in CRITERIA:
        raise InputError(unknown_criterion(call.name))
    criterion = CRITERIA[call.name]
    if setting.allocation == "capacitated":
        criterion = _UNDER_CAPACITIES.get(criterion, criterion)
    known, arguments = _arguments(criterion), dict(call.arguments)
    # A user's own argument of either name stays theirs.
    when, where = (None if name in known else arguments.pop(name, None) for name in ("when", "where"))
    for name in arguments:
        if name not in known:
            choices = [*known, *["when"] * takes_when(call.name), *["where"] * takes_where(call.name)]
            remedy = suggest(name, choices) if choices else "It takes none."
            raise InputError(Fault(f"{call.name} has no argument {name!r}.", remedy))
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in arguments:
            raise InputError(
                Fault(f"{call.name} needs the argument {name}.", f"Write {call.name}({name}=...).")
            )
    theirs = () if is_built_in(call.name) else ("spread",)  # a user's criterion may have had it first
    arguments = {name: v if name in theirs else checked_argument(name, v) for name, v in arguments.items()}
    build = partial(criterion._built, arguments=arguments)
    selection = None if where is None else columns_for(call.name, setting).select(where)
    is_over_sites = issubclass(criterion, sites.SiteSum)
    if selection and not is_over_sites:
        setting = setting.among(selection)
    if when is not None:
        return _in_situations(call.name, build, setting, str(when))
    built = build(setting)
    if selection and isinstance(built, sites.SiteSum):
        return SomeSites(built, selection)
    return OwnLinks(built) if selection and built.uses_links else built


def takes_where(name: str) -> bool:
    return CRITERIA[name] is not spacing.ClosePairs and "where" not in _arguments(CRITERIA[name])


def columns_for(name: str, setting: Setting) -> Columns:
    """The table that `where` selects from: the sites for a sum over them, and else the places."""
    if name not in CRITERIA:
        raise InputError(unknown_criterion(name))
    if not takes_where(name):
        message = f"{name} cannot be taken over some places or sites only."
        raise InputError(Fault(message, "Ask for it over them all."))
    return setting.scenario._columns("sites" if issubclass(CRITERIA[name], sites.SiteSum) else "demand")


def takes_when(name: str) -> bool:
    """All but those over sites alone, which no situation changes, and a user's that has its own `when`."""
    is_over_sites = issubclass(CRITERIA[name], sites.SiteSum | spacing.ClosePairs)
    return not is_over_sites and "when" not in _arguments(CRITERIA[name])


def _in_situations(name: str, build: Build, setting: Setting, when: str) -> Criterion:
    if not takes_when(name):
        message = f"{name} depends on neither demand nor travel, so it is the same in every situation."
        raise InputError(Fault(message, "Leave out when."))
    if when not in (known := [*setting.scenario.situations, MEAN, WORST]):
        remedy = suggest(when, known) if len(known) > 3 else f"Add [situations.{when}] to the scenario file."
        raise InputError(Fault(f"There is no situation {when!r}.", remedy))
    if when != MEAN:
        return (Worst if when == WORST else When).of(build, setting, when)
    usual = build(setting)
    if type(usual) in _WEIGHTED_SUMS and not usual.uses_links:
        return PooledMean.of(build, setting, when)
    return (MeanRisk if isinstance(usual, risk.Risk) else Mean).of(build, setting, when)


def signature(name: str) -> str:
    """The criterion with its own arguments and their defaults; the radii, which many take, are left out."""
    shown = [
        f"{argument}={'…' if parameter.default in (None, parameter.empty) else json.dumps(parameter.default)}"
        for argument, parameter in _arguments(CRITERIA[name]).items()
        if argument not in ("radius", "inner_radius", "steps")
    ]
    return f"{name}({', '.join(shown)})".replace('"', "") if shown else name


def _arguments(criterion: type[Criterion]) -> dict[str, inspect.Parameter]:
    return dict(list(inspect.signature(criterion).parameters.items())[1:])
