"""The scenario: demand points, sites, travel, and the question asked of them."""

import copy
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dss.base.findings import Findings
from dss.base.views import draw
from dss.errors import Fault, InputError, suggest
from dss.places.basemap import Basemap
from dss.places.outline import read_outline
from dss.places.placing import Placing, alternative_faults, units_placed
from dss.places.site_units import units_today
from dss.places.statuses import STATUSES
from dss.scenario import arrays, packing
from dss.scenario.contents import Contents, assemble, site_column
from dss.scenario.during import contents_during, pooled_contents, scale_of
from dss.scenario.extracts import read_extract
from dss.scenario.fault_tree import FaultTree
from dss.scenario.frames import tables_of
from dss.scenario.named_columns import named_columns
from dss.scenario.new_tables import with_statuses, with_tables
from dss.scenario.operations import operations_faults, overridden
from dss.scenario.parameters import OPERATIONS
from dss.scenario.schema import Labels, ProblemSettings, read_settings
from dss.scenario.selection import Columns, contents_among
from dss.scenario.situation_files import situation_sources, with_situations, without_objects
from dss.scenario.situations import MEAN, NORMAL, WORST, Situation
from dss.scenario.sources import Sources
from dss.scenario.spacing import close_sites
from dss.tables.headers import header_stem
from dss.tables.ids import id_faults
from dss.tables.quantities import ANY_NUMBER
from dss.tables.readers.access import Folder
from dss.tables.table import Table
from dss.travel import Travel
from dss.travel.building import shared_axes


class Scenario:
    """Built from pandas frames, or by `dss.load` from files. It never changes; see `replace`.

    The keywords are the keys of the scenario file, those of `[travel]` included. `travel` is a frame, or
    an array as in `from_arrays`.
    """

    _normal: "Scenario | None" = None  # of one that `during` gave
    _situation = NORMAL
    _file: Path | None = None  # of one that is just as `load` gave it
    weight_scale = 1.0  # the factor on its weights, where `during` has scaled them

    def __init__(
        self,
        demand: pd.DataFrame,
        sites: pd.DataFrame,
        travel: Any = None,
        *,
        network: pd.DataFrame | None = None,
        unit: str | None = None,
        direction: str | None = None,
        origins: str | None = None,
        symmetric: bool = False,
        skip_unknown: bool = False,
        join_by: str | None = None,
        no_route: float | Sequence[float] | None = None,
        speed: float | str | None = None,
        detour: float = 1.0,
        coordinate_unit: str | None = None,
        name: str = "",
        description: str = "",
        caveat: str = "",
        credit: str = "",
        parameters: Mapping[str, Any] | None = None,
        problem: Mapping[str, Any] | ProblemSettings | None = None,
        alternatives: Mapping[str, Iterable[str]] | None = None,
        labels: Mapping[str, str] | Labels | None = None,
        outline: Mapping[str, Any] | None = None,
        fault_tree: Mapping[str, Any] | FaultTree | None = None,
        operations: Mapping[str, Any] | None = None,
        situations: Mapping[str, Mapping[str, Any]] | None = None,
        osm: str | os.PathLike[str] | None = None,
        profile: str | None = None,
        speeds: Mapping[str, float | str] | None = None,
        walk_to_road: bool = True,
        standards: Mapping[str, str] | None = None,
        crs: str | int | None = None,
        response: Mapping[str, float] | None = None,
    ) -> None:
        situations, objects = without_objects(situations)
        content = {
            "name": name, "description": description, "caveat": caveat, "credit": credit,
            "demand": {}, "sites": {},
            "travel": {
                "unit": unit, "direction": direction, "origins": origins, "symmetric": symmetric,
                "skip_unknown": skip_unknown, "speed": speed, "detour": detour,
                "coordinate_unit": coordinate_unit, "join_by": join_by, "no_route": no_route,
                "osm": osm and os.fspath(osm), "speeds": speeds or {}, "walk_to_road": walk_to_road,
                "response": response,
                **({"profile": profile} if profile else {}),
            },
            "parameters": parameters, "problem": problem, "alternatives": alternatives, "labels": labels,
            "fault_tree": fault_tree.to_dict() if isinstance(fault_tree, FaultTree) else fault_tree,
            "operations": operations, "situations": situations, "standards": standards,
        }  # fmt: skip
        settings, faults = read_settings({key: value for key, value in content.items() if value is not None})
        findings = Findings(faults)
        if not (travel is None or isinstance(travel, pd.DataFrame)):
            given = settings.travel.model_dump(exclude_defaults=True)
            arrays.refuse_for_an_array(given if network is None else {**given, "network": network})
        points, stations = tables_of(demand, sites, crs, findings)
        sources = Sources(
            points,
            stations,
            arrays.travel_source(travel, settings.travel.unit),
            None if network is None else Table.from_frame(network, "travel", "network"),
            None if outline is None else read_outline(outline),
            one_table=demand is sites,
            region=read_extract(
                settings, Folder(Path()), has_table=travel is not None or network is not None
            ),
        )
        sources.situations = situation_sources(settings, objects, findings)
        self._contents = assemble(settings, sources, findings)

    @classmethod
    def from_arrays(
        cls,
        travel: Any,
        weights: ArrayLike | None = None,
        costs: ArrayLike | None = None,
        *,
        existing: ArrayLike | None = None,
        demand: Mapping[str, ArrayLike] | pd.DataFrame | None = None,
        sites: Mapping[str, ArrayLike] | pd.DataFrame | None = None,
        **keywords: Any,
    ) -> "Scenario":
        """From a matrix of places by sites, whose ids run from "0". The keywords are those of `Scenario`.

        There is no route where a dense matrix has inf, or a sparse one stores nothing. `existing` is a mask
        or column numbers. `demand` and `sites` hold further columns, such as capacity, lat or id.
        """
        rows, columns = arrays.shape_of(travel)
        own = {"costs": ("cost", costs), "existing": ("status", arrays.statuses(existing, columns))}
        return cls(
            arrays.table_from(rows, "places", demand, {"weights": ("weight", weights)}),
            arrays.table_from(columns, "sites", sites, own),
            travel.to_numpy() if isinstance(travel, pd.DataFrame) else travel,
            **keywords,
        )

    @classmethod
    def _of(cls, contents: Contents) -> "Scenario":
        scenario = cls.__new__(cls)
        scenario._contents = contents
        return scenario

    def __repr__(self) -> str:
        size = f"{len(self.demand):,} demand points, {len(self.sites):,} sites"
        return f"<Scenario {self.name!r}: {size}, {self.travel.description}>"

    def _repr_html_(self) -> str:
        return str(draw("scenario_html", self))

    @property
    def name(self) -> str:
        return self._contents.settings.name

    @property
    def description(self) -> str:
        return self._contents.settings.description

    @property
    def caveat(self) -> str:
        """To be shown wherever results are."""
        return self._contents.settings.caveat

    @property
    def credit(self) -> str:
        return self._contents.settings.credit

    @property
    def demand(self) -> pd.DataFrame:
        return self._contents.demand.frame

    @property
    def sites(self) -> pd.DataFrame:
        return self._contents.sites.frame

    @property
    def travel(self) -> Travel:
        return self._contents.travel

    @property
    def parameters(self) -> dict[str, Any]:
        return copy.deepcopy(self._contents.settings.parameters)

    @property
    def operations(self) -> dict[str, Any]:
        """The keys of `[operations]` that are set; none if there is no such section."""
        return copy.deepcopy(self._contents.settings.operations or {})

    @property
    def situations(self) -> dict[str, Situation]:
        """By name. The first is always `normal`, the scenario's own data."""
        return dict(self._contents.situations)

    @property
    def situation(self) -> Situation:
        """The one that this scenario shows: `normal`, unless it came from `during`."""
        return self._contents.situations[self._situation]

    @cached_property
    def working(self) -> np.ndarray:
        """False at the rows of the sites that are down."""
        return ~self._contents.sites.ids.isin(self.situation.down)

    def during(self, situation: str, scaled: bool = False) -> "Scenario":
        """The scenario as it is in a situation, with its weights `scaled` to the normal total if asked.

        A criterion without `when` is then measured there, and one with `when` means what it did.
        """
        normal, known = self._normal or self, self._contents.situations
        if situation not in known:
            remedy = suggest(str(situation), known) if len(known) > 1 else f"Add [situations.{situation}]."
            if situation in (MEAN, WORST):
                remedy = f"Only a criterion takes it, as in coverage(when={situation}). Here, name one of: "
                remedy += f"{', '.join(known)}."
            raise InputError(Fault(f"There is no situation {situation!r}.", remedy))
        if situation == NORMAL:
            return normal
        scale = scale_of(normal._contents, known[situation]) if scaled else 1.0
        there = self._of(contents_during(normal._contents, known[situation], scale))
        there._normal, there._situation, there.weight_scale = normal, situation, scale
        return there

    def _columns(self, role: str) -> Columns:
        return Columns(self._contents, role)

    def _among(self, rows: np.ndarray) -> "Scenario":
        """With only these places, in the same situation."""
        some = self._of(contents_among((self._normal or self)._contents, rows))
        return some.during(self._situation, self.weight_scale != 1)

    def _close_sites(self, apart: Any) -> tuple[float, str, np.ndarray, np.ndarray]:
        return close_sites(self._contents, apart)

    def _pooled(self) -> "Scenario":
        return self._of(pooled_contents((self._normal or self)._contents))

    @property
    def problem(self) -> ProblemSettings:
        return self._contents.settings.problem

    @property
    def alternatives(self) -> dict[str, tuple[str, ...]]:
        return dict(self._contents.settings.alternatives)

    @property
    def standards(self) -> dict[str, str]:
        """Named limits, which any plan is reported to meet or miss."""
        return dict(self._contents.settings.standards)

    @property
    def outline(self) -> dict[str, Any] | None:
        return self._contents.outline

    @property
    def basemap(self) -> Basemap | None:
        """The roads and the coast to draw under a plan, as plain lines, with the credit that they need."""
        return self._contents.basemap

    @property
    def fault_tree(self) -> FaultTree | None:
        return self._contents.fault_tree

    @property
    def notes(self) -> tuple[str, ...]:
        """What was inferred or left out."""
        return self._contents.notes

    @cached_property
    def warnings(self) -> tuple[Fault, ...]:
        """What is allowed but looks wrong. The first call measures every point's nearest site."""
        from dss.scenario.doubts import doubts

        if self._normal:
            return self._normal.warnings
        return self._contents.warnings + tuple(doubts(self._contents))

    @property
    def has_weights(self) -> bool:
        return "weight" in self._contents.demand.headers

    @property
    def has_units(self) -> bool:
        """Whether the sites have `max_units`, so that a plan says how many units each holds."""
        return "max_units" in self._contents.sites.headers

    @property
    def has_costs(self) -> bool:
        return "cost" in self._contents.sites.headers or self.has_unit_costs

    @property
    def has_unit_costs(self) -> bool:
        return "unit_cost" in self._contents.sites.headers

    @property
    def has_running_costs(self) -> bool:
        """A table whose only cost is an opening cost has that as its `cost` too."""
        header = self._contents.sites.headers.get("cost")
        return self.has_unit_costs if header is None else header_stem(header) != "openingcost"

    @cached_property
    def labels(self) -> Labels:
        given = self._contents.settings.labels
        weight = given.weight or ("people" if self.has_weights else "places")
        sites = f"{given.site}s" if given.sites == "sites" else given.sites
        units = f"{given.unit}s" if given.units == "units" else given.units
        return given.model_copy(update={"weight": weight, "sites": sites, "units": units})

    @cached_property
    def coordinates(self) -> tuple[str, str] | None:
        """("lon", "lat") or ("x", "y"), if every point and site has them."""
        return shared_axes(self._contents.demand, self._contents.sites)

    @cached_property
    def site_ids(self) -> np.ndarray:
        """As a plain array, from which thousands of plans are named far more quickly."""
        return np.asarray(self.sites["id"].to_numpy(object))

    @cached_property
    def today(self) -> tuple[str, ...]:
        """The ids of the existing and required sites."""
        return tuple(self.sites["id"][self.sites["status"].isin(["existing", "required"])])

    @property
    def today_units(self) -> np.ndarray:
        """The units that each row of the sites table has today."""
        return units_today(self.sites, self._contents.sites.headers)

    @property
    def max_units(self) -> np.ndarray:
        return self.sites["max_units"].to_numpy() if self.has_units else np.ones(len(self.sites), np.int64)

    def site_units(self, ids: Placing) -> np.ndarray:
        """The units at each row, from ids such as `["A*2", "B"]`, from `{"A": 2, "B": 1}`, or from a mask."""
        return units_placed(self._contents.sites, ids)

    def site_mask(self, ids: Placing) -> np.ndarray:
        """True at the rows of these sites."""
        return self.site_units(ids) > 0

    def site_numbers(self, column: str, needed: np.ndarray | None = None) -> np.ndarray:
        """Any column of the sites as numbers; an error names the cells that are none.

        Given a mask of the rows that are `needed`, the others may be blank, and are then 0.
        """
        sites = self._contents.sites
        if needed is None:
            return site_column(sites, column, ANY_NUMBER)
        site_column(replace(sites, frame=sites.frame[needed], rows=sites.rows[needed]), column, ANY_NUMBER)
        return np.nan_to_num(site_column(sites, column, replace(ANY_NUMBER, may_be_blank=True)))

    def replace(
        self,
        *,
        status: Mapping[str, str] | None = None,
        parameters: Mapping[str, Any] | None = None,
        problem: Mapping[str, Any] | ProblemSettings | None = None,
        alternatives: Mapping[str, Sequence[str]] | None = None,
        name: str | None = None,
        operations: Mapping[str, Any] | None = None,
        situations: Mapping[str, Mapping[str, Any]] | None = None,
        standards: Mapping[str, str] | None = None,
        demand: pd.DataFrame | None = None,
        sites: pd.DataFrame | None = None,
        travel: Any = None,
    ) -> "Scenario":
        """A changed copy that shares the travel. `status`, `parameters` and `operations` merge; None unsets
        a key. As with `--set`, `parameters` may hold keys of the operations too. `situations` and
        `standards` replace all.

        `demand`, `sites` and `travel` are new tables, as `Scenario` takes them. Without a new `travel`,
        the old one is kept by id, or measured again from the coordinates.
        """
        keys: dict[str, Any] = {
            "status": status, "parameters": parameters, "problem": problem, "alternatives": alternatives,
            "name": name, "operations": operations, "situations": situations, "standards": standards,
        }  # fmt: skip
        if self._normal:
            changed = self._normal.replace(demand=demand, sites=sites, travel=travel, **keys)
            return changed.during(self._situation, self.weight_scale != 1)
        if any(table is not None for table in (demand, sites, travel)):
            # What is about to be replaced need not fit the new tables.
            old: dict[str, Any] = {key: {} for key in ("alternatives", "situations") if keys[key] is not None}
            return self._of(with_tables(self.replace(**old)._contents, demand, sites, travel)).replace(**keys)
        situations, objects = without_objects(situations)
        parameters = dict(parameters or {})
        moved = {key: parameters.pop(key) for key in OPERATIONS if key in parameters}
        changes: dict[str, Any] = {
            "parameters": overridden(self.parameters, parameters),
            "operations": overridden(self.operations, {**moved, **(operations or {})}),
            "problem": problem, "alternatives": alternatives, "name": name, "situations": situations,
            "standards": standards,
        }  # fmt: skip
        changes = {key: value for key, value in changes.items() if value is not None}
        checked, faults = read_settings(changes)
        checked = checked.model_copy(update={"operations": checked.operations or None})
        faults += operations_faults(checked.operations, self.travel.unit)
        stations = self._contents.sites
        faults += alternative_faults(checked.alternatives, stations)
        if status:
            faults += id_faults(status, stations.ids)
            unknown = {str(value) for value in status.values()}.difference(STATUSES)
            faults += [
                Fault(f"Unknown status {value!r}.", suggest(value, STATUSES)) for value in sorted(unknown)
            ]
        if faults:
            raise InputError(*faults)
        stations = with_statuses(stations, status) if status else stations
        settings = self._contents.settings.model_copy(update={key: getattr(checked, key) for key in changes})
        contents = replace(self._contents, settings=settings, sites=stations)
        return self._of(contents if situations is None else with_situations(contents, objects))

    def save_travel(self, path: str | os.PathLike[str], radius: float | str | None = None) -> int:
        """Write demand, site and distance as .csv or .parquet, for each reachable pair within the radius.

        Returns how many there are.
        """
        from dss.scenario.travel_file import save_travel

        return save_travel(self._contents, path, radius)

    def to_dict(self) -> dict[str, Any]:
        """The whole scenario as strict JSON values."""
        return self._packed()

    def _packed(self, criteria: Iterable[str] = (), limits: Iterable[str] = ()) -> dict[str, Any]:
        """With the columns of a log that these select by."""
        contents = (self._normal or self)._contents
        packed = packing.pack(contents, named_columns(contents.settings, criteria=criteria, limits=limits))
        return packed | ({"during": [self._situation, self.weight_scale != 1]} if self._normal else {})

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> "Scenario":
        """The scenario that `to_dict` gave. It is checked afresh, and no file is read."""
        contents, during = packing.unpack(content)
        return cls._of(contents).during(*during)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write scenario.toml and clean CSV tables that load as this scenario."""
        from dss.scenario.saving import save

        if self._normal:
            message = f"This is the scenario as it is in {self._situation}, which a scenario file cannot say."
            raise InputError(Fault(message, 'Save scenario.during("normal"), which has every situation.'))
        save(self._contents, folder)
