"""A front of plans that were found elsewhere. Each is scored here, and none is proven."""

import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from dss.engines.archive import Archive, Candidate, judge
from dss.engines.clock import Clock
from dss.engines.magnitudes import fit_resolutions
from dss.errors import Fault, InputError
from dss.evaluation import Evaluation, settled, units_of
from dss.evaluation.linking import SharedTime, linking_within
from dss.formulation.layout import Layout
from dss.messages import Message, warning
from dss.plan import Plan, named_links, named_units, plain_number
from dss.question.problem import Problem
from dss.question.remarks import remarks_on
from dss.scenario import Scenario
from dss.scenario.situations import NORMAL

GIVEN = "given"  # its method, and the kind of its reason
LINKING_SECONDS = 60.0  # for all the plans together


def fields_of_given(problem: Problem, plans: Any) -> dict[str, Any]:
    """The arguments of `Front`."""
    started, problem = time.monotonic(), settled(problem)
    fit_resolutions(problem)
    listed, notes = _listed(problem.scenario, plans)
    archive, clock = Archive(problem), Clock.lasting(LINKING_SECONDS)
    with linking_within(linking := SharedTime(lambda: clock.remaining)):
        judged = [_judged(problem, plan, number) for number, plan in enumerate(listed)]
    archive.add_all([each for each in judged if each])
    kept = sorted(archive.members, key=lambda each: each.signed.tolist())
    named = tuple(_named(problem, each, number) for number, each in enumerate(kept, start=1))
    notes += _left_out(problem, listed, judged, len(kept))
    if linking.cut_short:
        notes.append(Message("Time ran out for linking some plans; better links may exist.", kind=GIVEN))
    ranked = dict(zip(problem.keys[: problem.ranked_count], problem.criteria, strict=False))
    return {
        "status": "heuristic",
        "plans": named,
        "scenario": problem.scenario,
        "question": problem.question,
        "measures": {key: criterion.measure(key) for key, criterion in ranked.items()},
        "resolution": {key: criterion.resolution.describe() for key, criterion in ranked.items()},
        "seconds": round(time.monotonic() - started, 3),
        "options": {"method": GIVEN, "solver": "auto", "points": None, "time_limit": None, "seed": 0},
        "reason": Message("These plans were found elsewhere, and none is proven.", kind=GIVEN),
        "notes": (*notes, *remarks_on(problem, (sum(plan.placing.values()) for plan in named))),
    }


def _listed(scenario: Scenario, plans: Any) -> tuple[list[Any], list[str]]:
    """A row of a matrix that is as wide as the sites are many is never taken for ids."""
    if plans is None or isinstance(plans, str | Mapping | Plan | Real):
        remedy = "Give a list of plans, or a matrix with a row per plan. pymoo has none if none is feasible."
        raise InputError(Fault(f"plans cannot be {plans!r:.80}.", remedy))
    ids = scenario.site_ids.tolist()
    if isinstance(plans, pd.DataFrame):
        is_labelled = set(plans.columns) == set(ids)
        plans = (plans[ids] if is_labelled else plans).to_numpy()
    is_array = isinstance(plans, np.ndarray)
    listed = plans.tolist() if is_array else list(plans)
    if listed and all(isinstance(each, Real | np.bool_) for each in listed):
        listed = [listed]  # pymoo's answer to one objective
    if not (is_array and listed and all(_is_row(each, len(ids)) for each in listed)):
        return listed, []
    given = np.array(listed, float)
    rounded = "The plans held fractions, which were rounded to whole numbers, as pymoo_problem rounds them."
    notes: list[str] = [Message(rounded, kind=GIVEN)] * bool((np.abs(given - np.rint(given)) > 1e-6).any())
    return [{ids[at]: row[at] for at in np.flatnonzero(row)} for row in np.rint(given)], notes


def _is_row(plan: Any, sites: int) -> bool:
    return isinstance(plan, list) and len(plan) == sites and all(isinstance(x, Real) for x in plan)


def _judged(problem: Problem, plan: Any, number: int) -> Candidate | None:
    try:
        units = units_of(problem.scenario, plan)
        if not problem.ranges.holds(units):
            return None
        layout = Evaluation(problem, plan)._layout if problem.allocation.chooses_links else Layout(units)
    except InputError as error:
        faults = (replace(each, message=Message(f"plans[{number}]: ", each.message)) for each in error.faults)
        raise InputError(*faults) from None
    return judge(problem, layout)


def _named(problem: Problem, candidate: Candidate, number: int) -> Plan:
    scenario, layout, own = problem.scenario, candidate.layout, problem.setting.situation
    ranked = zip(problem.keys[: problem.ranked_count], problem.criteria, candidate.signed, strict=False)
    values = {key: plain_number(criterion.sign * signed) for key, criterion, signed in ranked}
    each = {**layout.elsewhere, **({} if own == NORMAL else {own: layout.links})}
    elsewhere = {name: links for name, at in each.items() if (links := named_links(scenario, at)) is not None}
    placing = named_units(scenario, layout.units)
    units, links = placing if scenario.has_units else None, named_links(scenario, layout.links)
    return Plan(number, tuple(placing), values, False, links=links, units=units, situation_links=elsewhere)


def _left_out(problem: Problem, plans: list[Any], judged: list[Candidate | None], kept: int) -> list[str]:
    refused = [plan for plan, each in zip(plans, judged, strict=True) if each is None]
    notes: list[str] = []
    if refused:
        sample = refused[: 1 if problem.allocation.chooses_links else 100]
        broken = Counter(text for plan in sample for text in Evaluation(problem, _sites(plan)).breaks)
        example = "".join(f" One such rule: {text}." for text, _ in broken.most_common(1))
        notes.append(warning(f"Breaking a rule ruled out {len(refused):,} of the plans given.{example}"))
    if beaten := len(plans) - len(refused) - kept:
        text = f"Left out because another is as good or better: {beaten:,} of the {len(plans):,} plans given."
        notes.append(Message(text, kind=GIVEN))
    return notes


def _sites(plan: Any) -> Any:
    return plan.placing if isinstance(plan, Plan) else plan
