"""The sites on a map: a marker for each, by what a plan does with it."""

import numpy as np

from dss.charts.markers import CROSS, Marker
from dss.charts.plane import Plane
from dss.charts.style import Palette, Row, hover, shortened
from dss.scenario import Scenario
from dss.words import maps as words
from dss.words.fleet import with_units

MOST_UNUSED = 500  # more unused sites than this would bury the places
DOWN = 6  # its position in `site_markers`
PLUS = "M-.35,-1H.35V-.35H1V.35H.35V1H-.35V.35H-1V-.35H-.35Z"
MINUS = "M-1,-.4H1V.4H-1Z"


def site_markers(scenario: Scenario, colours: Palette) -> dict[str, Marker]:
    """For a site that is kept, opened, closed, not used, enlarged, reduced, and down in a situation."""
    new, gone = ("#f0e442", "#1b2430"), (colours.paper, colours.ink)
    markers = [
        Marker("square", colours.ink, colours.paper),
        Marker("triangle-up", *new),
        Marker(CROSS, *gone),
        Marker("diamond", "transparent", colours.muted),
        Marker(PLUS, *new),
        Marker(MINUS, *gone),
        Marker("triangle-down", *gone),
    ]
    kinds = words.site_kinds(shortened(scenario.labels.site), shortened(scenario.labels.units))
    return dict(list(zip(kinds, markers, strict=True))[: DOWN if scenario.working.all() else None])


def site_kinds(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """From the units at each site, its position in `site_markers`."""
    unused = (before == 0) & (after == 0)
    return np.select([unused, before == after, before == 0, after == 0, after > before], [3, 0, 1, 2, 4], 5)


def site_rows(
    scenario: Scenario, plane: Plane, before: np.ndarray, after: np.ndarray, kinds: list[str]
) -> list[Row]:
    """`before` and `after` are the units at each site, and `kinds` the keys of `site_markers`."""
    used = (before > 0) | (after > 0)
    kind = np.where((after > 0) & ~scenario.working, DOWN, site_kinds(before, after))
    shown = np.flatnonzero(used | (len(used) <= MOST_UNUSED))
    ids, names, rows = scenario.sites["id"].tolist(), scenario.sites["name"].tolist(), []
    for row in sorted(shown.tolist(), key=lambda row: (after[row] > 0, before[row] > 0)):
        x, y = plane.sites[row].round(plane.digits).tolist()
        facts = words.site_facts(scenario, kinds[kind[row]], int(before[row]), int(after[row]))
        label = with_units(shortened(names[row], 22), int(after[row]) or 1)
        spot = {"id": ids[row], "x": x, "y": y, "kind": kinds[kind[row]], "label": label}
        flags = {"open": after[row] > 0, "changes": before[row] != after[row], "used": used[row]}
        rows.append(spot | {name: bool(flag) for name, flag in flags.items()} | hover(names[row], facts))
    return rows
