"""The form that turns uploaded files into a scenario. Its files and answers outlive the page."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

import dss
from coverfront_app import browser, display, uploads, widgets
from coverfront_app.events import anywhere, events
from coverfront_app.pages import mending
from coverfront_app.pages.table_options import (
    ANY_FILE,
    SETTINGS,
    columns,
    number,
    picked,
    reading_options,
    typed,
)
from coverfront_app.state import State
from coverfront_app.uploads import Upload, UploadForm
from coverfront_app.visitor import Locker
from dss.base import format_number
from dss.charts import live_map
from dss.scenario import TablePreview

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
FIELDS = (
    "columns",
    "sheet",
    "statuses",
    "unit",
    "radius",
    "speed",
    "profile",
    "osm",
    "candidates",
    "currency",
)


def show(locker: Locker, form: UploadForm) -> tuple[dss.Scenario, bytes] | None:
    """The scenario, once there is one, with what it was made from."""
    display.words(
        "CSV, Excel, Parquet, GIS layers, GeoTIFF or OpenStreetMap. Your files stay with this app for some "
        "hours, and no other visitor sees them."
    )
    given, (left, right), below = {}, st.columns(2, gap="medium"), st.container()
    with below:
        ways = {way: words for words, way in TRAVEL.items()}
        way = picked(
            form, "How far is each site from each place?", "way", ways, None, st.radio, horizontal=True
        )
        if way:
            given[way] = _file(locker, form, way)
    with left:
        given["demand"] = _file(locker, form, "demand", is_alone="sites" not in form.files and way != "osm")
    with right:
        given["sites"] = _file(locker, form, "sites")
    sections = _extract(form) if way == "osm" else {"travel": {}}
    if not way:
        sections["travel"] |= reading_options(form, "lines", "How the lines are measured")
    settings = _settings(form, sections["travel"], is_straight=not way)
    tables = {role: upload for role in TITLES if (upload := given.get(role))}
    if form.files:
        widgets.button(
            "Start afresh", lambda state: state.filling(UploadForm()), scope=anywhere, type="tertiary"
        )
    if not {"demand", way or "demand"} <= set(tables):
        return None
    inputs = (tables, sections, *settings)
    fields = {*FIELDS, *(key for role in (*tables, way or "lines") for key in SETTINGS[role])}
    previews = (seen for _, seen in locker.read.values() if isinstance(seen, TablePreview))
    fields |= {column for seen in previews for column in seen.choices}
    try:
        with st.spinner("Reading the files"):
            scenario = once(locker, "scenario", inputs, lambda: uploads.from_tables(*inputs))
    except dss.InputError as error:
        mending.show(form, error, tables, fields)
        mending.show_mended(form, tables)
        return None
    mending.show_mended(form, tables)
    summary(scenario, "uploaded", fields)
    return scenario, repr((inputs, [upload.digest for upload in tables.values()])).encode()


def uploader(
    title: str, name: str, keep: Callable[[State, list[Upload]], State], are_several: bool = False
) -> None:
    """It hands its files to the state. One for a single file is then empty again, ready for the next."""

    def sent(value: Any) -> list[Any]:
        return value if isinstance(value, list) else [value] if value else []

    def change(state: State, value: Any) -> State:
        return keep(state, [Upload(file.name, file.getvalue()) for file in sent(value)])

    key = events().key_for(
        f"upload {name}", [], change, scope=anywhere,
        read=lambda value: [file.file_id for file in sent(value)], fits=lambda _: are_several,
    )  # fmt: skip
    with st.container(key=f"upload-{name}"):
        st.file_uploader(title, key=key, accept_multiple_files=are_several)


def _file(locker: Locker, form: UploadForm, role: str, is_alone: bool = False) -> Upload | None:
    """A table of places that `is_alone` holds the sites too."""

    def keep(state: State, sent: list[Upload]) -> State:
        return state.filling(state.form.with_file(role, sent[0])) if sent else state

    uploader(TITLES[role], role, keep)
    if (upload := form.files.get(role)) is None:
        display.words("Without this table, every place is a site." * (role == "sites"), "small")
        return None

    def remove(state: State) -> State:
        return state.filling(state.form.with_file(role, None))

    widgets.button(f"Remove {upload.name}", remove, f"remove {role}", anywhere, icon=":material/close:")
    options = reading_options(form, role)
    if role != "osm":
        with suppress(dss.InputError):  # reading the whole scenario meets the same fault, and shows it
            options |= _choices(locker, form, role, upload, options, is_alone)
    return replace(upload, options=options | mending.options(form, role, replace(upload, options=options)))


def _choices(
    locker: Locker, form: UploadForm, role: str, upload: Upload, options: dict[str, Any], is_alone: bool
) -> dict[str, Any]:
    """The sheet and the columns."""
    chosen: dict[str, Any] = {}

    def preview(as_role: str) -> TablePreview:
        table = replace(upload, options={k: v for k, v in options.items() if k in ANY_FILE} | sheet)
        return once(
            locker, f"{role} as {as_role} {bool(sheet)}", table, lambda: uploads.preview(table, as_role)
        )

    sheet: dict[str, str] = {}
    if len((seen := preview(role)).sheets) > 1:
        sheet["sheet"] = picked(
            form, "Sheet", f"sheet {role}", {each: each for each in seen.sheets}, seen.sheet
        )
        seen = preview(role)
    if seen.headers:
        st.dataframe(seen.rows.head(3), hide_index=True, row_height=28)
        wide = " (A table with a column for each site needs no choice.)" * (role == "travel")
        display.words(f"{seen.row_count:,} rows. Check which column holds what.{wide}", "small")
        chosen["columns"] = columns(form, role, seen, seen.choices)
    if seen.headers and is_alone:
        display.words("Each place is also a site:", "small")
        as_sites = preview("sites")
        among = [ours for ours in as_sites.choices if ours not in (*uploads.OF_BOTH, "radius")]
        chosen["site columns"] = columns(form, "sites", as_sites, among, "More columns of the sites")
    return sheet | chosen


def _extract(form: UploadForm) -> dict[str, dict[str, Any]]:
    first, second, third = st.columns(3)
    with first:
        profile = picked(form, "Profile", "profile", {each: each.capitalize() for each in PROFILES}, "car")
    with second:
        tags = typed(form, "Today's sites in the extract, by tag", "tag", placeholder="amenity=hospital")
    with third:
        usual = 0 if "sites" in form.files else 100
        count = number(form, "Candidates to propose on its roads", "candidates", int, placeholder=str(usual))
    return {
        "travel": {"profile": profile},
        "sites": {"osm": tags.replace(",", " ").split(), "candidates": usual if count is None else count},
    }


def _settings(
    form: UploadForm, travel: dict[str, Any], is_straight: bool
) -> tuple[str, float | None, dict[str, str]]:
    """The name, the radius and the labels. The unit and the speed go into `travel`."""
    first, second, third, fourth = st.columns(4)
    with first:
        name = typed(form, "Title", "title", placeholder="The file's name")
    with second:
        if unit := picked(
            form, "Unit of travel", "unit", {None: "As in the data"} | {u: u for u in UNITS}, None
        ):
            travel["unit"] = unit
    with third:
        radius = number(form, "Radius", "radius", placeholder="Suggest one")
    with fourth:
        if is_straight and unit in ("min", "s", "h"):
            travel["speed"] = number(form, "Speed (km/h)", "speed", placeholder="50") or 50
    asked = {
        "site": ("One site is a", "site"),
        "sites": ("Several are", "sites"),
        "weight": ("The weights count", "people"),
        "currency": ("Currency", "As in the data"),
    }
    labels = {}
    for column, (key, (title, usual)) in zip(st.columns(4), asked.items(), strict=True):
        with column:
            labels[key] = typed(form, title, f"label {key}", placeholder=usual)
    return name, radius, {key: word for key, word in labels.items() if word}


def summary(scenario: dss.Scenario, key: str, fields: Collection[str] = ()) -> None:
    labels, places = scenario.labels, f"{len(scenario.demand):,} places"
    if scenario.has_weights:
        places += f" with {format_number(scenario.demand['weight'].sum(), 3)} {labels.weight}"
    sites = f"{len(scenario.sites):,} possible {labels.sites}, {len(scenario.today):,} of them open today"
    left, right = st.columns(2, gap="medium")
    with left:
        display.words(f"{places}; {sites}. Travel: {scenario.travel.description}.", "note")
        for warning in scenario.warnings:
            display.words(display.plainly(str(warning), fields), "warning")
        for note in (scenario.caveat, *scenario.notes):
            display.words(display.plainly(note, fields), "small")
    if scenario.coordinates:
        with right:
            drawn = live_map(
                scenario, theme=display.look()["theme"], width=browser.column_width() - 30, height=300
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
