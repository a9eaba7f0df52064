"""Shortlisted plans side by side."""

import pandas as pd
import streamlit as st

import dss
from coverfront_app import display, map_panel, parts, widgets
from coverfront_app.scene import Network, Scene
from coverfront_app.state import MOST_SHORTLISTED, State
from dss import decision
from dss.errors import name_some


def show(scene: Scene) -> None:
    left, right = st.columns([5, 1.4])
    with left:
        _shortlist(scene)
    with right:
        parts.view_picker(scene)
    networks: dict[str, Network] = dict(scene.shortlisted)
    if (chosen := scene.in_view) and chosen.plan.typed not in scene.state.shortlist:
        networks = {chosen.name: chosen.plan, **networks}
    if len(networks) < 2:
        display.words("Shortlist up to four plans, to see them side by side with the plan in view.", "note")
        if len(scene.front) > 1:
            widgets.button(
                "Suggest clearly different plans", lambda state: _suggest(scene, state), type="primary"
            )
    if not networks:
        return
    today = scene.on_list("today") if scene.scenario.today else None
    has_today = today is None or any(
        scene.scored(each).placing == today.placing for each in networks.values()
    )
    parts.side_by_side(scene, networks | ({} if has_today else {"Today": "today"}))
    if len(networks) < 2:
        return
    names, across = list(networks), 2
    for first in range(0, len(names), across):
        for column, name in zip(st.columns(across), names[first : first + across], strict=False):
            with column, display.guarded():
                network = networks[name]
                doubt = " (not proven)" * (
                    isinstance(network, dss.Plan) and network.id > 0 and not network.proven
                )
                display.words(name + doubt, "heading")
                against = "today" if scene.scenario.today else None
                map_panel.draw(scene, network, against, f"map-{names.index(name)}", 300)
    _sites(scene, networks)
    display.words("Who gains and who loses", "heading")
    ends: list[str] = []
    for column, title in zip(st.columns(2), ("Going from", "To"), strict=True):
        choices = {name: name for name in names if name not in ends}
        ends.append(name if (name := scene.state.inputs.get(title, "")) in choices else next(iter(choices)))
        with column:
            widgets.one_of(st.selectbox, title, title, choices, ends[-1], widgets.kept(title))
    before, after = ends
    values = (scene.scored(networks[name]).values for name in (before, after))
    display.words(f"{parts.subject(after)} has {decision.difference(scene.front, *values)}.")
    parts.people(scene, networks[before], networks[after])


def _shortlist(scene: Scene) -> None:
    choices = {sites: words for sites, (_, words) in parts.on_offer(scene).items()}
    widgets.some_of(
        "Shortlist", "shortlist", choices, scene.state.shortlist, State.shortlisting,
        max_selections=MOST_SHORTLISTED, filter_mode="contains",
    )  # fmt: skip


def _suggest(scene: Scene, state: State) -> State:
    sites = [*([scene.in_view.plan.typed] if scene.in_view else []), *state.shortlist]
    listed = [plan for plan in map(scene.on_list, sites) if plan in scene.front.plans]
    return state.shortlisting(
        [*state.shortlist, *(p.typed for p in decision.options(scene.front, listed, most=3))]
    )


def _sites(scene: Scene, networks: dict[str, Network]) -> None:
    names = display.site_names(scene.scenario)
    opened = {name: scene.scored(network).placing for name, network in networks.items()}
    held = {site: [units.get(site, 0) for units in opened.values()] for site in names}
    common = {site for site, numbers in held.items() if all(numbers)}
    word = (lambda units: f"{units:,}") if scene.scenario.has_units else (lambda _: "open")
    display.words(f"Where the {scene.scenario.labels.sites} differ", "heading")
    display.words(
        f"Open in all of them: {name_some((names[s] for s in names if s in common), 40) or 'none'}."
    )
    rows = [
        [names[site], *(word(units) if units else "" for units in numbers)]
        for site, numbers in held.items()
        if len(set(numbers)) > 1
    ]
    display.table(pd.DataFrame(rows, columns=["Name", *opened]))
