"""The cells of a sweep: what each one asks, what its file is called, and whether its inputs changed."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from dss.criteria import CRITERIA
from dss.errors import Fault, InputError, suggest
from dss.plan import plain_number
from dss.scenario.parameters import OPERATIONS, PARAMETERS

MOST_CELLS = 100_000
ARGUMENTS = ("model", "allocation", "seed")  # of `solve`, which may vary as parameters do
COLUMNS = ("status", "plan", "knee", "proven", "gap", "open", "sites", "reason", "file", "caveat", "note")
_PLACEHOLDER = re.compile(r"\{\s*([A-Za-z_][A-Za-z0-9_]*)\s*\}")
_LONGEST_NAME = 120


def placeholders(limits: Iterable[str]) -> set[str]:
    return {name for limit in limits for name in _PLACEHOLDER.findall(limit)}


def grid(vary: Mapping[str, Iterable[Any]], limits: Iterable[str]) -> list[dict[str, Any]]:
    """Every combination of the values, with the last name changing fastest."""
    if not isinstance(vary, Mapping) or not vary:
        remedy = 'Pass --vary radius=10,20, or in Python {"radius": [10, 20]}.'
        raise InputError(Fault("A sweep needs a name and values to vary.", remedy))
    axes = {name: _distinct(values) for name, values in vary.items()}
    if faults := _faults(axes, placeholders(limits)):
        raise InputError(*faults)
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _faults(axes: dict[str, list[Any]], in_limits: set[str]) -> list[Fault]:
    faults = [
        Fault(f"A limit holds {{{name}}}, which is not varied.", f"Add --vary {name}=V1,V2.")
        for name in sorted(in_limits - set(axes))
    ]
    for name, values in axes.items():
        if name not in (*PARAMETERS, *OPERATIONS, *ARGUMENTS, *in_limits):
            remedy = suggest(str(name), (*PARAMETERS, *OPERATIONS, *ARGUMENTS))
            remedy += ' To vary a limit, name its number: -l "cost <= {budget}" --vary budget=10,20.'
            faults.append(Fault(f"There is no parameter {name!r} to vary.", remedy))
        elif name in CRITERIA or name in COLUMNS:
            message = f"{{{name}}} has the name of a criterion or of a column of the sweep's table."
            faults.append(Fault(message, f"Call it something else, such as {{{name}_limit}}."))
        if not values:
            faults.append(Fault(f"{name} has no values.", "Give at least one."))
    if (size := math.prod(map(len, axes.values()))) > MOST_CELLS:
        faults.append(Fault(f"The grid has {size:,} cells.", f"Keep it to {MOST_CELLS:,}, or split it."))
    return faults


def _distinct(values: Any) -> list[Any]:
    listed = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return list({repr(value): value for value in map(_plain, listed)}.values())


def _plain(value: Any) -> Any:
    """One form for equal values, so that 10.0 finds the cell that 10 made."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and math.isfinite(value):
        return plain_number(value)
    if not isinstance(value, str | int):
        remedy = "Give finite numbers, text, true or false, or lists of them."
        raise InputError(Fault(f"A sweep cannot take the value {value!r}.", remedy))
    return value


def arguments_of(values: Mapping[str, Any], shared: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `solve` for one cell. What is varied overrides what is shared."""
    # A limit's {target} is its own number, and not the operations' target.
    settable = {*PARAMETERS, *OPERATIONS} - (placeholders(shared["limits"]) - set(PARAMETERS))
    varied = {name: value for name, value in values.items() if name in settable}
    return {
        **shared,
        **{name: value for name, value in values.items() if name in ARGUMENTS},
        "parameters": {**shared["parameters"], **varied},
        "limits": [_PLACEHOLDER.sub(lambda m: as_typed(values[m[1]]), limit) for limit in shared["limits"]],
    }


def as_typed(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def file_name(values: Mapping[str, Any]) -> str:
    """Readable, legal on every system, and the same in whichever order the names were given."""
    exact = "_".join(f"{name}={as_typed(values[name])}" for name in sorted(values))
    legal = re.sub(r"[^A-Za-z0-9_=.+-]+", "-", exact)[:_LONGEST_NAME]
    # Some file systems do not tell "8 KM" from "8 km".
    is_unique = legal == exact and all(as_typed(v) == as_typed(v).lower() for v in values.values())
    return f"{exact}.json" if is_unique else f"{legal.rstrip('-')}_{digest(exact)[:8]}.json"


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=repr).encode()).hexdigest()
