"""Tells the Chinese, Japanese and Korean code pages apart, which mostly accept each other's bytes.

Each national standard lists its everyday characters in a block of their own. Text in the right code page
stays within that block; in a wrong one it scatters.
"""

import math
import re
from collections import Counter

CODE_PAGES = ("cp932", "gb18030", "cp949", "cp950", "euc_jp")
_EVERYDAY = {
    "cp932": (0x889F, 0x9872, 2965),
    "euc_jp": (0xB0A1, 0xCFD3, 2965),
    "gb18030": (0xB0A1, 0xD7F9, 3755),
    "cp950": (0xA440, 0xC67E, 5401),
}  # the first and last code, and how many characters lie between
_SELDOM_SAVED = {"euc_jp": 5.0}
_RARE = 1e-6
_PUNCTUATION = re.compile("[\u3000-\u303f・\uff01-\uff5e°′″]")
_WITH_INITIALS = re.compile("(?<![a-z])[A-Za-z]*([\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7a3]{2,})[A-Z]*")


def surprise(text: str, code_page: str) -> float:
    """The negative logarithm of how likely the text is, for people who save in this code page."""
    letters = Counter(letter for letter in text if not letter.isascii())
    total = -sum(count * math.log(_chance(letter, code_page)) for letter, count in letters.items())
    return total + _SELDOM_SAVED.get(code_page, 0)


def bare_words(text: str) -> str:
    """Without the punctuation, full-width digits and Latin initials that these scripts set inside words."""
    return _WITH_INITIALS.sub(r" \1 ", _PUNCTUATION.sub(" ", text)).replace("ー", "ア")


def _chance(letter: str, code_page: str) -> float:
    if _PUNCTUATION.match(letter):
        return 1e-3
    if code_page == "cp949":
        return _chance_in_korean(letter)
    if "\u3041" <= letter <= "\u30fc" and code_page in ("cp932", "euc_jp"):
        return 2e-3
    first, last, count = _EVERYDAY[code_page]
    code = int.from_bytes(letter.encode(code_page, errors="replace"))
    extension = code_page == "gb18030" and code % 256 < 0xA1
    return 1 / count if first <= code <= last and not extension else _RARE


def _chance_in_korean(letter: str) -> float:
    if not "가" <= letter <= "힣" or len(letter.encode("euc_kr")) > 2:
        return _RARE
    syllable = ord(letter) - ord("가")
    initial, vowel, final = syllable // 588, syllable // 28 % 21, syllable % 28
    # Names are made of the 700 or so syllables without a tense consonant or a double ending.
    usual = (
        initial not in (1, 4, 8, 10, 13) and vowel not in (3, 10, 15) and final in (0, 1, 4, 8, 16, 17, 21)
    )
    return 1 / 700 if usual else 2e-5
