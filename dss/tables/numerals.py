"""Reads numbers as people write them: 1,234.5 or 1.234,5 or 1 234,5, with a currency or percent sign."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dss.tables.cells import Cells, mask

_NO_VALUE = pa.array(
    ["", "na", "n/a", "nan", "nat", "null", "<null>", "none", "-", "–", "—"], pa.large_string()
)
_EXPORTED_BLANKS = pa.array(["", "NULL", "NA"], pa.large_string())
CURRENCY_CODES = (
    "EUR|USD|GBP|CHF|CAD|AUD|NZD|JPY|CNY|INR|BRL|MXN|ZAR|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|UAH|TRY|MAD|"
    r"DZD|TND|EGP|NGN|KES|IDR|PHP|PKR|TL|DH|zł|Kč|Ft|lei|[kK]r\.?|Fr\.|Rs\.?|Rp|円|元|원"
)
_CURRENCY = rf"(?:(?:US|CA|AU|NZ|HK|MX|[ACRS])?\p{{Sc}}|{CURRENCY_CODES})"

# Unicode's own folding would also turn a footnote's raised 1 into a digit.
_AS_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    zero + digit: ord("0") + digit for zero in (0x660, 0x6F0, 0x966) for digit in range(10)
}
_NOT_ASCII = "[！-～٠-٩۰-۹०-९]"


def with_ascii_digits(text: pa.Array) -> pa.Array:
    """Full-width digits and signs, and Arabic, Persian and Devanagari digits, as the usual ones."""
    foreign = pc.match_substring_regex(text, _NOT_ASCII)
    if not pc.any(foreign).as_py():
        return text
    plain = [cell.translate(_AS_ASCII) for cell in text.filter(foreign).to_pylist()]
    return pc.replace_with_mask(text, foreign, pa.array(plain, text.type))


def _grammar(decimal: str, group: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?: \d{{3}})+)"
    in_lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    whole = rf"(?:\d+|{grouped}{in_lakhs})"
    return rf"^[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d{{1,3}})?$"


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_FIRST_TRIED = 50
_MAY_BE_THOUSANDS = r"^[-+]?[1-9]\d{0,2}\.\d{3}$"


@dataclass(frozen=True)
class Readings:
    """A column's values under each decimal mark, NaN where a cell is no number under that mark."""

    point: np.ndarray
    comma: np.ndarray
    blank: np.ndarray
    currencies: tuple[str, ...] = ()

    def under(self, mark: str) -> np.ndarray:
        return self.point if mark == "." else self.comma

    def only_with(self, mark: str) -> np.ndarray:
        """The cells that are numbers under this mark alone, and so show that it is the one in use."""
        return ~np.isnan(self.under(mark)) & np.isnan(self.comma if mark == "." else self.point)

    @property
    def two_ways(self) -> np.ndarray:
        return ~np.isnan(self.point) & ~np.isnan(self.comma) & (self.point != self.comma)

    @property
    def numeric(self) -> np.ndarray:
        return ~np.isnan(self.point) | ~np.isnan(self.comma)


def read_numbers(cells: Cells) -> Readings:
    if cells.all_stored and cells.stored is not None:
        return Readings(cells.stored, cells.stored, cells.blank)
    if cells.stored is None:
        return _read_plain(cells.text) or _read_plain_with_comma(cells.text) or _read_written(cells.text)
    is_stored = ~np.isnan(cells.stored)
    typed = _read_written(pc.if_else(is_stored, pa.scalar("0", pa.large_string()), cells.text))
    point, comma = (np.where(is_stored, cells.stored, typed.under(mark)) for mark in ".,")
    return Readings(point, comma, typed.blank, typed.currencies)


def _read_plain(text: pa.Array) -> Readings | None:
    """The quick way, for what programs write: digits and a decimal point."""
    try:
        # A cast takes long over every cell that fails, so the first few go ahead.
        for part in (text[:_FIRST_TRIED], text):
            point = _floats(part, pc.invert(pc.is_in(part, _EXPORTED_BLANKS)))
    except pa.ArrowInvalid:
        return None
    dotted = mask(pc.match_substring(text, "."))
    comma = np.where(dotted, np.nan, point)
    if dotted.any():
        grouped = mask(pc.match_substring_regex(text, _MAY_BE_THOUSANDS))
        comma[grouped] = np.rint(point[grouped] * 1000)
    return Readings(point, comma, np.isnan(point))


def _read_plain_with_comma(text: pa.Array) -> Readings | None:
    if pc.any(pc.match_substring(text, ".")).as_py():
        return None
    mirrored = _read_plain(pc.replace_substring(text, ",", "."))
    return mirrored and Readings(mirrored.comma, mirrored.point, mirrored.blank)


def _read_written(text: pa.Array) -> Readings:
    blank = mask(pc.equal(text, "")).copy()
    percent = np.zeros(len(text), dtype=bool)
    currencies: tuple[str, ...] = ()
    decorated = mask(pc.match_substring_regex(text, r"[^0-9.,]"))
    if decorated.any():
        odd = with_ascii_digits(text.filter(decorated))
        blank[decorated] = mask(pc.is_in(pc.utf8_lower(odd), _NO_VALUE))
        bare, percent[decorated], currencies = _undecorate(odd)
        text = pc.replace_with_mask(text, decorated, bare)
    point, comma = (_under(mark, text, percent) for mark in ".,")
    return Readings(point, comma, blank, currencies)


def _undecorate(text: pa.Array) -> tuple[pa.Array, np.ndarray, tuple[str, ...]]:
    text = pc.replace_substring_regex(pc.replace_substring(text, "−", "-"), r"[\p{Zs}’']+", " ")
    percent = mask(pc.match_substring_regex(text, r"^%[^%eE]*$|^[^%eE]*%$"))
    text = pc.if_else(percent, pc.utf8_trim(text, "% "), text)
    currencies: set[str] = set()
    for pattern, kept in [
        (rf"^(-?)(?:{_CURRENCY}) ?([-\d., ]+)$", r"\1\2"),
        (rf"^([-\d., ]*\d) ?(?:{_CURRENCY})$", r"\1"),
    ]:
        priced = text.filter(pc.match_substring_regex(text, pattern))
        if len(priced):
            currencies.update(pc.unique(pc.utf8_trim(priced, "-0123456789., ")).to_pylist())
            text = pc.replace_substring_regex(text, pattern, kept)
    return pc.utf8_trim_whitespace(text), percent, tuple(sorted(currencies))


def _under(mark: str, text: pa.Array, percent: np.ndarray) -> np.ndarray:
    valid = mask(pc.match_substring_regex(text, _GRAMMARS[mark]))
    digits = text.filter(valid)
    for old, new in [(" ", ""), (",", "")] if mark == "." else [(" ", ""), (".", ""), (",", ".")]:
        digits = pc.replace_substring(digits, old, new)
    if percent.any():
        # Moving the exponent makes 4.7% the same float as 0.047, which dividing by 100 does not.
        digits = pc.if_else(percent[valid], pc.replace_substring_regex(digits, r"^(.+)$", r"\1e-2"), digits)
    values = np.full(len(text), np.nan)
    values[valid] = digits.cast(pa.float64()).to_numpy()
    return values


def _floats(text: pa.Array, filled: pa.Array) -> np.ndarray:
    cast = pc.if_else(filled, text, pa.scalar(None, text.type)).cast(pa.float64())
    return cast.to_numpy(zero_copy_only=False)
