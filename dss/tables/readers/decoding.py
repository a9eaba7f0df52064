"""Turns a file's bytes into text, whatever its encoding."""

import codecs
import json
import re
import unicodedata
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.tables.options import no_effect
from dss.tables.readers import east_asian
from dss.tables.readers.access import check_unpacked_size, damaged
from dss.tables.readers.request import Request

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What Windows saves in, the most used first: that breaks ties.
_CODE_PAGES = (
    "cp1252", "cp1250", "cp1254", "cp1251", "cp1253", "cp1256", "cp1257", "cp1255", "cp874",
    *east_asian.CODE_PAGES, "mac_roman", "cp850",
)  # fmt: skip


# The accented letters that go together in a language.
_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüàèòïç", "áâãàçéêíóôõúü", "àèéìòù", "åäöæøé", "áðéíóúýþæö",
    "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž",
    "çğıöşüâî", "ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž",
)  # fmt: skip


def unicode_encoding(content: bytes) -> str | None:
    """The Unicode encoding that the bytes show, if any."""
    if marked := next((name for mark, name in _MARKS.items() if content.startswith(mark)), None):
        return marked
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(content[:2000]) // 16):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        return "utf-8" if content.isascii() or content.decode() else None
    except UnicodeDecodeError:
        return None


def as_utf8(request: Request) -> bytes:
    content, file, section = request.path.read_bytes(), request.file, request.section
    encoding = request.options.encoding
    shown = unicode_encoding(content)
    if encoding is None or content.startswith(tuple(_MARKS)):
        if encoding and re.sub(r"\W|_|[bl]e$|sig$", "", encoding.lower()) != re.sub(
            r"-|sig", "", shown or ""
        ):
            why = f"the file marks itself as {shown}"
            request.findings.warnings.append(no_effect(request.key("encoding"), why, file))
        encoding = shown
    if encoding == "utf-8" == shown:
        return content
    remedy = Message(
        "Name its encoding, such as ", Key("encoding", "cp1252", section), ", or save it as UTF-8."
    )
    if encoding is None:
        # Headers and ids that the file should contain tell one code page from another.
        expected = {*request.options.columns.values(), *request.ids[:50_000]}
        encoding = _code_page(content, expected, file, remedy)
        _note_guess(content, encoding, request)
    try:
        return content.decode(encoding).encode()
    except LookupError:
        raise InputError(Fault(f"Unknown encoding {encoding!r}.", remedy, file)) from None
    except ValueError as error:
        row = content[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(Fault(f"This is not {encoding} text.", remedy, file, row)) from None


def east_asian_code_page(records: bytes, request: Request) -> str | None:
    """For a shapefile that names no encoding, which GDAL would read as Latin letters."""
    texts = b"\n".join(re.split(rb"  +|[\0\x1a]+", records[:200_000])[:-1])
    with suppress(InputError):
        if (encoding := _code_page(texts, set(), request.file, "")) in east_asian.CODE_PAGES:
            _note_guess(texts, encoding, request)
            return encoding.replace("_", "-")
    return None


def _note_guess(content: bytes, encoding: str, request: Request) -> None:
    example = re.search(r"\w*[^\x00-\x7f]\w*", content.decode(encoding))
    word = example[0][:30] if example else ""
    guess = f"{request.file}: not UTF-8, so read as {encoding}, which gives {word!r}."
    request.findings.note(Message(guess, " If that is wrong, set ", request.key("encoding"), "."))


def _code_page(content: bytes, expected: set[str], file: str, remedy: str) -> str:
    from charset_normalizer import from_bytes

    foreign = [line for line in content.splitlines() if not line.isascii()]
    if b"\0" in content:
        raise damaged(file, "it is not text")
    if any(unicode_encoding(line) == "utf-8" for line in foreign[:1000]) and _mostly_utf8(content):
        row = next(n for n, line in enumerate(content.splitlines(), 1) if unicode_encoding(line) is None)
        raise InputError(
            Fault("The file is UTF-8, but this row is not.", "Retype it, and save as UTF-8.", file, row)
        )
    sample = b"\n".join(foreign[:2000])
    expected = {word.casefold() for word in expected if not word.isascii()}
    ranked, surprises = {}, {}
    for rank, name in enumerate(_CODE_PAGES):
        try:
            content.decode(name)
        except UnicodeDecodeError:
            continue
        text = sample.decode(name)
        words = {word.strip(' "').casefold() for word in re.split(r"[,;\t|\n]", text)}
        guess = from_bytes(sample, cp_isolation=[name], threshold=10).best()
        garbled = rank > 0 and (guess is None or guess.chaos > 0.25)
        if name in east_asian.CODE_PAGES:
            surprises[name] = (-len(words & expected), east_asian.surprise(text, name))
            text = east_asian.bare_words(text)
        ranked[name] = (-len(words & expected), _oddities(text), _strays(text), garbled, rank)
    if not ranked:
        raise InputError(Fault("Its encoding cannot be told.", remedy, file))
    best = min(ranked, key=ranked.__getitem__)
    return min(surprises, key=surprises.__getitem__) if best in surprises else best


def _mostly_utf8(content: bytes) -> bool:
    text = content.decode(errors="replace")
    return len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= 2 * text.count("\ufffd")


def _strays(text: str) -> int:
    """How many of the accented Latin letters are foreign to the language that fits best."""
    letters = {letter for letter in text.lower() if "\xdf" <= letter <= "\u024f" and letter.isalpha()}
    return min(len(letters.difference(alphabet)) for alphabet in _ALPHABETS)


def _oddities(text: str) -> int:
    """How many words no language would write, as a wrong code page makes them."""
    # A third of Thai is vowels and tone marks, some of which sit on a consonant and count as no letter.
    count = int(len(re.findall("[\u0e30-\u0e4e]", text)) < len(re.findall("[\u0e01-\u0e5b]", text)) / 4)
    text = re.sub("(?<=[\u0e01-\u0e2e])[\u0e31\u0e34-\u0e39]?[\u0e47-\u0e4c]?", "", text)
    # A degree sign follows a digit, and may be followed by a hemisphere.
    text = re.sub(r"(?<=[\d( ])[°º]|(?<=km)²", " ", text)
    for word in set(re.findall(r"[^\x00-@\[-`{-\x7f\xa0’–—]+", text)):
        if word.isascii() or (len(word) == 1 and not word.isalpha() and word.isprintable()):
            continue
        scripts = {unicodedata.name(letter, "?").partition(" ")[0] for letter in word}
        scripts = {"CJK" if script in ("HIRAGANA", "KATAKANA") else script for script in scripts}
        only_accents = scripts == {"LATIN"} and len(word) > 3 and not re.search("[a-zA-Z]", word)
        mixed_case = any(a.islower() and b.isupper() and a != "ß" for a, b in pairwise(word))
        # Icelandic letters are far more often Turkish ones, read in the wrong code page.
        rare = bool(re.search("[ðþÐÞÝ]", word)) or scripts == {"HALFWIDTH"}
        rare |= len(word) == 1 and scripts != {"LATIN"}
        count += len(scripts) > 1 or not word.isalpha() or only_accents or mixed_case or rare
    return count


def read_document(path: Path, file: str) -> str:
    """A TOML or JSON file, which must be Unicode."""
    check_unpacked_size(path.stat().st_size, file)
    content = path.read_bytes()
    try:
        return content.decode(unicode_encoding(content) or "utf-8")
    except UnicodeDecodeError as error:
        row = content[: error.start].count(b"\n") + 1
        raise InputError(Fault("This is not UTF-8 text.", "Save the file as UTF-8.", file, row)) from None


def read_json(path: Path, file: str) -> Any:
    text = read_document(path, file)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise damaged(file, error) from error
