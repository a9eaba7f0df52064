"""Changing a plan by hand, and solving again with sites locked in or out."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from coverfront_app import display, form, map_panel, parts, status, widgets
from coverfront_app.events import Change, of_question
from coverfront_app.scene import OWN_NAME, Scene, name_of
from coverfront_app.state import Pick, Role, SiteIds, State
from dss import decision
from dss.charts import front_chart
from dss.plan import as_typed

Units = Mapping[str, int]


def show(scene: Scene) -> None:
    parts.headline(scene)
    tabs = {
        "Change a plan by hand": _by_hand,
        "Lock sites and solve again": _locks,
        "Near-equal plans": _similar,
    }
    widgets.lazy_tabs("what if", {title: partial(body, scene) for title, body in tabs.items()})


def by_hand(scene: Scene, start: SiteIds, edit: Callable[[Units, Any], Units]) -> Change:
    """Each edit goes on from the one before, and its plan comes into view."""
    drawn = scene.state.pick

    def change(state: State, entered: Any) -> State:
        if state.pick != drawn and state.pick.start != start:
            return state
        units = edit(scene.scored(state.pick.sites if state.pick.start == start else start).placing, entered)
        sites = as_typed({site: units[site] for site in scene.scenario.site_ids.tolist() if units.get(site)})
        return state.choosing(Pick(Role.OWN, sites=sites, start=start))

    return change


def _by_hand(scene: Scene) -> None:
    (first, second, third), chosen = st.columns(3), scene.in_view
    start, offers = scene.state.pick.start, parts.on_offer(scene)
    if start is None and chosen:
        start = chosen.plan.typed
    if start is not None and start not in offers:
        offers = {start: (Pick(Role.OWN, sites=start), "The plan that you began with"), **offers}
    shown = None if start is None else offers[start][0]
    with first:
        widgets.one_of(
            st.selectbox, "Start from", "start", dict(offers.values()), shown,
            State.choosing, of_question, filter_mode="contains", placeholder="Pick a plan",
        )  # fmt: skip
    if chosen is None or start is None:
        return
    names, before, now = display.site_names(scene.scenario), scene.scored(start).placing, chosen.plan.placing

    def opening(units: Units, sites: SiteIds) -> Units:
        return {s: n for s, n in units.items() if s in before} | {s: units.get(s, 1) for s in sites}

    def closing(units: Units, sites: SiteIds) -> Units:
        return {site: number for site, number in {**before, **units}.items() if site not in sites}

    for column, title, edit, is_open in ((second, "Open", opening, False), (third, "Close", closing, True)):
        choices = {site: name for site, name in names.items() if (site in before) == is_open}
        picked = [site for site in choices if (site in now) != is_open]
        with column:
            widgets.some_of(title, title, choices, picked, by_hand(scene, start, edit), placeholder="Nothing")
    if scene.scenario.has_units:
        _numbers(scene, start, before, now)
    _landing(scene, start, chosen.plan.typed)


def _numbers(scene: Scene, start: SiteIds, before: Units, now: Units) -> None:
    """A box for each open site whose number of units the visitor wants to change."""
    scenario, names = scene.scenario, display.site_names(scene.scenario)
    room = dict(zip(scenario.sites["id"], scenario.max_units.tolist(), strict=True))
    choices = {site: name for site, name in names.items() if site in now and room[site] > 1}
    asked = scene.state.inputs.get("resized", ())
    picked = [site for site in choices if site in asked or now[site] != before.get(site, 1)]

    def unlisted(units: Units, sites: SiteIds) -> Units:
        return {site: number if site in sites else before.get(site, 1) for site, number in units.items()}

    def change(state: State, sites: SiteIds) -> State:
        is_undone = unlisted(now, sites) != now
        return (by_hand(scene, start, unlisted)(state, sites) if is_undone else state).entering(
            "resized", sites
        )

    title = f"Change the number of {scenario.labels.units} at"
    widgets.some_of(title, "resized", choices, picked, change, placeholder="Nowhere")
    with st.container(horizontal=True):
        for site in picked:
            resize = by_hand(scene, start, lambda units, n, site=site: {**units, site: n})  # type: ignore[misc]
            widgets.field(
                st.number_input, f"{scenario.labels.units.capitalize()} at {names[site]}", f"units {site}",
                now[site], resize, min_value=1, max_value=room[site], width=220,
            )  # fmt: skip


def _landing(scene: Scene, start: SiteIds, sites: SiteIds) -> None:
    front, is_changed, begun = scene.front, sites != start, scene.on_list(start)
    name = name_of(scene.answer, begun, "Your start")
    if is_changed:
        verdict = scene.remembered(("verdict", sites), lambda: decision.verdict(front, sites, OWN_NAME))
        change = decision.difference(front, begun.values, verdict.values)
        text = f"Against “{name}”, your version has {change}. {' '.join(verdict.findings)}"
        display.words(text, "warning" if verdict.breaks else "note")
    else:
        display.words(
            f"Open or close {scene.scenario.labels.sites} above, and see where that plan lands.", "note"
        )
    left, right = st.columns(2)
    with left, display.guarded():
        _chart(scene, is_changed)
    with right, display.guarded():
        map_panel.draw(scene, scene.on_list(sites), begun if is_changed else None, "map", 300)
    if is_changed:
        parts.side_by_side(scene, {scene.chosen.name: sites, name: begun})
        with st.container(width=220):
            parts.shortlist_button(scene, sites)


def _chart(scene: Scene, is_reference: bool = False) -> None:
    marked = parts.marked(scene)
    reference = next(iter(marked.get("extra", ())), "today") if is_reference else "today"
    display.chart(front_chart(scene.front, reference=reference, height=280, **marked, **display.look()))


def _locks(scene: Scene) -> None:
    draft, names, sites = scene.state.draft, display.site_names(scene.scenario), scene.scenario.sites
    free = set(sites["id"][sites["status"].isin(["candidate", "existing"])])
    choices = {
        site: name for site, name in names.items() if site in {*free, *draft.locked_in, *draft.locked_out}
    }
    display.words(
        "Every plan will have the sites locked in, and none of those locked out. Today stays as it is."
    )
    for column, title, name in zip(
        st.columns(2), ("Lock in", "Lock out"), ("locked_in", "locked_out"), strict=True
    ):
        with column:
            picked = [site for site in getattr(draft, name) if site in choices]
            widgets.some_of(title, name, choices, picked, form.editing(name), placeholder="None")
    if both := [names.get(site, site) for site in draft.locked_in if site in draft.locked_out]:
        display.words(
            f"{', '.join(both)} cannot be locked both in and out. Remove one of the locks.", "fault"
        )
    widgets.button("Solve with these locks", State.applying, type="primary", disabled=bool(both))
    if chosen := scene.in_view:
        left, right = st.columns(2)
        with left:
            _chart(scene)
        with right:
            map_panel.draw(scene, chosen.plan, "today" if scene.scenario.today else None, "map", 300)


def _similar(scene: Scene) -> None:
    display.words(
        "Other sets of sites often do almost as well, which leaves room for what the data does not know."
    )
    left, middle, right = st.columns([4.2, 1.5, 1.3], vertical_alignment="bottom")
    with left:
        chosen = parts.plan_picker(scene)
    percent = scene.state.inputs.get("tolerance", 1.0)
    with middle:
        widgets.field(
            st.number_input, "At most this much worse (%)", "tolerance", percent, widgets.kept("tolerance"),
            min_value=0.0, max_value=50.0, step=0.5, format="%g",
        )  # fmt: skip
    if chosen is None or not chosen.is_listed:
        display.words("These are sought near a plan that the solve lists. Pick one of those.", "note")
        return

    def task_in(state: State) -> tuple[SiteIds, float]:
        return chosen.plan.typed, state.inputs.get("tolerance", 1.0)

    def find(state: State) -> State:
        arguments = {
            "front": chosen.front,
            "plan": chosen.plan,
            "tolerance": task_in(state)[1] / 100,
            "most": 5,
        }
        scene.begin(scene.further("similar_plans", task_in(state))[0], arguments)
        return state

    with right:
        widgets.button("Find them", find, scope=of_question, type="primary", width="stretch")
    task, track = scene.further("similar_plans", task_in(scene.state))
    looking = "Looking for near-equal plans"
    if track and (found := status.outcome_of(scene, task, track, lambda job: (job.seconds / 10, looking))):
        display.words(found.text, "note")
        for number, variant in enumerate(found.plans):
            left, right = st.columns([5, 1.3], vertical_alignment="center")
            with left:
                display.words(variant.text)
            with right:
                parts.shortlist_button(scene, variant.typed, f"variant {number}")
