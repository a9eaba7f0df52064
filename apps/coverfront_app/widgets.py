"""Widgets that show a value which lives elsewhere.

Each keeps one key whatever it shows, since a widget with a new key loses the keyboard's focus.
"""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from coverfront_app.display import guarded


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    change: Callable[[Any], object],
    /,
    **options: Any,
) -> Any:
    """`change` gets what the visitor enters, before the page is drawn again."""
    st.session_state[key] = value
    return widget(label, key=key, on_change=lambda: change(st.session_state[key]), **options)


def lazy_tabs(key: str, bodies: Mapping[str, Callable[[], object]]) -> None:
    """Only the open tab is worked out."""
    for tab, body in zip(st.tabs(list(bodies), key=key, on_change="rerun"), bodies.values(), strict=True):
        if tab.open:
            with tab, guarded():
                body()
