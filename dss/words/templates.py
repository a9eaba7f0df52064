"""Filling in a template. Each is a literal, and a whole sentence or phrase, so gettext can translate it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from gettext import NullTranslations
from string import Formatter

from dss.messages import Aside, Key, Message, Part, joined

_ENGLISH = NullTranslations()
_catalogue: ContextVar[NullTranslations] = ContextVar("catalogue", default=_ENGLISH)


@contextmanager
def translated_by(catalogue: NullTranslations) -> Iterator[None]:
    token = _catalogue.set(catalogue)
    try:
        yield
    finally:
        _catalogue.reset(token)


def language() -> str:
    """The code of the catalogue in use, for a document to declare."""
    return _catalogue.get().info().get("language", "en")


def say(template: str, /, **fields: Part) -> str:
    """Fields are words already: numbers go through `dss.words.numbers` first."""
    return _filled(_catalogue.get().gettext(template), fields)


def say_n(one: str, many: str, number: float, /, **fields: Part) -> str:
    """By the plural rule for `number`. A fraction takes the form for many."""
    count = int(number) if float(number).is_integer() else 2
    return _filled(_catalogue.get().ngettext(one, many, count), fields)


def paragraph(*sentences: str | None) -> str:
    """Whole sentences, one after another. Those that are empty are left out."""
    if any(isinstance(sentence, Message) for sentence in sentences):
        return joined(sentences)
    return " ".join(filter(None, sentences))


def _filled(template: str, fields: Mapping[str, Part]) -> str:
    """A `Message` if a field names a key or a flag, which a form shows in its own way."""
    if not any(isinstance(field, Message | Key | Aside) for field in fields.values()):
        return template.format_map(fields)
    parts = ((text, fields[name] if name else "") for text, name, _, _ in Formatter().parse(template))
    return Message(*(part for pair in parts for part in pair))
