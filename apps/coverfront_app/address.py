"""The data, the question and the chosen plan, as the query of the page's address.

It names data only by the names in `Locker.titles`, so it can reach no file, and no other visitor's upload.
"""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import dss
from coverfront_app import opening
from coverfront_app.desk import Desk, Pick
from coverfront_app.questions import AT_MOST, EXACTLY, MOST_SECONDS, Request, first_request
from coverfront_app.visitor import OWN, Locker
from dss.base import parameters_from

Query = Mapping[str, list[str]]
_LISTS = {"aim": "objectives", "limit": "limits", "then": "then", "open": "locked_in", "closed": "locked_out"}


def _number(kind: type, least: float, most: float) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if not least <= (number := kind(text)) <= most:
            raise ValueError(text)
        return number

    return read


def _optional(read: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda text: read(text) if text else None


_SINGLES: dict[str, Callable[[str], Any]] = {
    "allocation": str,
    "radius": _optional(_number(float, 0, math.nextafter(math.inf, 0))),
    "relation": {AT_MOST: AT_MOST, EXACTLY: EXACTLY}.__getitem__,
    "count": _optional(_number(int, 0, 10**6)),
    "allowance": _number(int, -100, 1000),
    "method": str,
    "time_limit": _number(int, 1, MOST_SECONDS),
}


def written(desk: Desk) -> dict[str, list[str]]:
    """Of the question, only what differs from the one that came with the data."""
    ours, usual = _fields(desk.request), _fields(desk.fact("first", lambda: first_request(desk.scenario)))
    query = {"data": [desk.data]} | {
        name: texts or [""] for name, texts in ours.items() if texts != usual[name]
    }
    if desk.scenario.today and desk.view == "front":
        query["view"] = [desk.view]
    return query | ({"plan": [pick.mark]} if (pick := desk.picks.get(desk.view)) else {})


def opened(query: Query, locker: Locker) -> tuple[Desk, str]:
    """The desk, and a warning if the address could not be followed."""
    data = query.get("data", [opening.current().data])[-1]
    if data not in locker.titles():
        warning = "This address names data that this app does not have."
        if data.startswith(OWN):
            warning = (
                "This address is of someone's own upload, which only their browser can open, for some hours."
            )
        return locker.desk(opening.current().data), f"{warning} You see other data."
    desk = locker.desk(data)
    if not query:
        return desk, ""
    try:
        request = _request(query, desk.fact("first", lambda: first_request(desk.scenario)))
    except (ValueError, KeyError, dss.InputError):
        return desk, "The question in this address cannot be read. You see another."
    if request != desk.request:
        desk.solve(request)
    desk.view = "advice" if desk.scenario.today and "view" not in query else "front"
    pick = desk.picks.pop(desk.view, None)
    if mark := query.get("plan", [""])[-1]:
        desk.picks[desk.view] = (
            pick if pick and pick.mark == mark else Pick(mark, why="The address names it.")
        )
    return desk, ""


def _fields(request: Request) -> dict[str, list[str]]:
    fields = {name: list(getattr(request, field)) for name, field in _LISTS.items()}
    fields["set"] = [f"{name}={json.dumps(value)}" for name, value in request.parameters.items()]
    return fields | {
        name: [] if (value := getattr(request, name)) is None else [str(value)] for name in _SINGLES
    }


def _request(query: Query, usual: Request) -> Request:
    fields: dict[str, Any] = {
        field: tuple(filter(None, query[name])) for name, field in _LISTS.items() if name in query
    }
    fields |= {name: read(query[name][-1]) for name, read in _SINGLES.items() if name in query}
    if "set" in query:
        fields["parameters"] = parameters_from(list(filter(None, query["set"])))
    if not (request := replace(usual, **fields)).objectives:
        raise ValueError(query)
    return request
