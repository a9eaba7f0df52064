"""The shapes that maps draw, as small SVG pictures."""

import base64
from collections.abc import Mapping
from typing import NamedTuple

SIZE = 64  # pixels
CROSS = "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z"
_PATHS = {
    "circle": "M-.9,0a.9,.9 0 1 0 1.8,0a.9,.9 0 1 0 -1.8,0Z",
    "square": "M-.75,-.75H.75V.75H-.75Z",
    "diamond": "M0,-1L1,0L0,1L-1,0Z",
    "triangle-up": "M0,-1L1,.8H-1Z",
    "triangle-down": "M0,1L1,-.8H-1Z",
}


class Marker(NamedTuple):
    """`shape` is one of Vega's names, or a path within a square from -1 to 1."""

    shape: str
    fill: str
    stroke: str = "none"

    @property
    def path(self) -> str:
        return _PATHS.get(self.shape, self.shape)


def picture(marker: Marker) -> str:
    return atlas({"": marker})[0]


def atlas(markers: Mapping[str, Marker]) -> tuple[str, dict[str, dict[str, int]]]:
    """All the markers in a row, as a data URL, and where each one is."""
    paths = "".join(
        f'<path transform="translate({SIZE * (n + 0.5)},{SIZE / 2}) scale({SIZE * 0.42})" stroke-width=".16" '
        f'd="{marker.path}" fill="{marker.fill}" stroke="{marker.stroke}"/>'
        for n, marker in enumerate(markers.values())
    )
    width = SIZE * len(markers)
    box = f'width="{width}" height="{SIZE}" viewBox="0 0 {width} {SIZE}"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {box}>{paths}</svg>'
    frames = {kind: {"x": SIZE * n, "y": 0, "width": SIZE, "height": SIZE} for n, kind in enumerate(markers)}
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}", frames
