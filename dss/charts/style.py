"""What all charts have in common: colours, titles, and how data and users' text get into them."""

import hashlib
import json
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import altair as alt

from dss.errors import Fault, InputError, suggest
from dss.words.labels import labelled
from dss.words.numbers import capital

Theme = Literal["light", "dark"]
Width = int | Literal["container"]
Row = dict[str, Any]
OUTLINED = ("shape", "fill", "stroke")
ASSUMED_WIDTH = 490  # for wrapping text and placing labels where the container decides the width
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Palette:
    """The hues are Okabe and Ito's, which colour-blind readers can tell apart."""

    paper: str
    ink: str
    muted: str
    grid: str
    land: str
    blue: str
    sky: str
    orange: str
    red: str
    green: str
    purple: str
    faint: str
    sand: str

    @property
    def series(self) -> list[str]:
        return [self.blue, self.orange, self.green, self.purple, self.red, self.sky, self.muted]


PALETTES = {
    "light": Palette("#ffffff", "#1b2430", "#5b6675", "#e3e7ec", "#f2f3f0",
                     "#0067a5", "#6cbcea", "#e69f00", "#d55e00", "#009e73", "#b8609a", "#aeb8c4", "#e2cf9a"),
    "dark": Palette("#0e1117", "#f0f2f6", "#a5afbd", "#2a303b", "#1c222b",
                    "#3d9be0", "#b5e0f7", "#f0b030", "#f07a2a", "#2cc79b", "#de94bf", "#566170", "#7d6f45"),
}  # fmt: skip


@dataclass(frozen=True)
class Look:
    """A chart's theme and size. `caption` adds the title, the notes and the scenario's caveat."""

    theme: Theme
    width: Width
    height: int
    caption: bool

    def __post_init__(self) -> None:
        if self.theme not in PALETTES:
            raise InputError(Fault(f"There is no theme {self.theme!r}.", suggest(str(self.theme), PALETTES)))

    @property
    def colours(self) -> Palette:
        return PALETTES[self.theme]

    @property
    def pixels(self) -> int:
        return ASSUMED_WIDTH if self.width == "container" else self.width

    def wrapped(self, text: str, pixels_per_letter: float = 5.6) -> list[str]:
        return textwrap.wrap(printable(text), max(20, int(self.pixels / pixels_per_letter)))

    def finish(
        self, layers: Sequence[Any], title: str, notes: Iterable[str] = (), warnings: Iterable[str] = ()
    ) -> alt.LayerChart:
        """`warnings` say what the chart leaves out, so they show even without a caption."""
        colours = self.colours
        lines = [
            line for note in (*warnings, *(notes if self.caption else ())) for line in self.wrapped(note)
        ]
        # Altair lifts rows that all layers share to the top, where Streamlit cannot read them as text.
        apart = [layer([]).mark_point()] if all(part.data == layers[0].data for part in layers) else []
        chart = alt.LayerChart(layer=[*layers, *apart], width=self.width, height=self.height)
        if self.caption:
            chart.title = alt.TitleParams(self.wrapped(title, 7.6), subtitle=lines)
        elif lines:
            chart.title = alt.TitleParams(lines, fontSize=11, fontWeight="normal", color=colours.muted)
        chart.config = {
            "background": colours.paper,
            "font": "Helvetica, Arial, Liberation Sans, sans-serif",
            "view": {"stroke": None},
            "text": {"color": colours.ink, "fontSize": 11},
            "title": {
                "anchor": "start", "color": colours.ink, "fontSize": 15, "offset": 12,
                "subtitleColor": colours.muted, "subtitleFontSize": 11, "subtitlePadding": 5,
            },
            "axis": {
                "domainColor": colours.muted, "tickColor": colours.muted, "gridColor": colours.grid,
                "labelColor": colours.muted, "labelFontSize": 11, "labelLimit": 240, "titlePadding": 8,
                "titleColor": colours.ink, "titleFontSize": 12, "titleFontWeight": "normal",
            },
            "legend": {
                "orient": "bottom", "labelColor": colours.ink, "labelFontSize": 11, "labelLimit": 260,
                "titleColor": colours.muted, "titleFontWeight": "normal", "offset": 10, "columnPadding": 12,
                "layout": {"expr": "{bottom: {direction: 'vertical', margin: 4, offset: 10}}"},
            },
        }  # fmt: skip
        return chart

    def message(self, text: str, title: str, notes: Iterable[str] = ()) -> alt.LayerChart:
        """In place of a chart that has nothing to draw."""
        words = layer([{}]).mark_text(text=self.wrapped(text, 7), fontSize=13, baseline="bottom")
        return self.finish([words], title, notes)

    def by_kind(self, styles: Mapping[str, Mapping[str, str]], **legend: Any) -> dict[str, Any]:
        """Encodings of the field `kind` that share one legend, from each kind's value for each channel."""
        kinds, shared = list(styles), self.legend(list(styles), **legend)
        # Altair takes a plain dict here too, but rebuilds its whole schema index for each.
        return {
            channel: getattr(alt, channel.title())(
                "kind:N",
                scale={"domain": kinds, "range": [styles[kind][channel] for kind in kinds]},
                legend=shared,
            )
            for channel in next(iter(styles.values()))
        }

    def legend(self, labels: Sequence[str], **options: Any) -> alt.Legend:
        widths = [34 + 5.6 * len(label) for label in labels] or [34]
        row, widest = sum(widths), max(widths)
        columns: Any = len(labels) if row <= self.pixels else max(1, int(self.pixels / widest))
        if self.width == "container":  # only the browser knows the room
            columns = {"expr": f"width >= {row:.0f} ? {len(labels)} : max(1, floor(width / {widest:.0f}))"}
        return alt.Legend(title=None, columns=columns, symbolOpacity=1, **options)


def layer(rows: Sequence[Mapping[str, Any]]) -> alt.Chart:
    """Rows travel as JSON text, which Altair neither limits to 5,000 nor validates one by one."""
    text = json.dumps(rows, allow_nan=False, separators=(",", ":"))
    name = f"rows-{_checksum(text)}"  # a named table stays where it is, out of reach of data transformers
    return alt.Chart(alt.InlineData(values=text, name=name, format={"type": "json"}))


def _checksum(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=8).hexdigest()


def hover(heading: str, facts: Mapping[str, str]) -> Row:
    """The fields that `HOVER` shows. Users' text stays in the data, never in a field name or expression."""
    tip = {"title": printable(heading)} | {
        capital(printable(name)): printable(fact) for name, fact in facts.items()
    }
    return {"tip": tip, "said": "; ".join(tip_lines(tip))}


def tip_lines(tip: Mapping[str, str]) -> list[str]:
    return [fact if name == "title" else labelled(name, fact) for name, fact in tip.items()]


HOVER: dict[str, Any] = {"tooltip": alt.Tooltip(field="tip"), "description": alt.Description(field="said")}


def printable(text: str) -> str:
    return _NOT_XML.sub(" ", text)


def shortened(text: str, most: int = 34) -> str:
    return printable(text if len(text) <= most else f"{text[: most - 1]}…")
