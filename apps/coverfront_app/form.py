"""The sidebar, where the question is asked. It edits the desk's draft."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

import dss
from coverfront_app import display
from coverfront_app.desk import Desk
from coverfront_app.questions import AT_MOST, EXACTLY, MOST_SECONDS, OWN, Request, first_request, offered
from coverfront_app.visitor import Visit
from coverfront_app.widgets import bound
from dss import decision
from dss.base import parameters_from
from dss.criteria import CRITERIA, build_criterion
from dss.formulation import Setting
from dss.question import pose

CUSTOM = "Your own aims and limits"
RELATIONS = {AT_MOST: "at most", EXACTLY: "exactly", ">=": "at least"}
METHODS = {"auto": "Search, then prove", "exact": "Prove only", "nsga2": "Search only (nsga2)"}
ALLOCATIONS = {
    "nearest": "Each uses its nearest site",
    "capacitated": "Capacitated: no site is overfull",
    "cooperative": "Several sites together",
    "reliable": "Several together, with backups",
    "free": "Any site may serve any place",
}


def show(visit: Visit, desk: Desk) -> None:
    titles = visit.locker.titles()
    bound(
        st.selectbox,
        "Data",
        "data",
        desk.data,
        lambda data: visit.move_to(visit.locker.desk(data)),
        options=list(titles),
        format_func=titles.get,
        filter_mode=None,
    )
    _question(desk)
    _size(desk)
    for title, body in (("Aims and limits", _aims), ("More settings", _more)):
        if (fold := st.expander(title, key=title, on_change="rerun")).open:
            with fold:
                body(desk)
    draft = desk.draft
    st.button(
        "Solve",
        "solve",
        type="primary",
        width="stretch",
        disabled=not draft.objectives,
        on_click=lambda: desk.solve(desk.draft),
    )
    if not draft.objectives:
        display.words("Choose at least one aim, under Aims and limits.", "warning")
    elif draft != desk.request:
        display.words("Press Solve to apply these changes.", "small")


def _field(desk: Desk, widget: Callable[..., Any], label: str, name: str, /, **options: Any) -> None:
    def change(value: Any) -> None:
        desk.edit(**{name: tuple(value) if isinstance(value, list) else value})

    value = getattr(desk.draft, name)
    bound(
        widget,
        display.label(label),
        name,
        list(value) if isinstance(value, tuple) else value,
        change,
        **options,
    )


def _question(desk: Desk) -> None:
    scenario = desk.scenario
    questions = dict(desk.fact("offered", lambda: offered(scenario)))
    if scenario.problem.objectives or scenario.problem.model:
        questions = {OWN: desk.fact("first", lambda: first_request(scenario)), **questions}
    shown = next((words for words, each in questions.items() if _gist(each) == _gist(desk.draft)), CUSTOM)

    def ask(words: str) -> None:
        kept = ("radius", "locked_in", "locked_out", "allowance", "parameters", "method", "time_limit")
        if words in questions:
            desk.solve(replace(questions[words], **{name: getattr(desk.draft, name) for name in kept}))

    names = [*questions, *[CUSTOM] * (shown == CUSTOM)]
    bound(st.selectbox, "Question", "question", shown, ask, options=names, filter_mode=None)


def _gist(request: Request) -> tuple[tuple[str, ...], ...]:
    return request.objectives, request.limits, request.then


def _size(desk: Desk) -> None:
    labels, unit, radius = desk.scenario.labels, desk.scenario.travel.unit, desk.request.radius
    _field(
        desk,
        st.number_input,
        f"Radius ({unit})" if unit else "Radius",
        "radius",
        value=None,
        min_value=0.0,
        step=10.0 ** (len(str(int(radius))) - 2) if radius else 1.0,
        format="%g",
        placeholder="As in the data",
        help=display.label(f"A place is covered when an open {labels.site} is this near, or nearer."),
    )
    left, right = st.columns(2, vertical_alignment="bottom", gap="xsmall")
    _field(
        desk,
        left.selectbox,
        f"Open {labels.sites}",
        "relation",
        options=[AT_MOST, EXACTLY],
        format_func=RELATIONS.get,
        filter_mode=None,
    )
    _field(
        desk,
        right.number_input,
        f"Number of {labels.sites}",
        "count",
        value=None,
        min_value=0,
        placeholder="any",
        label_visibility="collapsed",
    )


def _criteria(desk: Desk) -> dict[str, str]:
    """Those that the scenario has the data for, in its own words."""

    def titles() -> dict[str, str]:
        setting, named = Setting(desk.scenario), {}
        for name in CRITERIA:
            with suppress(dss.InputError):
                named[name] = build_criterion(name, setting).measure(name).title
        return named

    return desk.fact("criteria", titles)


def _criteria_field(desk: Desk, label: str, name: str) -> None:
    criteria = _criteria(desk)
    _field(
        desk,
        st.multiselect,
        label,
        name,
        options=list(dict.fromkeys([*criteria, *getattr(desk.draft, name)])),
        format_func=lambda key: criteria.get(key, key),
        accept_new_options=True,
        help="Pick from the list, or type one with arguments, such as `coverage(k=3)`.",
    )


def _aims(desk: Desk) -> None:
    criteria, state = _criteria(desk), st.session_state
    _criteria_field(desk, "Aims", "objectives")
    _field(
        desk,
        st.multiselect,
        "Limits",
        "limits",
        options=desk.draft.limits,
        placeholder="None",
        format_func=lambda text: desk.fact(("limit", text), lambda: _limit_words(desk, text)),
        accept_new_options=True,
    )

    def add() -> None:
        if amount := state.limit_amount.strip():
            limits = dict.fromkeys([*desk.draft.limits, f"{state.limit_on} {state.limit_relation} {amount}"])
            desk.draft, state.limit_amount = replace(desk.draft, limits=tuple(limits)), ""

    with st.popover("Add a limit", width="stretch"), st.form("limit", border=False, width=300):
        st.selectbox("On", list(criteria), format_func=criteria.__getitem__, key="limit_on")
        st.radio(
            "It must be",
            list(RELATIONS),
            format_func=RELATIONS.__getitem__,
            key="limit_relation",
            horizontal=True,
        )
        st.text_input("Amount", key="limit_amount", placeholder="2500000, 90%, or today + 5%")
        st.form_submit_button("Add", on_click=add)


def _limit_words(desk: Desk, text: str) -> str:
    try:
        problem = pose(desk.scenario, "count", limits=text, allocation=desk.draft.allocation)
        return decision.limit_text(problem, problem.requirements[0])
    except dss.InputError:  # solving will say what is wrong with it
        return text


def _more(desk: Desk) -> None:
    _criteria_field(desk, "Break ties by", "then")
    for label, name, words in (("Allocation", "allocation", ALLOCATIONS), ("Method", "method", METHODS)):
        options = list(dict.fromkeys([*words, getattr(desk.draft, name)]))
        _field(
            desk,
            st.selectbox,
            label,
            name,
            options=options,
            format_func=lambda key, words=words: words.get(key, key),
        )
    _field(
        desk,
        st.number_input,
        "Time limit (seconds)",
        "time_limit",
        min_value=1,
        max_value=MOST_SECONDS,
        step=10,
    )

    def change(typed: str) -> None:
        try:
            lines = [line for line in typed.splitlines() if line.strip()]
            desk.draft, desk.facts["unread"] = replace(desk.draft, parameters=parameters_from(lines)), None
        except dss.InputError as error:
            desk.facts["unread"] = typed, error

    typed, error = desk.facts.get("unread") or (None, None)
    typed = typed or "\n".join(f"{name}={json.dumps(value)}" for name, value in desk.draft.parameters.items())
    bound(
        st.text_area,
        "Parameters, one on each line",
        "parameters",
        typed,
        change,
        height=68,
        placeholder="busy=0.3",
    )
    if error:
        display.faults(error)
