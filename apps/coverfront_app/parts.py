"""Parts that several pages show."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

import dss
from coverfront_app import display
from coverfront_app.desk import MOST_SHORTLISTED, Desk, SiteIds
from coverfront_app.map_panel import Network
from coverfront_app.widgets import bound
from dss import decision

_INDICATORS = {
    "C5": "Share of {people} covered",
    "C(2)": "Share of {people} covered twice",
    "C1": "Average distance to the nearest {site}",
    "C6": "Longest distance to the nearest {site}",
}


def plan_name(front: dss.Front, plan: dss.Plan) -> str:
    name = f"Plan {plan.id}" if plan.sites else "Nothing open"
    return f"{name}{'' if plan.proven else ' (not proven)'}: {decision.describe(front, plan.values)}"


def listed_plans(front: dss.Front) -> list[dss.Plan]:
    """Opening nothing is no plan to offer, unless it is the only one."""
    return [plan for plan in front if plan.sites] or list(front)


def plan_picker(desk: Desk, title: str = "Plan") -> dss.Plan:
    front, (plan, _) = desk.result, desk.chosen
    names = desk.remembered("names", lambda: {plan_name(front, each): each for each in listed_plans(front)})
    names = names | {plan_name(front, plan): plan}
    bound(
        st.selectbox,
        title,
        "plan",
        plan_name(front, plan),
        lambda name: desk.choose(names.get(name)),
        options=list(names),
        filter_mode="contains",
    )
    return plan


def situation_picker(desk: Desk, usual: str | None = None) -> str | None:
    """None, and no field, where the data has only a normal day."""
    if len(names := list(desk.scenario.situations)) < 2:
        return None
    when = desk.facts.get("when", usual or names[0])
    return bound(
        st.selectbox,
        "Situation",
        "when",
        when,
        partial(desk.facts.__setitem__, "when"),
        options=names,
        filter_mode=None,
    )


def headline(desk: Desk, plan: dss.Plan) -> None:
    """The gain, with the closures, the losers and the cost."""
    advice = desk.shown.advice
    lead, price = desk.remembered(
        ("headline", plan),
        lambda: (
            advice.headline_parts
            if advice and plan == advice.advised
            else decision.headline(desk.result, plan)
        ),
    )
    with st.container(key="tight headline"):
        display.words(lead, "headline")
        display.words(price + " It is not proven." * (not plan.proven and plan.id > 0), "price")


def clickable_chart(desk: Desk, spec: dict[str, Any], name: str, plan: dss.Plan) -> None:
    # A keyed selection outlives its data, so each front and each choice gets a chart of its own.
    front, key = desk.result, f"{name} {desk.shown.serial} {plan.id}"

    def clicked() -> None:
        for point in st.session_state[key]["selection"].get("picked") or ():
            if point.get("plan") and (picked := front.plan(point["plan"])).sites:
                desk.choose(picked)

    with st.container(key=name):
        display.chart(spec, key=key, on_select=clicked)


def folded(title: str, body: Callable[[], object]) -> None:
    """Worked out only when it is open."""
    if (fold := st.expander(display.label(title), key=title, on_change="rerun")).open:
        with fold, display.guarded():
            body()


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
        broken = decision.broken_text(desk.result, score.breaks)
        display.words(f"{name} is not allowed. {broken}" * bool(broken), "small")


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
