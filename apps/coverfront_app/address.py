"""The state, written out as the query of the page's address.

It names data only by the names in `Locker.titles`, so it can reach no file, and no other visitor's upload.
"""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import dss
from coverfront_app.questions import AT_MOST, EXACTLY, MOST_SECONDS, Request
from coverfront_app.state import ADVISED, HARMLESS, Pick, Role, SiteIds, State, View
from coverfront_app.work.answers import Work
from dss.base import parameters_from
from dss.plan import as_typed, named_units

Query = Mapping[str, list[str]]
_LISTS = {"aim": "objectives", "limit": "limits", "then": "then", "open": "locked_in", "closed": "locked_out"}
_VIEWS: dict[str, View] = {"advice": "advice", "front": "front"}
_WITH_SITES = (Role.LISTED, Role.LIKE, Role.OWN)
_MARK = re.compile(r"[0-9a-f]{10}")
UNREADABLE = (ValueError, KeyError, csv.Error)


def _number(kind: type, least: float, most: float) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if not least <= (number := kind(text)) <= most:
            raise ValueError(text)
        return number

    return read


def _optional(read: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda text: read(text) if text else None


_COUNT = _optional(_number(int, 0, 10**6))
_AMOUNT = _number(float, 0, math.nextafter(math.inf, 0))
_SINGLES: dict[str, Callable[[str], Any]] = {
    "allocation": str,
    "radius": _optional(_AMOUNT),
    "relation": {AT_MOST: AT_MOST, EXACTLY: EXACTLY}.__getitem__,
    "count": _COUNT,
    "allowance": _number(int, -100, 1000),
    "add": _COUNT,
    "close": _COUNT,
    "method": str,
    "time_limit": _number(int, 1, MOST_SECONDS),
}


def written(state: State, work: Work) -> dict[str, list[str]]:
    """Of the question, only what differs from the one that came with the data."""
    ours, usual, pick = _fields(state.request), _fields(work.usual), state.pick
    question = {name: texts or [""] for name, texts in ours.items() if texts != usual[name]}
    rest: dict[str, list[Any]] = {
        "view": [state.view] * (state.view != work.first_view),
        "plan": [pick.mark or pick.role.value] * (pick.role != Role.USUAL),
        "of": [pick.source] if pick.source and pick.source != state.view else [],
        "sites": [_joined(pick.sites)] * (pick.role in _WITH_SITES),
        "from": [] if pick.start is None else [_joined(pick.start)],
        "need": list(pick.limits),
        "weight": [f"{key}={weight!r}" for key, weight in pick.weights],
        "shortlist": [_joined(sites) for sites in state.shortlist],
        "step": [] if state.step is None else [str(state.step + 1)],
        **({state.focus[0]: [state.focus[1]]} if state.focus else {}),
    }
    return {"data": [state.data], **question, **{name: texts for name, texts in rest.items() if texts}}


def read(query: Query, earlier: State, work: Work) -> State:
    """What an address leaves out comes from `earlier`. Raises one of `UNREADABLE`."""
    last = {name: texts[-1] for name, texts in query.items() if texts}
    request, view = _request(query, work.usual), "front" if "view" in query else work.first_view
    if _MARK.fullmatch(last.get("plan", "")) and work.scenario.parameters.get("spread"):
        # Only releases that knew no spread wrote such an address, and their plans come from solving without.
        request = replace(request, parameters={"spread": 0, **request.parameters})
    state = replace(earlier, request=request, draft=earlier.draft if request == earlier.request else request)
    state = state.viewing(view).choosing(_pick(query, last, view, work))
    state = state.shortlisting(_sites(text, work) for text in query.get("shortlist", ()))
    focus = next(((kind, last[kind]) for kind in ("place", "site") if kind in last), None)
    step = _number(int, 1, 10**6)(last["step"]) - 1 if "step" in last else None
    return (state if focus == state.focus else state.focusing(focus)).stepping(step)


def _pick(query: Query, last: Mapping[str, str], view: View, work: Work) -> Pick:
    source, word = _VIEWS[last.get("of", view)], last.get("plan", "")
    if _MARK.fullmatch(word):
        pick = Pick(Role.MARK, source, mark=word)
    elif (role := Role(word)) in _WITH_SITES:
        weights = (text.rpartition("=") for text in query.get("weight", ()))
        pick = Pick(
            role,
            None if role == Role.OWN else source,
            _sites(last.get("sites", ""), work),
            _sites(last["from"], work) if "from" in last else None,
            tuple(query.get("need", ())),
            tuple((key, _AMOUNT(weight)) for key, _, weight in weights),
        )
    else:
        pick = {Role.ADVISED: ADVISED, Role.HARMLESS: HARMLESS}.get(role, Pick(role))
    if not work.scenario.today and (pick.source == "advice" or pick.role == Role.TODAY):
        raise ValueError(word)
    return pick


def _joined(sites: SiteIds) -> str:
    """With spaces, which an address writes as +. An id that holds one is quoted."""
    csv.writer(text := io.StringIO(), delimiter=" ").writerow(sites)
    return text.getvalue().removesuffix("\r\n")


def _sites(text: str, work: Work) -> SiteIds:
    scenario: dss.Scenario = work.scenario
    ids = next(csv.reader(io.StringIO(text), delimiter=" "), [])
    return as_typed(named_units(scenario, scenario.site_units(ids)))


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
