"""Shortlisted plans side by side."""

import pandas as pd
import streamlit as st

import dss
from coverfront_app import display, map_panel, parts
from coverfront_app.desk import MOST_SHORTLISTED, Desk
from coverfront_app.widgets import bound
from dss import decision
from dss.errors import name_some


def show(desk: Desk) -> None:
    _shortlist(desk)
    networks: dict[str, parts.Network] = dict(desk.networks())
    if len(networks) < 2:
        display.words(
            "Shortlist two to four plans, here or on the page Trade-offs, to see them side by side.", "note"
        )
        if len(desk.result) > 1:
            st.button("Suggest clearly different plans", on_click=_suggest, args=(desk,), type="primary")
        return
    parts.side_by_side(desk, networks | ({"Today": "today"} if desk.scenario.today else {}))
    names, across = list(networks), 2
    for first in range(0, len(names), across):
        for column, name in zip(st.columns(across), names[first : first + across], strict=False):
            with column, display.guarded():
                network = networks[name]
                doubt = " (not proven)" * (isinstance(network, dss.Plan) and not network.proven)
                display.words(name + doubt, "heading")
                against = "today" if desk.scenario.today else None
                map_panel.draw(desk, network, against, f"map-{names.index(name)}", 300)
    _sites(desk, networks)
    display.words("Who gains and who loses", "heading")
    left, right = st.columns(2)
    before = left.selectbox("Going from", names)
    after = right.selectbox("To", [name for name in names if name != before])
    values = (desk.scored(networks[name]).values for name in (before, after))
    display.words(f"{after} has {decision.difference(desk.result, *values)}.")
    parts.people(desk, networks[before], networks[after])


def _shortlist(desk: Desk) -> None:
    front = desk.result
    choices = {name: sites for sites, name in desk.shortlist.items() if not desk.plan_with(sites)}
    choices |= {
        parts.plan_name(front, plan): plan.typed
        for plan in front
        if plan.sites or plan.typed in desk.shortlist
    }
    names = {sites: name for name, sites in choices.items()}
    listed = [names[sites] for sites in desk.shortlist]

    def changed(picked: list[str]) -> None:
        wanted = [choices[name] for name in picked if name in choices]
        for sites in [s for s in desk.shortlist if s not in wanted] + [
            s for s in wanted if s not in desk.shortlist
        ]:
            desk.toggle_shortlist(sites)

    bound(
        st.multiselect,
        "Shortlist",
        "shortlist",
        listed,
        changed,
        options=list(choices),
        max_selections=MOST_SHORTLISTED,
        filter_mode="contains",
    )


def _suggest(desk: Desk) -> None:
    listed = [each for each in desk.networks().values() if isinstance(each, dss.Plan)]
    for plan in decision.options(desk.result, [desk.chosen[0], *listed], most=3):
        if plan.typed not in desk.shortlist:
            desk.toggle_shortlist(plan.typed)


def _sites(desk: Desk, networks: dict[str, parts.Network]) -> None:
    names = display.site_names(desk.scenario)
    opened = {name: desk.scored(network).placing for name, network in networks.items()}
    held = {site: [units.get(site, 0) for units in opened.values()] for site in names}
    common = {site for site, numbers in held.items() if all(numbers)}
    word = (lambda units: f"{units:,}") if desk.scenario.has_units else (lambda _: "open")
    display.words(f"Where the {desk.scenario.labels.sites} differ", "heading")
    display.words(
        f"Open in all of them: {name_some((names[s] for s in names if s in common), 40) or 'none'}."
    )
    rows = [
        [names[site], *(word(units) if units else "" for units in numbers)]
        for site, numbers in held.items()
        if len(set(numbers)) > 1
    ]
    display.table(pd.DataFrame(rows, columns=["Name", *opened]))
