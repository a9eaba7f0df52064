"""Which column holds what, for the cases where a header alone does not tell."""

import re

import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.errors import Fault
from dss.messages import Message
from dss.places.amounts import base_column, count_columns
from dss.places.statuses import flag_columns
from dss.tables.headers import fold, header_stem, how_to_choose, match_columns
from dss.tables.statements import statement, words_of
from dss.tables.table import Table

_ID_LIKE = (
    r"(?:^|\W)(?:id|code|key|ref|uid|uuid|guid|fips|pcode|cd|kod|codigo|kennung)(?:$|\W)|geoid|(?:code|cd)$"
    r"|^(?:no|nr|num|nummer|numero|n°|#)\.?$|\w (?:no|nr|number)\.?$|[番编編]号|[編序][號号]|コード"
    r"|代[码碼]|번호|연번|코드"
)
# As in Meta's population grids: a country's code, who is counted, and the year.
_META = re.compile(r"[a-z]{3}_(?:general|men|women|children|youth|elderly)\w*_\d{4}")
_SIZE = re.compile(r"(?:shape|st)?(?:area|perimeter|leng(?:th)?)(?:km2|m2|ha)?")
_NAME_LIKE = (
    r"name|\bnm\b|\d\dnm$|^(?:nome|naam|nazwa|nazev|navn|namn|ad|adi|название)\b|(?:名|名称|名稱|명|명칭"
    r"|이름)$"
)


def place_columns(table: Table, role: str) -> tuple[dict[str, str], list[Fault]]:
    """Our name -> the table's header, but for an id that has to be guessed."""
    matched, faults = match_columns(table, role)
    free = [header for header in table.columns if header not in matched.values()]
    if role == "demand" and "weight" not in matched and "weight" not in table.chosen and not faults:
        counts = [header for header in free if _META.fullmatch(header.lower())]
        counts = [header for header in counts if "general" in header.lower()] or counts
        matched |= {"weight": counts[0]} if len(counts) == 1 else {}
    if "weight" in matched and "weight" not in table.chosen:
        header = matched["weight"]
        counts = count_columns(table, free) if statement(table.described(header)).is_share else []
        if len(counts) == 1:
            matched["weight"] = counts[0]
    for ours in {"weight", "cost", "capacity"}.intersection(matched).difference(table.chosen):
        # "Population density" was only matched in the hope of an area to multiply it by.
        header = matched[ours]
        in_passing = statement(_without_remark(header)).is_rate and "%" not in header
        if in_passing and base_column(table, ours, header) is None:
            del matched[ours]
    if role == "sites" and "status" not in matched and "status" not in table.chosen:
        flags = flag_columns(table, free)
        if any(not table.columns[flag].text.equals(table.columns[flags[0]].text) for flag in flags[1:]):
            message = f"Both {flags[0]!r} and {flags[1]!r} could say what is open today."
            faults.append(table.fault(message, how_to_choose(table, "status", flags[0])))
        elif flags:
            matched["status"] = flags[0]
    return matched, faults


def _without_remark(header: str) -> str:
    return re.sub(r"\(.*\)", "", words_of(header))


def identity(table: Table, matched: dict[str, str]) -> dict[str, str]:
    """The id, and the name. Without an id column the names serve, then a GIS's numbers, then a code."""
    if "id" in matched:
        return {"id": matched["id"]}
    free = [header for header in table.columns if header not in matched.values()]
    name = matched.get("name")
    if name is not None and not table.columns[name].blank.any() and not _repeats(table, name):
        return {"id": name}
    if name is None and "name" not in table.chosen:
        names = (h for h in free if re.search(_NAME_LIKE, words_of(h)) and tells_rows_apart(table, h))
        name = next(names, None) or next(
            (header for header in free[:5] if _heads_the_columns(table, header)), None
        )
    numbers = (
        h for h in free if re.fullmatch(r"objectid\d?|fid|index", fold(h)) and not _is_measured(table, h)
    )
    codes = (h for h in free if re.search(_ID_LIKE, words_of(h)) and tells_rows_apart(table, h))
    found = {"id": next(numbers, None), "name": name}
    if found["id"] is None and "id" not in table.chosen:
        found["id"] = next(codes, None) or (None if "name" in matched else name)
    return {ours: header for ours, header in found.items() if header}


def tells_rows_apart(table: Table, header: str) -> bool:
    """Whether it could be an id: filled, distinct, and no measurement."""
    cells = table.columns[header]
    if header in table.spent or cells.blank.any() or _is_measured(table, header):
        return False
    return len(table.labels(header).unique()) == len(table)


def _heads_the_columns(table: Table, header: str) -> bool:
    """As the names do in a road chart."""
    cells = table.columns[header]
    if not 1 < len(table) < len(table.columns) or cells.all_stored or not cells.at(0)[:1].isalpha():
        return False
    return all(text in table.columns for text in cells.text.to_pylist()) and tells_rows_apart(table, header)


def _repeats(table: Table, header: str) -> bool:
    labels = table.labels(header)
    return len(labels.unique()) < len(labels)


def _is_measured(table: Table, header: str) -> bool:
    text = table.columns[header].take(slice(1000)).text
    is_numeric = pc.all(pc.match_substring_regex(text, r"^[-+\d.,eE ]*$")).as_py()
    return bool(is_numeric and (_SIZE.fullmatch(header_stem(header)) or _has_fractions(table, header)))


def _has_fractions(table: Table, header: str) -> bool:
    text = table.columns[header].take(slice(1000)).text
    return bool(pc.any(pc.match_substring_regex(text, r"^[-+]?\d*[.,]\d*[1-9]\d*(?:[eE][-+]?\d+)?$")).as_py())


def note_matches(table: Table, matched: dict[str, str], findings: Findings) -> None:
    inferred = [
        f"{header!r} as {ours}"
        for ours, header in matched.items()
        if ours not in table.chosen
        and fold(header) != fold(ours)
        and (ours, header) != ("name", matched.get("id"))
    ]
    if _SIZE.fullmatch(header_stem(matched.get("id", ""))) and _has_fractions(table, matched["id"]):
        message, remedy = "These ids look like sizes.", how_to_choose(table, "id")
        findings.warnings.append(table.fault(message, remedy, matched["id"]))
    if inferred:
        findings.note(Message(f"{table.file}: read {', '.join(inferred)}.", kind="matched columns"))
