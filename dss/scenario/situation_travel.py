"""A situation's own travel: from a table, over a network, or over a map extract."""

from dataclasses import replace
from typing import Any

from dss.base import units
from dss.base.findings import Findings
from dss.errors import Fault, InputError
from dss.messages import Key, Message, kind_of
from dss.places.reading import Places
from dss.places.selecting import positions_of
from dss.scenario.schema import Settings
from dss.scenario.sources import SituationSources
from dss.tables.options import FileSettings, no_effect
from dss.tables.reply import Reply
from dss.travel import Travel
from dss.travel.altered import DECIMALS
from dss.travel.building import road_network
from dss.travel.extract.building import NEEDS_DEGREES, extract_travel, reopened
from dss.travel.extract.travel import ExtractTravel
from dss.travel.listed import ListedTravel
from dss.travel.matrices.forms import read_trips
from dss.travel.matrices.joining import join_trips
from dss.travel.network import RoadTravel
from dss.travel.options import TravelSettings, travel_key
from dss.travel.replies.reading import reply_travel

_OF_A_FILE = {*FileSettings.model_fields, "unit", "direction", "no_route", "coordinate_unit"}
_KEYS_USED = {
    "a travel table": _OF_A_FILE | {"origins", "symmetric", "skip_unknown", "join_by"},
    "a network": _OF_A_FILE - {"file"} | {"network"},
    "a map extract": {"osm", "profile", "speeds", "walk_to_road", "direction"},
}
_BY_FACTOR = Message("For slower or quicker trips, set ", Key("travel_factor"), ".")
_INSTEAD = {
    "speed": _BY_FACTOR,
    "detour": _BY_FACTOR,
    "response": "The scenario's own curve applies in every situation.",
    "skip_cut_off": "Every situation has the same places.",
    "unit": "Routes are measured in the scenario's unit.",
}


def travel_options(settings: Settings, name: str, findings: Findings) -> TravelSettings:
    """A table that is only named is read as the scenario's own is."""
    usual, asked = settings.travel, settings.situations[name].travel
    if isinstance(asked, TravelSettings):
        own = _usable(asked, usual, f"situations.{name}.travel", findings)
        shared = usual.model_dump(include={"direction", "profile", "walk_to_road"}, exclude_unset=True)
        if asked.file or asked.network:
            shared = usual.model_dump(include={"direction"}, exclude_unset=True)
        elif own.get("profile", usual.profile) == usual.profile:
            own["speeds"] = usual.speeds | asked.speeds
    else:
        of_one_file = {"sheet", "layer"} if usual.file else set(FileSettings.model_fields)
        shared = usual.model_dump(include=_KEYS_USED["a travel table"] - of_one_file, exclude_unset=True)
        own = {"file": asked}
    if own.get("file") and any(
        of.within or of.only or of.skip_faulty for of in (settings.demand, settings.sites)
    ):
        shared["skip_unknown"] = True
    return TravelSettings(**shared | own)


def _usable(asked: TravelSettings, usual: TravelSettings, section: str, findings: Findings) -> dict[str, Any]:
    """The keys that count. An idle one is warned of; one that asks for other travel is refused."""
    source = "a travel table" if asked.file else "a network" if asked.network else "a map extract"
    given, faults = asked.model_dump(exclude_unset=True, exclude_none=True), []
    for name in [name for name in given if name not in _KEYS_USED[source]]:
        key, value = Key(name, section=section), given.pop(name)
        if name == "unit" and value == (usual.unit or "min"):
            continue
        if asked.file:  # such a file has always opened, and gave that table's travel
            findings.warnings.append(no_effect(key, f"its travel comes from {source}"))
        elif name in _INSTEAD:
            faults.append(Fault(Message(key, " has no use in a situation."), "Remove it. " + _INSTEAD[name]))
        elif name in ("osm", "network"):
            faults.append(Fault(Message(key, f" has no use beside {source}."), "Keep one of them."))
        elif asked.network or asked.osm:
            findings.warnings.append(no_effect(key, f"its travel comes from {source}"))
        else:
            remedy = Message("Name one with ", Key("file"), ", or remove it.")
            faults.append(Fault(Message(key, " has no use without a table."), remedy))
    if faults:
        raise InputError(*faults)
    return given


def own_travel(
    name: str, settings: Settings, sources: SituationSources, demand: Places, sites: Places, usual: Travel,
    findings: Findings,
) -> Travel | None:  # fmt: skip
    """None if it has none, or if what is wrong with it has been reported."""
    if isinstance(sources.travel, Travel):
        return sources.travel
    has_keys, own, travel = isinstance(settings.situations[name].travel, TravelSettings), Findings(), None
    own.absorb(sources.findings)
    with own.collecting():
        travel = _built(sources, has_keys, demand, sites, usual, own)
    if has_keys:
        own = _pointing_to(f"situations.{name}.travel", own)
    else:  # the keys of [travel] are for the scenario's own file
        own.warnings = [warning for warning in own.warnings if warning.kind != "no effect"]
    findings.absorb(own)
    if travel is None or travel.unit == usual.unit:
        return travel
    if not usual.unit:
        message = f"Its travel is in {travel.unit}, and the scenario's has no unit."
        raise InputError(Fault(message, Message("Set ", travel_key("unit"), ".")))
    if (travel.unit in units.SECONDS) != (usual.unit in units.SECONDS):
        message = f"Its travel is in {travel.unit}, and the scenario's is in {usual.unit}."
        raise InputError(Fault(message, "Give times in both, or lengths in both."))
    assert isinstance(travel, ListedTravel | RoadTravel)
    factor = float(units.factor(travel.unit, usual.unit))
    return travel.converted(lambda values: (values * factor).round(DECIMALS), usual.unit)


def _built(
    sources: SituationSources,
    has_keys: bool,
    demand: Places,
    sites: Places,
    usual: Travel,
    findings: Findings,
) -> Travel | None:
    if (options := sources.options) is None:
        return None
    unit = units.unit_named(options.unit) if options.unit else usual.unit
    if isinstance(table := sources.travel, Reply):
        return reply_travel(table, demand, sites, options, unit, findings)
    if table is not None and not isinstance(table, Travel):
        trips = read_trips(table, demand, sites, options, unit, findings)
        return join_trips(trips, demand, sites, options, False, findings)
    if sources.network is not None:
        return road_network(sources.network, demand, sites, options, unit, findings)
    region = sources.region
    if region is None:
        if not has_keys or options.file or options.network or options.osm:
            return None
        if not isinstance(usual, ExtractTravel) or usual.source is None:
            remedy = Message(
                "Name a table with ", Key("file"), ", or an extract with ", travel_key("osm"), "."
            )
            raise InputError(Fault("Its travel has no table, and no map extract to route over.", remedy))
        region = reopened(usual.source, options)
    region.source.check(positions_of(demand, NEEDS_DEGREES))
    return extract_travel(region, demand, sites, options, usual.unit, findings, may_skip=False)


def _pointing_to(section: str, findings: Findings) -> Findings:
    """With the keys that they name under [travel] sent to the situation's own section."""

    def moved(text: str) -> str:
        parts = (
            replace(part, section=section) if isinstance(part, Key) and part.section == "travel" else part
            for part in Message(text).parts
        )
        return Message(*parts, kind=kind_of(text))

    faults, warnings = (
        [replace(fault, message=moved(fault.message), remedy=moved(fault.remedy)) for fault in found]
        for found in (findings.faults, findings.warnings)
    )
    return Findings(faults, warnings, list(map(moved, findings.notes)))
