"""Scoring a given choice of sites: today's network, a proposal, or a plan changed by hand."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dss.base.measure import Measure
from dss.base.views import draw
from dss.criteria import Criterion
from dss.criteria.coverage import Coverage
from dss.engines.clock import Clock
from dss.engines.subproblems import settled, situations_linked
from dss.errors import Fault, InputError, name_some, suggest
from dss.evaluation import indicators as reporting
from dss.evaluation.linking import completed, linking_seconds
from dss.formulation.layout import Layout, Links
from dss.formulation.setting import Setting
from dss.messages import Message
from dss.plan import Link, Plan, json_values, named_links, named_units, numbered_links, plain_number
from dss.question.busy_shares import busy_warnings
from dss.question.named_models import as_texts, pose
from dss.question.problem import Problem
from dss.question.remarks import remarks_on
from dss.question.standards import Standing, standard_problems, standing
from dss.scenario import Scenario
from dss.scenario.situations import NORMAL

# A plan, "today", an alternative's name, site ids such as ["A*2", "B"], units by id, or a mask.
Sites = Plan | str | Iterable[str] | Mapping[str, int] | np.ndarray


class Evaluation:
    """One plan's values, indicators, loads and assignments.

    `breaks` lists, in words, every limit or rule that the plan breaks; `feasible` says that there is none.
    `units` and `placing` are as in a Plan.
    """

    def __init__(
        self,
        problem: Problem,
        sites: Sites,
        criteria: Iterable[str] = (),
        links: Iterable[Link] | None = None,
    ) -> None:
        self._problem, scenario = problem, problem.scenario
        units = units_of(scenario, sites)
        self.notes: list[str] = list(filter(None, [situation_text(scenario, units)]))
        keys = list(dict.fromkeys([*problem.keys[: problem.ranked_count], *criteria]))
        self._layout = self._linked(units, sites, links, map(problem.criterion, keys))
        self.placing: Mapping[str, int] = named_units(scenario, units)
        self.sites, self.units = tuple(self.placing), self.placing if scenario.has_units else None
        self.measures: dict[str, Measure] = {key: problem.criterion(key).measure(key) for key in keys}
        self.values: dict[str, float] = {
            key: plain_number(self._value(problem.criterion(key))) for key in keys
        }
        self.warnings = busy_warnings(problem.setting, map(problem.criterion, keys), [int(units.sum())])
        self.notes += self.warnings

    def __repr__(self) -> str:
        return f"Evaluation(sites={self.sites}, values={self.values})"

    def _repr_html_(self) -> str:
        return str(draw("evaluation_html", self._problem.scenario, self))

    @cached_property
    def links(self) -> tuple[Link, ...] | None:
        """None under `nearest`, and where no links can work."""
        return named_links(self._problem.scenario, self._layout.links)

    @cached_property
    def breaks(self) -> tuple[str, ...]:
        problem, sites, is_open = self._problem, self._problem.scenario.sites, self._layout.open
        signed = np.array([criterion.sign * self._value(criterion) for criterion in problem.criteria])
        broken = [limit.text for limit in problem.rules if not limit.holds(signed)]
        broken += [lock.text for lock in problem.locks if not lock.holds(self._layout.units)]
        for status, wrong, verb in (
            ("required", ~is_open, "must stay open"),
            ("excluded", is_open, "may not open"),
        ):
            if len(names := sites["name"][(sites["status"] == status) & wrong]):
                broken.append(f"{name_some(names)} {verb}")
        if self._layout.links is not None and problem.allocation.beyond_limits(self._layout.links):
            broken.append("every link must stay within the radius")
        for situation in problem.allocation.elsewhere:
            if self._layout.elsewhere[situation] is None:
                broken.append(f"in {situation}, every place must be linked {self._link_rules}")
        if self._has_no_links:
            broken.append(f"every place must be linked {self._link_rules}")
        elif np.isinf(signed[: problem.objective_count]).any() and all(
            links is not None for links in self._layout.elsewhere.values()
        ):
            broken.append("every place must be reachable")
        return tuple(broken)

    @property
    def feasible(self) -> bool:
        return not self.breaks

    @cached_property
    def standards(self) -> tuple[Standing, ...]:
        """Whether the plan meets each of the scenario's standards, and by how much it misses."""
        problems = {name: settled(each) for name, each in standard_problems(self._problem).items()}
        limited = {each.keys[limit.index] for each in problems.values() for limit in each.limits}
        linked = situations_linked(self._problem, map(self._problem.criterion, limited))
        scored = self
        if any(setting.situation not in self._layout.elsewhere for setting in linked):
            scored = Evaluation(self._problem, self.placing, limited, self.links)

        def values(problem: Problem) -> dict[int, float]:
            return {each.index: scored._value(problem.criteria[each.index]) for each in problem.limits}

        return tuple(
            standing(name, each, values(each), self._layout.units) for name, each in problems.items()
        )

    @cached_property
    def covers(self) -> np.ndarray | None:
        """How many units are within the radius of each place; None where there is no radius."""
        setting = self._problem.setting
        return Coverage(setting).covers(self._layout) if setting.has_radius else None

    @cached_property
    def indicators(self) -> dict[str, reporting.Indicator]:
        return reporting.indicators(self._problem.setting, self._layout)

    @cached_property
    def loads(self) -> pd.DataFrame:
        return reporting.loads(self._problem.setting, self._layout, self._links_shown)

    @cached_property
    def assignments(self) -> pd.DataFrame:
        return reporting.assignments(self._problem.setting, self._layout, self._links_shown)

    def to_dict(self) -> dict[str, Any]:
        scenario = self._problem.scenario
        return {
            "sites": list(self.sites),
            **({} if self.units is None else {"site_units": dict(self.units)}),
            "values": json_values(self.values),
            "feasible": self.feasible,
            "breaks": list(self.breaks),
            **({"standards": [each.to_dict() for each in self.standards]} if scenario.standards else {}),
            "indicators": json_values({key: each.value for key, each in self.indicators.items()}),
            "meanings": {key: each.measure.title for key, each in self.indicators.items()},
            "units": {"distance": scenario.travel.unit, "weight": scenario.labels.weight},
            "loads": _records(self.loads),
            "assignments": _records(self.assignments),
            **({} if self.links is None else {"links": [link.to_dict() for link in self.links]}),
            "notes": self.notes,
        }

    @property
    def _has_no_links(self) -> bool:
        return self._problem.allocation.chooses_links and self._layout.links is None

    @property
    def _link_rules(self) -> str:
        near = "within the radius " * bool(self._problem.allocation.use.covering)
        return f"{near}under the allocation {self._problem.question.allocation}"

    @cached_property
    def _links_shown(self) -> Links:
        if self._layout.links is not None:
            return self._layout.links
        return reporting.nearest_links(self._problem.setting, self._layout.units * (not self._has_no_links))

    def _value(self, criterion: Criterion) -> float:
        return self._problem.value(criterion, self._layout)

    def _linked(
        self, units: np.ndarray, sites: Sites, given: Iterable[Link] | None, criteria: Iterable[Criterion]
    ) -> Layout:
        """In each situation that counts: the links given, else the plan's own, else the best."""
        problem, own = self._problem, self._problem.setting.situation
        known: dict[str, Iterable[Link] | None] = {}
        if isinstance(sites, Plan):
            known = {**sites.situation_links, **({NORMAL: sites.links} if own == NORMAL else {})}
        known[own] = known.get(own) if given is None else given
        if not problem.allocation.chooses_links:
            if known[own] is not None:
                remedy = "Choose another allocation, such as free, or leave out the links."
                raise InputError(Fault("Under the allocation nearest, links follow from the sites.", remedy))
            return Layout(units)
        settings, clock = (
            [problem.setting, *situations_linked(problem, criteria)],
            Clock.lasting(linking_seconds()),
        )
        found = {}
        for left, setting in zip(range(len(settings), 0, -1), settings, strict=True):
            links, is_given = known.get(setting.situation), given is not None and setting is problem.setting
            found[setting.situation] = (
                self._completed(setting, units, clock.portion(1 / left))
                if links is None
                else self._checked(setting, units, links, is_given)
            )
        return Layout(units, found.pop(own), found)

    def _completed(self, setting: Setting, units: np.ndarray, clock: Clock) -> Links | None:
        links, proven = completed(self._problem, setting, units, clock)
        where = f" in {setting.situation}" * (setting.situation != NORMAL)
        if not proven:
            self.notes.append(
                Message(
                    f"The search for links{where} stopped at its time limit; better ones may exist.",
                    kind="unproven links",
                )
            )
        elif links is None:
            self.notes.append(
                Message(f"These sites allow no links{where} {self._link_rules}.", kind="no links")
            )
        return links

    def _checked(self, setting: Setting, units: np.ndarray, links: Iterable[Link], given: bool) -> Links:
        """A plan's own links may answer another question, so where they break a limit it only `breaks`."""
        allocation, numbered = self._problem.allocation_in(setting), numbered_links(setting.scenario, links)
        if faults := allocation.link_faults(numbered, units) + allocation.beyond_limits(numbered) * given:
            remedy = "Mend these links, or leave all links out to get the best ones."
            raise InputError(*(Fault(fault, remedy) for fault in faults))
        return numbered


def problem_during(
    problem: Problem, when: str | None, parameters: Mapping[str, Any] | None = None
) -> Problem:
    """In that situation, if one is named. `parameters` were given with it, and come before even its own."""
    there = problem if when is None else problem.during(when)
    if (parameters or {}).keys() - there.question.parameters.keys():
        there = Problem(there.scenario, replace(there.question, parameters=problem.question.parameters))
        there.setting.used_parameters |= problem.setting.used_parameters
    return there if there is problem else settled(there)


def situation_text(scenario: Scenario, units: np.ndarray) -> str:
    """Which situation the scenario shows, and which of these sites are down. Nothing on a normal day."""
    if (name := scenario.situation.name) == NORMAL:
        return ""
    down = scenario.sites["name"][(units > 0) & ~scenario.working]
    without = f", in which {name_some(down)} {'is' if len(down) == 1 else 'are'} down" * bool(len(down))
    return Message(f"This is the {name} situation{without}.", kind="situation")


def _records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def units_of(scenario: Scenario, sites: Sites) -> np.ndarray:
    """The units at each row of the sites table."""
    return scenario.site_units(site_ids(scenario, sites))


def site_ids(scenario: Scenario, sites: Sites) -> Iterable[str] | Mapping[str, int]:
    if isinstance(sites, Plan):
        return sites.placing
    if isinstance(sites, np.ndarray | pd.Series):
        return named_units(scenario, scenario.site_units(sites))
    if not isinstance(sites, str):
        return sites
    named: dict[str, Any] = {"today": named_units(scenario, scenario.today_units), **scenario.alternatives}
    if sites not in named:
        raise InputError(
            Fault(f"There is no plan called {sites!r}.", f"{suggest(sites, named)} Give site ids as a list.")
        )
    return named[sites]


def own_problem(scenario: Scenario) -> Problem:
    """The scenario's own question, or a bare one if it has none."""
    return settled(pose(scenario, None if _has_question(scenario) else ("count",)))


def _has_question(scenario: Scenario) -> bool:
    return bool(scenario.problem.objectives or scenario.problem.model)


def evaluate(
    scenario: Scenario,
    sites: Sites,
    criteria: str | Iterable[str] | None = None,
    *,
    model: str | None = None,
    allocation: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    links: Iterable[Link] | None = None,
    when: str | None = None,
) -> Evaluation:
    """Score a plan on the criteria given, else on the model's or the scenario's own question.

    `when` names a situation, in which the indicators and the criteria without their own are measured.
    """
    keys = tuple(dict.fromkeys(as_texts(criteria)))
    objectives = keys or (None if model or _has_question(scenario) else ("count",))
    problem = pose(scenario, objectives, model=model, allocation=allocation, parameters=parameters)
    problem = settled(problem)
    problem.setting.used_parameters |= {"Q", "K", "radius"}  # the indicators use these
    problem = problem_during(problem, when, parameters)
    evaluation = Evaluation(problem, sites, links=links)
    standard_problems(problem)  # faults show at once, and the parameters that they use count as used
    evaluation.notes += remarks_on(problem, sizes=())
    return evaluation
