"""Picks and thins the roads and the coast that maps draw under a plan."""

from typing import Any

import numpy as np

from dss.base import globe
from dss.places.basemap import Basemap, Line
from dss.travel.extract.survey import Survey

CREDIT = "© OpenStreetMap contributors (ODbL)"
_RANKS = (
    "motorway trunk primary",
    "secondary",
    "tertiary",
    "unclassified residential",
    "service track path footway",
)
# Lesser roads are added until all together would cross the map this often, and while they fit in that.
_FEWEST_SPANS, _MOST_SPANS = 6, 30
_MOST_POSITIONS = 12_000
_FINEST = 1 / 2_000  # of the map's span


def with_credit(credit: str) -> str:
    return credit if "openstreetmap" in credit.lower() else f"{credit} Roads: {CREDIT}.".strip()


def draw(survey: Survey, places: np.ndarray) -> Basemap:
    span = max(float(np.ptp(places, axis=0).max()), 0.01)
    shown = globe.in_box(survey.lon_lat, globe.box_around(places, span / 2 * globe.METRES_PER_DEGREE))[
        survey.ends
    ].any(axis=1)
    ranks = {kind: rank for rank, kinds in enumerate(_RANKS) for kind in kinds.split()}
    rank = survey.per_segment([ranks.get(tags.get("highway", ""), len(_RANKS)) for tags in survey.way_kinds])
    degrees = np.hypot(*np.subtract(*survey.lon_lat[survey.ends.T]).T)
    shown &= degrees < 180
    length = np.bincount(rank[shown], degrees[shown], minlength=len(_RANKS))[: len(_RANKS)].cumsum()
    least = max(
        int((length[:-1] < _FEWEST_SPANS * span).sum()), int((length[:3] < _MOST_SPANS * span).sum()) - 1
    )
    roads, coast = (_lines(survey, shown & chosen, span) for chosen in (rank <= least, survey.is_coast()))
    return Basemap(roads, coast, CREDIT)


def _lines(survey: Survey, chosen: np.ndarray, span: float) -> list[Line]:
    import shapely

    ends = survey.ends[chosen]
    if not len(ends):
        return []
    begins = np.append(True, ends[1:, 0] != ends[:-1, 1])
    drawn = np.column_stack([begins, np.ones(len(ends), dtype=bool)])
    runs = shapely.linestrings(
        survey.lon_lat[ends[drawn]], indices=np.repeat(np.cumsum(begins) - 1, 1 + begins)
    )
    lines: Any = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(runs)))
    tolerance = span * _FINEST
    for _ in range(3):
        lines = shapely.simplify(lines[shapely.length(lines) > tolerance], tolerance, preserve_topology=False)
        if shapely.get_num_coordinates(lines).sum() <= _MOST_POSITIONS:
            break
        tolerance *= 2
    lines = lines[np.argsort(-shapely.length(lines), kind="stable")]
    lines = lines[
        (shapely.get_num_coordinates(lines).cumsum() <= _MOST_POSITIONS) & (shapely.length(lines) > 0)
    ]
    return [shapely.get_coordinates(line).round(5).tolist() for line in lines]
