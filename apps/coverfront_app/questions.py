"""What a visitor asks, and the questions that are offered in plain words."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import dss
from dss.base import parse_lock, write_lock
from dss.question import Question, pose

AT_MOST, EXACTLY = "<=", "=="
MOST_SECONDS = 3600
OWN = "The question that came with the data"
FIRST_ADDED = 3
_BUDGET = re.compile(r"\s*(?:cost|units|count)\s*<=\s*today\s*([+-])\s*(\d{1,3})\s*%\s*")
_SIZE = re.compile(r"\s*(opened|closed)\s*==\s*(\d{1,6})\s*")
_COUNT = re.compile(r"\s*count\s*(<=|==)\s*(\d{1,6})\s*")


@dataclass(frozen=True)
class Request:
    """A radius of None leaves it to the scenario; a count of None sets no limit.

    `allowance` is how many per cent more than today the advice may spend. `add` and `close` are the numbers
    of sites that it may add and must close, where those are the question.
    """

    objectives: tuple[str, ...]
    limits: tuple[str, ...] = ()
    then: tuple[str, ...] = ()
    allocation: str = "nearest"
    radius: float | None = None
    relation: str = AT_MOST
    count: int | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict, hash=False)
    locked_in: tuple[str, ...] = ()
    locked_out: tuple[str, ...] = ()
    method: str = "auto"
    time_limit: int = 60
    allowance: int = 0
    add: int | None = None
    close: int | None = None

    @property
    def question(self) -> "Request":
        """More time asks nothing new."""
        return replace(self, time_limit=0)

    @property
    def budget(self) -> int:
        """The `allowance`, which may also stand among the limits."""
        typed = (int(match[1] + match[2]) for limit in self.limits if (match := _BUDGET.fullmatch(limit)))
        return self.allowance or next(typed, 0)

    @property
    def sizes(self) -> tuple[int, int] | None:
        """How many sites the advice adds and closes, if that is set, here or among the limits."""
        typed = {match[1]: int(match[2]) for limit in self.limits if (match := _SIZE.fullmatch(limit))}
        if self.add is not None or self.close is not None:
            return self.add or 0, self.close or 0
        if typed == {"closed": 0} and "opened" in self.objectives:
            return FIRST_ADDED, 0
        return (typed["opened"], typed["closed"]) if len(typed) == 2 else None

    @property
    def limits_but_sizes(self) -> tuple[str, ...]:
        return tuple(limit for limit in self.limits if not (self.sizes and _SIZE.fullmatch(limit)))

    @property
    def limits_but_budget(self) -> tuple[str, ...]:
        return tuple(limit for limit in self.limits if not _BUDGET.fullmatch(limit))

    @property
    def unlocked(self) -> "Request":
        return replace(self, locked_in=(), locked_out=())

    def posed(self, scenario: dss.Scenario) -> dict[str, Any]:
        """The arguments for `dss.solve`."""
        is_changed = self.radius is not None and self.radius != own_radius(scenario)
        locks = [write_lock(site, site in self.locked_in) for site in (*self.locked_in, *self.locked_out)]
        count = [] if self.count is None else [f"count {self.relation} {self.count}"]
        return {
            "objectives": self.objectives,
            "limits": [*count, *self.limits, *locks],
            "then": self.then,
            "allocation": self.allocation,
            "parameters": {**({"radius": self.radius} if is_changed else {}), **self.parameters},
            "method": self.method,
            "time_limit": self.time_limit,
        }


def advice_arguments(request: Request, scenario: dss.Scenario) -> dict[str, Any]:
    """A limit that the visitor set frees its aim from today, and one of a ready-made question does not."""
    posed, usual = for_advice(request, scenario).posed(scenario), _ready_made_limits(request, scenario)
    question = {name: posed[name] for name in ("objectives", "then", "allocation", "parameters")}
    question["limits"] = [limit for limit in posed["limits"] if limit in usual]
    given = [limit for limit in posed["limits"] if limit not in usual]
    return {"question": question, "limits": given, "method": request.method, "time_limit": request.time_limit}


def for_advice(request: Request, scenario: dss.Scenario) -> Request:
    """With the budget, and the numbers to add and close, as limits."""
    key = next(key for key in (*request.objectives, "cost", "units", "count") if _is_spending(key, scenario))
    sign = "+" if request.allowance > 0 else "-"
    limits = request.limits_but_sizes + (f"{key} <= today {sign} {abs(request.allowance)}%",) * bool(
        request.allowance
    )
    if sizes := request.sizes:
        limits += (f"opened == {sizes[0]}", f"closed == {sizes[1]}")
    return replace(request, limits=limits, allowance=0, add=None, close=None)


def _ready_made_limits(request: Request, scenario: dss.Scenario) -> set[str]:
    alike = [
        each
        for each in (first_request(scenario), *offered(scenario).values())
        if each.objectives == request.objectives
    ]
    return {limit for each in alike for limit in each.posed(scenario)["limits"]}


def _is_spending(key: str, scenario: dss.Scenario) -> bool:
    return {"cost": scenario.has_costs, "units": scenario.has_units, "count": True}.get(key, False)


def own_radius(scenario: dss.Scenario) -> float | None:
    """None where the tables give each place or site its own, or there is none."""
    if "radius" in scenario.demand or "radius" in scenario.sites:
        return None
    return _length(scenario, scenario.parameters.get("radius"))


def _length(scenario: dss.Scenario, value: Any) -> float | None:
    try:
        return None if value is None else float(scenario.travel.length(value))
    except dss.InputError:  # such as "p-center"
        return None


def request_for(scenario: dss.Scenario, question: Question) -> Request:
    counts = [match for limit in question.limits if (match := _COUNT.fullmatch(limit))][:1]
    parameters = dict(question.parameters)
    if (radius := _length(scenario, parameters.get("radius"))) is not None:
        del parameters["radius"]
    if question.model:
        parameters.pop("p", None)  # it has become the limit on the count
    # A lock on a number of units stays among the typed limits.
    locks = {
        limit: lock
        for limit in question.limits
        if (lock := parse_lock(limit)) and (lock.least, lock.most) in ((1, None), (0, 0))
    }
    taken = [match.string for match in counts]
    return Request(
        question.objectives,
        tuple(limit for limit in question.limits if limit not in taken and limit not in locks),
        question.then,
        question.allocation,
        own_radius(scenario) if radius is None else radius,
        counts[0][1] if counts else AT_MOST,
        int(counts[0][2]) if counts else None,
        parameters,
        tuple(lock.site for lock in locks.values() if lock.least),
        tuple(lock.site for lock in locks.values() if not lock.least),
    )


def request_answered_by(saved: dss.Front) -> Request:
    """A ladder's own question has the changes as an aim, and limits that advice added: those are undone."""
    scenario, question = saved.scenario, saved.problem.question
    if not saved.advice:
        return request_for(scenario, question)
    added = {*saved.advice.get("added", ()), *saved.advice.get("guards", ())}
    usual, aim = first_request(scenario), saved.advice.get("guarded") or question.objectives[1]
    aims: tuple[str, ...] = (question.objectives[0], aim)
    then = tuple(key for key in question.then if key != aim)
    if aim in usual.objectives:
        aims, then = usual.objectives, usual.then
    limits = tuple(limit for limit in question.limits if limit not in added)
    request = request_for(scenario, replace(question, objectives=aims, then=then, limits=limits))
    add, close = request.sizes or (None, None)
    request = replace(request, limits=request.limits_but_sizes, add=add, close=close)
    return replace(request, limits=request.limits_but_budget, allowance=request.budget)


def first_request(scenario: dss.Scenario) -> Request:
    if not (scenario.problem.objectives or scenario.problem.model):
        return next(iter(offered(scenario).values()))
    return request_for(scenario, pose(scenario).question)


def usual_count(scenario: dss.Scenario) -> int:
    sites = int((scenario.sites["status"] != "excluded").sum())
    p = scenario.parameters.get("p")
    return p if isinstance(p, int) else len(scenario.today) or max(1, min(10, sites // 3))


def usual_size(scenario: dss.Scenario) -> int:
    """The `p` of the named models, which counts units where a site can hold several."""
    is_given = isinstance(scenario.parameters.get("p"), int)
    return usual_count(scenario) if is_given else int(scenario.today_units.sum()) or usual_count(scenario)


def offered(scenario: dss.Scenario) -> dict[str, Request]:
    """The questions that this scenario has the data for."""
    sites, people, columns = scenario.labels.sites, scenario.labels.weight, scenario.sites.columns
    usual, has_cost = usual_count(scenario), "cost" in columns
    has_radius = "radius" in scenario.parameters or "radius" in columns or "radius" in scenario.demand
    can_fail = "failure_probability" in columns or scenario.fault_tree is not None
    most = min(len(scenario.sites), usual + max(5, usual // 2))
    has_groups, grown = "group" in scenario.demand, max(most, len(scenario.today) + 1)
    up_to, fixed = partial(Request, count=most), partial(Request, relation=EXACTLY, count=usual)
    questions = [
        (f"How many {people} can each budget reach?", has_radius and has_cost, up_to(("cost", "coverage"))),
        (f"How many {people} can more {sites} reach?", has_radius, up_to(("count", "coverage"))),
        (f"Reach more {people}, or reach them twice?", has_radius, fixed(("coverage", "backup"))),
        (f"How far do more {sites} lower the risk?", has_radius and can_fail, up_to(("count", "risk"))),
        ("Short trips on average, or for the farthest?", True, fixed(("mean_distance", "max_distance"))),
        (f"Do more {sites} shorten the longest trip?", True, up_to(("count", "max_distance"))),
        (
            f"Reach the most {people}, or be fair to all groups?",
            has_radius and has_groups,
            fixed(("coverage", "worst_group_coverage")),
        ),
        (
            f"What would adding {sites} to today's bring?",
            has_radius and bool(scenario.today),
            Request(("opened", "coverage"), ("closed == 0",), count=grown),
        ),
        (
            f"Which of today's {sites} could close at least loss?",
            has_radius and len(scenario.today) > 1,
            Request(("count", "coverage"), ("opened == 0",), close=1),
        ),
        (
            "Do best on a normal day, or in the worst?",
            has_radius and len(scenario.situations) > 1,
            fixed(("coverage", "coverage(when=worst)")),
        ),
        (
            f"How many calls can more {scenario.labels.units} reach in time?",
            has_radius and scenario.has_units and bool(scenario.operations),
            Request(("units", "expected_coverage(busy=auto)")),
        ),
        (f"How few {sites} can reach every place?", has_radius, Request(("count",), ("uncovered == 0",))),
        (
            "Cost, reach and backup all together?",
            has_radius and has_cost,
            Request(("cost", "coverage", "backup"), count=usual),
        ),
    ]
    shared: dict[str, Any] = {
        "radius": own_radius(scenario),
        "allocation": scenario.problem.allocation or "nearest",
    }
    return {words: replace(request, **shared) for words, is_possible, request in questions if is_possible}
