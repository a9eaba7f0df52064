"""A scenario's numbers under one choice of parameters: what criteria and allocations work from."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from dss.base.arithmetic import Resolution, step_of_sums
from dss.errors import Fault, InputError, name_some
from dss.formulation.layout import Layout
from dss.messages import Aside, Key, Message
from dss.scenario import Pairs, Scenario
from dss.scenario.operations import overridden
from dss.scenario.parameters import DERIVED_RADII, checked_parameter, require_rising
from dss.scenario.selection import Selection

T = TypeVar("T")
Length = float | str | None


@dataclass(frozen=True)
class Radius:
    """A radius for every pair: from the tables' column where `column` is set, else `length`."""

    length: float | str | None
    column: str | None = None


@dataclass(frozen=True)
class Decay:
    """How the coverage level falls with distance: by steps, else linearly between two radii."""

    outer: Radius
    inner: Radius = Radius(0.0)
    steps: tuple[tuple[float, float], ...] = ()


class Setting:
    """The scenario, the parameters in force, and the reach that follows from them."""

    selection: Selection | None = None  # of the places, in a setting that `among` gave
    _whole: "Setting | None" = None

    def __init__(
        self,
        scenario: Scenario,
        overrides: Mapping[str, Any] | None = None,
        allocation: str = "nearest",
        may_leave_unserved: bool = False,
    ) -> None:
        self.scenario = scenario
        self.allocation = allocation
        self.may_leave_unserved = may_leave_unserved
        self.overrides = {name: checked_parameter(name, value) for name, value in (overrides or {}).items()}
        self.parameters = {name: checked_parameter(name, v) for name, v in scenario.parameters.items()}
        self.parameters = overridden(self.parameters | scenario.operations, self.overrides)
        self.used_parameters: set[str] = set()
        self.weight: np.ndarray = scenario.demand["weight"].to_numpy(float)
        self.point_count, self.site_count = len(scenario.demand), len(scenario.sites)
        self.today_units, self.max_units = scenario.today_units, scenario.max_units
        self.today: np.ndarray = self.today_units > 0
        self.several = bool(self.max_units.max() > 1)  # whether any site can hold several units
        self.situation = scenario.situation.name + " (scaled)" * (scenario.weight_scale != 1)
        self._cache: dict[Hashable, Any] = {}
        # Shared by the settings of all situations.
        self._given, self._views = self.overrides, {(self.situation,) * 2: self}
        self._by_travel: dict[Hashable, Any] = {}

    def during(self, situation: str, scaled: bool = False) -> "Setting":
        """The same parameters in another situation, whose own `calls_per_hour` comes before any override."""
        scenario = self.scenario.during(situation, scaled)
        view = self._view(scenario)
        view._whole = self._whole and self._whole.during(situation, scaled)
        return self._views.setdefault((view.situation, view.whole.situation), view)

    def among(self, selection: Selection) -> "Setting":
        """The same parameters, where only the selected places exist."""

        def some_places() -> Setting:
            view = self._view(self.scenario._among(selection.rows))
            view.selection, view._whole = selection, self
            view._views = {(view.situation, self.situation): view}
            return view

        return self.cached(("among", *selection.values.items()), some_places)

    @property
    def whole(self) -> "Setting":
        """With all the places. They all make calls and take capacity, whichever a criterion counts."""
        return self._whole or self

    def pooled(self) -> "Setting":
        """The places of all situations in one table, weighted by the probabilities."""
        return self.cached("pooled", lambda: self._view(self.scenario._pooled()))

    def _view(self, scenario: Scenario) -> "Setting":
        own = {"calls_per_hour"} if scenario.situation.calls_per_hour else set()
        overrides = {name: value for name, value in self._given.items() if name not in own}
        view = Setting(scenario, overrides, self.allocation, self.may_leave_unserved)
        view.used_parameters, view._given = self.used_parameters, self._given
        view._views, view._by_travel = self._views, self._by_travel
        view.selection, view._whole = self.selection, self._whole
        return view

    def parameter(self, name: str, given: Any = None, default: Any = None) -> Any:
        """A criterion's own argument if it was given, else the parameter, else the default."""
        if given is not None:
            return given
        self.used_parameters.add(name)
        return self.parameters.get(name, default)

    def required(self, name: str, user: str, given: Any = None) -> Any:
        if (value := self.parameter(name, given)) is None:
            remedy = how_to_set(name)
            raise InputError(Fault(f"{user} needs the parameter {name}.", remedy))
        return value

    def today_for(self, user: str) -> Layout:
        """Today's network, for something that means nothing without one."""
        if not self.today.any():
            remedy = "In the sites' column status, write existing for each site that is open today."
            raise InputError(Fault(f"{user} needs a network today, and there is none.", remedy))
        return Layout(self.today_units)

    def cached(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._cache:
            self._cache[key] = make()
        return self._cache[key]

    def cached_by_travel(self, key: Hashable, make: Callable[[], T]) -> T:
        """For what no weight affects, which situations with the same travel then share."""
        if (key := (self.scenario.travel, key)) not in self._by_travel:
            self._by_travel[key] = make()
        return self._by_travel[key]

    @cached_property
    def total_weight(self) -> float:
        return self.weight_resolution.clean(float(self.weight.sum()))

    @cached_property
    def weight_resolution(self) -> Resolution:
        return Resolution(step_of_sums(self.weight))

    @property
    def splits(self) -> bool:
        return self.allocation == "capacitated" and self.parameter("split", default=False)

    @property
    def has_radius(self) -> bool:
        return "radius" in self.parameters or self._has_column("radius")

    def radius(self, given: Length = None, name: str = "radius", default: float | None = None) -> Radius:
        """The argument, else an override, else the tables' column, else the scenario's parameter."""
        length = self.parameter(name, given, default)
        by_column = given is None and name not in self.overrides and self._has_column(name)
        if length is None and not by_column:
            remedy = Message(
                "Set ",
                Key("radius", section="parameters"),
                Aside(", pass --set radius=VALUE"),
                ", or add a radius column.",
            )
            raise InputError(Fault("No radius is set, so nothing says what counts as covered.", remedy))
        if length is not None and not (name == "radius" and given is None and length in DERIVED_RADII):
            length = self.scenario.travel.length(length)
        radius = Radius(length, name if by_column else None)
        if length is None:
            self._require_whole_column(name)
        return radius

    def decay(self, radius: Length = None, inner_radius: Length = None, steps: Any = None) -> Decay:
        if steps is None and radius is None and inner_radius is None:
            steps = self.parameter("steps")
        if steps is not None:
            levels = tuple((self.scenario.travel.length(far), float(level)) for far, level in steps)
            require_rising([far for far, _ in levels])
            return Decay(Radius(levels[-1][0]), steps=levels)
        decay = Decay(self.radius(radius), self.radius(inner_radius, "inner_radius", 0.0))
        inner, outer = decay.inner.length, decay.outer.length
        by_column = decay.inner.column or decay.outer.column
        if not by_column and isinstance(outer, float) and isinstance(inner, float) and inner > outer:
            message = f"inner_radius ({inner:g}) is larger than radius ({outer:g})."
            raise InputError(Fault(message, "Make inner_radius the smaller of the two."))
        return decay

    def radius_of(self, radius: Radius, points: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """The radius that applies to each of these pairs."""
        fallback = np.nan if radius.length is None else float(radius.length)
        if radius.column is None:
            return np.full(len(points), fallback)
        of_points, of_sites = self._columns(radius.column)
        smaller = np.fmin(of_points[points], of_sites[sites])
        return np.where(np.isnan(smaller), fallback, smaller)

    def widest(self, radius: Radius) -> float:
        """The largest radius of any pair."""
        lengths = [] if radius.length is None else [float(radius.length)]
        columns = self._columns(radius.column) if radius.column else []
        return float(np.nanmax(np.concatenate([lengths, *columns])))

    def pairs(self, radius: Radius | None) -> Pairs:
        """The pairs within a radius; with None, every reachable pair."""
        return self.cached_by_travel(("pairs", radius), lambda: self._pairs(radius))

    def reach(self, radius: Radius | Length = None) -> sparse.csr_array:
        """A 0/1 matrix with a row per point and a column per site: who is within the radius."""
        within = radius if isinstance(radius, Radius) else self.radius(radius)
        return self.cached_by_travel(("reach", within), lambda: self.matrix(self.pairs(within)))

    def nearest(self, units: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        """The distances and sites of each point's k nearest units, padded with inf and -1."""
        distance, site = self.scenario.travel.nearest(units > 0, k)
        if k == 1 or units.max() <= 1:
            return distance, site
        passed = np.minimum(np.where(site >= 0, units[site], k).cumsum(axis=1), k)
        copies = np.diff(passed, axis=1, prepend=0).ravel()
        return distance.repeat(copies).reshape(-1, k), site.repeat(copies).reshape(-1, k)

    def matrix(self, pairs: Pairs, entries: np.ndarray | None = None) -> sparse.csr_array:
        data = np.ones(len(pairs)) if entries is None else entries
        shape = (self.point_count, self.site_count)
        matrix = sparse.csr_array((data, pairs.site, pairs.start), shape=shape, dtype=float, copy=True)
        matrix.sort_indices()
        return matrix

    def levels(self, decay: Decay, points: np.ndarray, sites: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """The coverage level of each of these pairs."""
        if decay.steps:
            ends, levels = zip(*decay.steps, strict=True)
            return np.array([*levels, 0.0])[np.searchsorted(ends, distance, side="left")]
        outer, inner = (self.radius_of(radius, points, sites) for radius in (decay.outer, decay.inner))
        with np.errstate(divide="ignore", invalid="ignore"):
            falling = (outer - distance) / (outer - inner)
        return np.where(distance > outer, 0.0, np.where(distance <= inner, 1.0, falling))

    def rates(self, points: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """Transport cost per unit of weight and distance, for each of these pairs."""
        default = float(self.parameter("rate", default=1.0))
        listed = self.scenario.travel.rates(points, sites)
        return (
            np.full(len(points), default) if listed is None else np.where(np.isnan(listed), default, listed)
        )

    def site_numbers(self, column: str) -> np.ndarray:
        return self.cached(("site column", column), lambda: self.scenario.site_numbers(column))

    def point_numbers(self, column: str) -> np.ndarray:
        return self.cached(("demand column", column), lambda: self.scenario.demand[column].to_numpy(float))

    def point_names(self, points: np.ndarray) -> str:
        return name_some(self.scenario.demand["name"].iloc[points])

    def _pairs(self, radius: Radius | None) -> Pairs:
        travel = self.scenario.travel
        if radius is None:
            return travel.within(np.inf)
        widest = travel.within(self.widest(radius))
        if radius.column is None:
            return widest
        return widest.where(widest.distance <= self.radius_of(radius, widest.point, widest.site))

    def _has_column(self, name: str) -> bool:
        return any(not np.isnan(column).all() for column in self._columns(name))

    def _columns(self, name: str) -> list[np.ndarray]:
        tables = (self.scenario.demand, self.scenario.sites)
        return self.cached(
            ("radius columns", name),
            lambda: [t[name].to_numpy(float) if name in t else np.full(len(t), np.nan) for t in tables],
        )

    def _require_whole_column(self, name: str) -> None:
        blanks = [np.isnan(column) for column in self._columns(name)]
        if all(blank.any() for blank in blanks):
            table, blank = (self.scenario.sites, blanks[1])
            if blank.all():
                table, blank = (self.scenario.demand, blanks[0])
            message = f"There is no {name} for {name_some(table['name'][blank])}."
            remedy = Message(
                "Fill in the blank cells, or set ", Key(name, section="parameters"), " for them."
            )
            raise InputError(Fault(message, remedy, column=name))


def how_to_set(parameter: str) -> Message:
    return Message(
        "Set ", Key(parameter, section="parameters"), Aside(f", or pass --set {parameter}=VALUE"), "."
    )
