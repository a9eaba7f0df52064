"""How an uploaded table is read: which column holds what, and the settings that a remedy may name."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import streamlit as st

import dss
from coverfront_app import widgets
from coverfront_app.events import Change, anywhere
from coverfront_app.uploads import UploadForm
from dss.base import field_label, parse_value
from dss.scenario import TablePreview

NONE = "(none)"
MEANINGS = {
    "weight": "Weight (people, calls)",
    "lat": "Latitude",
    "lon": "Longitude",
    "status": "Status (open today?)",
    "group": "Group (district, ...)",
    "class": "Class (kind or priority)",
    **{ours: f"{field_label(ours)} (when)" for ours in ("dispatched", "en_route", "arrived", "cleared")},
    **{
        ours: f"{field_label(ours)} (how long)"
        for ours in ("response", "second_response", "handling", "turnout", "travel", "busy")
    },
    "demand": "Demand (the place)",
    "distance": "Distance or time",
}
USUAL = ("id", "name", "weight", "lat", "lon", "cost", "status", "demand", "site", "distance", "from", "to")
Hint = str | tuple[Any, ...]  # an example of what to type, or the choices
_YES_OR_NO = (True, False)
ANY_FILE: dict[str, Hint] = {
    "decimal": (".", ","),
    "separator": (",", ";", "\t", "|"),
    "header_row": "3",
    "encoding": "cp1250",
    "layer": "Its name",
    "crs": "EPSG:27700",
}
_PLACES: dict[str, Hint] = {
    "skip_faulty": _YES_OR_NO,
    "only": "Unit Type = ENGINE",
    "within": "16, 45, 23, 49",
}
_DEMAND: dict[str, Hint] = {
    "values": ("count", "per km2", "per ha"),
    "cell": "500 m",
    "band": "1",
    "time": "Date, Time",
    "time_zone": "Europe/London",
    "date_order": ("dmy", "mdy", "ymd"),
}
_DIRECTION: dict[str, Hint] = {"direction": ("to-demand", "to-site")}
_TRIPS: dict[str, Hint] = {
    **_DIRECTION,
    "origins": ("sites", "demand"),
    "join_by": ("id", "name", "row", "row-from-0"),
    "symmetric": _YES_OR_NO,
    "skip_unknown": _YES_OR_NO,
    "no_route": "9999",
    "speed": "50",
}
SETTINGS: dict[str, Mapping[str, Hint]] = {
    "demand": ANY_FILE | _PLACES | _DEMAND,
    "sites": ANY_FILE | _PLACES,
    "travel": ANY_FILE | _TRIPS,
    "network": ANY_FILE | _TRIPS | {"skip_cut_off": _YES_OR_NO},
    "osm": {
        **_DIRECTION,
        "skip_cut_off": _YES_OR_NO,
        "walk_to_road": _YES_OR_NO,
        "speeds": "primary = 70, track = 15",
    },
    "lines": {"detour": "1.3", "coordinate_unit": ("m", "km", "ft", "mi")},
}
_WORDS = {True: "yes", False: "no", "\t": "tab", None: "Work it out"}


def answering(name: Hashable) -> Change:
    return lambda state, value: state.filling(state.form.answering(name, value))


def typed(form: UploadForm, label: str, name: str, **options: Any) -> str:
    text = form.answers.get(name, "")
    widgets.field(st.text_input, label, f"answer {name}", text, answering(name), anywhere, **options)
    return text.strip()


def number(form: UploadForm, label: str, name: str, kind: type = float, **options: Any) -> Any:
    value = form.answers.get(name)
    widgets.optional_number(label, f"answer {name}", value, answering(name), kind, scope=anywhere, **options)
    return value


def picked(
    form: UploadForm,
    label: str,
    name: str,
    choices: Mapping[Any, str],
    usual: Any,
    widget: Any = None,
    **options: Any,
) -> Any:
    """An answer that is no longer among the choices gives way to the `usual` one."""
    value = value if (value := form.answers.get(name, usual)) in choices else usual
    widgets.one_of(
        widget or st.selectbox, label, f"answer {name}", choices, value, answering(name), anywhere, **options
    )
    return value


def reading_options(form: UploadForm, role: str, title: str = "How the file is read") -> dict[str, Any]:
    given, hints, fold = {}, list(SETTINGS[role].items()), st.expander(title)
    for first in range(0, len(hints), 3):
        for column, (key, hint) in zip(fold.columns(3), hints[first : first + 3], strict=False):
            with column:
                label, name = field_label(key), f"{role} {key}"
                if isinstance(hint, str):
                    given[key] = _setting(key, typed(form, label, name, placeholder=f"Such as {hint}"))
                else:
                    choices = {each: _WORDS.get(each, str(each)) for each in (None, *hint)}
                    given[key] = picked(form, label, name, choices, None, filter_mode=None)
    return {key: value for key, value in given.items() if value not in (None, "")}


def _setting(key: str, text: str) -> Any:
    """What cannot be read goes on as text, so that reading the files says what is wrong with it."""
    if not text or key in ("layer", "encoding", "crs", "time_zone"):
        return text
    if key == "time":
        return [header.strip() for header in text.split(",")]
    try:
        if key in ("only", "speeds"):
            return _pairs(text, key == "speeds") or text
        return parse_value(f"[{text}]" if key in ("no_route", "within") else text)
    except dss.InputError:
        return text


def _pairs(text: str, are_numbers: bool) -> dict[str, Any]:
    """As in "Type = ENGINE, TRUCK, Year = 2024": a part with no = is a further value of the last name."""
    pairs: dict[str, list[Any]] = {}
    for part in re.split(r"[,;]", text):
        name, equals, value = (each.strip() for each in part.rpartition("="))
        if not (equals or pairs):
            return {}
        pairs.setdefault(name if equals else list(pairs)[-1], []).append(
            parse_value(value) if are_numbers else value
        )
    return {name: values if len(values) > 1 else values[0] for name, values in pairs.items()}


def columns(
    form: UploadForm, role: str, seen: TablePreview, among: Sequence[str], more: str = "More columns"
) -> dict[str, str]:
    """What the visitor sees is what is read. An empty header says that the table has no such column."""
    usual = [ours for ours in among if ours in seen.matched or ours in USUAL]
    rare, chosen = [ours for ours in among if ours not in usual], {}
    headers = {"": NONE} | {header: header for header in seen.headers}
    for place, names in ((st.container(), usual), (st.expander(more), rare)):
        for first in range(0, len(names), 3):
            for column, ours in zip(place.columns(3), names[first : first + 3], strict=False):
                with column:
                    title, name = MEANINGS.get(ours, field_label(ours)), f"{role} column {ours}"
                    chosen[ours] = picked(form, title, name, headers, seen.matched.get(ours, ""))
    return {ours: header for ours, header in chosen.items() if header or ours in seen.matched}
