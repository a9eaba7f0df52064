"""Going on from an earlier result: its plans are kept, and so is its proof if the data is the same."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from dss.criteria.catalogue import is_built_in
from dss.engines.archive import Candidate, judge
from dss.engines.claims import Empty, Findings
from dss.engines.run import Run
from dss.errors import Fault, InputError
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan, numbered_links
from dss.question.problem import Problem, Question
from dss.scenario import Scenario
from dss.scenario.parameters import DERIVED_RADII


@dataclass(frozen=True, eq=False)
class Progress:
    """What a solve proved, with the question and the data that it proved it of."""

    asked: Question
    digest: bytes
    claims: Findings

    @classmethod
    def of(cls, run: Run, asked: Question, digest: bytes) -> "Progress":
        ledger = run.ledger
        with run.archive.lock:
            claims = ledger.claims()
            if run.points and not len(ledger.zones):  # the plans that are not shown close zones too
                claims.empty += [
                    Empty(ledger.improvements(plan), "earlier_solve") for plan in run.archive.members
                ]
        return cls(asked, digest, claims)


def digest_of(scenario: Scenario) -> bytes:
    """Of the two tables, which pandas lets anyone edit in place."""
    digest = hashlib.sha256()
    for frame in (scenario.demand, scenario.sites):
        for name, column in frame.items():
            cells = column.to_numpy()
            digest.update(repr(name).encode())
            digest.update(repr(cells.tolist()).encode() if cells.dtype == object else cells.tobytes())
    return digest.digest()


def check_start(start: Front, problem: Problem) -> None:
    """An earlier result holds today's values and a derived radius as numbers, and is still the same."""
    if not isinstance(start, Front):
        raise InputError(Fault("start must be a Front.", "Give an earlier result, or leave it out."))
    is_derived = problem.setting.parameters.get("radius") in DERIVED_RADII

    def as_asked(question: Question) -> Question:
        given = {
            key: value for key, value in question.parameters.items() if key != "radius" or not is_derived
        }
        return replace(question, today={}, parameters=given)

    if as_asked(start.question) != as_asked(problem.question):
        remedy = "Ask the same one, or leave start out."
        raise InputError(Fault("start answers another question.", remedy, kind="other_question"))


def lasting_progress(start: Front | None, problem: Problem, digest: bytes) -> Progress | None:
    """The earlier proof, if it was made on this very data. A user's criterion may read anything."""
    if start is None or not isinstance(progress := start.progress, Progress):
        return None
    holds = (
        (progress.asked, progress.digest) == (problem.question, digest)
        and all(is_built_in(criterion.name) for criterion in problem.criteria)
        and (start.scenario is problem.scenario or start.scenario.to_dict() == problem.scenario.to_dict())
    )
    return progress if holds else None


def resume(run: Run, start: Front, progress: Progress | None) -> None:
    """Every plan is scored afresh, and a proof is taken over only if they all score as they did."""
    problem = run.problem
    plans = [_judged(problem, plan) for plan in start]
    run.archive.add_all([plan for plan in plans if plan])
    is_unchanged = all(now and _scores_as(problem, now, plan) for now, plan in zip(plans, start, strict=True))
    if progress and is_unchanged and start.question == problem.question:
        run.absorb(progress.claims)
        run.promised = {now for now, plan in zip(plans, start, strict=True) if now and plan.proven}


def _judged(problem: Problem, plan: Plan) -> Candidate | None:
    scenario = problem.scenario
    links = None if plan.links is None else numbered_links(scenario, plan.links)
    elsewhere = {
        situation: numbered_links(allocation.setting.scenario, plan.situation_links.get(situation, ()))
        for situation, allocation in problem.allocation.elsewhere.items()
    }
    layout = Layout(scenario.site_units(plan.placing), links, elsewhere)
    return judge(problem, layout) if problem.ranges.holds(layout.units) else None


def _scores_as(problem: Problem, now: Candidate, plan: Plan) -> bool:
    ranked = zip(problem.keys[: problem.ranked_count], problem.criteria, strict=False)
    earlier = [criterion.sign * plan.values[key] for key, criterion in ranked]
    return bool(np.allclose(now.signed[: len(earlier)], earlier, rtol=1e-10, atol=0))
