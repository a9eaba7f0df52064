"""Finds tables that give the same people more than once: at several levels, by year or sex, or in part."""

import re

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.errors import InputError, name_some
from dss.messages import Key, Message
from dss.tables.cells import Cells, mask
from dss.tables.headers import header_stem
from dss.tables.numerals import read_numbers
from dss.tables.options import Column
from dss.tables.table import Table
from dss.tables.totals import label_column

_OF_WHICH = (
    r"(?i)^[-–\s]*(?:(?:of which|thereof|darunter|davon|dont|di cui|waarvan|varav|w tym|z toho|ebből"
    r"|de l[oa]s (?:cuales|que)|dos quais|в том числе|в т\. ?ч\.|из них)[:\s]|うち|其中)"
)
_LEVEL = (
    r"(?:adm(?:in)?|geo(?:graphic)?|area|region|nuts|summary)?level|(?:gebiets|regional)?ebene"
    r"|sumlev|niveau|nivel|livello|satzart|(?:geo|geography|area|region)type|geography|tru"
)
_ADMIN_LEVEL = r"(?:osm)?(?:adm(?:in(?:istrative)?)?|nuts|summary)le?ve?l|sumlev|(?:gebiets|regional)ebene"
_CODE = r"\w*(?:code|id|fips|schlussel)|ags|ars|nuts|geo"
_MOST_LEVELS = 8
_ROUNDING = 50  # how far rounded figures may add up from their total


def without_parts(table: Table, matched: dict[str, str], findings: Findings) -> Table:
    """A row such as "of which: the town" is counted in the row above it."""
    label = matched.get("name") or label_column(table, matched)
    if table.columns[label].all_stored:
        return table
    parts = mask(pc.match_substring_regex(table.columns[label].text, _OF_WHICH)).copy()
    parts[0] = False
    if not parts.any():
        return table
    message = f"Left out as parts of the row above: {named_rows(table, label, np.flatnonzero(parts))}."
    findings.warnings.append(table.fault(message, "If one is a place of its own, rename it.", label))
    return table.take(np.flatnonzero(~parts))


def without_wider_levels(table: Table, matched: dict[str, str], weight: str, findings: Findings) -> Table:
    """Wherever their rows stand, a column of levels or a hierarchy of codes shows the wider areas."""
    for header, cells in table.columns.items():
        stem = header_stem(header)
        if header in table.sifted:
            continue
        if re.fullmatch(_LEVEL, stem) or is_admin_level(header):
            levels, amounts = cells.text.to_numpy(zero_copy_only=False), _amounts(table.columns[weight])
            wider = _other_levels(levels, amounts, is_hierarchy=is_admin_level(header))
            if not len(wider) and is_admin_level(header) and table.section == "demand":
                _refuse_mixed_levels(table, header, levels, amounts)
        elif header == matched.get("id") or re.fullmatch(_CODE, stem):
            wider = _wider_by_code(table, header, weight)
        else:
            continue
        if len(wider):
            rows = named_rows(table, matched.get("name") or label_column(table, matched), wider)
            message = (
                f"Left out as subtotals, as this column shows that other rows count their people: {rows}."
            )
            remedy = Message("To use them instead, choose rows with the setting ", Key("only"), ".")
            findings.warnings.append(table.fault(message, remedy, header, kind="rows left out"))
            return table.take(np.setdiff1d(np.arange(len(table)), wider))
    return table


def refuse_repeated_places(table: Table, matched: dict[str, str]) -> None:
    """Numbering the rows would add up a place's years, or its men, its women and their total."""
    keys = [matched[ours] for ours in ("name", "lat", "lon", "x", "y", "node") if ours in matched]
    if "id" in matched or table.chosen.get("id") == "" or not keys:
        return
    rows = pd.DataFrame({header: table.columns[header].text for header in keys})
    place = rows.groupby(keys, sort=False).ngroup().to_numpy()
    counts = np.bincount(place)
    # Calls may come from one address twice, but not equally often from each.
    if counts.max() == 1 or ("name" not in matched and (len(counts) == 1 or counts.min() < counts.max())):
        return
    second = int(pd.Series(place).duplicated().argmax())
    first = int((place == place[second]).argmax())
    free = {header: cells for header, cells in table.columns.items() if header not in matched.values()}
    differing = [repr(header) for header, cells in free.items() if cells.at(first) != cells.at(second)]
    other = f", with another {name_some(differing, 3)}" if differing else ""
    remedy = Message(
        "Keep one row for each, as with the setting ",
        Key("only"),
        ". To count every row, set ",
        Column("id", "", table.section),
        ".",
    )
    raise InputError(
        table.fault(
            f"This place is already in row {table.rows[first]}{other}.", remedy, keys[0], second, "doubt"
        )
    )


def named_rows(table: Table, label: str, rows: np.ndarray) -> str:
    return name_some((f"{table.columns[label].at(at)} (row {table.rows[at]})".strip() for at in rows), 10)


def _amounts(cells: Cells) -> np.ndarray:
    """Counts of people, in which a mark that can be read in two ways is for thousands."""
    readings = read_numbers(cells)
    return np.nan_to_num(np.fmax(readings.point, readings.comma))


def _agree(sums: np.ndarray, whole: np.ndarray | float) -> np.ndarray:
    return np.abs(sums - whole) <= np.minimum(0.002 * whole, _ROUNDING)


def is_admin_level(header: str) -> bool:
    return re.fullmatch(_ADMIN_LEVEL, header_stem(header)) is not None


def _other_levels(levels: np.ndarray, amounts: np.ndarray, *, is_hierarchy: bool) -> np.ndarray:
    """Levels with the same total each hold everyone. The finest of them stays, and all other rows go."""
    codes, distinct = pd.factorize(levels)
    counts, sums = np.bincount(codes), np.bincount(codes, amounts)
    if len(distinct) > _MOST_LEVELS or counts.max() < (2 if is_hierarchy else 4) or not sums.any():
        return np.array([], dtype=int)
    for level in np.argsort(-counts, kind="stable")[: None if is_hierarchy else 1]:
        wider = (counts < counts[level]) & _agree(sums, sums[level])
        # A level with more people than this one is not among its parts.
        if wider.any() and not (is_hierarchy and sums.max() > 1.002 * sums[level]):
            return np.flatnonzero(codes != level if is_hierarchy else wider[codes])
    # Under one row for the whole, several levels may share the people out between them.
    whole = (counts == 1) & _agree(sums.sum() - sums, sums) & is_hierarchy
    return np.flatnonzero(whole[codes])


def _refuse_mixed_levels(table: Table, header: str, levels: np.ndarray, amounts: np.ndarray) -> None:
    totals = pd.Series(amounts).groupby(levels).agg(["size", "sum"])
    if (totals["sum"] > 0).sum() < 2:
        return
    listed = (f"{level} has {people:,.0f} in {rows:,} rows" for level, rows, people in totals.itertuples())
    message = f"It mixes levels, which may count the same people twice: {name_some(listed, 12)}."
    finest = totals["size"][totals["sum"] >= 0.9 * totals["sum"].max()].idxmax()
    remedy = Message("Choose one, as with ", Key("only", {header: finest}, table.section))
    raise InputError(
        table.fault(message, remedy + ", or list those that do not overlap.", header, kind="doubt")
    )


def _wider_by_code(table: Table, header: str, weight: str) -> np.ndarray:
    """The shorter codes, if each has the sum of the longest codes that start with it, with none over."""
    text = table.labels(header)
    lengths = pc.utf8_length(text).to_numpy()
    sizes, counts = np.unique(lengths[lengths > 0], return_counts=True)
    wider = [np.array([], dtype=int)]
    if not 1 < len(sizes) <= _MOST_LEVELS:
        return wider[0]
    longest = lengths == sizes[-1]
    for size in sizes[:-1][counts[:-1] < counts[-1]]:
        own = np.flatnonzero(lengths == size)
        # One family tells most tables of plain numbers apart.
        family = np.flatnonzero(longest & mask(pc.starts_with(text, text[own[0]].as_py())))
        head, *members = _amounts(table.columns[weight].take(np.r_[own[0], family]))
        if not _agree(np.sum(members), head):
            continue
        parents = pc.index_in(pc.utf8_slice_codeunits(text.filter(longest), 0, int(size)), text.take(own))
        if parents.null_count == 0:
            amounts = _amounts(table.columns[weight])
            sums = np.bincount(parents.to_numpy(), amounts[longest], len(own))
            if sums.any() and _agree(sums, amounts[own]).all():
                wider.append(own)
    return np.sort(np.concatenate(wider))
