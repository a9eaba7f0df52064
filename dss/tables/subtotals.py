"""Finds rows for districts or regions among the rows of their own places, which would count people twice.

Sums also match by chance (100, 200, 300), so a match alone never removes a row.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.errors import name_some
from dss.tables.breakdowns import named_rows, refuse_repeated_places, without_parts, without_wider_levels
from dss.tables.cells import mask
from dss.tables.headers import match_columns
from dss.tables.numerals import read_numbers
from dss.tables.table import Table
from dss.tables.totals import PERHAPS_TOTAL, TOTAL, label_column, labelled_rows

_PROBED = 10_000  # a longer table is searched whole only if its first rows hold subtotals
_AREA = (
    r"(?i)(?:^|[ ,(/-])(?P<kind>district|distrito|distretto|r[eé]gi[oó]ne?|regi[aã]o|county|provinc[ei]a?"
    r""
    r"|prov[ií]ncia|state|division|prefecture|governorate|municipality|borough|d[eé]part[ae]mento?|arrondissement"
    r"|canton|[a-z]*kreis|[a-z]*bezirk|powiat|wojew[oó]dztwo|kraj|okres|megye|il[cç]esi|область|район)"
    r"(?:[ ,:()/-]|$)"
)
_AREA_ENDING = r"(?P<kind>[県省郡市区區县縣도시군구])$"


@dataclass(frozen=True)
class _Blocks:
    heads: np.ndarray  # the rows that are sums of the rows beside them
    sizes: np.ndarray  # how many rows each one sums
    first: np.ndarray  # the nearest of those rows
    loose: np.ndarray  # the rows that are in no block
    inside: np.ndarray  # the rows that are summed, and sum none


def without_subtotals(table: Table, matched: dict[str, str], findings: Findings) -> Table:
    # One file may hold both the points and the sites, and must then lose the same rows in both.
    weight = matched.get("weight")
    if table.section != "demand":
        weight = match_columns(table.choosing({}), "demand")[0].get("weight")
    if weight and len(table) > 1:
        table = without_wider_levels(without_parts(table, matched, findings), matched, weight, findings)
    table = _without_sums_beside(table, matched, [weight] if weight else [], findings)
    if "weight" in matched and len(table):
        refuse_repeated_places(table, matched)
    return table


def _without_sums_beside(
    table: Table, matched: dict[str, str], weights: list[str], findings: Findings
) -> Table:
    amounts = weights or [matched[ours] for ours in ("cost", "capacity") if ours in matched][:1]
    if len(table) < 4 or not amounts:
        return table
    arguments = matched, amounts[0], bool(weights)
    if len(table) > _PROBED and not any(map(len, _search(table.take(np.arange(_PROBED)), *arguments))):
        return table
    totals, areas, doubtful = _search(table, *arguments)
    named = partial(named_rows, table, matched.get("name") or label_column(table, matched))
    if len(totals):
        findings.note(f"{table.file}: left out the totals in row {name_some(map(str, table.rows[totals]))}.")
    if len(areas):
        message = f"Left out as subtotals, as each is the sum of the rows beside it: {named(areas)}."
        findings.warnings.append(table.fault(message, "If one is a place, move its row.", amounts[0]))
    if len(doubtful) and "weight" in matched:
        message = (
            f"These are counted as places, but each is the sum of the rows beside it: {named(doubtful)}."
        )
        findings.warnings.append(table.fault(message, "Delete them if they are subtotals.", amounts[0]))
    gone = np.concatenate([totals, areas])
    return table.take(np.setdiff1d(np.arange(len(table)), gone)) if len(gone) else table


def _search(
    table: Table, matched: dict[str, str], header: str, counts_people: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows that say they are totals, those that evidently are, and those that may be."""
    says_total = labelled_rows(table, matched, f"{TOTAL}|{PERHAPS_TOTAL}")
    if (nameless := table.columns[label_column(table, matched)].blank).mean() < 0.5:
        says_total |= nameless
    position = [table.columns[matched[ours]].blank for ours in ("lat", "lon", "x", "y") if ours in matched]
    nowhere = np.logical_and.reduce(position) if position else np.zeros(len(table), dtype=bool)
    nowhere &= not nowhere.all()
    kinds = _kinds_of_area(table, matched) if counts_people else np.full(len(table), "")
    readings = read_numbers(table.columns[header])
    ways = [readings.point, readings.comma]
    if not readings.two_ways.any():
        ways = [np.where(np.isnan(readings.point), readings.comma, readings.point)]
    found = [
        (
            _blocks(
                values, np.flatnonzero((values > 0) & (values < np.inf))[::step], says_total | nowhere, kinds
            ),
            values,
        )
        for values in ways
        for step in (1, -1)
    ]
    blocks, values = max(
        found, key=lambda pair: ((says_total | nowhere)[pair[0].heads].sum(), -len(pair[0].loose))
    )
    heads, several = blocks.heads, blocks.sizes > 1
    loose = np.count_nonzero(~says_total[blocks.loose])
    throughout = len(heads) > 1 and several.any() and loose <= max(len(table) // 10, int(len(heads) > 2))
    told = (says_total[heads] | (nowhere[heads] & ~nowhere[blocks.first])) & (several | throughout)
    wider = (kinds[heads] != "") & (kinds[heads] != kinds[blocks.first])
    evident = told | (throughout and (told | wider).mean() > 0.5)
    doubtful = ~evident & several & (wider | (throughout and _beyond_chance(values[blocks.inside])))
    totals = evident & says_total[heads]
    return np.sort(heads[totals]), np.sort(heads[evident & ~totals]), np.sort(heads[doubtful])


def _kinds_of_area(table: Table, matched: dict[str, str]) -> np.ndarray:
    """The word in each name that is one for an area, such as "district". Capitals set areas off too."""
    text = table.columns[matched.get("name") or label_column(table, matched)].text
    word, ending = (pc.struct_field(pc.extract_regex(text, pattern), 0) for pattern in (_AREA, _AREA_ENDING))
    kinds = pc.utf8_lower(pc.coalesce(word, ending)).fill_null("").to_numpy(zero_copy_only=False)
    capitals = mask(pc.match_substring_regex(text, r"^[^\d]{4,}$")) & mask(pc.utf8_is_upper(text))
    return np.where((kinds == "") & capitals & (capitals.mean() < 0.5), "capitals", kinds)


def _beyond_chance(values: np.ndarray) -> bool:
    """Small counts, and round numbers of a few steps, add up to each other all the time."""
    step = np.gcd.reduce(np.rint(np.minimum(values, 1e12) * 1000).astype(np.int64)) / 1000
    return len(values) > 3 and np.median(values) >= 5 * step > 0


def _blocks(values: np.ndarray, rows: np.ndarray, marked: np.ndarray, kinds: np.ndarray) -> _Blocks:
    """Reads `rows` in their order as an outline, in which a row may head the rows that add up to it."""
    own, count = values[rows], len(rows)
    # A row that looks like a heading may head a single place, and its sum may have been rounded.
    heading = marked[rows] | ((kinds[rows] != "") & (kinds[rows] != np.roll(kinds[rows], -1)))
    slack = np.where(heading, np.minimum(0.002 * own, 2), 0) + 1e-9 * own
    sums = np.cumsum(own)
    last = np.minimum(np.searchsorted(sums, sums + own - slack), count - 1)
    fits = (np.abs(sums[last] - sums - own) <= slack) & (last > np.arange(count) + ~heading)
    flat = np.where(fits, last + 1, np.arange(count) + 1).tolist()
    end, amount, least, most, is_heading = (
        flat[:],
        own.tolist(),
        (own - slack).tolist(),
        (own + slack).tolist(),
        heading.tolist(),
    )
    nested = [False] * count
    for at in range(count - 2, -1, -1):
        following, total, parts = at + 1, 0.0, 0
        while following < count and total < least[at]:
            total, parts, following = total + amount[following], parts + 1, end[following]
        if least[at] <= total <= most[at] and (parts > 1 or is_heading[at] or following > at + 2):
            end[at], nested[at] = following, following > at + parts + 1
    is_head, in_block = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
    at = 0
    while at < count:
        if end[at] > at + 1:
            is_head[at], in_block[at + 1 : end[at]] = True, True
        at = at + 1 if nested[at] else end[at]
    heads = np.flatnonzero(is_head)
    sizes = np.array(end, dtype=int)[heads] - heads - 1
    return _Blocks(rows[heads], sizes, rows[heads + 1], rows[~is_head & ~in_block], rows[~is_head & in_block])
