"""The form that turns uploaded files into a scenario. Its files and answers outlive the page."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

import dss
from coverfront_app import display, files, uploads, visitor
from coverfront_app.pages import mending
from coverfront_app.pages.table_options import answer, columns, reading_options
from coverfront_app.uploads import Upload
from coverfront_app.visitor import Locker
from dss.base import for_a_form, format_number
from dss.charts import live_map

TRAVEL = {
    "Straight lines": None,
    "Roads from a map extract": "osm",
    "A table of distances or times": "travel",
    "A table of roads": "network",
}
TITLES = {
    "demand": "Places to serve: a table, a call log or a population raster",
    "sites": "Possible sites, and which are open today",
    "osm": "An OpenStreetMap extract (.osm.pbf or .osm)",
    "travel": "Place, site and distance; or a row per place and a column per site",
    "network": "Roads: from, to and distance",
}
UNITS = ("km", "m", "mi", "ft", "min", "s", "h")
PROFILES = ("car", "emergency", "walk", "bicycle")


def show(locker: Locker) -> dss.Scenario | None:
    display.words(
        "CSV, Excel, Parquet, GIS layers, GeoTIFF or OpenStreetMap. Your files stay with this app for some "
        "hours, and no other visitor sees them."
    )
    given = {}
    for column, role in zip(st.columns(2, gap="medium"), ("demand", "sites"), strict=True):
        with column:
            given[role] = _file(locker, role)
    way = TRAVEL[
        answer(
            locker,
            st.radio,
            "How far is each site from each place?",
            "way",
            "Straight lines",
            options=list(TRAVEL),
            horizontal=True,
        )
    ]
    if way:
        given[way] = _file(locker, way)
    sections = _extract(locker) if way == "osm" else {"travel": {}}
    settings = _settings(locker, sections["travel"], is_straight=not way)
    tables = {role: upload for role, upload in given.items() if upload}
    if not {"demand", way or "demand"} <= set(tables):
        return None
    inputs = (tables, sections, *settings)
    try:
        with st.spinner("Reading the files"):
            scenario = once(locker, "scenario", inputs, lambda: uploads.from_tables(*inputs))
    except dss.InputError as error:
        mending.show(locker, error, tables)
        return None
    mending.show_mended(locker, tables)
    summary(scenario, "uploaded")
    with st.container(horizontal=True):
        is_wanted = st.button("Use this data and solve", type="primary")
        files.scenario_button(scenario, "uploaded")
    return scenario if is_wanted else None


def _file(locker: Locker, role: str) -> Upload | None:
    def keep() -> None:
        if file := st.session_state.get(f"upload-{role}"):
            locker.files[role] = Upload(file.name, file.getvalue())
            mending.forget_rows(locker, role)
        else:
            locker.files.pop(role, None)

    sent = st.file_uploader(TITLES[role], key=f"upload-{role}", on_change=keep)
    if (upload := locker.files.get(role)) is None:
        display.words("Without this table, every place is a site." * (role == "sites"), "small")
        return None
    if sent is None:
        st.button(display.label(f"Remove {upload.name}"), f"remove {role}", on_click=keep)
    if role == "osm":
        return upload
    options, seen = reading_options(locker, role), None
    try:
        first = replace(upload, options=options)
        seen = once(locker, f"first {role}", first, lambda: uploads.preview(first, role))
        if len(seen.sheets) > 1:
            options["sheet"] = answer(
                locker, st.selectbox, "Sheet", f"sheet {role}", seen.sheet, options=seen.sheets
            )
            chosen = replace(upload, options=options)
            seen = once(locker, f"sheet {role}", chosen, lambda: uploads.preview(chosen, role))
    except dss.InputError:  # reading the whole scenario meets the same fault, and shows it
        seen = None
    if seen and seen.headers:
        st.dataframe(seen.rows.head(3), hide_index=True, row_height=28)
        wide = " (A table with a column for each site needs no choice.)" * (role == "travel")
        display.words(f"{seen.row_count:,} rows. Check which column holds what.{wide}", "small")
        options["columns"] = columns(locker, role, seen)
    return replace(upload, options=options | mending.options(locker, role))


def _extract(locker: Locker) -> dict[str, dict[str, Any]]:
    first, second, third = st.columns(3)
    profile = answer(
        locker, first.selectbox, "Profile", "profile", "car", options=PROFILES, format_func=str.capitalize
    )
    tags = answer(
        locker,
        second.text_input,
        "Today's sites in the extract, by tag",
        "tag",
        "",
        placeholder="amenity=hospital",
    )
    usual = 0 if "sites" in locker.files else 100
    number = answer(
        locker, third.number_input, "Candidates to propose on its roads", "candidates", usual, min_value=0
    )
    return {
        "travel": {"profile": profile},
        "sites": {"osm": tags.replace(",", " ").split(), "candidates": number},
    }


def _settings(
    locker: Locker, travel: dict[str, Any], is_straight: bool
) -> tuple[str, float | None, dict[str, str]]:
    """The name, the radius and the labels. The unit and the speed go into `travel`."""
    first, second, third, fourth = st.columns(4)
    name = answer(locker, first.text_input, "Title", "title", "", placeholder="The file's name")
    if unit := answer(
        locker,
        second.selectbox,
        "Unit of travel",
        "unit",
        None,
        options=UNITS,
        index=None,
        placeholder="As in the data",
    ):
        travel["unit"] = unit
    radius = answer(
        locker,
        third.number_input,
        "Radius",
        "radius",
        None,
        value=None,
        min_value=0.0,
        step=1.0,
        format="%g",
        placeholder="Suggest one",
    )
    if is_straight and unit in ("min", "s", "h"):
        travel["speed"] = answer(
            locker,
            fourth.number_input,
            "Speed (km/h)",
            "speed",
            50.0,
            min_value=1.0,
            max_value=1000.0,
            step=5.0,
            format="%g",
        )
    asked = {
        "site": ("One site is a", "site"),
        "sites": ("Several are", "sites"),
        "weight": ("The weights count", "people"),
    }
    asked["currency"] = ("Currency", "As in the data")
    labels = {
        key: answer(locker, column.text_input, title, f"label {key}", "", placeholder=usual).strip()
        for column, (key, (title, usual)) in zip(st.columns(4), asked.items(), strict=True)
    }
    return name, radius, {key: word for key, word in labels.items() if word}


def summary(scenario: dss.Scenario, key: str) -> None:
    labels, places = scenario.labels, f"{len(scenario.demand):,} places"
    if scenario.has_weights:
        places += f" with {format_number(scenario.demand['weight'].sum())} {labels.weight}"
    sites = f"{len(scenario.sites):,} possible {labels.sites}, {len(scenario.today):,} of them open today"
    left, right = st.columns(2, gap="medium")
    with left:
        display.words(f"{places}; {sites}. Travel: {scenario.travel.description}.", "note")
        for warning in scenario.warnings:
            display.words(for_a_form(str(warning)), "warning")
        for note in (scenario.caveat, *scenario.notes):
            display.words(for_a_form(note), "small")
    if scenario.coordinates:
        with right:
            drawn = live_map(
                scenario, theme=display.look()["theme"], width=visitor.column_width() - 30, height=300
            )
            display.live_map(drawn, f"preview {key} {id(scenario)}", 300)


def once(locker: Locker, name: str, inputs: object, read: Callable[[], Any]) -> Any:
    """Read again only when the inputs change. Streamlit's caches are shared, so this keeps to the visitor."""
    kept = locker.read.get(name)
    if kept is None or kept[0] != inputs:
        try:
            kept = (inputs, read())
        except dss.InputError as error:
            kept = (inputs, error)
        locker.read[name] = kept
    if isinstance(kept[1], dss.InputError):
        raise dss.InputError(*kept[1].faults)
    return kept[1]
