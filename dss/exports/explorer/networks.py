"""What each network in the file does at every site and for every place."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from dss.analysis.people import service
from dss.charts.place_dots import Shading, by_change, by_cover
from dss.charts.site_marks import site_kinds
from dss.decision import Change, change_from_today
from dss.evaluation import Sites, units_of
from dss.front import Front
from dss.words.people import cover_words, way_words


class Phrases:
    """Numbers for texts, so that the file holds each text once."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {"": 0}

    @property
    def texts(self) -> list[str]:
        return list(self._numbers)

    def of(self, values: np.ndarray, worded: Callable[[Any], str]) -> np.ndarray:
        codes, distinct = pd.factorize(values)
        numbers = [self._numbers.setdefault(worded(value), len(self._numbers)) for value in distinct.tolist()]
        return np.array(numbers, np.uint32)[codes]


@dataclass(frozen=True, eq=False)
class Network:
    """A place's fate is the phrase `cover`, the name of the site in row `site` - 1, and the phrase `way`."""

    units: np.ndarray
    site_kinds: np.ndarray
    shading: Shading
    cover: np.ndarray
    site: np.ndarray
    way: np.ndarray


class Networks:
    def __init__(self) -> None:
        self.all: list[Network] = []
        self.phrases = Phrases()
        self._numbers: dict[Hashable, int] = {}
        self._last: tuple[np.ndarray, np.ndarray] | None = None

    def number(self, front: Front, sites: Sites, change: Change | None = None) -> int:
        """`change` saves working it out again."""
        units = units_of(front.scenario, sites)
        key = (id(front), units.tobytes(), getattr(sites, "links", None))
        if key not in self._numbers:
            self._numbers[key] = len(self.all)
            self.all.append(self._network(front, sites, units, change))
        return self._numbers[key]

    def _network(self, front: Front, sites: Sites, units: np.ndarray, change: Change | None) -> Network:
        scenario, served = front.scenario, service(front, sites)
        before = served.covered
        if scenario.today:
            shading = by_change((change or change_from_today(front, sites)).impact)
            before = service(front, "today").covered
        else:
            shading = by_cover(front.evaluate(sites).covers, len(scenario.demand))
        cover = np.zeros(len(scenario.demand), np.uint32)
        if served.covered is not None and before is not None:
            # The real part holds two bits of cover, and the imaginary one the share that finds room.
            fates = served.covered + 2 * before + 1j * (1 if served.served is None else served.served)
            cover = self.phrases.of(fates, lambda fate: cover_words(fate.real % 2, fate.real // 2, fate.imag))
        return Network(
            units,
            site_kinds(units_of(scenario, "today"), units),
            Shading(shading.kind.astype(np.uint8), shading.styles, shading.sized),
            cover,
            (served.site + 1).astype(np.uint32),
            self._ways(front, served.journey),
        )

    def _ways(self, front: Front, journey: np.ndarray) -> np.ndarray:
        """Most journeys are as in the network before, and need no wording again."""
        known, ways = self._last or (np.full(len(journey), np.nan), np.zeros(len(journey), np.uint32))
        ways, is_new = ways.copy(), journey != known
        ways[is_new] = self.phrases.of(journey[is_new], partial(way_words, front))
        self._last = journey, ways
        return ways
