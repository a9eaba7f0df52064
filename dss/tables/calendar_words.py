"""The words in dates and times, in any language, from the Unicode locale data that Babel carries."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

Meaning = int | str  # a month's number, "am", "pm", or "" for a word that adds nothing, such as a weekday

# Where two languages know all of a column's words, the earlier one is taken.
_LANGUAGES = (
    "en de fr es pt it nl ko ja zh zh_Hant ru pl cs tr sv da nb fi hu ro el ar he id ms vi th uk hr sk sl bg "
    "sr sr_Latn lt lv et ca eu gl is sq mk bs de_AT fr_CA es_MX pt_PT ar_SY ar_MA ar_DZ fa hi bn ur ta sw af "
    "fil ka hy az kk uz cy ga mt"
)
_FILLERS = "t z at of st nd rd th h hr hrs uhr um kl klo de del г r 年 月 日 년 월 일 utc gmt mez mesz msk"
_ALWAYS: dict[str, Meaning] = {"am": "am", "pm": "pm", "a": "am", "p": "pm", "sept": 9}
_ALWAYS |= dict.fromkeys(_FILLERS.split(), "")
_UNLISTED: dict[str, dict[str, Meaning]] = {
    "de": {"mrz": 3, "maer": 3, "maerz": 3},
    "es": {"a": "", "las": "", "la": ""},
    "fr": {"a": "", "le": "", "er": ""},
    "it": {"alle": "", "ore": ""},
    "nl": {"om": "", "uur": ""},
    "pt": {"as": ""},
    "zh": {"凌晨": "am", "清晨": "am", "早上": "am", "中午": "pm", "傍晚": "pm", "晚上": "pm"},
}
_ZONES = re.compile(r"(?:[ecmpanh]|ak|nz|a[ecw])[sd]t|(?:[bijk]s|sas|[cew]es?|[cew]a|br|sg|hk)t")


def words_in(text: str) -> list[str]:
    """In lower case and without accents. The stops in "p. m." and "μ.μ." do not part their letters."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f\u064b-\u065f]", "", letters))
    text = re.sub(r"(?<![^\W\d])([^\W\d])\. ?([^\W\d])(?![^\W\d])", r"\1\2", text)
    text = re.sub(r"(?<=\d[年月日년월일])", " ", re.sub(r"(?<=[\u0e01-\u0e4e])\.", "", text))
    # The vowels of Indic scripts and Thai are marks, which \w does not match.
    return re.findall(r"(?:[^\W\d_]|[\u0900-\u0963\u0980-\u09e3\u0b80-\u0bd7\u0e01-\u0e4e])+", text)


def meanings_of(words: Iterable[str]) -> dict[str, Meaning]:
    """By the one language that knows most of them. A word that it does not know is left out."""
    wanted = set(words)
    plain = {word: _ALWAYS.get(word, "") for word in wanted if word in _ALWAYS or _ZONES.fullmatch(word)}
    best = plain
    for language in _LANGUAGES.split():
        if len(best) == len(wanted):
            break
        known = _vocabulary(language)
        best = max(best, plain | {word: known[word] for word in wanted & known.keys()}, key=len)
    return best


@cache
def _vocabulary(language: str) -> dict[str, Meaning]:
    from babel import Locale

    locale = Locale.parse(language)
    found: dict[str, set[Meaning]] = {}
    for context in ("format", "stand-alone"):
        for width in ("wide", "abbreviated"):
            named: list[tuple[str, Meaning]] = [(name, "") for name in locale.days[context][width].values()]
            named += [(name, month) for month, name in locale.months[context][width].items()]
            periods = locale.day_periods[context][width]
            named += [(periods[half], half) for half in ("am", "pm") if half in periods]
            for name, meaning in named:
                is_month = isinstance(meaning, int) and not re.search(r"\d", name)
                for word in words_in(name):
                    # Systems cut months to three letters, whatever the language's habit. Hebrew adds "in".
                    for spelling in {word, word[:3], "ב" * (language == "he") + word} if is_month else {word}:
                        found.setdefault(spelling, set()).add(
                            meaning if is_month or meaning in ("am", "pm") else ""
                        )
    # In Spanish, mar is March as well as Tuesday. A word that several months share says nothing.
    telling = {word: meanings - {""} for word, meanings in found.items()}
    vocabulary = {word: meanings.pop() if len(meanings) == 1 else "" for word, meanings in telling.items()}
    return vocabulary | _UNLISTED.get(language, {})
