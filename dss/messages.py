"""Notes and remedies that carry their meaning as data, so that nothing has to read their words back."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

WARNING = "Warning: "


def field_label(key: str) -> str:
    """What a form calls a key of the scenario file."""
    return key.replace("_", " ").replace("-", " ").capitalize()


@dataclass(frozen=True)
class Key:
    """A key of the scenario file that a message points to, with the value to give it if there is one."""

    name: str
    value: Any = None
    section: str = ""

    def __str__(self) -> str:
        setting = self.name if self.value is None else f"{self.name} = {_as_toml(self.value)}"
        return setting + f" under [{self.section}]" * bool(self.section)

    def for_a_form(self) -> str:
        label = f"“{field_label(self.name)}”"
        return label if self.value is None else f"{label}: {_as_typed(self.value)}"


@dataclass(frozen=True)
class Flag(Key):
    """An option of the command."""

    def __str__(self) -> str:
        return f"--{self.name}" + ("" if self.value is None else f" {self.value}")


@dataclass(frozen=True)
class Aside:
    """Words that only help someone with a scenario file or a command line. A form shows `instead`."""

    text: str
    instead: str = ""

    def __str__(self) -> str:
        return self.text


Part = str | Key | Aside


class Message(str):
    """A string that keeps its parts and its `kind`. Join it with + or `joined`: an f-string loses both."""

    parts: tuple[Part, ...]
    kind: str

    def __new__(cls, *parts: Part, kind: str = "note") -> Self:
        flat = tuple(each for part in parts for each in (part.parts if isinstance(part, Message) else [part]))
        message = super().__new__(cls, "".join(map(str, flat)))
        message.parts, message.kind = flat, kind
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts

    def __str__(self) -> str:
        return self

    def __add__(self, other: str) -> "Message":
        return Message(self, other, kind=self.kind)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self, kind=self.kind)

    @property
    def keys(self) -> tuple[Key, ...]:
        return tuple(part for part in self.parts if isinstance(part, Key))


def warning(*parts: Part) -> Message:
    """A note that must go wherever the values do."""
    return Message(WARNING, *parts, kind="warning")


def kind_of(note: str) -> str:
    return note.kind if isinstance(note, Message) else "note"


def joined(texts: Iterable[str | None], between: str = " ") -> Message:
    """Like `str.join` over the texts that are not empty, but their parts are kept."""
    return Message(*[each for text in texts if text for each in (between, text)][1:])


def for_a_form(text: str, fields: Collection[str] | None = None) -> str:
    """The text for someone who fills in a form. A key that is not among its `fields` is sent to the file."""

    def shown(part: Part) -> str:
        if isinstance(part, Key):
            if fields is None or part.name in fields:
                return part.for_a_form()
            return f"{part} {'on the command line' if isinstance(part, Flag) else 'in the scenario file'}"
        return part.instead if isinstance(part, Aside) else part

    return "".join(map(shown, text.parts)) if isinstance(text, Message) else text


def _as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_as_key(key)} = {_as_toml(each)}' for key, each in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)


def _as_key(key: Any) -> str:
    return key if isinstance(key, str) and key.isascii() and key.isidentifier() else _as_toml(key)


def _as_typed(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{_as_typed(key)} = {_as_typed(each)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_as_typed, value))
    return ("yes" if value else "no") if isinstance(value, bool) else str(value) or "none"
