"""The currency that a column of money states."""

import re
import unicodedata

from dss.tables.numerals import CURRENCY_CODES, read_numbers
from dss.tables.table import Table


def currency_of(table: Table, header: str) -> str:
    """From its cells, or else from its header. Empty if neither says."""
    if header not in table.columns:
        return ""
    described = table.described(header)
    signs = [letter for letter in described if unicodedata.category(letter) == "Sc"]
    words = re.findall(r"[A-Za-z]+", described)
    codes = [word.upper() for word in words if re.fullmatch(CURRENCY_CODES, word.upper()) and len(word) == 3]
    return next(iter([*read_numbers(table.columns[header]).currencies, *codes, *signs]), "")
