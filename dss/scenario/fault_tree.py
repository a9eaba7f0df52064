"""Fault trees: a site's failure probability from the probabilities of independent basic events."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from dss.errors import Fault, InputError, suggest
from dss.scenario.schema import FaultTreeSettings

_MOST_INPUTS = 300  # keeps the recursion below within Python's depth
_MOST_STEPS = 200_000
_NEVER, _ALWAYS = 0, 1


@dataclass(frozen=True)
class Gate:
    kind: str  # "and" or "or"
    inputs: tuple[str | float, ...]  # gates, named events, site columns, or constants


@dataclass(frozen=True)
class FaultTree:
    top: str
    or_rule: str
    events: dict[str, float]
    gates: dict[str, Gate]

    @classmethod
    def from_settings(cls, settings: FaultTreeSettings) -> "FaultTree":
        faults, gates = [], {}
        for name, gate in settings.gates.items():
            kind, inputs = next(iter(gate.items()), ("", ()))
            gates[name] = Gate(kind.lower(), inputs)
            if len(gate) != 1 or kind.lower() not in ("and", "or") or not inputs:
                remedy = f'Write {name} = {{ or = ["a", "b"] }}, or the same with and.'
                faults.append(Fault(f"The gate {name!r} needs one list of inputs.", remedy))
            if any(not isinstance(item, str) and not 0 <= item <= 1 for item in inputs):
                faults.append(
                    Fault(f"The gate {name!r} has a constant outside 0 to 1.", "Give a probability.")
                )
            if name in settings.events:
                faults.append(Fault(f"{name!r} is both a gate and an event.", "Rename one of them."))
        if settings.top not in gates:
            faults.append(
                Fault(f"The fault tree's top, {settings.top!r}, is no gate.", suggest(settings.top, gates))
            )
        if sum(len(gate.inputs) for gate in gates.values()) > _MOST_INPUTS:
            faults.append(Fault(f"The fault tree has more than {_MOST_INPUTS} inputs.", "Merge some events."))
        try:
            TopologicalSorter({name: gate.inputs for name, gate in gates.items()}).prepare()
        except CycleError as error:
            loop = " -> ".join(error.args[1])
            faults.append(
                Fault(f"The fault tree's gates form a loop: {loop}.", "Remove one of those inputs.")
            )
        if faults:
            raise InputError(*faults)
        return cls(settings.top, settings.or_rule, dict(settings.events), gates)

    def to_dict(self) -> dict[str, Any]:
        """As the scenario file writes it."""
        gates = {name: {gate.kind: list(gate.inputs)} for name, gate in self.gates.items()}
        return {"top": self.top, "or_rule": self.or_rule, "events": dict(self.events), "gates": gates}

    @property
    def gates_in_use(self) -> list[str]:
        """The top gate and those below it."""
        found = [self.top]
        for name in found:
            inputs = dict.fromkeys(item for item in self.gates[name].inputs if isinstance(item, str))
            found += [item for item in inputs if item in self.gates and item not in found]
        return found

    @property
    def columns(self) -> list[str]:
        """The basic events that are read from the sites table."""
        inputs = dict.fromkeys(item for name in self.gates_in_use for item in self.gates[name].inputs)
        return [item for item in inputs if isinstance(item, str) and item not in self.gates | self.events]

    def probability(self, columns: dict[str, np.ndarray], sites: int) -> np.ndarray:
        """Of the top event, for each site. Under the sum rule it can exceed 1."""
        chances = {name: np.full(sites, value) for name, value in self.events.items()} | columns
        top = self._summed(chances, sites) if self.or_rule == "sum" else self._exact(chances, sites)
        return np.where(np.isclose(top, 1, rtol=0, atol=1e-12), np.minimum(top, 1), top)

    def _summed(self, chances: dict[str, np.ndarray], sites: int) -> np.ndarray:
        @cache
        def chance(item: str | float) -> np.ndarray:
            if not isinstance(item, str):
                return np.full(sites, item)
            if item not in self.gates:
                return chances[item]
            inputs = np.array(list(map(chance, self.gates[item].inputs)))
            return inputs.sum(axis=0) if self.gates[item].kind == "or" else inputs.prod(axis=0)

        return chance(self.top)

    def _exact(self, chances: dict[str, np.ndarray], sites: int) -> np.ndarray:
        diagram = _Diagram()
        nodes: dict[str, int] = {}

        def node_of(item: str | float) -> int:
            if not isinstance(item, str):  # each constant is an event of its own
                return diagram.event(np.full(sites, item))
            if item in self.gates and item not in nodes:
                first, *others = map(node_of, self.gates[item].inputs)
                for other in others:
                    first = diagram.join(self.gates[item].kind, first, other)
                nodes[item] = first
            elif item not in nodes:
                nodes[item] = diagram.event(chances[item])
            return nodes[item]

        return diagram.probability(node_of(self.top))


class _Diagram:
    """A binary decision diagram. Each path asks about an event once, so shared events count once."""

    def __init__(self) -> None:
        self._chances: list[np.ndarray] = []
        # A node is (event, the node if it does not happen, the node if it does); the first two are the ends.
        self._nodes = [(_MOST_INPUTS, _NEVER, _NEVER), (_MOST_INPUTS, _ALWAYS, _ALWAYS)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._joined: dict[tuple[str, int, int], int] = {}

    def event(self, chance: np.ndarray) -> int:
        self._chances.append(chance)
        return self._node(len(self._chances) - 1, _NEVER, _ALWAYS)

    def join(self, kind: str, one: int, other: int) -> int:
        one, other = sorted((one, other))
        if one == other or one in (_NEVER, _ALWAYS):
            return one if (one == _ALWAYS) == (kind == "or") else other
        if (kind, one, other) not in self._joined:
            if len(self._joined) > _MOST_STEPS:
                raise InputError(Fault("The fault tree is too tangled to compute.", "Share fewer events."))
            event = min(self._nodes[one][0], self._nodes[other][0])
            (one_no, one_yes), (other_no, other_yes) = (
                self._branches(one, event),
                self._branches(other, event),
            )
            without, given = self.join(kind, one_no, other_no), self.join(kind, one_yes, other_yes)
            self._joined[kind, one, other] = self._node(event, without, given)
        return self._joined[kind, one, other]

    def probability(self, top: int) -> np.ndarray:
        # Sites go in batches, as every node holds a value for each of them.
        batches = max(1, len(self._nodes) * len(self._chances[0]) // 10_000_000)
        parts = np.array_split(np.array(self._chances), batches, axis=1)
        return np.concatenate([self._evaluator(part)(top) for part in parts])

    def _evaluator(self, chances: np.ndarray) -> Callable[[int], np.ndarray]:
        @cache
        def chance(node: int) -> np.ndarray:
            if node in (_NEVER, _ALWAYS):
                return np.full(chances.shape[1], float(node))
            event, without, given = self._nodes[node]
            return chances[event] * chance(given) + (1 - chances[event]) * chance(without)

        return chance

    def _branches(self, node: int, event: int) -> tuple[int, int]:
        return self._nodes[node][1:] if self._nodes[node][0] == event else (node, node)

    def _node(self, event: int, without: int, given: int) -> int:
        if without == given:
            return given
        if (event, without, given) not in self._numbers:
            self._numbers[event, without, given] = len(self._nodes)
            self._nodes.append((event, without, given))
        return self._numbers[event, without, given]
