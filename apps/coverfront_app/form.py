"""The sidebar, where the question is asked."""

import json
from dataclasses import replace
from typing import Any

import streamlit as st

import dss
from coverfront_app import display, opening
from coverfront_app.desk import Desk
from coverfront_app.questions import AT_MOST, EXACTLY, OWN, Request, first_request, offered
from dss.allocation import ALLOCATIONS
from dss.base import parameters_from
from dss.criteria import CRITERIA, build_criterion
from dss.formulation import Setting
from dss.scenario import bundled_names

CUSTOM = "Your own aims and limits"
RELATIONS = {AT_MOST: "at most", EXACTLY: "exactly", ">=": "at least"}
METHODS = {"auto": "Search, then prove", "exact": "Prove only (exact)", "nsga2": "Search only (nsga2)"}


def show(desk: Desk) -> None:
    _data(desk)
    _question(desk)
    request = _request(desk)
    if st.button("Solve", type="primary", width="stretch", disabled=request is None) and request:
        desk.solve(request)
        st.rerun()
    if request is not None and request != desk.request:
        display.words("Press Solve to apply these changes.", "small")


def _data(desk: Desk) -> None:
    examples = {f"Example: {opening.example(name).name}": opening.example(name) for name in bundled_names()}
    shown = next((name for name, scenario in examples.items() if scenario is desk.scenario), None)
    if shown is None:
        st.session_state.own_data = desk.scenario
    if own := st.session_state.get("own_data"):
        examples = {f"Yours: {own.name or 'no name'}": own, **examples}
    names = list(examples)
    index = names.index(shown) if shown else 0
    hint = "To use your own tables or a saved result, go to the page Data."
    picked = st.selectbox("Data", names, index, key=f"data {desk.edition}", help=hint, filter_mode=None)
    if picked != names[index]:
        desk.open_scenario(examples[picked])
        st.rerun()


def _question(desk: Desk) -> None:
    scenario, asked = desk.scenario, desk.request
    questions = dict(desk.remembered("offered", lambda: offered(scenario)))
    if scenario.problem.objectives or scenario.problem.model:
        questions = {OWN: desk.remembered("own", lambda: first_request(scenario)), **questions}
    matching = (words for words, each in questions.items() if _gist(each) == _gist(asked))
    shown = next(matching, CUSTOM)
    names = [*questions, *[CUSTOM] * (shown == CUSTOM)]
    picked = st.selectbox(
        "Question", names, names.index(shown), key=f"question {desk.edition}", filter_mode=None
    )
    if picked != shown:
        kept = ("radius", "locked_in", "locked_out", "method", "time_limit")
        desk.solve(replace(questions[picked], **{name: getattr(asked, name) for name in kept}))
        st.rerun()


def _gist(request: Request) -> tuple[tuple[str, ...], ...]:
    return request.objectives, request.limits, request.then


def _request(desk: Desk) -> Request | None:
    """What the form says now; None if that is not a question."""
    scenario, asked, edition = desk.scenario, desk.request, desk.edition
    labels, unit = scenario.labels, scenario.travel.unit
    radius = st.number_input(
        display.label(f"Radius ({unit})" if unit else "Radius"),
        min_value=0.0,
        value=asked.radius,
        step=10.0 ** (len(str(int(asked.radius or 1))) - 2) if asked.radius else 1.0,
        format="%g",
        key=f"radius {edition}",
        placeholder="As in the data",
        help=display.label(f"A place is covered when an open {labels.site} is this near, or nearer."),
    )
    left, right = st.columns(2, vertical_alignment="bottom", gap="xsmall")
    relation = left.selectbox(
        display.label(f"Open {labels.sites}"),
        [AT_MOST, EXACTLY],
        int(asked.relation == EXACTLY),
        RELATIONS.__getitem__,
        key=f"relation {edition}",
        filter_mode=None,
    )
    count = right.number_input(
        "Number",
        0,
        None,
        asked.count,
        key=f"count {edition}",
        placeholder="any",
        label_visibility="collapsed",
    )
    criteria = desk.remembered("criteria", lambda: _criteria(scenario))
    with st.expander("Aims and limits"):
        objectives = _criteria_input("Aims", asked.objectives, criteria, edition)
        limits = _limits(asked, criteria, edition)
    with st.expander("More settings"):
        more = _more(asked, criteria, edition)
    if not objectives:
        display.words("Choose at least one aim, under Aims and limits.", "warning")
    if not objectives or more is None:
        return None
    return replace(
        asked, objectives=objectives, limits=limits, radius=radius, relation=relation, count=count, **more
    )


def _criteria(scenario: dss.Scenario) -> dict[str, str]:
    """Every criterion by its name, in the scenario's own words where it has the data for it."""
    setting, named = Setting(scenario), {}
    for name in CRITERIA:
        try:
            named[name] = build_criterion(name, setting).measure(name).title
        except dss.InputError:
            named[name] = f"{name} (needs {CRITERIA[name].needs.replace('`', '')})"
    return named


def _criteria_input(
    title: str, keys: tuple[str, ...], criteria: dict[str, str], edition: int
) -> tuple[str, ...]:
    picked = st.multiselect(
        title,
        list(dict.fromkeys([*criteria, *keys])),
        keys,
        lambda key: criteria.get(key, key),
        key=f"{title} {edition}",
        accept_new_options=True,
        help="Pick from the list, or type one with arguments, such as `coverage(k=3)`.",
    )
    return tuple(picked)


def _limits(asked: Request, criteria: dict[str, str], edition: int) -> tuple[str, ...]:
    key, state = f"limits {edition}", st.session_state
    state.setdefault(key, "\n".join(asked.limits))

    def add() -> None:
        if state.limit_on and state.limit_amount.strip():
            limit = f"{state.limit_on} {state.limit_relation} {state.limit_amount.strip()}"
            state[key], state.limit_amount = f"{state[key]}\n{limit}".strip(), ""

    typed = st.text_area("Limits, one on each line", key=key, height=68, placeholder="None")
    with st.popover("Add a limit", width="stretch"), st.form("limit", border=False, width=320):
        st.selectbox("On", list(criteria), format_func=criteria.__getitem__, key="limit_on")
        st.radio(
            "It must be",
            list(RELATIONS),
            format_func=RELATIONS.__getitem__,
            key="limit_relation",
            horizontal=True,
        )
        st.text_input("Amount", key="limit_amount", placeholder="Such as 2500000, or 90%")
        st.form_submit_button("Add", on_click=add)
    return tuple(line.strip() for line in typed.splitlines() if line.strip())


def _more(asked: Request, criteria: dict[str, str], edition: int) -> dict[str, Any] | None:
    allocations, methods = list(ALLOCATIONS), list(METHODS)
    settings = "\n".join(f"{name}={json.dumps(value)}" for name, value in asked.parameters.items())
    more = {
        "then": _criteria_input("Break ties by", asked.then, criteria, edition),
        "allocation": st.selectbox(
            "How places are allocated to sites",
            allocations,
            allocations.index(asked.allocation),
            key=f"allocation {edition}",
        ),
        "method": st.selectbox(
            "Method", methods, methods.index(asked.method), METHODS.__getitem__, key=f"method {edition}"
        ),
        "time_limit": st.number_input(
            "Time limit (seconds)", 1, 3600, asked.time_limit, 10, key=f"time {edition}"
        ),
    }
    typed = st.text_area(
        "Parameters, one on each line", settings, 68, key=f"parameters {edition}", placeholder="busy=0.3"
    )
    with display.guarded():
        return more | {"parameters": parameters_from([line for line in typed.splitlines() if line.strip()])}
    return None
