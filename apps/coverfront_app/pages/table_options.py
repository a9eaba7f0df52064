"""How an uploaded table is read: which column holds what, and the settings that a remedy may name."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

import dss
from coverfront_app import display
from coverfront_app.visitor import Locker
from coverfront_app.widgets import bound
from dss.base import field_label, parse_value
from dss.scenario import TablePreview

NONE = "(none)"
MEANINGS = {
    "weight": "Weight (people, calls)",
    "lat": "Latitude",
    "lon": "Longitude",
    "status": "Status (open today?)",
    "group": "Group (district, ...)",
    "failure_probability": "Chance of failing",
    "demand": "Place",
    "distance": "Distance or time",
}
USUAL = ("id", "name", "weight", "lat", "lon", "cost", "status", "demand", "site", "distance", "from", "to")
Hint = str | tuple[Any, ...]  # an example of what to type, or the choices
_ANY_FILE: dict[str, Hint] = {
    "decimal": (".", ","),
    "separator": (",", ";", "\t", "|"),
    "header_row": "3",
    "encoding": "cp1250",
    "layer": "Its name",
    "crs": "EPSG:27700",
}
_TRIPS: dict[str, Hint] = {
    "direction": ("to-demand", "to-site"),
    "origins": ("sites", "demand"),
    "join_by": ("id", "name", "row", "row-from-0"),
    "symmetric": (True, False),
    "skip_unknown": (True, False),
    "no_route": "9999",
    "speed": "50",
}
SETTINGS: dict[str, Mapping[str, Hint]] = {
    "demand": {**_ANY_FILE, "values": ("count", "per km2"), "cell": "500 m", "band": "1"},
    "sites": _ANY_FILE,
    "travel": _ANY_FILE | _TRIPS,
    "network": _ANY_FILE | _TRIPS,
}
_WORDS = {True: "yes", False: "no", "\t": "tab"}


def answer(
    locker: Locker, widget: Callable[..., Any], label: str, name: str, usual: Any, /, **options: Any
) -> Any:
    """A field whose answer is kept in the locker. One no longer among the options becomes `usual`."""
    value = locker.answers.get(name, usual)
    value = value if value in options.get("options", [value]) else usual
    return bound(widget, label, f"answer {name}", value, partial(locker.answers.__setitem__, name), **options)


def reading_options(locker: Locker, role: str) -> dict[str, Any]:
    given, hints = {}, list(SETTINGS[role].items())
    fold = st.expander("How the file is read")
    for first in range(0, len(hints), 3):
        for column, (key, hint) in zip(fold.columns(3), hints[first : first + 3], strict=False):
            widget: Any = column.text_input if isinstance(hint, str) else column.selectbox
            field = partial(answer, locker, widget, field_label(key), f"{role} {key}")
            if isinstance(hint, str):
                given[key] = _typed(key, field("", placeholder=f"Such as {hint}").strip())
            else:
                given[key] = field(
                    None,
                    options=hint,
                    index=None,
                    placeholder="Work it out",
                    format_func=lambda value: _WORDS.get(value, value),
                )
    return {key: value for key, value in given.items() if value not in (None, "")}


def _typed(key: str, text: str) -> Any:
    try:
        return (
            parse_value(f"[{text}]" if key == "no_route" else text)
            if text and key not in ("layer", "encoding", "crs")
            else text
        )
    except dss.InputError:
        return text


def columns(locker: Locker, role: str, seen: TablePreview) -> dict[str, str]:
    """What the visitor sees is what is read. An empty header says that the table has no such column."""
    usual = [ours for ours in seen.choices if ours in seen.matched or ours in USUAL]
    rare, chosen = [ours for ours in seen.choices if ours not in usual], {}
    for place, names in ((st.container(), usual), (st.expander("More columns"), rare)):
        for first in range(0, len(names), 3):
            for column, ours in zip(place.columns(3), names[first : first + 3], strict=False):
                title = display.label(MEANINGS.get(ours, field_label(ours)))
                chosen[ours] = answer(
                    locker,
                    column.selectbox,
                    title,
                    f"{role} column {ours}",
                    seen.matched.get(ours, NONE),
                    options=[NONE, *seen.headers],
                )
    return {
        ours: "" if header == NONE else header
        for ours, header in chosen.items()
        if header != NONE or ours in seen.matched
    }
