"""Whether today's network, a proposal or any other plan can be beaten, by which plans, and by how much."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from dss.analysis.comparing import Subject, are_equal, is_better, resolved
from dss.evaluation import Evaluation
from dss.front import Front
from dss.plan import Plan
from dss.words.limits import limit_text
from dss.words.measures import describe, difference
from dss.words.numbers import capital, counted, listed, plan_numbers

Standing = Literal["efficient", "dominated", "breaks", "unknown"]
TODAY = "Today's network"


@dataclass(frozen=True)
class Verdict:
    """`standing` is `efficient` only where that is proven; `unknown` where nothing found beats the plan but
    nothing is proven; `breaks` where it breaks a limit, whether or not `dominated_by` lists plans too.

    `best` maps each objective that can improve, with none worse, to the plan that improves it most.
    `beats` and `beaten_by` name the other networks of `verdicts`. `text` is `summary` and then `findings`.
    `units` is as in a Plan.
    """

    name: str
    sites: tuple[str, ...]
    values: Mapping[str, float]
    standing: Standing
    breaks: tuple[str, ...]
    dominated_by: tuple[Plan, ...]
    best: Mapping[str, Plan]
    summary: str
    findings: tuple[str, ...]
    beats: tuple[str, ...] = ()
    beaten_by: tuple[str, ...] = ()
    units: Mapping[str, int] | None = None

    @property
    def text(self) -> str:
        return " ".join([self.summary, *self.findings])


def verdict(front: Front, sites: Subject, name: str | None = None) -> Verdict:
    """Judge a plan, "today", an alternative or any site ids against the front."""
    subject = resolved(front, sites)
    scored = front.evaluate(subject)
    name = name or name_of(subject)
    better = tuple(plan for plan in front if front.dominates(plan.values, scored.values))
    best = _best_on_each(front, better, scored.values)
    standing = _standing(front, scored, better)
    findings = _findings(front, scored, standing, better)
    findings += [
        f"Plan {plan.id} has {difference(front, scored.values, plan.values)}."
        for plan in dict.fromkeys(best.values())
    ]
    summary = f"{quoted(front, name)} has {describe(front, scored.values)}."
    return Verdict(
        name,
        scored.sites,
        scored.values,
        standing,
        scored.breaks,
        better,
        best,
        summary,
        tuple(findings),
        units=scored.units,
    )


def verdicts(front: Front) -> list[Verdict]:
    """Today's network, if there is one, and then each alternative, also judged against each other."""
    scenario = front.scenario
    named = [(TODAY, "today")] if scenario.today else []
    alone = [verdict(front, sites, name) for name, sites in (*named, *scenario.alternatives.items())]
    return [_among(front, one, alone) for one in alone]


def name_of(subject: object) -> str:
    if isinstance(subject, Plan):
        return f"Plan {subject.id}"
    if isinstance(subject, str):
        return TODAY if subject == "today" else subject
    return "This plan"


def quoted(front: Front, name: str) -> str:
    """An alternative's name needs quotes to read as the subject of a sentence."""
    return f"“{name}”" if name in front.scenario.alternatives else name


def _best_on_each(front: Front, plans: tuple[Plan, ...], values: Mapping[str, float]) -> dict[str, Plan]:
    best = {}
    for key in front.objectives:
        if improving := [plan for plan in plans if is_better(front, key, plan.values[key], values[key])]:
            best[key] = min(improving, key=lambda plan: front.measures[key].sign * plan.values[key])
    return best


def _equals(front: Front, values: Mapping[str, float]) -> list[Plan]:
    return [plan for plan in front if are_equal(front, plan.values, values)]


def _standing(front: Front, scored: Evaluation, better: tuple[Plan, ...]) -> Standing:
    if scored.breaks:
        return "breaks"
    if better:
        return "dominated"
    proven = front.status == "complete" or any(plan.proven for plan in _equals(front, scored.values))
    return "efficient" if proven else "unknown"


def _findings(front: Front, scored: Evaluation, standing: Standing, better: tuple[Plan, ...]) -> list[str]:
    problem, findings = front.problem, []
    if scored.breaks:
        limits = {
            limit.text: f"a plan must have {limit_text(problem, limit)}" for limit in problem.requirements
        }
        findings.append(f"It is not allowed: {'; '.join(limits.get(text, text) for text in scored.breaks)}.")
    if better:
        also = "also " * bool(scored.breaks)
        some = plan_numbers(plan.id for plan in better)
        some = f"{counted(len(better), 'plan')} here" if some.endswith("more") else some
        findings.append(f"It is {also}beaten by {some}.")
    elif standing == "efficient":
        findings.append("It is efficient: it is proven that no plan within the limits beats it.")
    elif standing == "unknown":
        findings.append("No plan found beats it, but it is not proven that none can.")
    if not scored.breaks and (equal := _equals(front, scored.values)):
        same = equal[0].placing == scored.placing
        findings.append(f"It {'is' if same else 'does exactly as well as'} plan {equal[0].id}.")
    if not scored.breaks and (beaten := [p.id for p in front if front.dominates(scored.values, p.values)]):
        findings.append(f"It beats {plan_numbers(beaten)}.")
    return findings + [capital(note) for note in scored.notes]


def _among(front: Front, one: Verdict, everyone: list[Verdict]) -> Verdict:
    beats = tuple(other.name for other in everyone if front.dominates(one.values, other.values))
    winners = [other for other in everyone if front.dominates(other.values, one.values)]
    findings = one.findings
    if winners:
        names = [
            (TODAY.lower() if other.name == TODAY else f"“{other.name}”")
            + " (which is not allowed)" * bool(other.breaks)
            for other in winners
        ]
        findings += (f"Among the networks on the table, it is beaten by {listed(names, 4)}.",)
    return replace(one, beats=beats, beaten_by=tuple(other.name for other in winners), findings=findings)
