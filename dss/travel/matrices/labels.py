"""The ways in which a travel table may call a place: by its id, its name, or its row's number."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dss.places.reading import Places
from dss.tables.headers import SYNONYMS

ROW_STARTS = {"row": 1, "row-from-0": 0}


@dataclass(frozen=True, eq=False)
class Match:
    """A table's labels, held against one column of the places."""

    column: str
    first: np.ndarray  # for each label, the first place that has it, or -1
    alike: np.ndarray  # for each place, the first place that has the same value

    @property
    def count(self) -> int:
        return int((self.first >= 0).sum())

    @property
    def rows(self) -> np.ndarray:
        """Each label's place; -1 if none has it, or several."""
        shared = np.bincount(self.alike, minlength=len(self.alike)) > 1
        return np.where(shared[self.first], -1, self.first)


def match_values(labels: pd.Index, values: pd.Index, column: str) -> Match:
    codes, distinct = pd.factorize(values)
    first = np.unique(codes, return_index=True)[1]
    found = distinct.get_indexer(labels)
    return Match(column, np.where((found < 0) | (labels == ""), -1, first[found]), first[codes])


def as_arrow(labels: pd.Index) -> pa.Array:
    return pa.array(labels, pa.large_string())


def folded_all(labels: pd.Index) -> pd.Index:
    """Only their letters and digits, in lower case and without Latin accents."""
    text = pc.utf8_lower(pc.utf8_normalize(as_arrow(labels), "NFKD"))
    text = pc.replace_substring(pc.replace_substring(text, "ı", "i"), "ß", "ss")
    return pd.Index(pc.replace_substring_regex(text, r"[^\pL\pN\pM]|[\x{300}-\x{36f}]", ""), dtype="str")


def row_numbers(places: Places, start: int) -> pd.Index:
    return pd.Index(np.arange(len(places.frame)) + start).astype("str")


def best_match(labels: pd.Index, places: Places, names_first: bool = False) -> Match:
    """The column that knows most labels: the ids, else the names, else a column of text that knows all."""
    best, frame = match_values(labels, places.ids, "id"), places.frame
    if names_first and (named := match_values(labels, pd.Index(frame["name"]), "name")).count:
        return named
    if best.count == len(labels):
        return best
    if not (names := pd.Index(frame["name"])).equals(places.ids):
        best = max(best, match_values(labels, names, "name"), key=lambda match: match.count)
        if best.column == "name" or not best.count:
            # A chart may shout its names, or give code and name in one cell.
            for values in (names, places.ids + names, names + places.ids):
                if best.count < len(labels) and (values is names or not best.count):
                    folded = match_values(folded_all(labels), folded_all(values), "name")
                    best = max(best, folded, key=lambda match: match.count)
    ours = SYNONYMS["demand"].keys() | SYNONYMS["sites"].keys()
    for column in frame.columns if not best.count else ():
        if column not in ours and frame[column].dtype.kind not in "if":
            other = match_values(labels, pd.Index(frame[column], dtype="str"), column)
            if (other.rows >= 0).sum() == min(len(labels), len(frame)) > 1:
                return other
    return best
