"""Widgets that show a part of the state. Each takes a `change`, from the state and what was entered."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import streamlit as st

import dss
from coverfront_app import display
from coverfront_app.documents import Document
from coverfront_app.events import Change, Scope, events, of_data, plain_key
from coverfront_app.state import State
from dss.errors import Fault, InputError


def kept(name: str) -> Change:
    """For a field that is no part of the question."""
    return lambda state, value: state.entering(name, value)


def field(
    widget: Callable[..., Any],
    label: str,
    name: str,
    value: Any,
    change: Change,
    scope: Scope = of_data,
    **options: Any,
) -> None:
    """A box for text or a number, a toggle or a slider."""
    offers = options.get("min_value"), options.get("max_value")
    key = events().key_for(name, value, change, offers, scope)
    widget(display.label(label), value=value, key=key, **options)


def optional_number(
    label: str, name: str, value: float | None, change: Change, kind: type = float, **options: Any
) -> None:
    """Streamlit's own box for a number cannot be emptied again once it has started with one."""

    def typed(text: str) -> Any:
        try:
            number = kind(text.replace(" ", "")) if text.strip() else None
        except ValueError:
            number = math.nan
        return number if number is None or 0 <= number < math.inf else text

    def changed(state: State, text: str) -> State:
        if isinstance(number := typed(text), str):
            example = "a whole number, such as 12" if kind is int else "a number, such as 12.5 or 2500000"
            raise InputError(Fault(f"“{label}” cannot be “{text}”.", f"Give {example}, or leave it empty."))
        return change(state, number)

    key = events().key_for(name, value, changed, scope=options.pop("scope", of_data), read=typed)
    st.text_input(display.label(label), "" if value is None else f"{value:.15g}", key=key, **options)


def one_of(
    widget: Callable[..., Any],
    label: str,
    name: str,
    choices: Mapping[Any, str],
    value: Any,
    change: Change,
    scope: Scope = of_data,
    **options: Any,
) -> None:
    """A list, radio buttons or a slider. `choices` has the words for each value, and may lack `value`."""
    words = _words(choices, is_markdown=widget is st.radio)
    shown, values = words.get(value), {text: each for each, text in words.items()}

    def changed(state: State, text: str | None) -> State:
        return state if text is None else change(state, values.get(text, text))

    key, texts = events().key_for(name, shown, changed, values, scope), list(values)
    start = (
        {"value": shown}
        if widget is st.select_slider
        else {"index": None if shown is None else texts.index(shown)}
    )
    widget(display.label(label), texts, key=key, **start, **options)


def some_of(
    label: str,
    name: str,
    choices: Mapping[Any, str],
    picked: Iterable[Any],
    change: Change,
    scope: Scope = of_data,
    **options: Any,
) -> None:
    words = _words(choices)
    shown, values = [words[each] for each in picked], {text: each for each, text in words.items()}

    def changed(state: State, texts: Sequence[str]) -> State:
        return change(state, tuple(values.get(text, text) for text in texts))

    key = events().key_for(name, shown, changed, values, scope, fits=lambda heard: {*heard} == {*shown})
    st.multiselect(display.label(label), list(values), shown, key=key, select_all=False, **options)


def _words(choices: Mapping[Any, str], is_markdown: bool = False) -> dict[Any, str]:
    """A browser answers with the words, so no two may be the same."""
    texts = [display.label(text) if is_markdown else text for text in choices.values()]
    return dict(zip(choices, display.distinct(texts), strict=True))


def button(
    label: str,
    action: Callable[[State], State],
    name: str | None = None,
    scope: Scope = of_data,
    **options: Any,
) -> None:
    """What a button does is told by its name and its label, so a late click cannot do something else."""
    pressed = events().press(action, scope)
    key = plain_key(name or label) + f"{hash((label, scope(events().visit.state))) % 10**9}"
    st.button(display.label(label), key, on_click=pressed, **options)


def effect(do: Callable[[], object]) -> Callable[[State], State]:
    """For a button that starts or stops some work, and leaves the state as it is."""

    def action(state: State) -> State:
        do()
        return state

    return action


def lazy_tabs(name: str, bodies: Mapping[str, Callable[[], object]]) -> None:
    """Only the open tab is worked out."""
    titles, state = list(bodies), events().visit.state
    shown = title if (title := state.inputs.get(f"tab {name}")) in titles else titles[0]
    key = events().key_for(f"tab {name}", shown, kept(f"tab {name}"), titles)
    tabs = st.tabs(titles, default=shown, key=key, on_change="rerun")
    with tabs[titles.index(shown)], display.guarded():
        bodies[shown]()


def folded(title: str, body: Callable[[], object]) -> None:
    """Worked out only when it is open."""
    if (fold := st.expander(display.label(title), key=title, on_change="rerun")).open:
        with fold, display.guarded():
            body()


def download(document: Document, scenario: dss.Scenario, name: str = "") -> None:
    """The file is made only when the button is pressed."""
    stem = re.sub(r"\W+", "-", scenario.name.lower()).strip("-")[:50] or "coverfront"
    st.download_button(
        document.title,
        document.content,
        stem + document.ending,
        key=f"download {document.title} {name}",
        on_click="ignore",
        icon=":material/download:",
    )
