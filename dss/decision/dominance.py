"""Whether today's network, a proposal or any other plan can be beaten, by which plans, and by how much."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from dss.analysis.comparing import Subject, resolved
from dss.analysis.dominance import Standing, judge
from dss.front import Front
from dss.plan import Plan
from dss.words import dominance as words
from dss.words.templates import paragraph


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
        return paragraph(self.summary, *self.findings)


def verdict(front: Front, sites: Subject, name: str | None = None) -> Verdict:
    """Judge a plan, "today", an alternative or any site ids against the front."""
    subject = resolved(front, sites)
    judged, name = judge(front, subject), name or words.name_of(subject)
    scored = judged.scored
    return Verdict(
        name,
        scored.sites,
        scored.values,
        judged.standing,
        scored.breaks,
        judged.better,
        judged.best,
        words.summary_text(front, name, scored.values),
        words.verdict_findings(front, judged),
        units=scored.units,
    )


def verdicts(front: Front) -> list[Verdict]:
    """Today's network, if there is one, and then each alternative, also judged against each other."""
    scenario = front.scenario
    today = verdict(front, "today") if scenario.today else None
    proposals = [verdict(front, sites, name) for name, sites in scenario.alternatives.items()]
    everyone = [today, *proposals] if today else proposals
    return [_among(front, one, everyone, today) for one in everyone]


def _among(front: Front, one: Verdict, everyone: list[Verdict], today: Verdict | None) -> Verdict:
    beats = tuple(other.name for other in everyone if front.dominates(one.values, other.values))
    winners = [other for other in everyone if front.dominates(other.values, one.values)]
    findings = one.findings
    if winners:
        findings += (
            words.rivals_text((None if each is today else each.name, bool(each.breaks)) for each in winners),
        )
    return replace(one, beats=beats, beaten_by=tuple(other.name for other in winners), findings=findings)
