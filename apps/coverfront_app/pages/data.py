"""Bringing one's own data, and looking over the data in use."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import streamlit as st

import dss
from coverfront_app import display, files, uploads
from coverfront_app.desk import Desk
from coverfront_app.uploads import Upload
from dss.base import format_number
from dss.scenario import TablePreview

NONE = "(none)"
MEANINGS = {
    "id": "Id", "name": "Name", "weight": "Weight (people, calls)", "lat": "Latitude", "lon": "Longitude",
    "cost": "Cost", "status": "Status (existing, ...)", "group": "Group (district, ...)",
    "failure_probability": "Chance of failing", "demand": "Place", "distance": "Distance or time",
}  # fmt: skip
USUAL = ("id", "name", "weight", "lat", "lon", "cost", "status", "demand", "site", "distance", "from", "to")
TRAVEL = {"Straight lines": None, "A table of distances or times": "travel", "A table of roads": "network"}
UNITS = ("km", "m", "mi", "ft", "min", "s", "h")


def show(desk: Desk, home: st.Page) -> None:
    desk.catch_up()
    display.words("Data", "title")
    tables, saved, in_use = st.tabs(["Upload tables", "Open a scenario or result", "The data in use"])
    opened: dss.Scenario | dss.Front | None = None
    with tables, display.guarded():
        if opened := _tables():
            desk.open_scenario(opened)
            st.switch_page(home)
    with saved, display.guarded():
        if (opened := _saved()) is not None:
            desk.open_result(opened) if isinstance(opened, dss.Front) else desk.open_scenario(opened)
            st.switch_page(home)
    with in_use, display.guarded():
        _in_use(desk)


def _tables() -> dss.Scenario | None:
    display.words(
        "CSV, Excel, Parquet or GeoJSON. Your files stay with this app, and no other visitor sees them."
    )
    left, right = st.columns(2, gap="medium")
    with left:
        given = {"demand": _table("demand", "Places to serve: a row each, with coordinates and people")}
    with right:
        given["sites"] = _table("sites", "Possible sites. Without this table, every place is one")
    way = TRAVEL[st.radio("How far is each site from each place?", list(TRAVEL), horizontal=True)]
    if way:
        hint = "Place, site and distance; or a row per place and a column per site"
        given[way] = _table(way, hint if way == "travel" else "Roads: from, to and distance")
    first, second, third, fourth = st.columns(4)
    name = first.text_input("Title", placeholder="The file's name")
    unit = second.selectbox("Unit of travel", UNITS, None, placeholder="As in the data")
    travel: dict[str, Any] = {"unit": unit} if unit else {}
    radius = third.number_input("Radius", 0.0, value=None, step=1.0, format="%g", placeholder="Suggest one")
    if not way and unit in ("min", "s", "h"):
        travel["speed"] = fourth.number_input("Speed (km/h)", 1.0, 1000.0, 50.0, 5.0, "%g")
    tables = {role: upload for role, upload in given.items() if upload}
    if not {"demand", way or "demand"} <= set(tables) or False in given.values():
        return None
    inputs = (tables, name, travel, radius)
    scenario = _once("scenario", inputs, lambda: uploads.from_tables(*inputs))
    _summary(scenario)
    with st.container(horizontal=True):
        is_wanted = st.button("Use this data and solve", type="primary")
        files.scenario_button(scenario, "uploaded")
    return scenario if is_wanted else None


def _table(role: str, title: str) -> Upload | Literal[False] | None:
    """None without a file, and False if it cannot be read."""
    if (file := st.file_uploader(title, key=f"upload-{role}")) is None:
        return None
    with display.guarded():
        upload = Upload(file.name, file.getvalue())
        seen = _once(f"first {role}", upload, lambda: uploads.preview(upload, role))
        if len(seen.sheets) > 1:
            sheet = st.selectbox(
                "Sheet", seen.sheets, seen.sheets.index(seen.sheet), key=f"sheet {file.file_id}"
            )
            upload = replace(upload, options={"sheet": sheet})
            seen = _once(f"sheet {role}", upload, lambda: uploads.preview(upload, role))
        if not seen.headers:
            return upload
        st.dataframe(seen.rows.head(3), hide_index=True, row_height=28)
        wide = " (A table with a column for each site needs no choice.)" * (role == "travel")
        display.words(f"{seen.row_count:,} rows. Check which column holds what.{wide}", "small")
        columns = _columns(seen, f"{role} {file.file_id} {seen.sheet}")
        return replace(upload, options={**upload.options, "columns": columns})
    return False


def _columns(seen: TablePreview, key: str) -> dict[str, str]:
    """What the visitor sees is what is read. An empty header says that the table has no such column."""
    usual = [ours for ours in seen.choices if ours in seen.matched or ours in USUAL]
    headers, chosen = [NONE, *seen.headers], {}
    rare = [ours for ours in seen.choices if ours not in usual]
    for place, names in ((st.container(), usual), (st.expander("More columns"), rare)):
        for first in range(0, len(names), 3):
            for column, ours in zip(place.columns(3), names[first : first + 3], strict=False):
                title = MEANINGS.get(ours, ours.replace("_", " ").capitalize())
                index = headers.index(seen.matched.get(ours, NONE))
                chosen[ours] = column.selectbox(title, headers, index, key=f"column {ours} {key}")
    return {
        ours: "" if header == NONE else header
        for ours, header in chosen.items()
        if header != NONE or ours in seen.matched
    }


def _saved() -> dss.Scenario | dss.Front | None:
    title = "A saved result (.json), a scenario file (.toml) together with its tables, or a .zip of those"
    given = st.file_uploader(title, accept_multiple_files=True, key="upload-saved")
    if not given:
        return None
    sent = [Upload(file.name, file.getvalue()) for file in given]
    opened = _once("saved", sent, lambda: uploads.from_files(sent))
    is_result = isinstance(opened, dss.Front)
    _summary(opened.scenario if is_result else opened)
    return (
        opened if st.button("Open this result" if is_result else "Open and solve", type="primary") else None
    )


def _in_use(desk: Desk) -> None:
    scenario = desk.scenario
    display.words(scenario.name, "heading")
    display.words(scenario.description)
    _summary(scenario)
    display.words(scenario.credit, "small")
    files.scenario_button(scenario, "in use")
    for column, frame in zip(st.columns(2), (scenario.demand, scenario.sites), strict=True):
        with column:
            display.words(f"The first 1,000 of {len(frame):,} rows." * (len(frame) > 1000), "small")
            display.table(frame.head(1000))


def _summary(scenario: dss.Scenario) -> None:
    labels, places = scenario.labels, f"{len(scenario.demand):,} places"
    if scenario.has_weights:
        places += f" with {format_number(scenario.demand['weight'].sum())} {labels.weight}"
    sites = f"{len(scenario.sites):,} possible {labels.sites}, {len(scenario.today):,} of them open today"
    display.words(f"{places}; {sites}. Travel: {scenario.travel.description}.", "note")
    for warning in scenario.warnings:
        display.words(display.in_app_terms(str(warning)), "warning")
    display.words(" ".join([scenario.caveat, *scenario.notes]).strip(), "small")


def _once(name: str, inputs: object, read: Callable[[], Any]) -> Any:
    """Read again only when the inputs change. Streamlit's caches are shared, so this keeps to the session."""
    kept = st.session_state.get(f"read {name}")
    if kept is None or kept[0] != inputs:
        try:
            kept = (inputs, read())
        except dss.InputError as error:
            kept = (inputs, error)
        st.session_state[f"read {name}"] = kept
    if isinstance(kept[1], dss.InputError):
        raise dss.InputError(*kept[1].faults)
    return kept[1]
