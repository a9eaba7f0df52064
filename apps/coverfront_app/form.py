"""The sidebar, where the question is asked. It edits the state's draft."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

import dss
from coverfront_app import display, widgets
from coverfront_app.events import Change, anywhere
from coverfront_app.questions import AT_MOST, EXACTLY, MOST_SECONDS, OWN, Request, offered, own_radius
from coverfront_app.scene import Scene
from coverfront_app.state import State
from coverfront_app.visitor import Locker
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


def show(locker: Locker, scene: Scene) -> None:
    state = scene.state

    def move(state: State, data: str) -> State:
        return locker.state_of(data) if data in locker.titles() else state

    widgets.one_of(
        st.selectbox, "Data", "data", locker.titles(), state.data, move, anywhere, filter_mode=None
    )
    _question(scene)
    _size(scene)
    widgets.folded("Aims and limits", lambda: _aims(scene))
    widgets.folded("More settings", lambda: _more(scene))

    def solve(state: State) -> State:
        """Asked again, a question that was cut short goes on."""
        if not state.draft.objectives:
            return state
        if scene.work.solving(state.view, state.draft).now().is_cut_short:
            scene.work.go_on(state.view, state.draft)
        return state.asking(state.draft)

    widgets.button("Solve", solve, type="primary", width="stretch", disabled=not state.draft.objectives)
    if not state.draft.objectives:
        display.words("Choose at least one aim, under Aims and limits.", "warning")
    elif state.draft.question != state.request.question:
        display.words("Press Solve to apply these changes.", "small")


def editing(name: str) -> Change:
    return lambda state, value: state.editing(**{name: value})


def _question(scene: Scene) -> None:
    scenario, draft = scene.scenario, scene.state.draft
    questions = dict(scene.work.fact("offered", lambda: offered(scenario)))
    if scenario.problem.objectives or scenario.problem.model or scene.work.usual not in questions.values():
        questions = {OWN: scene.work.usual, **questions}
    shown = next((words for words, each in questions.items() if _gist(each) == _gist(draft)), CUSTOM)

    def ask(state: State, words: str) -> State:
        if words not in questions:
            return state
        kept = ["radius", "locked_in", "locked_out", "parameters", "method", "time_limit"]
        kept += ["allowance"] * (questions[words].sizes is None)
        return state.asking(replace(questions[words], **{name: getattr(state.draft, name) for name in kept}))

    choices = {words: words for words in (*questions, *[CUSTOM] * (shown == CUSTOM))}
    widgets.one_of(st.selectbox, "Question", "question", choices, shown, ask, filter_mode=None)


def _gist(request: Request) -> tuple[Any, ...]:
    return request.objectives, request.limits, request.then, request.sizes is None


def _size(scene: Scene) -> None:
    scenario, draft = scene.scenario, scene.state.draft
    labels, unit, usual = scenario.labels, scenario.travel.unit, scene.work.usual.radius
    title = f"Radius ({unit})" if unit else "Radius"
    hint = display.label(f"A place is covered when an open {labels.site} is this near, or nearer.")
    if usual is None or draft.radius is None or own_radius(scenario) is None:
        widgets.optional_number(
            title, "radius", draft.radius, editing("radius"), placeholder="As in the data", help=hint
        )
    else:
        step = 10.0 ** (len(str(int(usual))) - 2)
        widgets.field(
            st.number_input, title, "radius", float(draft.radius), editing("radius"),
            min_value=0.0, step=step, format="%g", help=hint,
        )  # fmt: skip
    left, right = st.columns(2, vertical_alignment="bottom", gap="xsmall")
    with left:
        relations = {relation: RELATIONS[relation] for relation in (AT_MOST, EXACTLY)}
        widgets.one_of(
            st.selectbox, f"Open {labels.sites}", "relation", relations, draft.relation, editing("relation"),
            filter_mode=None,
        )  # fmt: skip
    with right:
        widgets.optional_number(
            f"Number of {labels.sites}", "count", draft.count, editing("count"), int,
            placeholder="any", label_visibility="collapsed",
        )  # fmt: skip


def _criteria(scene: Scene, further: tuple[str, ...] = ()) -> dict[str, str]:
    """Those that the scenario has the data for, in its own words, and any `further` that were typed."""
    setting = scene.work.fact("setting", lambda: Setting(scene.scenario))

    def titles(keys: Any) -> dict[str, str]:
        named = {}
        for key in keys:
            with suppress(dss.InputError):
                named[key] = build_criterion(key, setting).measure(key).title
        return named

    typed = scene.work.fact(("criteria", further), lambda: titles(further))
    known = scene.work.fact("criteria", lambda: titles(CRITERIA))
    return {key: typed.get(key, key) for key in further if key not in known} | known


def _criteria_field(scene: Scene, label: str, name: str) -> None:
    keys = getattr(scene.state.draft, name)
    hint = "Pick from the list, or type one with arguments, such as `coverage(k=3)`."
    widgets.some_of(
        label, name, _criteria(scene, keys), keys, editing(name), accept_new_options=True, help=hint
    )


def _aims(scene: Scene) -> None:
    draft = scene.state.draft
    _criteria_field(scene, "Aims", "objectives")
    standards = scene.scenario.standards
    limits = {text: _limit_words(scene, text) for text in (*draft.limits, *standards.values())}
    limits |= {text: f"{name}: {limits[text]}" for name, text in standards.items()}
    hint = "Type any limit, such as `cost <= today + 5%`, `each region: count >= 1` or `apart 50 km`."
    widgets.some_of(
        "Limits", "limits", limits, draft.limits, editing("limits"),
        placeholder="None", accept_new_options=True, help=hint,
    )  # fmt: skip
    with st.popover("Add a limit", width="stretch"), st.container(width=300):
        _new_limit(scene)


def _new_limit(scene: Scene) -> None:
    criteria = _criteria(scene, scene.state.draft.objectives)
    usual = {"limit on": next(iter(criteria)), "limit relation": AT_MOST, "limit amount": ""}

    def entered(state: State) -> list[str]:
        return [state.inputs.get(name, value) for name, value in usual.items()]

    def add(state: State) -> State:
        key, relation, amount = entered(state)
        if not amount.strip():
            return state
        limits = dict.fromkeys([*state.draft.limits, f"{key} {relation} {amount.strip()}"])
        return state.editing(limits=tuple(limits)).entering("limit amount", "")

    key, relation, amount = entered(scene.state)
    widgets.one_of(st.selectbox, "On", "limit on", criteria, key, widgets.kept("limit on"))
    widgets.one_of(
        st.radio, "It must be", "limit relation", RELATIONS, relation, widgets.kept("limit relation"),
        horizontal=True,
    )  # fmt: skip
    example = "2500000, 90%, or today + 5%"
    widgets.field(
        st.text_input, "Amount", "limit amount", amount, widgets.kept("limit amount"), placeholder=example
    )
    widgets.button("Add", add, "add limit")


def _limit_words(scene: Scene, text: str) -> str:
    posed = scene.state.draft.posed(scene.scenario)

    def words() -> str:
        try:
            asked = {name: posed[name] for name in ("allocation", "parameters")}
            problem = pose(scene.scenario, "count", limits=text, **asked)
            return decision.listed(decision.limit_text(problem, each) for each in problem.requirements)
        except dss.InputError:  # solving will say what is wrong with it
            return text

    return scene.work.fact(("limit", text, posed["allocation"], repr(posed["parameters"])), words)


def _more(scene: Scene) -> None:
    draft = scene.state.draft
    _spread(scene)
    _criteria_field(scene, "Break ties by", "then")
    for label, name, words in (("Allocation", "allocation", ALLOCATIONS), ("Method", "method", METHODS)):
        value = getattr(draft, name)
        widgets.one_of(
            st.selectbox, label, name, {**words, value: words.get(value, value)}, value, editing(name)
        )
    widgets.field(
        st.number_input, "Time limit (seconds)", "time limit", draft.time_limit, editing("time_limit"),
        min_value=1, max_value=MOST_SECONDS, step=10,
    )  # fmt: skip
    _parameters(scene)


def _spread(scene: Scene) -> None:
    usual = scene.scenario.parameters.get("spread", 0)

    def change(state: State, percent: float) -> State:
        others = {name: value for name, value in state.draft.parameters.items() if name != "spread"}
        spread = round(percent / 100, 9)
        return state.editing(parameters=others | ({} if spread == usual else {"spread": spread}))

    spread = scene.state.draft.parameters.get("spread", usual)
    if isinstance(spread, int | float) and 0 <= spread <= 1:
        hint = "How far real journeys stray from the estimates. Above 0, advice aims at the cover to expect."
        widgets.field(
            st.number_input, "Spread of journeys (%)", "spread", round(100.0 * spread, 7), change,
            min_value=0.0, max_value=100.0, step=5.0, format="%g", help=hint,
        )  # fmt: skip


def _parameters(scene: Scene) -> None:
    """What cannot be read stays in the box, above its fault."""

    def read(typed: str) -> dict[str, Any]:
        return parameters_from([line for line in typed.splitlines() if line.strip()])

    def change(state: State, typed: str) -> State:
        try:
            return state.editing(parameters=read(typed)).entering("unread", None)
        except dss.InputError:
            return state.entering("unread", typed)

    unread, parameters = scene.state.inputs.get("unread"), scene.state.draft.parameters
    typed = unread or "\n".join(f"{name}={json.dumps(value)}" for name, value in parameters.items())
    title = "Parameters, one on each line"
    widgets.field(st.text_area, title, "parameters", typed, change, height=68, placeholder="busy=0.3")
    if unread:
        display.words("Write each as a name, = and a value, such as busy=0.3 or weights=1,0.5.", "fault")
