"""The result of a solve."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dss.base.arithmetic import Resolution
from dss.base.measure import Measure
from dss.base.views import draw
from dss.engines.archive import Arrival
from dss.errors import Fault, InputError, name_some
from dss.evaluation import Evaluation, Sites, problem_during
from dss.front import file_format, quality, selecting
from dss.front.given import fields_of_given
from dss.messages import kind_of
from dss.plan import Plan
from dss.question.named_models import as_texts, pose
from dss.question.problem import Problem, Question
from dss.scenario import Scenario

if TYPE_CHECKING:
    import altair as alt


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """The plans found, from the best on the first objective to the worst, and what is proven about them.

    `status` is `complete`, `sampled`, `partial`, `heuristic` or `infeasible`; `reason` explains the last
    three, and a `sampled` that was not asked for. `options` holds the method, solver, points, time limit
    and seed. `conflict` lists limits of an infeasible question that cannot hold together, though any fewer
    can. `running` marks the front so far of a solve that goes on. On a ladder of changes, `advice` holds
    the share that was `enough`, and the limits that were `added` to the question.

    `remedy` says what to try next after a partial result, and `misses` by how much the best plan misses each
    limit of a conflict. `trace` has an entry for each method that ran: its seconds and what it proved.
    """

    status: file_format.Status
    plans: tuple[Plan, ...]
    scenario: Scenario
    question: Question
    measures: Mapping[str, Measure]
    resolution: Mapping[str, Mapping[str, float]]
    seconds: float
    options: Mapping[str, Any]
    reason: str | None = None
    notes: tuple[str, ...] = ()
    p_min: int | None = None
    interrupted: bool = False
    versions: Mapping[str, str] = field(default_factory=file_format.current_versions)
    conflict: tuple[str, ...] = ()
    running: bool = False
    advice: Mapping[str, Any] = field(default_factory=dict)
    progress: object = None  # of the proof, for `solve` to go on from; it is not saved
    remedy: str | None = None
    misses: Mapping[str, float] = field(default_factory=dict)
    trace: tuple[Mapping[str, Any], ...] = ()
    arrivals: tuple[Arrival, ...] | None = None  # for `convergence`; they are not saved

    @classmethod
    def from_plans(
        cls,
        scenario: Scenario,
        plans: Iterable[Sites],
        objectives: str | Iterable[str] | None = None,
        *,
        limits: str | Iterable[str] = (),
        then: str | Iterable[str] = (),
        model: str | None = None,
        allocation: str | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> "Front":
        """A `heuristic` front of plans from anywhere, for the same question as `solve` would take.

        Each is given as in `evaluate`, or as a row of a matrix such as pymoo's `X`. Those that break a
        limit, or that another beats, are left out, and `notes` says how many.
        """
        if not isinstance(scenario, Scenario):
            raise InputError(Fault("from_plans needs a Scenario.", "Read one with dss.load(path)."))
        asked: dict[str, Any] = {"model": model, "allocation": allocation, "parameters": parameters}
        return cls(**fields_of_given(pose(scenario, objectives, limits=limits, then=then, **asked), plans))

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.question.objectives

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes that must go wherever the values do."""
        return tuple(note for note in self.notes if kind_of(note) == "warning")

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.scenario, self.question)

    def __len__(self) -> int:
        return len(self.plans)

    def __iter__(self) -> Iterator[Plan]:
        return iter(self.plans)

    def __repr__(self) -> str:
        return f"<Front of {' against '.join(self.objectives)}: {len(self)} plans, {self.status}>"

    def _repr_html_(self) -> str:
        return str(draw("front_html", self))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "problem"}

    def plan(self, id: int) -> Plan:
        for plan in self.plans:
            if plan.id == id:
                return plan
        remedy = f"Plans are numbered 1 to {len(self)}." if self.plans else "The result has no plans."
        if self.plans and self.plans[-1].id != len(self):
            remedy = f"This result has the plans {name_some([str(plan.id) for plan in self])}."
        raise InputError(Fault(f"There is no plan {id}.", remedy))

    def to_frame(self) -> pd.DataFrame:
        """A row per plan, indexed by its id: its values, whether it is proven, its gap and its sites.

        Where sites have `max_units`, `site_units` follows.
        """
        columns = [*self.measures, "proven", "gap", "sites"]
        rows = [
            [*(p.values[key] for key in self.measures), p.proven, p.gap, list(p.sites)] for p in self.plans
        ]
        index = pd.Index([plan.id for plan in self.plans], name="plan")
        frame = pd.DataFrame(rows, index, columns).astype({"gap": float})
        return (
            frame.assign(site_units=[dict(p.placing) for p in self.plans])
            if self.scenario.has_units
            else frame
        )

    def to_geodataframe(self, plan: Sites | int, part: str = "sites") -> Any:
        """A plan's `sites`, `places` or `assignments` for GeoPandas, with the columns of its GeoJSON."""
        return draw("geodataframe", self, plan, part)

    def within(self, limits: str | Iterable[str]) -> "Front":
        """The plans that also meet these limits, under their old ids. The limits join the question.

        It stays `complete` only if no other plan can be best under them, as when they cap objectives.
        """
        return self._cut_down(selecting.changes_within(self, as_texts(limits)))

    def shortlist(self, most: int = 10) -> "Front":
        """The best plan on each objective and an even spread between, under their old ids."""
        return self._cut_down(selecting.changes_for_shortlist(self, self._aims, most))

    def hypervolume(self, reference: Any) -> float:
        """The volume that the plans dominate, up to a point in the objectives' own units.

        That is a value for each objective, in their order or by name; or "today", or an alternative.
        """
        return quality.hypervolume(self._aims.signed(self.plans), self._point(reference))

    def igd_plus(self, reference: Any, *, scaled: bool = False) -> float:
        """How far, on average, the plans fall short of a reference front. Less is better.

        That is a Front, or rows of values. If `scaled`, each objective counts by its range there.
        """
        return quality.shortfall("igd_plus", self._aims.signed(self.plans), self._points(reference), scaled)

    def epsilon(self, reference: Any, *, scaled: bool = False) -> float:
        """The additive epsilon indicator: as `igd_plus`, but the largest shortfall on any objective."""
        ours = self._aims.signed(self.plans)
        return quality.shortfall("epsilon_additive", ours, self._points(reference), scaled)

    def convergence(self, reference: Any) -> pd.DataFrame:
        """As the solve went on: `seconds`, NSGA-II's `evaluations`, the `plans` and their `hypervolume`."""
        if self.arrivals is None:
            message = "Only a front that comes straight from solve knows when its plans were found."
            raise InputError(Fault(message, "Call convergence before you save it or cut it down."))
        return quality.convergence(self.arrivals, self.seconds, self._point(reference))

    @property
    def _aims(self) -> selecting.Aims:
        return selecting.Aims([self.measures[key] for key in self.objectives])

    def _point(self, reference: Any) -> np.ndarray:
        values = self.evaluate(reference).values if isinstance(reference, str) else reference
        return quality.reference_point(self._aims.objectives, values)

    def _points(self, reference: Any) -> np.ndarray:
        values = reference.to_frame() if isinstance(reference, Front) else reference
        return quality.signed_points(self._aims.objectives, values, "The reference front")

    def _cut_down(self, changes: Mapping[str, Any]) -> "Front":
        return replace(self, progress=None, arrivals=None, **changes)

    def evaluate(self, sites: Sites, criteria: Iterable[str] = (), *, when: str | None = None) -> Evaluation:
        """Score a plan, "today", an alternative or any site ids, under this front's parameters and limits.

        `when` names a situation, in which the indicators and the criteria without their own are measured.
        """
        return Evaluation(
            problem_during(self.problem, when), sites, [criteria] if isinstance(criteria, str) else criteria
        )

    def dominating(self, sites: Sites) -> list[Plan]:
        """The plans that are better than this one on some objective, and worse on none."""
        values = sites.values if isinstance(sites, Plan) else self.evaluate(sites).values
        return [plan for plan in self.plans if self.dominates(plan.values, values)]

    def dominates(self, ours: Mapping[str, float], theirs: Mapping[str, float]) -> bool:
        """Between two sets of values. Differences finer than the front's resolution do not count."""
        return self._beats_somewhere(ours, theirs) and not self._beats_somewhere(theirs, ours)

    def _beats_somewhere(self, ours: Mapping[str, float], theirs: Mapping[str, float]) -> bool:
        for key in self.objectives:
            sign, relative = self.measures[key].sign, "relative" in self.resolution.get(key, {})
            if sign * ours[key] <= Resolution(exact=not relative, least=1e-300).next_better(
                sign * theirs[key]
            ):
                return True
        return False

    def chart(self, **options: Any) -> "alt.TopLevelMixin":
        """The front in Altair, with today's network and the alternatives."""
        return draw("front", self, **options)

    def map(self, plan: Sites | int, **options: Any) -> "alt.TopLevelMixin":
        """A map in Altair of a plan, given as in `evaluate` or by its id."""
        return draw("map", self, self.plan(plan) if isinstance(plan, int) else plan, **options)

    def to_dict(self, with_scenario: bool = True) -> dict[str, Any]:
        """What `save` writes; without the scenario, what `dss front --json` prints."""
        question = asdict(self.question)
        if not self.question.today:
            del question["today"]
        content = {
            "format": file_format.FORMAT,
            "status": self.status,
            "objectives": list(question.pop("objectives")),
            "seconds": self.seconds,
            "plans": [plan.to_dict() for plan in self.plans],
            "reason": self.reason,
            **({"reason_kind": kind_of(self.reason)} if self.reason else {}),
            **({"remedy": self.remedy} if self.remedy else {}),
            **({"misses": dict(self.misses)} if self.misses else {}),
            **({"conflict": list(self.conflict)} if self.conflict else {}),
            **({"advice": dict(self.advice)} if self.advice else {}),
            "p_min": self.p_min,
            "interrupted": self.interrupted,
            "notes": list(self.notes),
            **({"note_kinds": list(map(kind_of, self.notes))} if self.notes else {}),
            "trace": [dict(entry) for entry in self.trace],
            "problem": {
                key: list(value) if isinstance(value, tuple) else value for key, value in question.items()
            },
            "measures": [
                {name: value for name, value in asdict(measure).items() if value is not False}
                for measure in self.measures.values()
            ],
            "resolution": {key: dict(value) for key, value in self.resolution.items()},
            **self.options,
            "versions": dict(self.versions),
            "caveat": self.scenario.caveat,
        }
        if not with_scenario:
            return content
        asked = self.question
        return content | {"scenario": self.scenario._packed([*asked.objectives, *asked.then], asked.limits)}

    def save(self, path: str | os.PathLike[str]) -> None:
        """One JSON file that opens anywhere on its own. A failed write leaves an existing file as it was."""
        file_format.write(path, self.to_dict())

    @classmethod
    def from_dict(cls, content: Any, source: str | None = None) -> "Front":
        return cls(**file_format.fields_of(content, source))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Front":
        return cls.from_dict(file_format.read(path), str(path))
