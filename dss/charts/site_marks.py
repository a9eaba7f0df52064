"""The sites on a map: a marker for each, by what a plan does with it."""

import numpy as np

from dss.charts.markers import CROSS, Marker
from dss.charts.plane import Plane
from dss.charts.style import Palette, Row, hover, sentence_case, shortened
from dss.scenario import Scenario
from dss.words.fleet import with_units

MOST_UNUSED = 500  # more unused sites than this would bury the places
DOWN = 6  # its position in `site_markers`
PLUS = "M-.35,-1H.35V-.35H1V.35H.35V1H-.35V.35H-1V-.35H-.35Z"
MINUS = "M-1,-.4H1V.4H-1Z"


def site_markers(scenario: Scenario, colours: Palette) -> dict[str, Marker]:
    """For a site that is kept, opened, closed, not used, enlarged, reduced, and down in a situation."""
    site, units = sentence_case(shortened(scenario.labels.site)), shortened(scenario.labels.units)
    new = ("#f0e442", "#1b2430")
    return {
        f"{site} kept": Marker("square", colours.ink, colours.paper),
        f"{site} opened": Marker("triangle-up", *new),
        f"{site} closed": Marker(CROSS, colours.paper, colours.ink),
        "Not used": Marker("diamond", "transparent", colours.muted),
        f"More {units}": Marker(PLUS, *new),
        f"Fewer {units}": Marker(MINUS, colours.paper, colours.ink),
    } | (
        {}
        if scenario.working.all()
        else {f"{site} down": Marker("triangle-down", colours.paper, colours.ink)}
    )


def site_kinds(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """From the units at each site, its position in `site_markers`."""
    unused = (before == 0) & (after == 0)
    return np.select([unused, before == after, before == 0, after == 0, after > before], [3, 0, 1, 2, 4], 5)


def site_rows(
    scenario: Scenario, plane: Plane, before: np.ndarray, after: np.ndarray, kinds: list[str]
) -> list[Row]:
    """`before` and `after` are the units at each site, and `kinds` the keys of `site_markers`."""
    used, labels = (before > 0) | (after > 0), scenario.labels
    kind = np.where((after > 0) & ~scenario.working, DOWN, site_kinds(before, after))
    shown = np.flatnonzero(used | (len(used) <= MOST_UNUSED))
    ids, names, rows = scenario.sites["id"].tolist(), scenario.sites["name"].tolist(), []
    for row in sorted(shown.tolist(), key=lambda row: (after[row] > 0, before[row] > 0)):
        x, y = plane.sites[row].round(plane.digits).tolist()
        facts = {"In this plan": kinds[kind[row]]}
        if scenario.has_units and used[row]:
            facts[labels.units] = f"{after[row]:,}" + f", from {before[row]:,}" * bool(
                before[row] != after[row]
            )
        label = with_units(shortened(names[row], 22), int(after[row]) or 1)
        spot = {"id": ids[row], "x": x, "y": y, "kind": kinds[kind[row]], "label": label}
        flags = {"open": after[row] > 0, "changes": before[row] != after[row], "used": used[row]}
        rows.append(spot | {name: bool(flag) for name, flag in flags.items()} | hover(names[row], facts))
    return rows
