"""Tells which mapped objects are one site, and which parts of one object are several."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any

import numpy as np

from dss.base import globe
from dss.travel.extract.scanning import Tags
from dss.travel.extract.segments import components

NAME_KEYS = ("name", "name:en", "official_name", "short_name")
OTHER_NAME_KEYS = ("alt_name", "old_name", "int_name", "name:fr", "name:es", "name:ar", "wikidata")
_CAMPUS_M = 300  # parts with a wider gap between them are separate campuses
_NAMESAKE_M = 150  # two objects of one name are one site up to this gap
_NEXT_DOOR_M = 25
_ALIKE = 0.75  # the share of two names that must match, for neighbours to be doubted


def campuses(parts: list[np.ndarray]) -> list[np.ndarray]:
    """The positions of an object's parts, gathered into those that lie together; the largest first."""
    import shapely

    parts = [part for part in parts if len(part)]
    if len(parts) < 2:
        return parts
    one, other, _ = _near(hulls(parts), _CAMPUS_M)
    group = components(len(parts), one, other)
    gathered = [np.vstack([parts[at] for at in np.flatnonzero(group == own)]) for own in np.unique(group)]
    return [gathered[at] for at in np.argsort(-shapely.area(hulls(gathered)).round(12), kind="stable")]


def hulls(outlines: Sequence[np.ndarray]) -> np.ndarray:
    import shapely

    return np.array([shapely.multipoints(outline).convex_hull for outline in outlines])


def distinct(
    shapes: np.ndarray, tags: Sequence[Tags], kinds: Sequence[str]
) -> tuple[dict[int, str], list[tuple[int, int]]]:
    """A hospital is often mapped as grounds, buildings and a point. The largest stays, with their name.

    Gives the names of those that stay, by their rows, and the pairs of them that overlap all the same.
    """
    import shapely

    names = {at: next((own[key] for key in NAME_KEYS if own.get(key)), "") for at, own in enumerate(tags)}
    spellings, area, overlaps = list(map(_spellings, tags)), shapely.area(shapes), []
    pairs = zip(*(values.tolist() for values in _near(shapes, _NAMESAKE_M)), strict=True)
    for outer, inner, gap in sorted(pairs, key=lambda pair: (-area[pair[0]], *pair)):
        if (area[outer], inner) <= (area[inner], outer) or outer not in names or inner not in names:
            continue
        inside = shapes[outer].intersects(shapes[inner].centroid)
        together = inside or (gap <= _NEXT_DOOR_M and kinds[outer] == kinds[inner])
        namesakes = spellings[outer] & spellings[inner] and (inside or kinds[outer] == kinds[inner])
        if namesakes or (together and not (names[outer] and names[inner])):
            name = names.pop(inner)
            names[outer] = names[outer] or name
            spellings[outer] |= spellings[inner]
        elif inside or (together and SequenceMatcher(None, names[outer], names[inner]).ratio() > _ALIKE):
            overlaps.append((outer, inner))
    return names, [pair for pair in overlaps if set(pair) <= names.keys()]


def _near(shapes: np.ndarray, metres: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs with at most this gap, each both ways round, and their gaps."""
    import shapely

    middles = shapely.get_coordinates(shapely.centroid(shapes))
    narrowing = np.cos(np.radians(min(np.abs(middles[:, 1]).max(), 85)))
    reach = metres / globe.METRES_PER_DEGREE / narrowing
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", reach)
    ends: Any = globe.in_space(shapely.get_coordinates(shapely.shortest_line(shapes[one], shapes[other])))
    gap = np.linalg.norm(ends[::2] - ends[1::2], axis=1)
    return one[gap <= metres], other[gap <= metres], gap[gap <= metres]


def _spellings(tags: Tags) -> set[str]:
    """Every name, without case, Latin accents, spaces or punctuation, and with Saint as St."""
    found = set()
    for name in (name for key in (*NAME_KEYS, *OTHER_NAME_KEYS) for name in tags.get(key, "").split(";")):
        bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
        bare = re.sub(r"\b(?:sainte?|sankt|ste)\b", "st", bare)
        found.add("".join(letter for letter in bare if unicodedata.category(letter)[0] in "LMN"))
    return found - {""}
