"""Parts that several pages show."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

import dss
from coverfront_app import display, widgets
from coverfront_app.events import events, of_question
from coverfront_app.scene import OPTIONS, OWN_NAME, Chosen, Network, Scene, free_name, name_of
from coverfront_app.state import MOST_SHORTLISTED, TODAY, Pick, Role, SiteIds, State
from dss import decision

VIEWS = {"advice": "The advice", "front": "All trade-offs"}
_INDICATORS = {
    "C5": "Share of {people} covered",
    "C(2)": "Share of {people} covered twice",
    "C1": "Average distance to the nearest {site}",
    "C6": "Longest distance to the nearest {site}",
}


def described(scene: Scene, name: str, plan: dss.Plan) -> str:
    doubt = f" (plan {plan.id})" * (name in OPTIONS and plan.id > 0)
    doubt += " (not proven)" * (plan.id > 0 and not plan.proven)
    return f"{name if plan.sites else 'Nothing open'}{doubt}: {decision.describe(scene.front, plan.values)}"


def subject(name: str) -> str:
    """A plan's name, to start a sentence."""
    return name if name.startswith("Plan ") or name in ("Today", OWN_NAME) else f"“{name}”"


def listed_plans(front: dss.Front) -> list[dss.Plan]:
    """Opening nothing is no plan to offer, unless it is the only one."""
    return [plan for plan in front if plan.sites] or list(front)


def on_offer(scene: Scene) -> dict[SiteIds, tuple[Pick, str]]:
    """Every plan that can be picked, once, with its words: the named ones, and then those of the answer."""
    state, scenario, answer = scene.state, scene.scenario, scene.answer

    def entry(pick: Pick, plan: dss.Plan, name: str) -> tuple[SiteIds, tuple[Pick, str]]:
        return plan.typed, (pick, described(scene, name, plan))

    def of_answer() -> dict[SiteIds, tuple[Pick, str]]:
        options = [
            (n, scene.options[n]) for n in ("Advised", *OPTIONS) if answer.advice and n in scene.options
        ]
        named = [entry(OPTIONS[name], each.plan, each.name) for name, each in options]
        rest = [entry(scene.pick_of(p), p, name_of(answer, p, "")) for p in listed_plans(scene.front)]
        for name in benchmarks(scenario):
            plan = scene.on_list(name)
            rest.append(
                entry(
                    TODAY if name == "today" else Pick(Role.OWN, sites=plan.typed),
                    plan,
                    name_of(answer, plan, name),
                )
            )
        return _first_of_each([*named, *rest])

    own = [entry(state.own, scene.on_list(state.own.sites), free_name(scenario))] if state.own else []
    kept = [entry(Pick(Role.OWN, sites=p.typed), p, name) for name, p in scene.shortlisted.items()]
    offers = _first_of_each([*scene.remembered("on offer", of_answer).items(), *own, *kept])
    if (chosen := scene.in_view) and (sites := chosen.plan.typed) not in offers:
        return dict([entry(state.pick, scene.on_list(sites), chosen.name)]) | offers
    return offers


def _first_of_each(entries: Iterable[tuple[SiteIds, tuple[Pick, str]]]) -> dict[SiteIds, tuple[Pick, str]]:
    first: dict[SiteIds, tuple[Pick, str]] = {}
    for sites, entry in entries:
        first.setdefault(sites, entry)
    return first


def plan_picker(scene: Scene, title: str = "Plan") -> Chosen | None:
    offers, chosen = on_offer(scene), scene.in_view
    widgets.one_of(
        st.selectbox, title, "plan", dict(offers.values()), chosen and offers[chosen.plan.typed][0],
        State.choosing, of_question, filter_mode="contains", placeholder="Pick a plan",
    )  # fmt: skip
    return chosen


def view_picker(scene: Scene) -> None:
    if scene.scenario.today:
        view = scene.state.view
        widgets.one_of(
            st.selectbox, "Take the plans from", "view", VIEWS, view, State.viewing, filter_mode=None
        )


def plan_row(
    scene: Scene, title: str = "Plan", has_situations: bool = False, usual: str | None = None
) -> str | None:
    """The headline, and the lists that pick the plan. Returns the situation, where there is a choice."""
    headline(scene)
    left, middle, right = st.columns([3.6, 1.4, 1.4])
    with left:
        plan_picker(scene, title)
    with middle:
        view_picker(scene)
    if not has_situations or len(names := list(scene.scenario.situations)) < 2:
        return None
    when = scene.state.inputs.get("when", usual or names[0])
    with right:
        choices = {name: name for name in names}
        widgets.one_of(
            st.selectbox, "Situation", "when", choices, when, widgets.kept("when"), filter_mode=None
        )
    return when


def headline(scene: Scene) -> None:
    """The gain, with the closures, the losers and the cost."""
    with st.container(key="tight headline"):
        if (chosen := scene.in_view) is None:
            display.words(scene.why_none, "price")
            return
        lead, price = chosen.headline
        doubt = "It is not proven." * (not chosen.plan.proven and (chosen.is_listed or chosen.is_harmless))
        broken = (
            "" if chosen.is_listed else decision.broken_text(chosen.front, scene.scored(chosen.plan).breaks)
        )
        display.words(lead, "headline")
        display.words(f"{price} {doubt}".strip(), "price")
        display.words(f"This plan is not allowed. {broken}" * bool(broken), "small")


def marked(scene: Scene) -> dict[str, Any]:
    """The arguments that single out the plan in view in a chart of the front."""
    if (chosen := scene.in_view) is None:
        return {}
    if (plan := scene.on_list(chosen.plan.typed)).id:
        return {"chosen": plan}
    is_drawn = chosen.name in benchmarks(scene.scenario).values()
    return {} if is_drawn else {"extra": {chosen.name: scene.scored(plan)}}


def clickable_chart(scene: Scene, spec: dict[str, Any], name: str) -> None:
    """A selection outlives its data, so each answer and each choice gets a chart of its own."""
    front = scene.front

    def numbers(value: Any) -> list[int]:
        return [point["plan"] for point in value["selection"].get("picked") or () if point.get("plan")]

    def clicked(state: State, value: Any) -> State:
        plans = [plan for number in numbers(value) if (plan := front.plan(number)).sites]
        return state.choosing(scene.pick_of(plans[0])) if plans else state

    offers = scene.answer.serial, scene.state.pick
    with st.container(key=name):
        display.chart(
            spec, key=events().key_for(name, [], clicked, offers, of_question, numbers), on_select="rerun"
        )


def shortlist_button(scene: Scene, sites: SiteIds, name: str = "shortlist it") -> None:
    is_listed = sites in scene.state.shortlist
    is_full = not is_listed and len(scene.state.shortlist) >= MOST_SHORTLISTED

    def press(state: State) -> State:
        return state.shortlisting(
            [*(each for each in state.shortlist if each != sites), *[sites] * (not is_listed)]
        )

    words = "Drop from shortlist" if is_listed else "Shortlist is full" if is_full else "Add to shortlist"
    widgets.button(words, press, name, disabled=is_full, width="stretch")


def benchmarks(scenario: dss.Scenario) -> dict[str, str]:
    """Today and the proposals: the names that `Front.evaluate` knows, and those shown."""
    return ({"today": "Today"} if scenario.today else {}) | {name: name for name in scenario.alternatives}


def side_by_side(scene: Scene, networks: Mapping[str, Network]) -> None:
    """The aims, the costs and the main indicators, with a column for each network."""
    scenario, front = scene.scenario, scene.front
    labels, today = scenario.labels, set(scenario.today)
    one_offs = bool(today) and not {"opening_cost", "closing_cost"}.isdisjoint(scenario.sites)
    costs = ["cost"] * scenario.has_running_costs + ["change_cost"] * one_offs
    scores = [
        scene.remembered(("costed", each), lambda each=each: front.evaluate(each, costs))  # type: ignore[misc]
        for each in networks.values()
    ]
    rows = [
        [measure.title, *(display.value(measure, score.values[key]) for score in scores)]
        for key, measure in scores[0].measures.items()
    ]
    if "count" not in front.measures:
        rows.append([f"Number of {labels.sites}", *(f"{len(score.sites):,}" for score in scores)])
    if scenario.has_units and "units" not in front.measures:
        rows.append([f"Number of {labels.units}", *(f"{sum(score.placing.values()):,}" for score in scores)])
    if today:
        rows.append(["Newly opened", *(f"{len(set(score.sites) - today):,}" for score in scores)])
        rows.append(["Closed", *(f"{len(today - set(score.sites)):,}" for score in scores)])
    for key, words in _INDICATORS.items():
        if key in scores[0].indicators:
            measure = scores[0].indicators[key].measure
            title = words.format(people=labels.weight, site=labels.site)
            title += f" ({measure.unit})" * bool(measure.unit)
            rows.append([title, *(display.value(measure, score.indicators[key].value) for score in scores)])
    display.figures(["", *networks], rows)
    for name, score in zip(networks, scores, strict=True):
        broken = decision.broken_text(front, score.breaks)
        display.words(f"{name} is not allowed. {broken}" * bool(broken), "small")
    standards(scene, networks)


def standards(scene: Scene, networks: Mapping[str, Network]) -> None:
    """Whether today and each network meet the scenario's standards, if it has any."""
    if scene.scenario.standards:
        key = ("standards", *networks.items())
        display.words("Standards", "heading")
        display.frame(
            scene.remembered(key, lambda: decision.standards_table(scene.front, networks)), is_prose=True
        )


def whole(frame: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    """People without fractions, unless the weights are so small that those matter."""
    return frame.round({name: 0 for name in columns if name in frame and frame[name].abs().max() >= 100})


def people(scene: Scene, before: Network, after: Network) -> None:
    """Who gains and who loses, by place and by group."""
    impact = scene.remembered(("impact", before, after), lambda: decision.impact(scene.front, before, after))
    weight, unit = scene.scenario.labels.weight, scene.scenario.travel.unit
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
                display.table(whole(rows[list(titles)].round(2), ["weight"]).rename(columns=titles))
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
        groups = whole(groups[[key for key in titles if key in groups]].round(3), ["weight", good, bad])
        display.table(groups.rename(columns=titles), shares.values())
