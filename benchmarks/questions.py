"""The rows of the table that are one solve, as data, for running them in another way."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from benchmarks import covering, distances, rows
from benchmarks.instances import TODAY
from benchmarks.solver import SITUATIONS


@dataclass(frozen=True)
class Question:
    """With a `time_limit`, it is not expected to finish."""

    instance: str
    arguments: dict[str, Any] = field(hash=False)
    time_limit: float | None = None

    def within(self, seconds: float | None) -> "Question":
        return replace(self, time_limit=seconds)


def _asking(name: str, objectives: Any, limit: str | None = None, **more: Any) -> Question:
    return Question(name, {"objectives": list(objectives), "limits": [limit] if limit else [], **more})


def _of_row(row: Any) -> Question | None:
    if isinstance(row, covering.Case | distances.Case):
        allocation = {"allocation": row.allocation} if isinstance(row, distances.Case) else {}
        question = _asking(row.name, row.objectives, row.limit, **allocation)
        if row.name.endswith(TODAY):
            question = Question(row.name, {"aim": row.objectives[1]})
        return question.within(row.seconds if row.gap else None)
    if not isinstance(row, partial):
        return None
    first, *rest = row.args
    both = rows.COST_COVERAGE["objectives"]
    if row.func is rows.race:
        return _asking(first, rest[0], f"count {rest[3]}" if rest[3:] else None)
    if row.func is rows.search_quality:
        return _asking(first, both, method="nsga2").within(10)
    if row.func is rows.search_at_scale:
        return _asking("manhattan", ["coverage"], f"count == {first}", method="nsga2").within(30)
    if row.func is rows.hard_front:
        return _asking(first, ["coverage", "backup"], f"count == {rest[0]}").within(60)
    if row.func is rows.large_front:
        return _asking(first, both).within(58 if first == "made-up-100000" else None)
    when = {rows.mean_of_situations: "mean", rows.worst_of_situations: "worst"}.get(row.func)
    return _asking(first + SITUATIONS, ["cost", f"coverage(when={when})"]) if when else None


_ROWS = rows.ROWS | covering.COVERING_ROWS | distances.DISTANCE_ROWS
QUESTIONS = {key: question for key, row in _ROWS.items() if (question := _of_row(row))}
QUESTIONS["on-time-12"] = _asking("auckland", ["on_time"], "units == 12")
