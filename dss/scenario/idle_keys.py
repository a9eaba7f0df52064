"""Warns of the keys that the rest of a scenario leaves without effect.

Those that do not suit a kind of file are found as it is read.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dss.errors import Fault
from dss.messages import Key, Message
from dss.places.call_log import CallLog
from dss.places.reading import Places
from dss.scenario.fault_tree import FaultTree
from dss.scenario.schema import Settings
from dss.scenario.sources import Sources
from dss.tables.options import Column, DemandSettings, FileSettings, no_effect
from dss.tables.reply import Reply
from dss.tables.table import Table
from dss.travel.building import shared_axes

_OF_A_TABLE = ("symmetric", "skip_unknown", "join_by")


def idle_keys(
    settings: Settings, sources: Sources, places: dict[str, Places], tree: FaultTree | None
) -> Iterator[Fault]:
    for key, why in _of_travel(settings, sources, places):
        yield no_effect(Key(key, section="travel"), why)
    if sources.sites is None:
        for key in settings.sites.given([*FileSettings.model_fields, "only", "skip_faulty", "statuses"]):
            yield no_effect(Key(key, section="sites"), "there is no table of sites")
    yield from _of_columns(settings, sources, places)
    if tree is not None:
        inputs = {item for gate in tree.gates.values() for item in gate.inputs}
        for event in (event for event in tree.events if event not in {*inputs, tree.top}):
            yield no_effect(Key(event, section="fault_tree.events"), "it is the input of no gate")


def _of_columns(settings: Settings, sources: Sources, places: dict[str, Places]) -> Iterator[Fault]:
    has_network = (
        any(each.network is not None for each in sources.situations.values()) or sources.network is not None
    )
    in_degrees = len(places) == 2 and shared_axes(*places.values()) == ("lon", "lat")
    for role in places:
        asked = getattr(settings, role)
        if (node := asked.columns.get("node")) and not (has_network or settings.travel.network):
            yield no_effect(Column("node", node, role), "there is no network")
        x = asked.columns.get("x")
        if x and in_degrees and "x" in places[role].headers and not (asked.crs or "lat" in asked.columns):
            idle = no_effect(Column("x", x, role), "the table's latitudes and longitudes are used")
            off = Key("columns", {"lat": "", "lon": ""})
            yield replace(idle, remedy=Message("To use x and y, turn those off with ", off, "."))


def _of_travel(settings: Settings, sources: Sources, places: dict[str, Places]) -> Iterator[tuple[str, str]]:
    travel = settings.travel
    # A situation's table that is only named is read with these keys too.
    readers = [sources.travel]
    readers += [
        own.travel
        for name, own in sources.situations.items()
        if not isinstance(settings.situations[name].travel, FileSettings)
    ]
    has_table, has_reply = (any(isinstance(each, kind) for each in readers) for kind in (Table, Reply))
    if has_table:
        idle, why = [], ""
    elif has_reply:
        idle, why = [*_OF_A_TABLE], "a routing service's reply goes by the order of the places"
    elif sources.network is not None:
        idle, why = [*_OF_A_TABLE, "origins"], "it is for a travel table, and this is a network"
    else:
        idle, why = (
            [*_OF_A_TABLE, "origins", "no_route", *FileSettings.model_fields],
            "there is no travel table",
        )
    yield from ((key, why) for key in travel.given(idle))
    if not has_reply and "no_route" not in idle and {"moved", "guessed"} & set(travel.no_route or ()):
        yield "no_route", 'only a routing service\'s reply shows what was "moved" or "guessed"'
    if travel.coordinate_unit and len(places) == 2 and shared_axes(*places.values()) == ("lon", "lat"):
        yield "coordinate_unit", "the positions are latitudes and longitudes"


def unused_log_keys(settings: DemandSettings, log: CallLog | None, table: Table) -> Iterator[Fault]:
    if log is None and settings.response_unit:
        yield no_effect(Key("response_unit", section="demand"), "this is no call log", table.file)
    moments = None if log is None else log.moments
    if moments is None:
        for key in settings.given(["date_order", "time_zone"]):
            yield no_effect(Key(key, section="demand"), "no times of calls are read", table.file)
        return
    if settings.date_order and not moments.order:
        yield no_effect(Key("date_order", section="demand"), "its dates show their order", table.file)
    if settings.time_zone and np.isnan(moments.offset).all():
        why = "its times state no zone to convert from, and are taken as local"
        yield no_effect(Key("time_zone", section="demand"), why, table.file)
