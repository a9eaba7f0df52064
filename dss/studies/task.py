"""What a worker does. Everything arrives in the arguments and leaves in the return value."""

import json
import pickle
from dataclasses import fields
from functools import lru_cache
from typing import Any

from dss.base.version import VERSION
from dss.criteria import Criterion, register
from dss.errors import CoverfrontError, SolverError
from dss.scenario import Scenario
from dss.solving import Switch, solve
from dss.studies import own_criteria


def pack(scenario: dict[str, Any], criteria: list[type[Criterion]]) -> bytes:
    return pickle.dumps((VERSION, json.dumps(scenario), own_criteria.pickled(criteria)))


@lru_cache(maxsize=1)
def _unpack(parcel: bytes) -> Scenario:
    version, scenario, criteria = pickle.loads(parcel)
    if version != VERSION:
        raise SolverError(f"A worker has Coverfront {VERSION}. Install {version} there, as here.")
    for criterion in pickle.loads(criteria):
        register(criterion)
    return Scenario.from_dict(json.loads(scenario))


def solve_cell(
    parcel: Scenario | bytes, arguments: dict[str, Any], stop: Switch | None
) -> dict[str, Any] | str:
    """The front's fields, without the scenario that the client already has; or why the cell failed."""
    try:
        front = solve(parcel if isinstance(parcel, Scenario) else _unpack(parcel), **arguments, stop=stop)
    except Exception as error:  # a user's criterion may raise anything, and the other cells must go on
        return in_words(error)
    return {field.name: getattr(front, field.name) for field in fields(front) if field.name != "scenario"}


def in_words(error: BaseException) -> str:
    text = " ".join(str(error).split())
    return text if isinstance(error, CoverfrontError) else f"{type(error).__name__}: {text}"
