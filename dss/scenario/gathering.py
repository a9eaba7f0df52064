"""From the sources to the places: a call log's rows, `within`, `cell`, and the sites of a map extract."""

import numpy as np

from dss.base.findings import Findings
from dss.errors import Fault, InputError
from dss.messages import Aside, Key, Message
from dss.places.call_log import CallLog, as_call_log
from dss.places.call_rates import CallRates, call_rates
from dss.places.merging import merge_places
from dss.places.reading import Places, read_places
from dss.places.selecting import positions_of, rows_inside, taken
from dss.scenario.schema import Settings
from dss.scenario.sources import Sources
from dss.tables.headers import match_columns
from dss.tables.table import Table
from dss.tables.tidying import tidy_places
from dss.travel import Travel
from dss.travel.extract.building import NEEDS_DEGREES, without_cut_off
from dss.travel.extract.drawing import with_credit
from dss.travel.extract.sites import named_by_settlement, with_extract_sites
from dss.travel.listed import ListedTravel


def gather_places(
    settings: Settings, sources: Sources, unit: str, findings: Findings
) -> tuple[Settings, dict[str, Places]]:
    """The places that could be read, by role, and the settings with what follows from them."""
    before, places = len(findings.faults), {}
    sources.demand, sources.sites = (
        None if table is None else tidy_places(table, role, findings)
        for role, table in (("demand", sources.demand), ("sites", sources.sites))
    )
    from_extract = bool(settings.sites.osm or settings.sites.candidates)
    with findings.collecting():
        if sources.demand is not None:
            settings, places["demand"] = _demand(settings, sources, sources.demand, unit, findings)
    with findings.collecting():
        if (table := sources.sites) is not None:
            sound = len(findings.faults)
            sites = read_places(
                table,
                "sites",
                _radius_unit(settings, sources, table, unit),
                findings,
                settings.sites.statuses,
            )
            if (
                len(findings.faults) == sound
                and (area := sources.areas.get("sites"))
                and not _joins_first(settings, sources, "sites")
            ):
                sites = taken(sites, rows_inside(sites, area, findings, may_be_none=from_extract))
            places["sites"] = sites
    listed = places.pop("sites", None) if from_extract else None
    unread = settings.sites.file and sources.sites is None
    if (region := sources.region) and "demand" in places and len(findings.faults) == before and not unread:
        demand, before = places.pop("demand"), len(findings.faults)
        with findings.collecting():
            region.source.check(positions_of(demand, NEEDS_DEGREES))
            if from_extract:
                area = sources.areas.get("sites")
                places["sites"] = with_extract_sites(
                    region, listed, demand, settings.sites, area, unit or "min", findings
                )
            unnamed = settings.demand.cell is not None or (
                sources.demand is not None and sources.demand.from_raster
            )
            demand = named_by_settlement(region, demand) if unnamed else demand
            places["demand"] = (
                without_cut_off(region, demand, findings) if settings.travel.skip_cut_off else demand
            )
    if sources.region or any(each.region for each in sources.situations.values()):
        settings = settings.model_copy(update={"credit": with_credit(settings.credit)})
    return settings, {role: places[role] for role in ("demand", "sites") if role in places}


def joined_inside(
    travel: Travel | None, settings: Settings, sources: Sources, places: dict[str, Places], findings: Findings
) -> Travel | None:
    """Applies `within` where that had to wait for the travel table. It replaces what it cuts in `places`."""
    waiting = [role for role in sources.areas if _joins_first(settings, sources, role)]
    if not waiting or not isinstance(travel, ListedTravel):
        return travel
    rows = {role: np.arange(len(own.frame)) for role, own in places.items()}
    for role in waiting:
        rows[role] = rows_inside(places[role], sources.areas[role], findings)
        places[role] = taken(places[role], rows[role])
    if not len((travel := travel.among(rows["demand"], rows["sites"])).keys):
        raise InputError(
            Fault(
                "It has no trip between the places that are left.",
                Message("Widen ", Key("within"), "."),
                settings.travel.file,
            )
        )
    return travel


def _joins_first(settings: Settings, sources: Sources, role: str) -> bool:
    """A travel table lists the places outside too, and may go by their row numbers."""
    return sources.travel is not None and not (role == "demand" and settings.demand.cell is not None)


def _demand(
    settings: Settings, sources: Sources, table: Table, unit: str, findings: Findings
) -> tuple[Settings, Places]:
    asked, of_radii = settings.demand, _radius_unit(settings, sources, table, unit)
    if table.from_raster:
        return settings, read_places(table, "demand", of_radii, findings)
    if asked.values == "per km2" or asked.band is not None:
        remedy = Message(
            "Remove ",
            Key("values"),
            " and ",
            Key("band", section="demand"),
            ". In a table, a weight is a count.",
        )
        raise InputError(
            Fault("This is a table, and only a raster has densities or bands.", remedy, table.file)
        )
    to_merge, area = asked.cell is not None, sources.areas.get("demand")
    if to_merge and sources.network is not None:
        remedy = Message(
            "Remove ",
            Key("cell"),
            ", or take the roads from a map extract, with ",
            Key("osm", section="travel"),
            ".",
        )
        raise InputError(Fault("The squares that cell makes are no nodes of the network.", remedy))
    if to_merge and sources.travel is not None and not _lists_squares(sources.travel):
        remedy = Message(
            "Remove ", Key("cell"), ", or merge first and then measure the travel to the squares."
        )
        raise InputError(Fault("The travel table does not list the squares that cell makes.", remedy))
    by_position = to_merge or (sources.travel is None and sources.network is None)
    log = as_call_log(table, asked, findings, needs_places=by_position)
    sound = len(findings.faults)
    demand = read_places(
        log.table if log else table, "demand", of_radii, findings, to_merge=to_merge, of_calls=log is not None
    )
    if len(findings.faults) > sound:
        return settings, demand
    inside = np.arange(len(demand.frame))
    if area is not None:
        waits = _joins_first(settings, sources, "demand")
        inside = rows_inside(demand, area, Findings() if waits else findings)
    if log is not None:
        settings = _with_calls(settings, log, np.isin(table.rows, demand.rows[inside]), findings)
    elif to_merge and "weight" not in demand.headers:
        settings = _counting(settings, "places")
    if area is not None and not waits:
        demand = taken(demand, inside)
    if asked.cell is not None:
        demand = merge_places(demand, asked.cell, settings.travel.coordinate_unit, findings)
    return settings, demand


def _lists_squares(travel: object) -> bool:
    """As a table from `dss travel` does."""
    if not isinstance(travel, Table) or not len(travel):
        return False
    return any(
        text.startswith("cell-") for header, cells in travel.columns.items() for text in (header, cells.at(0))
    )


def _radius_unit(settings: Settings, sources: Sources, table: Table, unit: str) -> str:
    """The unit of travel, or else the one that it will have, for a radius column that says "8 min"."""
    if unit or sources.travel is not None or sources.network is not None:
        return unit
    if settings.travel.speed is not None or settings.travel.osm:
        return "min"
    return "km" if "lat" in match_columns(table, "demand")[0] else ""


def _counting(settings: Settings, word: str) -> Settings:
    labels = settings.labels.model_copy(update={"weight": settings.labels.weight or word})
    return settings.model_copy(update={"labels": labels})


def _with_calls(settings: Settings, log: CallLog, counted: np.ndarray, findings: Findings) -> Settings:
    """`[operations]` gets the rates that it does not state itself."""
    file, settings = log.table.file, _counting(settings, "calls")
    rates = CallRates(None, None) if log.moments is None else call_rates(log.moments, counted, file, findings)
    found = {
        name: value
        for name, value in vars(rates).items()
        if value and name not in (settings.operations or {})
    }
    if not found:
        return settings
    said = {"calls_per_hour": "calls_per_hour", "hourly": f"its {len(rates.hourly or ())} hourly rates"}
    taken_over = " and ".join(said[name] for name in found)
    if settings.operations is None:
        needed = Key("service_minutes", section="operations")
        findings.note(Message(f"{file}: to simulate, add ", needed, f". It takes {taken_over} from the log."))
        return settings
    findings.note(
        Message(f"{file}: ", Aside("[operations]", "the simulation"), f" takes {taken_over} from the log.")
    )
    return settings.model_copy(update={"operations": found | settings.operations})
