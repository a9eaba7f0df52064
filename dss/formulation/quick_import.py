"""Pyomo imports scipy.stats in case a model needs it. That takes longer than most of our solves."""

import sys
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

_UNNEEDED = ("scipy.stats", "scipy.integrate")


class _Later(ModuleType):
    """Holds a module's place, and gives way to the real one as soon as anyone uses it."""

    def give_way(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name != "__path__":  # which an import from within it asks for
            raise AttributeError(name)
        self.give_way()
        return getattr(import_module(self.__name__), name)


def import_pyomo_quickly(pyomo: str = "pyomo.core") -> None:
    """The stand-ins last only as long as this import. If Pyomo cannot bear them, it is imported plainly."""
    import_module("scipy")
    stand_ins = [_Later(name) for name in _UNNEEDED if name not in sys.modules]
    sys.modules.update({module.__name__: module for module in stand_ins})
    try:
        with suppress(Exception):
            import_module(pyomo)
    finally:
        for module in stand_ins:
            module.give_way()
    import_module(pyomo)
