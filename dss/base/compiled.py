"""How loops are compiled. Only this module and `loop_cache` know of Numba.

- `@compiled`: the first call waits for the compiler, unless `is_ready` is asked first.
- `@compiled_in_time`: runs as plain Python until it has been compiled in the background. It suits a loop
  that a first answer needs, and whose work is about the size of its arrays.
- `@inner`: only other loops call it, and it allocates nothing.

Give every new loop a use in `dss/precompile.py`, which compiles them all ahead of time.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from pickle import PickleError
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from dss.base import background
from dss.base.loop_cache import LoopCache, cache_root

SECONDS_TO_COMPILE = 40
# Beyond these, waiting a second or two for the compiler is quicker than plain Python.
MOST_PLAIN_ELEMENTS, MOST_PLAIN_SECONDS = 200_000, 4.0
# Undocumented options of Numba: without wrappers and reference counts, loops compile several times faster.
# If a compilation fails, they are given up.
SHORTCUTS = {"every": {"no_cfunc_wrapper": True}, "inner": {"no_cpython_wrapper": True, "_nrt": False}}
_CACHE_ERRORS = (OSError, EOFError, PickleError)

LOOPS: list["Loop"] = []
_lock = threading.RLock()


class Loop:
    def __init__(
        self, function: Callable[..., Any], is_inner: bool = False, plain_seconds: float = 0.0
    ) -> None:
        update_wrapper(self, function)
        self.function, self.is_inner = function, is_inner
        self.name = f"{function.__module__}.{function.__name__}"
        self.versions = 0  # how many signatures this process has compiled or loaded
        self._plain_seconds = plain_seconds
        self._dispatcher: Any = None
        LOOPS.append(self)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if not self.versions and (self.is_inner or _switched_off() or self._goes_plain(arguments)):
            started = time.perf_counter()
            with np.errstate(all="ignore"):
                result = self.function(*arguments, **keywords)
            self._plain_seconds -= time.perf_counter() - started
            return result
        dispatcher = self._dispatcher or self.dispatcher()
        try:
            result = dispatcher(*arguments, **keywords)
        except Exception as error:
            if dispatcher.signatures and not isinstance(error, _CACHE_ERRORS):
                raise  # the loop itself raised it
            dispatcher = self._start_afresh(error)
            result = dispatcher(*arguments, **keywords)
        if (versions := len(dispatcher.overloads)) != self.versions:
            self.versions = versions
            if self.cache:
                self.cache.note_filled()
        return result

    @cached_property
    def cache(self) -> LoopCache | None:
        file = Path(self.function.__code__.co_filename)
        if self.is_inner or not file.is_file() or not (root := cache_root()):
            return None
        return LoopCache(root, self.name, repr([file.stat().st_mtime, *_parts(self, set())]))

    def dispatcher(self) -> Any:
        with _lock:
            if self._dispatcher is None:
                numba = _numba()
                shortcuts = SHORTCUTS.get("every", {}) | (SHORTCUTS.get("inner", {}) if self.is_inner else {})
                jit = numba.njit(cache=bool(self.cache), nogil=True, error_model="numpy", **shortcuts)
                usual = numba.config.CACHE_DIR
                numba.config.CACHE_DIR = str(self.cache.folder) if self.cache else usual
                try:
                    self._dispatcher = jit(self.function)
                finally:
                    numba.config.CACHE_DIR = usual
            return self._dispatcher

    def _goes_plain(self, arguments: tuple[Any, ...]) -> bool:
        small = sum(getattr(each, "size", 0) for each in arguments) <= MOST_PLAIN_ELEMENTS
        return self._plain_seconds > 0 and small and not is_ready(self)

    def _start_afresh(self, error: Exception) -> Any:
        """After a cache that cannot be read or written, or a Numba that no longer takes the shortcuts."""
        with _lock:
            if self.cache:
                self.cache.discard()
            if isinstance(error, OSError):
                self.cache = None
            if not isinstance(error, _CACHE_ERRORS):
                SHORTCUTS.clear()
            for loop in LOOPS:
                if loop is self or not loop.versions:
                    loop._dispatcher = None
            return self.dispatcher()


def compiled(function: Callable[..., Any]) -> Any:
    return Loop(function)


def compiled_in_time(function: Callable[..., Any]) -> Any:
    return Loop(function, plain_seconds=MOST_PLAIN_SECONDS)


def inner(function: Callable[..., Any]) -> Any:
    return Loop(function, is_inner=True)


def is_ready(loop: Loop, seconds_to_spare: float = 0.0) -> bool:
    """Whether the loop can run compiled at once. If not, it is being compiled in the background: ask again.

    Where that cannot be done, it is compiled by its first call if there are enough `seconds_to_spare`.
    """
    if loop.versions:
        return True
    if _switched_off():
        return False
    if os.environ.get(background.WAIT) or (loop.cache and loop.cache.is_filled):
        return True
    if loop.cache and background.is_compiling(loop.cache.folder.parent):
        return False
    return seconds_to_spare > SECONDS_TO_COMPILE


def _switched_off() -> bool:
    return bool(_numba().config.DISABLE_JIT)


@cache
def _numba() -> Any:
    import numba
    from numba.extending import typeof_impl

    typeof_impl.register(Loop)(
        lambda loop, _: numba.typeof(loop.dispatcher())
    )  # so that loops can call loops
    return numba


def _parts(value: Any, seen: set[int], names: tuple[str, ...] = ()) -> Iterator[Any]:
    """All that is built into a loop: its code, and the loops and constants that this names."""
    if isinstance(value, Loop) and id(value) not in seen:
        seen.add(id(value))
        code, known = value.function.__code__, value.function.__globals__
        yield from _parts(code, seen)
        names = tuple(name for part in _codes(code) for name in part.co_names)
        for name in names:
            yield from _parts(known.get(name), seen, names)
    elif isinstance(value, CodeType):
        for part in _codes(value):
            yield part.co_code, part.co_names, [each for each in part.co_consts if _is_constant(each)]
    elif isinstance(value, ModuleType) and value.__name__.startswith("dss."):
        for name in names:
            yield from _parts(getattr(value, name, None), seen)
    elif isinstance(value, np.ndarray):
        yield value.tobytes()
    elif _is_constant(value):
        yield value


def _codes(code: CodeType) -> list[CodeType]:
    return [code, *(part for each in code.co_consts if isinstance(each, CodeType) for part in _codes(each))]


def _is_constant(value: Any) -> bool:
    return isinstance(value, int | float | str | np.generic) or (
        isinstance(value, tuple) and all(map(_is_constant, value))
    )
