"""Reads which way each road of a network runs."""

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.tables.headers import find_header
from dss.tables.table import Table

_WORDS = {
    "forward": "1 1.0 true yes y t ft forward",
    "backward": "-1 -1.0 reverse tf backward",
    "both": "0 0.0 false no n f b both alternating null <null> na nan none",
    "closed": "closed",
}
_WAYS = {word: way for way, words in _WORDS.items() for word in words.split()} | {"": "both"}


def read_ways(
    table: Table, header: str | None, findings: Findings
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which roads are one-way, which of those run from `to` to `from`, and which roads are closed.

    F, T and N mean false, true and no, unless the column's other flags show that they are a GIS's.
    """
    if header is None:
        if reverse := find_header("reverse_cost", table.columns):
            message = "This column is not read, so every road is two-way at one length."
            remedy = "Give each direction a row of its own, with yes in a column oneway."
            findings.warnings.append(table.fault(message, remedy, reverse))
        return (np.zeros(len(table), dtype=bool),) * 3
    codes, words = pd.factorize(pd.Index(table.columns[header].text, dtype="str").str.lower())
    used, ways = set(words), dict(_WAYS)
    remedy = "Use yes or no; -1 for one way from `to` to `from`; or closed."
    if used & {"b", "ft", "tf"}:
        mixed = used & {"y", "yes", "true", "false"}
        if "b" in used:
            ways |= {"f": "", "t": ""} if mixed else {"f": "forward", "t": "backward"}
        # Where no other flag means both ways, N may well be that one.
        two_way = any(ways.get(word) == "both" for word in used - {"n"})
        ways["n"] = "both" if "y" in used else "closed" if two_way and not mixed else ""
    elif {"f", "t"} <= used and "" in used:
        message = "F and T are read as false and true, and so F as two-way."
        advice = "If they mean forward and backward, write B in the blank cells."
        findings.warnings.append(table.fault(message, advice, header))
    elif used & {"f", "t"}:
        findings.note(f"{table.file}: no road is marked B, so F and T in {header!r} are false and true.")
    meant = {"forward": "one way", "backward": "one way from `to` to `from`", "closed": "closed"}
    flags = [word for word in "ftn" if word in used and ways[word] and ways[word] != _WAYS[word]]
    if flags:
        read = ", ".join(f"{flag.upper()} as {meant[ways[flag]]}" for flag in flags)
        findings.note(f"{table.file}: in {header!r}, read {read}.")
    way = np.array([ways.get(word, "") for word in words])
    unclear, forward, backward, closed = (
        (way == one)[codes] for one in ("", "forward", "backward", "closed")
    )
    findings.faults += table.faults(header, unclear, "It is not clear which way this road runs.", remedy)
    return forward | backward, backward, closed
