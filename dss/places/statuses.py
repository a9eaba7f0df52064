"""Reads which sites are open today, from a status or from a column of yes and no."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
import pyarrow as pa

from dss.base.findings import Findings
from dss.errors import Fault, name_some
from dss.messages import Key, Message
from dss.tables.headers import header_stem
from dss.tables.numerals import with_ascii_digits
from dss.tables.options import Column
from dss.tables.table import Table, as_ids

Status = Literal["candidate", "existing", "required", "excluded"]
STATUSES: tuple[str, ...] = get_args(Status)
_MOST_VALUES = 100
_MEANS = {
    "existing": "current, in use, operational, exists, open, opened, active, operating, functional, "
    "in service, in operation, ouvert, abierto, aberto, aperto, geöffnet, in betrieb",
    "candidate": "proposed, potential, new, planned, under construction, closed, shut, inactive, not in use, "
    "non-functional, non functional, not functional, non-operational, not operational, out of service, "
    "decommissioned, disused, fermé, cerrado, fechado, chiuso, geschlossen, geplant",
}
_ALSO = {"": "candidate"} | {word: status for status, words in _MEANS.items() for word in words.split(", ")}
_YES = (
    "y yes true t 1 1.0 -1 x ✓ ✔ ☑ j ja wahr waar o oui vrai s si sí sì sim verdadero verdadeiro vero tak "
    "ano igen "
    "kyllä e evet doğru да истина نعم はい 有 あり ○ 〇 ◯ 是 예 네"
)
_NO = (
    "n no false f 0 0.0 - ✗ × ☐ nein falsch nee onwaar non faux não nao falso nie ne nem nej nei ei h "
    "hayır hayir "
    "yanlış нет ложь لا いいえ 無 无 なし 否 아니오 아니요"
)
_THING = r"(?:site|station|facility|clinic|depot|hospital|base|location|standort|wache)?s?"
_OPEN_TODAY = (
    r"exist(?:s|ing|ent|ente|ant|ante|e|iert)?|open|current|inuse|used|active|operational|operating"
    r"|inoperation"
    r"|inservice|built|today|functional|functioning|bestand|bestehend|vorhanden|inbetrieb|aktiv|geoffnet"
    r"|offen"
    r"|ouverte?|actuel|actif|enservice|actual|atual|abiert[oa]|abert[oa]|activ[oa]|ativ[oa]|enuso|esistente"
    r"|aperto"
    r"|attivo|bestaand|istniejac[aye]|befintlig|mevcut|acik|aktif|существует|действует|既存|既設|现有|現有"
    r"|기존|운영중?"
)
# A header's words -> what its yes and its no mean. Only the first is read without being asked for.
_FLAGS = {
    _OPEN_TODAY: ("existing", "candidate"),
    r"new|proposed|planned|potential|candidate|neu|geplant|nouveau|nuevo": ("candidate", "existing"),
    r"required|fixed|mandatory|locked|(?:must)?(?:keep|stay|be)?open|(?:must)?keep": (
        "required",
        "candidate",
    ),
    r"excluded?|forbidden|unsuitable": ("excluded", "candidate"),
    r"closed|inactive|shut": ("candidate", "existing"),
}


@dataclass(frozen=True)
class UnknownStatuses(Fault):
    """The words of one column that are no status. `statuses` under [sites] maps each to one of `choices`."""

    values: tuple[str, ...] = ()
    choices: tuple[str, ...] = STATUSES


def flag_columns(table: Table, headers: list[str]) -> list[str]:
    """Those that say by yes and no what is open today."""
    headed = [header for header in headers if _is_headed(header, _OPEN_TODAY)]
    answers = {header: _answers(_words(table, header)) for header in headed}
    return [
        h
        for h in headed
        if answers[h].notna().any() and answers[h][~table.columns[h].blank].notna().mean() >= 0.5
    ]


def read_statuses(table: Table, header: str, meant: Mapping[str, str], findings: Findings) -> pd.Series:
    """`meant` is what the user says that the file's own words mean."""
    words = _words(table, header)
    given = words.map({_plain(word): status for word, status in meant.items()})
    answers = _answers(words).where(given.isna())
    statuses = words.replace(_ALSO)
    _check_meant(table, header, meant, words, findings)
    translated = np.flatnonzero(words.isin(_ALSO) & (words != "") & given.isna() & ~words.duplicated())
    if len(translated):
        read = ", ".join(f"{table.columns[header].at(at)!r} as {statuses[at]}" for at in translated.tolist())
        other = Key("statuses", section=table.section)
        findings.note(
            Message(f"{table.file}: in {header!r}, read {read}. For other meanings, set ", other, ".")
        )
    if answers.notna().any():
        flags = (pair for heads, pair in _FLAGS.items() if _is_headed(header, heads))
        yes, no = next(flags, _FLAGS[_OPEN_TODAY])
        statuses = statuses.mask(answers == "yes", yes).mask((answers == "no") | (words == ""), no)
        read = f"{table.file}: in {header!r}, yes means {yes} and no means {no}."
        findings.note(Message(read, " To ignore it, set ", Column("status", "", table.section), "."))
    statuses = statuses.where(given.isna(), given).astype("str")
    if (unknown := ~statuses.isin(STATUSES).to_numpy()).any():
        findings.faults.append(
            _unknown(table, header, np.flatnonzero(unknown & ~words.duplicated()), unknown.sum())
        )
    return statuses


def _check_meant(
    table: Table, header: str, meant: Mapping[str, str], words: pd.Series, findings: Findings
) -> None:
    if absent := [repr(word) for word in meant if not (words == _plain(word)).any()]:
        message = Message(
            f"No row holds {name_some(absent)}, which ", Key("statuses", section=table.section), " names."
        )
        findings.warnings.append(table.fault(message, "Check the spelling.", header, kind="no effect"))


def _unknown(table: Table, header: str, firsts: np.ndarray, rows: int) -> UnknownStatuses:
    values = tuple(table.columns[header].at(at) for at in firsts[:_MOST_VALUES])
    message = "Unknown status."
    if rows > 1:
        message = f"Unknown status in {rows:,} rows: {name_some((repr(value[:40]) for value in values), 10)}."
    remedy = Message(
        f"Use {', '.join(STATUSES)}, or yes and no. Or say which of those each word means, in ",
        Key("statuses", dict.fromkeys((value[:80] for value in values[:5]), "..."), table.section),
        ", or ignore the column with ", Column("status", ""), ".",
    )  # fmt: skip
    return UnknownStatuses(
        **asdict(table.fault(message, remedy, header, int(firsts[0]), "unknown statuses")), values=values
    )


def _plain(word: str) -> str:
    return str(_lowered(as_ids(pa.array([word.strip()], pa.large_string())))[0])


def _lowered(text: pa.Array) -> pd.Series:
    return pd.Series(with_ascii_digits(text), dtype="str").str.lower()


def _is_headed(header: str, words: str) -> bool:
    before, after = r"(?:is|ist|already|currently|now|是否)?", r"(?:today|now|flag|yn|yesno|jn|01|10|여부)?"
    # Folding takes Korean syllables apart, so the header as written is tried too.
    pattern = rf"{before}{_THING}{before}(?:{words}){_THING}{after}"
    return any(re.fullmatch(pattern, text) for text in (header_stem(header), header.replace(" ", "")))


def _words(table: Table, header: str) -> pd.Series:
    return _lowered(table.labels(header))


def _answers(words: pd.Series) -> pd.Series:
    """Yes, no or missing. An x is a tick, unless it stands beside the circles that mean yes in East Asia."""
    meanings = dict.fromkeys(_YES.split(), "yes") | dict.fromkeys(_NO.split(), "no")
    if words.isin(["o", "○", "〇", "◯", "✓", "✔"]).any():
        meanings["x"] = "no"
    if not words.isin(["-", ""]).all():
        return words.map(meanings)
    return words.map({})
