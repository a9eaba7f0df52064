"""Situations: the same region on another kind of day, with other weights, other travel or sites down."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dss.base.findings import Findings
from dss.base.measure import format_number
from dss.errors import Fault, InputError, name_some, suggest
from dss.messages import Key, Message
from dss.places.outline import read_outline
from dss.places.reading import Places
from dss.places.selecting import axes_of, positions_of
from dss.scenario.schema import Settings, SituationSettings
from dss.scenario.situation_travel import own_travel
from dss.scenario.sources import SituationSources
from dss.tables.headers import find_header
from dss.tables.ids import id_faults
from dss.tables.quantities import QUANTITIES, read_quantity
from dss.tables.readers.area import Area
from dss.travel import Travel
from dss.travel.altered import AlteredTravel
from dss.travel.extract.travel import ExtractTravel
from dss.travel.listed import ListedTravel
from dss.travel.response import Curve, measured, responding

NORMAL, MEAN, WORST = "normal", "mean", "worst"
SITUATION = "situation"  # the kind of what is said about one
_NOT_IN_NAMES = re.compile(r"""[()\[\]<>=≤≥,"']|^\s|\s$|^$""")


@dataclass(frozen=True, eq=False)
class Situation:
    """`weight` names a column of the demand table. `down` holds the ids of the sites that serve nobody, those
    inside the `area` included, which is a GeoJSON geometry. `travel` is what holds with all that applied."""

    name: str
    probability: float
    travel: Travel = field(repr=False)
    description: str = ""
    weight: str | None = None
    travel_factor: float = 1.0
    down: tuple[str, ...] = ()
    calls_per_hour: float | None = None
    area: dict[str, Any] | None = field(default=None, repr=False)
    own_travel: Travel | None = field(default=None, repr=False)  # from its own source, or with roads closed
    weights: np.ndarray | None = field(default=None, repr=False)

    def to_settings(self) -> dict[str, Any]:
        """The keys of its section that name no file."""
        keys = ("description", "probability", "weight", "travel_factor", "down", "calls_per_hour")
        settings = SituationSettings(**{key: getattr(self, key) for key in keys})
        return settings.model_dump(mode="json", exclude_defaults=True)


def read_situations(
    settings: Settings,
    sources: Mapping[str, SituationSources],
    places: Mapping[str, Places],
    travel: Travel | None,
    findings: Findings,
) -> dict[str, Situation]:
    """Those that are sound, after `normal`. The faults of the others go to the findings."""
    asked = settings.situations
    total = round(sum(each.probability for each in asked.values()), 12)
    if total > 1:
        shares = name_some([f"{name} {each.probability:g}" for name, each in asked.items()])
        remedy = "Lower them. What they leave of 1 is the probability of a normal day."
        findings.faults.append(Fault(f"The situations' probabilities add up to {total:g}: {shares}.", remedy))
    if travel is None:  # its faults are reported, and the situations' own beside them
        travel = ListedTravel((0, 0), np.zeros(0, int), np.zeros(0), None, "")
        sources = {name: SituationSources(findings=each.findings) for name, each in sources.items()}
    situations = {NORMAL: Situation(NORMAL, round(max(1 - total, 0.0), 12), travel)}
    for name, each in asked.items():
        own = Findings()
        with own.collecting():
            reader = _Reader(name, each, sources.get(name, SituationSources()), places, own)
            situations[name] = reader.read(settings, travel, situations)
        for found, kept in ((own.faults, findings.faults), (own.warnings, findings.warnings)):
            kept += [replace(fault, message=_about(name, fault.message)) for fault in found]
        for note in own.notes:
            if note not in findings.notes:
                findings.note(_about(name, note))
    return situations


def heading(name: str) -> str:
    return f"Situation {name}: "


def _about(name: str, text: str) -> Message:
    return Message(heading(name), text, kind=SITUATION)


@dataclass
class _Reader:
    name: str
    asked: SituationSettings
    sources: SituationSources
    places: Mapping[str, Places]
    findings: Findings

    def read(self, settings: Settings, usual: Travel, earlier: Mapping[str, Situation]) -> Situation:
        asked, sites, area = self.asked, self.places["sites"], self.sources.area
        self._check_name()
        self.findings.faults += id_faults(dict.fromkeys(asked.down), sites.ids)
        down, column, weights = np.array(sites.ids.isin(asked.down)), None, None
        with self.findings.collecting():
            if asked.weight is not None:
                column, weights = self._weights(asked.weight)
        own = own_travel(
            self.name, settings, self.sources, self.places["demand"], sites, measured(usual), self.findings
        )
        if isinstance(area, Area):
            inside = area.holds(positions_of(sites, "an area", axes_of(sites)))
            down |= inside
            if own is None or isinstance(own, ExtractTravel):
                own = self._rerouted(own or measured(usual), area, inside) or own
            area = _outline_of(area)
        situation = Situation(
            self.name,
            asked.probability,
            usual,
            asked.description,
            column,
            asked.travel_factor,
            tuple(sites.ids[down]),
            asked.calls_per_hour,
            area,
            own,
            weights,
        )
        if not (
            own or area or asked.model_dump(exclude_defaults=True).keys() - {"probability", "description"}
        ):
            remedy = Message(
                "Give it a weight, a ",
                Key("travel_factor"),
                ", a travel table, sites that are down, or an area.",
            )
            self.findings.warnings.append(Fault("It is the same as a normal day.", remedy))
        same = (other.travel for other in earlier.values() if _travel_key(other) == _travel_key(situation))
        return replace(situation, travel=next(same, None) or travel_in(situation, settings, usual, sites))

    def _check_name(self) -> None:
        if self.name.casefold() in (NORMAL, MEAN, WORST):
            message = f"No situation may be called {self.name}, which has its own meaning after when=."
            self.findings.faults.append(Fault(message, "Give it another name."))
        elif _NOT_IN_NAMES.search(self.name):
            remedy = "Use no brackets, quotes, commas, =, < or >, and no spaces at its ends."
            self.findings.faults.append(Fault("This name cannot be written after when=.", remedy))

    def _weights(self, column: str) -> tuple[str, np.ndarray]:
        demand = self.places["demand"]
        ours = {header: name for name, header in demand.headers.items()}
        header = find_header(column, demand.frame.columns) or ours.get(find_header(column, ours) or "")
        if header is None:
            remedy = f"Add it, or name another. {suggest(column, demand.frame.columns)}"
            raise InputError(Fault(f"There is no column {column!r}.", remedy, demand.file))
        table = replace(demand, frame=demand.frame[[header]]).as_table("demand")
        weights = read_quantity(table, header, QUANTITIES["weight"])
        if not weights.any():
            remedy = "Give the places that have demand then a weight above 0."
            raise InputError(Fault("Every weight is 0.", remedy, demand.file, column=header))
        return header, weights

    def _rerouted(self, usual: Travel, area: Area, inside: np.ndarray) -> Travel | None:
        closed, rerouted = 0, None
        if isinstance(usual, ExtractTravel):
            cut = usual.closing(area.shape)
            closed, rerouted = cut.roads_closed, cut if len(cut.closed) else None
        if rerouted is None and not inside.any():
            what = "no site and no road" if isinstance(usual, ExtractTravel) else "no site"
            remedy = "Check that it is in the region, and in the sites' coordinates."
            if not isinstance(usual, ExtractTravel):
                remedy += " Roads close only where travel comes from a map extract."
            self.findings.warnings.append(Fault(f"Its area touches {what}.", remedy, area.name))
        else:
            roads = f"closes {format_number(closed)} stretches of road" if closed else "closes no road"
            roads += "" if isinstance(usual, ExtractTravel) else ", as travel is not from a map extract"
            self.findings.note(f"{area.name}: holds {inside.sum():,} of the sites, and {roads}.")
        return rerouted


def travel_in(situation: Situation, settings: Settings, usual: Travel, sites: Places) -> Travel:
    """Its own travel goes through the scenario's response curve, and its factor comes last."""
    own = situation.own_travel and responding(situation.own_travel, Curve.of(settings.travel))
    return AlteredTravel(own or usual, situation.travel_factor, sites.ids.isin(situation.down), usual)


def _travel_key(situation: Situation) -> tuple[int, float, tuple[str, ...]]:
    return id(situation.own_travel), situation.travel_factor, situation.down


def _outline_of(area: Area) -> dict[str, Any]:
    import shapely

    return read_outline(shapely.geometry.mapping(shapely.GeometryCollection([area.shape])), area.name)
