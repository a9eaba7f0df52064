"""Parts that several pages show."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

import dss
from coverfront_app import display
from coverfront_app.desk import MOST_SHORTLISTED, Desk, SiteIds
from dss import decision
from dss.charts import plan_map
from dss.errors import name_some

Network = dss.Plan | SiteIds | str
_INDICATORS = {
    "C5": "Share of {people} covered",
    "C(2)": "Share of {people} covered twice",
    "C1": "Average distance to the nearest {site}",
    "C6": "Longest distance to the nearest {site}",
}


def plan_name(front: dss.Front, plan: dss.Plan) -> str:
    return f"Plan {plan.id}{'' if plan.proven else ' (not proven)'}: {decision.describe(front, plan.values)}"


def plan_picker(desk: Desk, title: str = "Plan") -> dss.Plan:
    front, (plan, _) = desk.result, desk.chosen
    names = desk.remembered("names", lambda: {plan_name(front, each): each for each in front})
    shown = plan_name(front, plan)
    key = f"{shown} {desk.edition}"  # a new list for each pick, so that a late message cannot undo one

    def picked() -> None:
        if names.get(st.session_state[key], plan) != plan:
            desk.choose(names[st.session_state[key]])

    st.selectbox(
        title, list(names), list(names).index(shown), key=key, on_change=picked, filter_mode="contains"
    )
    return plan


def shortlist_button(desk: Desk, sites: SiteIds, name: str = "Earlier plan", key: str | None = None) -> None:
    is_listed = sites in desk.shortlist
    is_full = not is_listed and len(desk.shortlist) >= MOST_SHORTLISTED
    st.button(
        "Drop from shortlist" if is_listed else "Shortlist is full" if is_full else "Add to shortlist",
        key=key,
        on_click=desk.toggle_shortlist,
        args=(sites, name),
        disabled=is_full,
        width="stretch",
    )


def benchmarks(scenario: dss.Scenario) -> dict[str, str]:
    """Today and the proposals: the names that `Front.evaluate` knows, and those shown."""
    return ({"today": "Today"} if scenario.today else {}) | {name: name for name in scenario.alternatives}


def map_of(desk: Desk, network: Network, key: str, **options: Any) -> None:
    if desk.scenario.coordinates is None:
        display.words("There is no map, because the places and sites have no coordinates.", "note")
        names = decision.open_names(
            desk.scenario, desk.scored(network).placing, display.site_names(desk.scenario)
        )
        display.words(f"Open: {name_some(names, 40) or 'none'}.")
        return
    options |= display.look()
    drawn = desk.remembered(
        ("map", network, *options.items()), lambda: plan_map(desk.result, desk.scored(network), **options)
    )
    with st.container(key=key):
        display.chart(drawn)


def side_by_side(desk: Desk, networks: Mapping[str, Network]) -> None:
    """The aims and the main indicators, with a column for each network."""
    scenario, scores = desk.scenario, [desk.scored(network) for network in networks.values()]
    labels, today = scenario.labels, set(scenario.today)
    rows = [
        [measure.title, *(display.value(measure, score.values[key]) for score in scores)]
        for key, measure in desk.result.measures.items()
    ]
    if "count" not in desk.result.measures:
        rows.append([f"Number of {labels.sites}", *(f"{len(score.sites):,}" for score in scores)])
    if scenario.has_units and "units" not in desk.result.measures:
        rows.append([f"Number of {labels.units}", *(f"{sum(score.placing.values()):,}" for score in scores)])
    if today:
        rows.append(["Newly opened", *(f"{len(set(score.sites) - today):,}" for score in scores)])
        rows.append(["Closed", *(f"{len(today - set(score.sites)):,}" for score in scores)])
    for key, words in _INDICATORS.items():
        if key in scores[0].indicators:
            measure = scores[0].indicators[key].measure
            title = words.format(people=labels.weight, site=labels.site) + f" ({measure.unit})" * bool(
                measure.unit
            )
            rows.append([title, *(display.value(measure, score.indicators[key].value) for score in scores)])
    display.figures(["", *networks], rows)
    for name, score in zip(networks, scores, strict=True):
        broken = score.breaks
        display.words(f"{name} is not allowed. It breaks: {'; '.join(broken)}." * bool(broken), "small")


def people(desk: Desk, before: Network, after: Network) -> None:
    """Who gains and who loses, by place and by group."""
    impact = desk.remembered(("impact", before, after), lambda: decision.impact(desk.result, before, after))
    weight, unit = desk.scenario.labels.weight, desk.scenario.travel.unit
    display.words(impact.text)
    good, bad = ("nearer", "farther") if impact.gained is None else ("gained", "lost")
    titles = {"name": "Place", "weight": weight[:1].upper() + weight[1:]}
    titles |= {f"distance_{when}": f"{when.title()} ({unit or 'distance'})" for when in ("before", "after")}
    for column, key, heading in zip(
        st.columns(2), (good, bad), ("Places that gain", "Places that lose"), strict=True
    ):
        rows = impact.places[impact.places[key] > 0].sort_values(key, ascending=False)
        with column:
            display.words(f"{heading}: {len(rows):,}", "heading")
            if len(rows):
                display.table(rows[list(titles)].round(2).rename(columns=titles))
    if impact.groups is not None:
        display.words("By group", "heading")
        shares = {"covered_before": "Covered before", "covered_after": "Covered after"}
        titles = {
            "group": "Group",
            "weight": titles["weight"],
            good: good.title(),
            bad: bad.title(),
            **shares,
        }
        groups = impact.groups.reset_index()
        groups = groups[[key for key in titles if key in groups]].round(3)
        display.table(groups.rename(columns=titles), shares.values())
