"""The map, with a search for a town or a site, and what happens to the one that is picked."""

import unicodedata
from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

import dss
from coverfront_app import display, locks, visitor
from coverfront_app.desk import Desk, SiteIds
from coverfront_app.widgets import bound
from dss import decision
from dss.charts import live_map
from dss.errors import name_some

Network = dss.Plan | SiteIds | str
MOST_LISTED = 2000  # places in the search's list; the others are found by typing


def show(desk: Desk, network: Network, against: Network | None, plans: Mapping[str, Network]) -> None:
    """`plans` are those for which a town's fate is told, by name."""
    left, right = st.columns(2, gap="xsmall")
    _search(desk, left, "place", "Find a town")
    _search(desk, right, "site", f"Pick a {desk.scenario.labels.site}")
    with st.container(key="tight picked"):
        if desk.focus and desk.focus[0] == "place":
            _town(desk, desk.focus[1], plans)
        elif desk.focus:
            _site(desk, desk.focus[1], network)
        elif missed := desk.facts.pop("missed", None):
            display.words(f"Nothing here is called “{missed}”.", "warning")
    draw(desk, network, against, "map", is_clickable=True)
    if desk.scenario.coordinates == ("lon", "lat"):
        hint = "Your browser then fetches the streets from OpenStreetMap. All else works offline."
        st.toggle("Street background", key="streets", help=hint, persist_state="session")


def draw(
    desk: Desk,
    network: Network,
    against: Network | None,
    key: str,
    height: int = 380,
    is_clickable: bool = False,
    when: str | None = None,
) -> None:
    scenario = desk.scenario
    if scenario.coordinates is None:
        display.words("There is no map, because the places and sites have no coordinates.", "note")
        names = decision.open_names(scenario, desk.scored(network).placing, display.site_names(scenario))
        display.words(f"Open: {name_some(names, 40) or 'none'}.")
        return
    if not visitor.is_ready_for_maps():
        with st.container(height=height):
            display.words("The map is loading.", "small")
        return
    options: dict[str, Any] = {
        "theme": display.look()["theme"],
        "width": visitor.column_width() - 30,
        "height": height,
    }
    options |= {"streets": st.session_state.get("streets", False), "against": against}
    options["focus"] = (
        desk.facts.get("searched") if is_clickable and desk.facts.get("searched") == desk.focus else None
    )
    front = desk.remembered(
        ("during", when), lambda: decision.during(desk.result, when, ()) if when else desk.result
    )
    drawn = desk.remembered(
        ("map", network, when, *options.items()), lambda: live_map(front, network, **options)
    )

    def clicked() -> None:
        for kind, rows in st.session_state[key]["selection"]["objects"].items():
            desk.focus = (kind, str(rows[0].get("id"))) if rows and kind in ("place", "site") else desk.focus

    display.live_map(drawn, key, height, clicked if is_clickable else None)


def _table(desk: Desk, kind: str) -> pd.DataFrame:
    return desk.scenario.demand if kind == "place" else desk.scenario.sites


def _search(desk: Desk, column: Any, kind: str, label: str) -> None:
    names = desk.fact(("names", kind), lambda: display.names_of(_table(desk, kind)))
    listed = desk.fact(("listed", kind), lambda: _listed(_table(desk, kind), names))
    picked = desk.focus[1] if desk.focus and desk.focus[0] == kind and desk.focus[1] in names else None
    ids = desk.fact(("ids", kind), lambda: {name: each for each, name in names.items()})

    def change(typed: str | None) -> None:
        found = typed and (ids.get(typed) or _nearest(typed, names))
        desk.focus = desk.facts["searched"] = (kind, found) if found else None
        desk.facts["missed"] = None if found else typed

    shown = names[picked] if picked else None
    options = listed if shown is None or shown in listed else [shown, *listed]
    bound(
        column.selectbox,
        display.label(label),
        f"search {kind}",
        shown,
        change,
        options=options,
        index=None,
        placeholder="Type a name",
        accept_new_options=True,
        filter_mode="contains",
    )


def _listed(table: pd.DataFrame, names: Mapping[str, str]) -> list[str]:
    largest = set(table.nlargest(MOST_LISTED, "weight")["id"] if "weight" in table else names)
    return [name for each, name in names.items() if each in largest]


def _nearest(typed: str, names: Mapping[str, str]) -> str | None:
    """Whatever the accents and the case."""

    def plain(text: str) -> str:
        return "".join(
            c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)
        )

    wanted = plain(typed.strip())
    found = [(len(name), each) for each, name in names.items() if wanted in plain(name)]
    return min(found)[1] if found else None


def _town(desk: Desk, place: str, plans: Mapping[str, Network]) -> None:
    front, scenario = desk.result, desk.scenario

    def row(network: Network) -> pd.Series:
        return desk.remembered(("journeys", network), lambda: decision.journeys(front, network)).loc[place]

    if not (scenario.demand["id"] == place).any():
        return
    today = row("today") if scenario.today else None
    rows = {name: row(network) for name, network in plans.items()}
    first = next(iter(rows.values()))
    size = f" ({decision.people_text(front, first['weight'])})" * scenario.has_weights
    texts = [[name, decision.journey_text(front, each, today)] for name, each in rows.items()]
    display.figures([first["name"] + size, ""], texts, is_prose=True)


def _site(desk: Desk, site: str, network: Network) -> None:
    sites, asked = desk.scenario.sites.set_index("id"), desk.request
    if site not in sites.index:
        return
    name, status = sites.at[site, "name"], sites.at[site, "status"]
    was_open, is_open = site in desk.scenario.today, site in desk.scored(network).sites
    fate = [
        ["is not used in this plan", "opens in this plan"],
        ["closes in this plan", "stays open in this plan"],
    ]
    fixed = {"required": " The data says that it must stay open.", "excluded": " The data rules it out."}
    display.words(f"{name} {fate[was_open][is_open]}.{fixed.get(status, '')}", "note")
    if status not in fixed:
        with st.container(horizontal=True, gap="xsmall"):
            for words, wanted, held in (
                ("Keep it open", True, asked.locked_in),
                ("Rule it out", False, asked.locked_out),
            ):
                st.button(words, disabled=site in held, on_click=locks.set_lock, args=(desk, site, wanted))
