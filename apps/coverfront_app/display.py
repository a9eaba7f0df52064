"""Text, tables and charts on the page. Streamlit reads most text as Markdown; users' text must not be."""

import html
import logging
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import pandas as pd
import streamlit as st

import dss
from dss.base import Measure

STYLE = """<style>
.stMainBlockContainer { padding: 4rem 1.6rem 3rem }
[data-testid=stSidebarHeader] { height: 2.4rem; margin-bottom: 0 }
[data-testid=stSidebarUserContent] { padding-bottom: 2rem }
.stVerticalBlock { gap: 0.7rem }
.stVerticalBlock[class*=st-key-tight] { gap: 0.15rem }
[role=option] *, [role=option] { white-space: normal !important; line-height: 1.15 !important }
[data-testid=stStatusWidget] button { display: none } /* its Stop ends a drawing, not a solve */
input[role=combobox] { text-overflow: ellipsis }
.st-key-front, .st-key-map { min-height: 340px } /* nothing jumps while a chart is redrawn */
.words { margin: 0; line-height: 1.4; overflow-wrap: anywhere }
.words.title { font-size: 1.5rem; font-weight: 700; line-height: 1.2; padding: 0 }
.words.heading { font-size: 1.1rem; font-weight: 600; padding: 0.3rem 0 0 }
.words.small { font-size: 0.87rem; opacity: 0.8 }
.words.note, .words.warning, .words.fault { padding: 0.5rem 0.8rem; border-left: 4px solid }
.words.note { border-color: #3d9be0; background: #3d9be01c }
.words.warning { border-color: #e69f00; background: #e69f001f }
.words.fault { border-color: #d55e00; background: #d55e001f }
.figures { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
.figures :is(td, th) { padding: 0.3rem 0.6rem; border-bottom: 1px solid #8884; text-align: right }
.figures :is(td, th):first-child { text-align: left; padding-left: 0 }
.figures td { white-space: nowrap }
[data-testid=stElementContainer]:has(.stVegaLiteChart) .stElementToolbar { display: none }
.figures tbody th { font-weight: normal }
</style>"""
MOST_FAULTS = 20
_WORD_JOINER = "\u2060"


def words(text: str, kind: Literal["", "title", "heading", "small", "note", "warning", "fault"] = "") -> None:
    if text:
        tag = {"title": "h1", "heading": "h2"}.get(kind, "p")
        role = ' role="alert"' if kind == "fault" else ""
        st.html(f'<{tag} class="words {kind}"{role}>{html.escape(text)}</{tag}>')


def label(text: str) -> str:
    """For a widget. Links and emoji are found after escapes are read, so those are broken up invisibly."""
    text = re.sub(r"(:(?=\S)|@|(?i:www)(?=\.))", rf"\1{_WORD_JOINER}", " ".join(text.split()))
    return re.sub(r"([][\\`*_<>~$&#|])", r"\\\1", text)


def figures(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A small table whose first column names the rows."""
    head = "".join(f"<th>{html.escape(header)}</th>" for header in headers)
    body = "".join(
        f"<tr><th>{html.escape(name)}</th>{''.join(f'<td>{html.escape(cell)}</td>' for cell in cells)}</tr>"
        for name, *cells in rows
    )
    st.html(f'<table class="figures"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>')


def table(frame: pd.DataFrame, shares: Iterable[str] = (), **options: Any) -> Any:
    """A long table that sorts and scrolls."""
    frame = frame.set_axis(_distinct(map(str, frame.columns)), axis=1)
    formats = {name: _number_format(frame[name]) for name in frame.select_dtypes("number")}
    formats |= dict.fromkeys(shares, "percent")
    columns = {name: st.column_config.NumberColumn(format=style) for name, style in formats.items()}
    height = min(len(frame), 10) * 33 + 36
    return st.dataframe(
        frame, hide_index=True, column_config=columns, height=height, row_height=33, **options
    )


def _number_format(column: pd.Series) -> str:
    return "scientific" if ((column.abs() < 0.01) & (column != 0)).any() else "localized"


def _distinct(names: Iterable[str]) -> list[str]:
    distinct: list[str] = []
    for name in names:
        distinct.append(f"{name} ({len(distinct) + 1})" if name in distinct else name)
    return distinct


def value(measure: Measure, number: float) -> str:
    if math.isnan(number):
        return "not defined"
    if math.isinf(number):
        return "out of reach"
    if measure.kind != "share":
        number = round(number, 2) if abs(number) >= 1 else float(f"{number:.3g}")
    return measure.format(number)


def look() -> dict[str, Any]:
    """The options that every chart takes here. The page shows the caveat, so the charts need not."""
    theme = "dark" if st.context.theme.type == "dark" else "light"
    return {"theme": theme, "width": "container", "caption": False}


def chart(drawn: Any, **options: Any) -> Any:
    spec = drawn.to_dict(validate=False)
    stretches = spec.get("width") == "container"
    spec["autosize"] = {"type": "fit-x" if stretches else "pad", "contains": "padding"}
    return st.vega_lite_chart(spec=spec, theme=None, width="stretch" if stretches else "content", **options)


def site_names(scenario: dss.Scenario) -> Mapping[str, str]:
    """By id, in the order of the names; a name that repeats is told apart by its id."""
    sites = scenario.sites.sort_values("name", key=lambda names: names.str.casefold())
    names = sites["name"].where(
        ~sites["name"].duplicated(keep=False), sites["name"] + " (" + sites["id"] + ")"
    )
    return dict(zip(sites["id"], names, strict=True))


def faults(error: dss.CoverfrontError) -> None:
    found = error.faults if isinstance(error, dss.InputError) else (error,)
    for fault in found[:MOST_FAULTS]:
        words(in_app_terms(str(fault)), "fault")
    if len(found) > MOST_FAULTS:
        words(f"And {len(found) - MOST_FAULTS:,} more faults.", "small")


def in_app_terms(text: str) -> str:
    """The library's remedies name options of the command line."""
    text = re.sub(
        r"Set radius under \[parameters\], pass --set radius=VALUE|Pass --set radius=VALUE",
        "Enter a radius on the left",
        text,
    )
    text = re.sub(
        r"Set (\w+) under \[parameters\], or pass --set \w+=VALUE",
        r"Enter \1=VALUE under More settings",
        text,
    )
    text = re.sub(r"Name it under \[\w+\]: columns = \{.*?\}", "Choose it among the table's columns", text)
    return re.sub(r"Use --(allocation|method) (\w+)", r"Under More settings, choose the \1 \2", text)


@contextmanager
def guarded() -> Iterator[None]:
    """Shows what went wrong in this part of the page, and lets the rest go on."""
    try:
        yield
    except dss.CoverfrontError as error:
        faults(error)
    except Exception:
        logging.getLogger(__name__).exception("A part of the page failed.")
        words("This part could not be shown. The terminal that runs the app has the details.", "fault")
