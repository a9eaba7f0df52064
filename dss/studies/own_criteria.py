"""Users' registered criteria: sending them to workers, and noticing when their code changes."""

import io
import re
import sys
from collections.abc import Callable, Iterable
from functools import cached_property
from types import CodeType, FunctionType
from typing import Any

import cloudpickle
import numpy as np

from dss.criteria import CRITERIA, Criterion
from dss.errors import Fault, InputError


def named_in(texts: Iterable[str]) -> list[type[Criterion]]:
    """The users' own criteria that these objectives and limits name."""
    words = {word for text in texts for word in re.findall(r"\w+", text)}
    return [CRITERIA[name] for name in sorted(words & set(CRITERIA)) if _own_classes(CRITERIA[name])]


def _own_classes(criterion: type[Criterion]) -> list[type]:
    return [c for c in criterion.__mro__ if c.__module__.split(".")[0] not in ("dss", "builtins", "abc")]


def pickled(criteria: list[type[Criterion]]) -> bytes:
    """With their code, because a worker may not have the file that defines them."""
    names = {own.__module__ for criterion in criteria for own in _own_classes(criterion)}
    names -= cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(buffer := io.BytesIO()).dump(criteria)
    except Exception as error:
        message = f"{', '.join(c.name for c in criteria)} cannot be sent to the workers: {error}."
        remedy = "Keep open files, locks and connections out of it, or solve here with jobs=1."
        raise InputError(Fault(message, remedy)) from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return buffer.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, cached_property):  # it holds a lock before Python 3.12
            return _cached_property, (obj.func, obj.attrname)
        return super().reducer_override(obj)


def _cached_property(function: Callable[[Any], Any], name: str) -> cached_property:
    rebuilt = cached_property(function)
    rebuilt.attrname = name
    return rebuilt


def essence(criterion: type[Criterion]) -> list[Any]:
    """Its code, and the constants and helpers that the code names, in a form that is alike in every run.

    Pickles differ from run to run, and a notebook's classes have no source to read.
    """
    seen: set[FunctionType] = set()
    return [
        [name, _essence(member, seen)]
        for own in _own_classes(criterion)
        for name, member in vars(own).items()
        if not name.startswith("__") or name == "__init__"
    ]


def _essence(thing: Any, seen: set[FunctionType]) -> Any:
    for wrapped in ("fget", "func", "__func__"):
        if isinstance(thing, property | cached_property | staticmethod | classmethod):
            thing = getattr(thing, wrapped, thing)
    if isinstance(thing, FunctionType) and thing not in seen:
        seen.add(thing)
        named = [thing.__globals__.get(name) for name in _names(thing.__code__)]
        used = [*named, *(cell.cell_contents for cell in thing.__closure__ or ())]
        nearby = [x for x in used if not isinstance(x, FunctionType) or x.__module__ == thing.__module__]
        return _essence([thing.__code__, thing.__defaults__, thing.__kwdefaults__, nearby], seen)
    if isinstance(thing, CodeType):
        return [thing.co_code.hex(), thing.co_names, _essence(thing.co_consts, seen)]
    if isinstance(thing, set | frozenset):
        return sorted(repr(_essence(item, seen)) for item in thing)
    if isinstance(thing, dict | list | tuple):
        return [_essence(item, seen) for item in (thing.items() if isinstance(thing, dict) else thing)]
    if not isinstance(thing, type) and hasattr(thing, "__array__"):
        return _essence(np.asarray(thing).tolist(), seen)
    return repr(thing) if isinstance(thing, str | bytes | int | float | None) else type(thing).__name__


def _names(code: CodeType) -> list[str]:
    inner = [
        name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)
    ]
    return [*code.co_names, *inner]
