"""From the sources to the places: a call log's rows, `within`, `cell`, and the sites of a map extract."""

from dataclasses import replace

import numpy as np

from dss.base.findings import Findings
from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.places.call_log import as_call_log
from dss.places.grids import without_empty_cells
from dss.places.matching import place_columns
from dss.places.merging import merge_places
from dss.places.reading import Places, read_places
from dss.places.selecting import positions_of, rows_inside, taken
from dss.scenario.idle_keys import unused_log_keys
from dss.scenario.log_fleet import with_fleet
from dss.scenario.log_operations import with_call_rates
from dss.scenario.named_columns import named_columns
from dss.scenario.planes import with_xy_as_degrees
from dss.scenario.schema import Settings
from dss.scenario.sources import Sources
from dss.scenario.tables_of_places import needed_axes, sound_places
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
    before = len(findings.faults)
    places: dict[str, Places] = {}
    for role in ("demand", "sites"):
        if (table := getattr(sources, role)) is not None:
            table = tidy_places(table, role, findings)
            setattr(sources, role, with_xy_as_degrees(table, role, findings) if sources.region else table)
    from_extract = bool(settings.sites.osm or settings.sites.candidates)
    with findings.collecting():
        if sources.demand is not None:
            settings, found = _demand(settings, sources, sources.demand, unit, findings)
            places |= {} if found is None else {"demand": found}
    with findings.collecting():
        sound = len(findings.faults)
        if sources.sites is not None and (
            sites := sound_places(sources.sites, "sites", settings, sources, unit, findings)
        ):
            if (
                len(findings.faults) == sound
                and (area := sources.areas.get("sites"))
                and not _joins_first(settings, sources, "sites")
            ):
                sites = taken(sites, rows_inside(sites, area, findings, may_be_none=from_extract))
            places["sites"] = sites
    if any(of.only or of.skip_faulty for of in (settings.demand, settings.sites)):
        # A travel table still lists the places that are left out.
        settings = settings.model_copy(
            update={"travel": settings.travel.model_copy(update={"skip_unknown": True})}
        )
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
    with findings.collecting():
        if len(places) == 2:
            with_fleet(places, sources.sites, findings)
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
) -> tuple[Settings, Places | None]:
    asked = settings.demand
    if table.from_raster:
        return settings, read_places(table, "demand", unit, findings)
    if asked.values not in (None, "count") or asked.band is not None:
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
    log = as_call_log(table, asked, findings, needed_axes(settings, sources, "demand"))
    findings.warnings += unused_log_keys(asked, log, table)
    if log is not None:
        table = log.table
    elif sources.travel is None:  # which may go by the numbers of the rows
        table = without_empty_cells(table, place_columns(table, "demand")[0], findings)
    sound = len(findings.faults)
    demand = sound_places(table, "demand", settings, sources, unit, findings, of_calls=log is not None)
    if demand is None or len(findings.faults) > sound:
        return settings, demand
    inside = np.arange(len(demand.frame))
    if area is not None:
        waits = _joins_first(settings, sources, "demand")
        inside = rows_inside(demand, area, Findings() if waits else findings)
    if log is not None:
        counted = np.isin(table.rows, demand.rows[inside])
        settings = with_call_rates(_counting(settings, "calls"), log, counted, findings)
        demand = replace(demand, unused=log.unused if to_merge else demand.unused, log=log.dispatches)
    elif to_merge and "weight" not in demand.headers:
        settings = _counting(settings, "places")
    if area is not None and not waits:
        demand = taken(demand, inside)
    if asked.cell is not None:
        demand = merge_places(
            demand, asked.cell, settings.travel.coordinate_unit, findings, named_columns(settings)
        )
    return settings, demand


def _lists_squares(travel: object) -> bool:
    """As a table from `dss travel` does."""
    if not isinstance(travel, Table) or not len(travel):
        return False
    return any(
        text.startswith("cell-") for header, cells in travel.columns.items() for text in (header, cells.at(0))
    )


def _counting(settings: Settings, word: str) -> Settings:
    labels = settings.labels.model_copy(update={"weight": settings.labels.weight or word})
    return settings.model_copy(update={"labels": labels})
