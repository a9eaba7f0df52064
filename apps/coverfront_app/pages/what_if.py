"""Changing a plan by hand, and solving again with sites locked in or out."""

from functools import partial
from typing import Any

import streamlit as st

from coverfront_app import display, locks, map_panel, parts, status
from coverfront_app.desk import Desk
from coverfront_app.widgets import bound, lazy_tabs
from dss import decision
from dss.charts import front_chart
from dss.plan import as_typed

NAME = "Your version"


def show(desk: Desk) -> None:
    tabs = {
        "Change a plan by hand": _by_hand,
        "Lock sites and solve again": _locks,
        "Near-equal plans": _similar,
    }
    lazy_tabs("what if", {title: partial(body, desk) for title, body in tabs.items()})


def _by_hand(desk: Desk) -> None:
    front, names, benchmarks = desk.result, display.site_names(desk.scenario), parts.benchmarks(desk.scenario)
    plan, (first, second, third) = desk.chosen[0], st.columns(3)
    starts: dict[str, parts.Network] = {f"Plan {plan.id}": plan} | {
        shown: name for name, shown in benchmarks.items()
    }
    start = first.selectbox(
        "Start from",
        list(starts),
        help="To start from another plan, pick it on the page Advice or Trade-offs.",
    )
    before = desk.scored(starts[start])
    key, was_open = hash(as_typed(before.placing)), set(before.sites)
    added = second.multiselect(
        "Open", [s for s in names if s not in was_open], format_func=names.__getitem__, key=f"open {key}",
        placeholder="Nothing more", persist_state="session",
    )  # fmt: skip
    dropped = third.multiselect(
        "Close", [s for s in names if s in was_open], format_func=names.__getitem__, key=f"close {key}",
        placeholder="Nothing", persist_state="session",
    )  # fmt: skip
    wanted = was_open.union(added).difference(dropped)
    units = {site: before.placing.get(site, 1) for site in desk.scenario.sites["id"] if site in wanted}
    units |= _numbers(desk, units, key) if desk.scenario.has_units else {}
    sites, is_changed = as_typed(units), units != before.placing
    mine = sites if is_changed else starts[start]
    if is_changed:
        verdict = desk.remembered(("verdict", sites), lambda: decision.verdict(front, sites, NAME))
        change = decision.difference(front, before.values, verdict.values)
        text = f"Against “{start}”, your version has {change}. {' '.join(verdict.findings)}"
        display.words(text, "warning" if verdict.breaks else "note")
    else:
        display.words(
            f"Open or close {desk.scenario.labels.sites} above, and see where that plan lands.", "note"
        )
    left, right = st.columns(2)
    with left, display.guarded():
        options: dict[str, Any] = (
            {"extra": {NAME: desk.scored(sites)}, "reference": NAME} if is_changed else {}
        )
        display.chart(front_chart(front, chosen=plan, height=280, **options | display.look()))
    with right, display.guarded():
        map_panel.draw(desk, mine, starts[start] if is_changed else None, "map", 300)
    if is_changed:
        parts.side_by_side(desk, {NAME: sites, start: starts[start]})
        with st.container(width=220):
            parts.shortlist_button(desk, sites, NAME)


def _numbers(desk: Desk, units: dict[str, int], key: int) -> dict[str, int]:
    """A box for each open site whose number of units the visitor wants to change."""
    scenario, names = desk.scenario, display.site_names(desk.scenario)
    room = dict(zip(scenario.sites["id"], scenario.max_units.tolist(), strict=True))
    picked = st.multiselect(
        "Change the number of units at", [site for site in names if site in units and room[site] > 1],
        format_func=names.__getitem__, key=f"resize {key}", placeholder="Nowhere", persist_state="session",
    )  # fmt: skip
    numbers = {}
    for site in picked:
        left, right = st.columns([1, 3], vertical_alignment="center")
        numbers[site] = left.number_input(
            "Units", 1, room[site], units[site], key=f"units {site} {key}", label_visibility="collapsed"
        )
        with right:
            display.words(f"{scenario.labels.units} at {names[site]}")
    return numbers


def _locks(desk: Desk) -> None:
    asked, names, sites = desk.request, display.site_names(desk.scenario), desk.scenario.sites
    free = set(sites["id"][sites["status"].isin(["candidate", "existing"])]).union(
        asked.locked_in, asked.locked_out
    )
    choices = [site for site in names if site in free]
    display.words(
        "Every plan will have the sites locked in, and none of those locked out. Today stays as it is."
    )
    draft = desk.draft

    def field(column: Any, title: str, name: str) -> tuple[str, ...]:
        def change(picked: list[str]) -> None:
            desk.edit(**{name: tuple(picked)})

        now = [site for site in getattr(draft, name) if site in choices]
        return tuple(
            bound(
                column.multiselect,
                title,
                name,
                now,
                change,
                options=choices,
                format_func=names.get,
                placeholder="None",
            )
        )

    left, right = st.columns(2)
    locked_in, locked_out = field(left, "Lock in", "locked_in"), field(right, "Lock out", "locked_out")
    if both := [names[site] for site in locked_in if site in locked_out]:
        display.words(
            f"{', '.join(both)} cannot be locked both in and out. Remove one of the locks.", "fault"
        )
    st.button(
        "Solve with these locks",
        type="primary",
        disabled=bool(both),
        on_click=locks.apply,
        args=(desk, locked_in, locked_out),
    )
    left, right = st.columns(2)
    plan = desk.chosen[0]
    with left:
        display.chart(front_chart(desk.result, chosen=plan, height=280, **display.look()))
    with right:
        map_panel.draw(desk, plan, "today" if desk.scenario.today else None, "map", 300)


def _similar(desk: Desk) -> None:
    display.words(
        "Other sets of sites often do almost as well, which leaves room for what the data does not know."
    )
    left, middle, right = st.columns([4.2, 1.5, 1.3], vertical_alignment="bottom")
    with left:
        plan = parts.plan_picker(desk)
    percent = middle.number_input("At most this much worse (%)", 0.0, 50.0, 1.0, 0.5, "%g")
    if right.button("Find them", type="primary", width="stretch"):
        arguments = {"front": desk.result, "plan": plan, "tolerance": percent / 100, "most": 5}
        desk.start_side_job("similar", "similar_plans", arguments)
    job = desk.side_jobs.get("similar")
    if job is None or job.arguments["plan"] != plan:
        return
    if found := status.outcome_of(job, lambda job: (job.seconds / 10, "Looking for near-equal plans")):
        display.words(found.text, "note")
        for number, variant in enumerate(found.plans):
            left, right = st.columns([5, 1.3], vertical_alignment="center")
            with left:
                display.words(variant.text)
            with right:
                parts.shortlist_button(desk, variant.typed, "Variant", key=f"variant {number}")
