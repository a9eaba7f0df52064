"""The map of an explorer: the ground, and a mark for each place or for each square of places."""

from typing import Any

import numpy as np
import pandas as pd

from dss.charts.map_layers import Ground
from dss.charts.markers import Marker
from dss.charts.place_dots import Shading
from dss.charts.style import Palette
from dss.scenario import Scenario
from dss.words import maps as words

SPAN = 60_000  # whole steps along the longer side
MOST_MARKS = 4000
MOST_CORNERS = 120_000  # of all the lines of the ground
KINDS = 4  # the most that a shading has


class Sheet:
    """Positions run right and down from the corner of the part that is shown."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.ground = scenario, Ground.of(scenario)
        self.plane = self.ground.plane
        self.scale = SPAN / float((self.plane.high - self.plane.low).max())
        self.places, self.sites = self.at(self.plane.places), self.at(self.plane.sites)
        self._weight = scenario.demand["weight"].to_numpy(float)
        self._mark = self._squares()
        self._marks = int(self._mark.max()) + 1

    def at(self, positions: Any) -> np.ndarray:
        corner = self.plane.low[0], self.plane.high[1]
        return ((np.asarray(positions, float) - corner) * (self.scale, -self.scale)).round().astype(int)

    def sizes(self, shading: Shading) -> np.ndarray:
        """For each kind and mark, the width from 1 to 255, or 0 where no place is of that kind."""
        slot, slots = shading.kind.astype(int) * self._marks + self._mark, KINDS * self._marks
        weight = np.bincount(slot, self._weight * (shading.kind < shading.sized), slots)
        width = np.sqrt(weight / (weight.max() or 1.0))
        return np.where(np.bincount(slot, minlength=slots), (255 * width).round().clip(1, 255), 0)

    def told(self) -> dict[str, Any]:
        scenario, plane, counts = self.scenario, self.plane, np.bincount(self._mark)
        marks = [(np.bincount(self._mark, axis) / counts).round().astype(int) for axis in self.places.T]
        ground, is_coarse = self._ground()
        is_merged, bar = self._marks < len(self.places), self.ground.bar
        notes = [
            words.sizes_note(scenario),
            words.squares_note(len(self.places), self._marks) if is_merged else "",
            words.simplified_note() if is_coarse else "",
            words.credit_note(self.ground.credit),
        ]
        return ground | {
            "size": ((plane.high - plane.low) * self.scale).tolist(),
            "marks": [axis.tolist() for axis in marks],
            "isMerged": is_merged,
            "km": bar and bar["km"] / (bar["x2"] - bar["x"]) / self.scale,
            "notes": list(filter(None, notes)),
        }

    def _squares(self) -> np.ndarray:
        mark, side = np.arange(len(self.places)), SPAN / 400
        while mark.max() >= MOST_MARKS:
            column, row = (self.places // side).astype(np.int64).T
            mark, side = pd.factorize(column * SPAN + row)[0], side * 1.15
        return mark

    def _ground(self) -> tuple[dict[str, Any], bool]:
        """Each line is its first corner and then the steps to the others, which compress well."""
        ground = self.ground
        land = [ring for rings in ground.land for ring in rings]
        lines = {"land": land, "coast": ground.coast, "roads": ground.roads}
        exact, grain = {kind: [self.at(line) for line in each] for kind, each in lines.items()}, 1
        while True:
            steps = {
                kind: list(filter(None, (_steps(line, grain) for line in each)))
                for kind, each in exact.items()
            }
            if sum(len(line) for each in steps.values() for line in each) <= 2 * MOST_CORNERS:
                return steps, grain > 1
            grain *= 4


def legend(shading: Shading, colours: Palette) -> list[dict[str, Any]]:
    return [
        drawn(name, marker) | {"isSized": kind < shading.sized}
        for kind, (name, marker) in enumerate(shading.markers(colours).items())
    ]


def drawn(name: str, marker: Marker) -> dict[str, Any]:
    return {"words": name, "path": marker.path, "fill": marker.fill, "stroke": marker.stroke}


def _steps(line: np.ndarray, grain: int) -> list[int]:
    steps = np.diff((line / grain).round().astype(int) * grain, axis=0, prepend=0)
    moves = steps[1:][steps[1:].any(axis=1)]
    return [*steps[0].tolist(), *moves.ravel().tolist()] if len(moves) else []
