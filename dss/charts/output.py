"""Charts as files. None needs a browser to make, or a network to open."""

import html
import os
from pathlib import Path
from string import Template
from typing import Any

import altair as alt

from dss.base.files import write_atomically
from dss.base.renderer import render
from dss.charts.style import ASSUMED_WIDTH
from dss.errors import Fault, InputError
from dss.words import charts as words

# The page holds the finished drawing, not Vega: bundling that takes seconds, and no script needs users' text.
_PAGE = Template("""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>$title</title>
<style>
body { margin: 2rem auto; padding: 0 1rem; max-width: 60rem; background: $paper; font: 13px sans-serif }
svg { width: 100%; height: auto; max-height: 90vh }
.mark-text { pointer-events: none }
#tip { position: fixed; padding: 6px 9px; border-radius: 4px; background: #1b2430; color: #fff;
       white-space: pre-line; pointer-events: none }
#tip::first-line { font-weight: bold }
</style>
$drawing
<div id="tip" hidden></div>
<script>
const tip = document.getElementById("tip");
addEventListener("pointermove", ({ target, clientX, clientY }) => {
  tip.hidden = !target.matches(".role-mark > [aria-label]");
  if (tip.hidden) return;
  tip.textContent = target.getAttribute("aria-label").replaceAll("; ", "\\n");
  tip.style.left = Math.min(clientX + 12, innerWidth - tip.offsetWidth) + "px";
  tip.style.top = Math.min(clientY + 12, innerHeight - tip.offsetHeight) + "px";
});
</script>
</html>
""")


def to_svg(chart: alt.TopLevelMixin) -> str:
    return _drawing(_spec(chart))


def to_png(chart: alt.TopLevelMixin, scale: float = 2.0) -> bytes:
    return svg_to_png(to_svg(chart), scale)


def svg_to_png(svg: str, scale: float = 2.0) -> bytes:
    return render("svg_to_png", svg, scale=scale)


def to_pdf(chart: alt.TopLevelMixin) -> bytes:
    return render("svg_to_pdf", to_svg(chart))


def to_html(chart: alt.TopLevelMixin) -> str:
    """One page that works offline, with details on hover."""
    spec = _spec(chart)
    title = spec.get("title", words.untitled())
    title = title.get("text", "") if isinstance(title, dict) else title
    return _PAGE.substitute(
        title=html.escape(title if isinstance(title, str) else " ".join(title)),
        paper=html.escape(spec.get("config", {}).get("background", "#fff")),
        drawing=_drawing(spec),
    )


def save_chart(chart: alt.TopLevelMixin, path: str | os.PathLike[str]) -> None:
    """As .html, .svg, .png or .pdf. A failed write leaves an existing file as it was."""
    writers: dict[str, Any] = {".html": to_html, ".svg": to_svg, ".png": to_png, ".pdf": to_pdf}
    if (write := writers.get(Path(path).suffix.lower())) is None:
        remedy = "End the name with .html, .svg, .png or .pdf."
        raise InputError(Fault("A chart cannot be saved in this format.", remedy, file=str(path)))
    write_atomically(path, write(chart))


def _spec(chart: alt.TopLevelMixin) -> dict[str, Any]:
    with alt.data_transformers.enable("default", max_rows=None):
        spec = chart.to_dict(validate=False)
    if any("url" in part.get("encoding", {}) for part in spec.get("layer", ())):
        raise InputError(
            Fault("A file cannot hold streets, which need a network.", "Draw the map without them.")
        )
    return spec | {"width": ASSUMED_WIDTH} if spec.get("width") == "container" else spec


def _drawing(spec: dict[str, Any]) -> str:
    return render("vegalite_to_svg", spec, allowed_base_urls=[])
