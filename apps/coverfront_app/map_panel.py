"""The map, with a search for a town or a site, and what happens to the one that is picked."""

import unicodedata
from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from coverfront_app import browser, display, locks, widgets
from coverfront_app.events import events
from coverfront_app.scene import Network, Scene
from coverfront_app.state import Spot, State
from dss import decision
from dss.charts import LiveMap, live_map
from dss.errors import Fault, InputError, name_some

MOST_LISTED = 2000  # places in the search's list; the others are found by typing
KINDS = ("place", "site")


def show(scene: Scene, network: Network, against: Network | None, plans: Mapping[str, Network]) -> None:
    """`plans` are those for which a town's fate is told, by name."""
    labels = ("Find a town", f"Pick a {scene.scenario.labels.site}")
    for column, kind, label in zip(st.columns(2, gap="xsmall"), KINDS, labels, strict=True):
        with column:
            _search(scene, kind, label)
    with st.container(key="tight picked"):
        if (focus := scene.state.focus) and focus[1] in _names(scene, focus[0]):
            if focus[0] == "place":
                _town(scene, focus[1], plans)
            else:
                _site(scene, focus[1], network)
            widgets.button("Show the whole map", lambda state: state.focusing(None), type="tertiary")
    draw(scene, network, against, "map", is_clickable=True)
    if scene.scenario.coordinates == ("lon", "lat"):
        hint = "Your browser then fetches the streets from OpenStreetMap. All else works offline."
        is_on = scene.state.inputs.get("streets", False)
        widgets.field(st.toggle, "Street background", "streets", is_on, widgets.kept("streets"), help=hint)


def draw(
    scene: Scene,
    network: Network,
    against: Network | None,
    name: str,
    height: int = 380,
    is_clickable: bool = False,
    when: str | None = None,
) -> None:
    scenario, state = scene.scenario, scene.state
    if scenario.coordinates is None:
        display.words("There is no map, because the places and sites have no coordinates.", "note")
        names = decision.open_names(scenario, scene.scored(network).placing, display.site_names(scenario))
        display.words(f"Open: {name_some(names, 40) or 'none'}.")
        return
    if not browser.is_ready_for_maps():
        with st.container(height=height):
            display.words("The map is loading.", "small")
        return
    options: dict[str, Any] = {
        "theme": display.look()["theme"],
        "width": browser.column_width() - 30,
        "height": height,
        "streets": state.inputs.get("streets", False),
        "against": against,
        "focus": state.inputs.get("zoom to") if is_clickable else None,
    }
    front = scene.remembered(
        ("during", when), lambda: decision.during(scene.front, when, ()) if when else scene.front
    )
    drawn = scene.remembered(
        ("map", network, when, *options.items()), lambda: live_map(front, network, **options)
    )
    display.live_map(drawn, _listening(scene, drawn) if is_clickable else name, height, is_clickable)


def _listening(scene: Scene, drawn: LiveMap) -> str:
    """The browser holds a selection by its row, and names whatever a later map has in that row.

    So only a change of row is a click, and the map is drawn anew once that row is not what is picked.
    """
    layers = {layer.id: layer.data for layer in drawn.deck.layers if layer.id in KINDS}

    def rows(value: Any) -> list[tuple[str, int]]:
        return [(kind, row) for kind, rows in value["selection"]["indices"].items() for row in rows]

    def is_picked(kind: str, row: int) -> bool:
        return row < len(layers.get(kind, ())) and (kind, str(layers[kind][row]["id"])) == scene.state.focus

    def clicked(state: State, value: Any) -> State:
        objects = value["selection"]["objects"]
        spots: list[Spot] = [(kind, str(each.get("id"))) for kind in KINDS for each in objects.get(kind, ())]
        return state.focusing(spots[0]) if spots else state

    return events().key_for("map", [], clicked, read=rows, fits=lambda held: all(is_picked(*s) for s in held))


def _table(scene: Scene, kind: str) -> pd.DataFrame:
    return scene.scenario.demand if kind == "place" else scene.scenario.sites


def _names(scene: Scene, kind: str) -> Mapping[str, str]:
    return scene.work.fact(("names", kind), lambda: display.names_of(_table(scene, kind)))


def _search(scene: Scene, kind: str, label: str) -> None:
    names, focus = _names(scene, kind), scene.state.focus
    listed = scene.work.fact(("listed", kind), lambda: _listed(_table(scene, kind), names))
    picked = (kind, focus[1]) if focus and focus[0] == kind and focus[1] in names else None

    def change(state: State, entered: Spot | str) -> State:
        if not isinstance(entered, str):
            return state.focusing(entered, zoom=True)
        if found := _nearest(entered, names):
            return state.focusing((kind, found), zoom=True)
        raise InputError(Fault(f"Nothing here is called “{entered}”."))

    choices = {(kind, each): names[each] for each in (*listed, *(picked[1:] if picked else ()))}
    widgets.one_of(
        st.selectbox, label, f"search {kind}", choices, picked, change,
        placeholder="Type a name", accept_new_options=True, filter_mode="contains",
    )  # fmt: skip


def _listed(table: pd.DataFrame, names: Mapping[str, str]) -> list[str]:
    largest = set(table.nlargest(MOST_LISTED, "weight")["id"] if "weight" in table else names)
    return [each for each in names if each in largest]


def _nearest(typed: str, names: Mapping[str, str]) -> str | None:
    """Whatever the accents and the case."""

    def plain(text: str) -> str:
        return "".join(
            c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)
        )

    wanted = plain(typed.strip())
    found = [(len(name), each) for each, name in names.items() if wanted in plain(name)]
    return min(found)[1] if found else None


def _town(scene: Scene, place: str, plans: Mapping[str, Network]) -> None:
    front, scenario = scene.front, scene.scenario

    def row(network: Network) -> pd.Series:
        return scene.remembered(("journeys", network), lambda: decision.journeys(front, network)).loc[place]

    today = row("today") if scenario.today else None
    rows = {name: row(network) for name, network in plans.items()}
    first = next(iter(rows.values()))
    size = f" ({decision.people_text(front, first['weight'])})" * scenario.has_weights
    texts = [[name, decision.journey_text(front, each, today)] for name, each in rows.items()]
    display.figures([first["name"] + size, ""], texts, is_prose=True)


def _site(scene: Scene, site: str, network: Network) -> None:
    sites = scene.scenario.sites.set_index("id")
    name, status = sites.at[site, "name"], sites.at[site, "status"]
    was_open, is_open = site in scene.scenario.today, site in scene.scored(network).sites
    fate = [
        ["is not used in this plan", "opens in this plan"],
        ["closes in this plan", "stays open in this plan"],
    ]
    fixed = {"required": " The data says that it must stay open.", "excluded": " The data rules it out."}
    display.words(f"{name} {fate[was_open][is_open]}.{fixed.get(status, '')}", "note")
    asked = scene.state.request
    if status not in fixed or site in (*asked.locked_in, *asked.locked_out):
        locks.of_site(scene, site)
