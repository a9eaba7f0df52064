"""Telling what the visitor did from what the browser merely repeats.

With every event, a browser sends the values of all its widgets, and on a slow machine those may be ones that
the app has since replaced. So the app never sets a widget's value. A widget that must show something else is
drawn anew under another key, and under one key only the visitor can change the value. A widget keeps its key,
and the focus, for as long as the state follows it.
"""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import streamlit as st

import dss
from coverfront_app.state import State
from coverfront_app.visitor import Visit

Change = Callable[[State, Any], State]
Scope = Callable[[State], Hashable]
MOST_RETIRED = 100  # widgets that a browser may still be showing


def of_data(state: State) -> Hashable:
    return state.data


def of_question(state: State) -> Hashable:
    return state.data, state.request.question


def anywhere(state: State) -> Hashable:
    return None


@dataclass
class Drawn:
    """A widget's event counts only while the state has the `scope` that it was drawn for.

    `heard` is what `read` made of its last value, and `offers` is whatever gives that value its meaning.
    """

    key: str
    heard: Any
    offers: Any
    drawn_for: Hashable
    scope: Scope
    change: Change
    read: Callable[[Any], Any]


@dataclass
class Events:
    visit: Visit
    current: dict[str, Drawn] = field(default_factory=dict)
    retired: list[Drawn] = field(default_factory=list)
    presses: list[Callable[[State], State]] = field(default_factory=list)
    names: set[str] = field(default_factory=set)  # of the widgets in this drawing
    serials: count = field(default_factory=count)

    def key_for(
        self,
        name: str,
        value: Any,
        change: Change,
        offers: Any = None,
        scope: Scope = of_data,
        read: Callable[[Any], Any] = lambda value: value,
        fits: Callable[[Any], bool] | None = None,
    ) -> str:
        """For a widget that starts at `value`. One that has come to another may stay if that `fits`."""
        self.names.add(name)
        old, drawn_for = self.current.get(name), scope(self.visit.state)
        is_right = old and (old.heard == value or (fits is not None and fits(old.heard)))
        if old and is_right and (old.offers, old.drawn_for) == (offers, drawn_for):
            old.change, old.read = change, read
            return old.key
        self._retire(name)
        key = f"{plain_key(name)}{next(self.serials)}"
        self.current[name] = Drawn(key, value, offers, drawn_for, scope, change, read)
        return key

    def press(self, action: Callable[[State], State], scope: Scope) -> Callable[[], None]:
        """A button's callback. Streamlit may cut short one that calls it, so this only takes a note."""
        drawn_for = scope(self.visit.state)
        return lambda: self.presses.append(
            lambda state: action(state) if scope(state) == drawn_for else state
        )

    def hear(self) -> list[dss.InputError]:
        """Acts on what has happened, and returns the refusals. Typing goes before the click that ends it."""
        self.names, refusals = set(), []

        def act(action: Callable[[State], State]) -> None:
            try:
                self.visit.act(action)
            except dss.InputError as refusal:
                refusals.append(refusal)

        sent = st.session_state.to_dict()
        for drawn in (*self.retired, *self.current.values()):
            if drawn.key in sent and (heard := drawn.read(sent[drawn.key])) != drawn.heard:
                drawn.heard = heard
                if drawn.scope(self.visit.state) == drawn.drawn_for:
                    act(lambda state, drawn=drawn: drawn.change(state, sent[drawn.key]))  # type: ignore[misc]
        while self.presses:
            act(self.presses.pop(0))
        return refusals

    def end_drawing(self) -> None:
        """A widget that has left the page starts afresh when it comes back."""
        for name in self.current.keys() - self.names:
            self._retire(name)

    def _retire(self, name: str) -> None:
        if name in self.current:
            self.retired = [*self.retired[-MOST_RETIRED:], self.current.pop(name)]


def plain_key(name: str) -> str:
    """As browser.js reads it."""
    letters = re.sub(r"[^A-Za-z0-9 ]", lambda letter: f"_{ord(letter[0]):x}", name)
    return f"w-{letters.replace(' ', '-')}--"


def events() -> Events:
    if "events" not in st.session_state:
        st.session_state.events = Events(st.session_state.visit)
    return st.session_state.events
