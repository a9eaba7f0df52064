"""Text, tables and charts on the page. Streamlit reads most text as Markdown; users' text must not be."""

import html
import logging
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
import streamlit as st

import dss
from dss.base import Measure
from dss.messages import Key, Message, Part, for_a_form

if TYPE_CHECKING:
    from dss.charts import LiveMap

STYLE = f"<style>{Path(__file__).with_name('style.css').read_text(encoding='utf-8')}</style>"
MOST_FAULTS = 20
QUESTION_FIELDS = ("radius", "method", "allocation", "time-limit", "time_limit", "spread")
_WORD_JOINER = "\u2060"


def words(
    text: str,
    kind: Literal["", "title", "heading", "headline", "price", "small", "note", "warning", "fault"] = "",
) -> None:
    if text:
        tag = {"title": "h1", "heading": "h2", "headline": "h2"}.get(kind, "p")
        role = ' role="alert"' if kind == "fault" else ""
        st.html(f'<{tag} class="words {kind}"{role}>{html.escape(text)}</{tag}>')


def label(text: str) -> str:
    """For a widget. Links and emoji are found after escapes are read, so those are broken up invisibly."""
    text = re.sub(r"(:(?=\S)|@|(?i:www)(?=\.))", rf"\1{_WORD_JOINER}", " ".join(text.split()))
    return re.sub(r"([][\\`*_<>~$&#|])", r"\\\1", text)


def figures(headers: Sequence[str], rows: Iterable[Sequence[str]], is_prose: bool = False) -> None:
    """A small table whose first column names the rows. On a narrow screen it scrolls, by keyboard too."""
    head = "".join(f'<th scope="col">{html.escape(header)}</th>' for header in headers)
    cells = ([html.escape(cell) for cell in row] for row in rows)
    body = "".join(
        f'<tr><th scope="row">{name}</th><td>{"</td><td>".join(rest)}</td></tr>' for name, *rest in cells
    )
    kind = "figures prose" if is_prose else "figures"
    table = f'<table class="{kind}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    st.html(f'<div class="scrolls" tabindex="0">{table}</div>')


def frame(texts: pd.DataFrame, is_prose: bool = False) -> None:
    figures(
        [texts.index.name or "", *texts.columns], ([*map(str, row)] for row in texts.itertuples()), is_prose
    )


def table(frame: pd.DataFrame, shares: Iterable[str] = (), **options: Any) -> Any:
    """A long table that sorts and scrolls."""
    frame = frame.set_axis(distinct(map(str, frame.columns)), axis=1)
    formats = {name: _number_format(frame[name]) for name in frame.select_dtypes("number")}
    formats |= dict.fromkeys(shares, "percent")
    columns = {name: st.column_config.NumberColumn(format=style) for name, style in formats.items()}
    height = min(len(frame), 10) * 33 + 36
    return st.dataframe(
        frame, hide_index=True, column_config=columns, height=height, row_height=33, **options
    )


def _number_format(column: pd.Series) -> str:
    return "scientific" if ((column.abs() < 0.01) & (column != 0)).any() else "localized"


def distinct(names: Iterable[str]) -> list[str]:
    seen: dict[str, None] = {}
    for name in names:
        seen[f"{name} ({len(seen) + 1})" if name in seen else name] = None
    return list(seen)


def value(measure: Measure, number: float) -> str:
    if math.isnan(number):
        return "not defined"
    if math.isinf(number):
        return "out of reach"
    return measure.format(rounded(measure, number))


def rounded(measure: Measure, number: float) -> float:
    """People come whole, even where their number is an expectation."""
    if measure.kind == "share" or not math.isfinite(number):
        return number
    if measure.kind == "weight" and abs(number) >= 10:
        return round(number)
    return round(number, 2) if abs(number) >= 1 else float(f"{number:.3g}")


def look() -> dict[str, Any]:
    """The options that every chart takes here. The page shows the caveat, so the charts need not."""
    theme = "dark" if st.context.theme.type == "dark" else "light"
    return {"theme": theme, "width": "container", "caption": False}


def spec_of(drawn: Any) -> dict[str, Any]:
    spec = drawn.to_dict(validate=False)
    spec["autosize"] = {"type": "fit-x" if spec.get("width") == "container" else "pad", "contains": "padding"}
    spec["config"]["mark"] = {"tooltip": None}
    return spec


def chart(drawn: Any, **options: Any) -> Any:
    """An Altair chart, or its `spec_of`."""
    spec = drawn if isinstance(drawn, dict) else spec_of(drawn)
    width: Any = "stretch" if spec.get("width") == "container" else "content"
    return st.vega_lite_chart(spec=spec, theme=None, width=width, **options)


def live_map(drawn: "LiveMap", key: str, height: int, is_clickable: bool = False) -> None:
    said = "A map. The lists and tables on this page say the same."
    st.pydeck_chart(
        drawn.deck, height=height, key=key, on_select="rerun" if is_clickable else "ignore", alt=said
    )
    keys = (f'<span><img alt="" src="{url}">{html.escape(kind)}</span>' for kind, url in drawn.legend.items())
    st.html(f'<p class="words small legend">{"".join(keys)}{html.escape(" ".join(drawn.notes))}</p>')


def names_of(table: pd.DataFrame) -> Mapping[str, str]:
    """By id, in the order of the names; a name that repeats is told apart by its id."""
    rows = table.sort_values("name", key=lambda names: names.str.casefold())
    names = rows["name"].where(~rows["name"].duplicated(keep=False), rows["name"] + " (" + rows["id"] + ")")
    return dict(zip(rows["id"].tolist(), names.tolist(), strict=True))


def site_names(scenario: dss.Scenario) -> Mapping[str, str]:
    return names_of(scenario.sites)


def plainly(text: str, fields: Collection[str] = QUESTION_FIELDS) -> str:
    """A remedy names only those `fields` as such that the page has."""

    def shown(part: Part) -> Part:
        if isinstance(part, Key) and part.section == "parameters" and part.name not in fields:
            return f"{Key(part.name, part.value)} in “Parameters”, under More settings"
        return part

    return for_a_form(Message(*map(shown, text.parts)) if isinstance(text, Message) else text, fields)


def faults(error: dss.CoverfrontError) -> None:
    found = error.faults if isinstance(error, dss.InputError) else (error,)
    for fault in found[:MOST_FAULTS]:
        words(plainly(str(fault)), "fault")
    if len(found) > MOST_FAULTS:
        words(f"And {len(found) - MOST_FAULTS:,} more faults.", "small")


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
