"""The plan that a briefing or an export is about, whatever its origin, with the true reason for it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from dss.analysis.advice.terms import is_ladder
from dss.analysis.comparing import resolved
from dss.decision.advice import Advice, advise
from dss.decision.choosing import Choice, advised_choice, choose
from dss.errors import Fault, InputError
from dss.evaluation import Evaluation, Sites
from dss.front import Front
from dss.plan import Plan
from dss.words import in_view as words

Subject = Sites | int | Choice
ADVISED, NOBODY_LOSES, KNEE = RULES = ("advised", "nobody-loses", "knee")


@dataclass(frozen=True, eq=False)
class InView:
    """`choice.plan` has the number 0 unless it is a plan of `front`, the ladder of any `advice`.

    `name` reads in the middle of a sentence. `standing` says what is proven about the plan.
    """

    front: Front
    advice: Advice | None
    choice: Choice
    name: str
    standing: str

    @property
    def is_on_front(self) -> bool:
        return self.choice.plan in self.front.plans


def result_of(source: Any, user: str) -> Front:
    if not isinstance(source, Front | Advice):
        remedy = "Get one from dss.solve, dss.advise or dss.Front.load."
        raise InputError(Fault(f"{user} needs a result: a Front or an Advice.", remedy))
    return source.ladder if isinstance(source, Advice) else source


def needs_advice(front: Front, subject: Subject | None) -> bool:
    return isinstance(subject, str) and subject in RULES[:2] and subject not in front.scenario.alternatives


def in_view(
    source: Front | Advice,
    subject: Subject | None,
    limits: Iterable[str] = (),
    weights: Mapping[str, float] | None = None,
    time_limit: float | None = None,
) -> InView:
    """Without a subject or a rule, that is the advised plan of an Advice, and the knee of a Front."""
    front, advice = result_of(source, "This"), source if isinstance(source, Advice) else None
    if subject is not None and (limits or weights is not None):
        raise InputError(Fault("A given plan leaves nothing to choose.", "Drop the limits and weights."))
    subject = ADVISED if subject is None and advice and not limits and weights is None else subject
    if needs_advice(front, subject):
        advice = advice or advise(front, time_limit=time_limit)
        return _advised(advice) if subject == ADVISED else _harmless(advice)
    if subject is None or (
        isinstance(subject, str) and subject == KNEE and KNEE not in front.scenario.alternatives
    ):
        subject = choose(front, limits=limits, weights=weights)
    if isinstance(subject, Choice):
        view = _given(front, advice, subject.plan)
        name = words.advised_name() if subject.rule == ADVISED else view.name
        return replace(view, choice=replace(subject, plan=view.choice.plan), name=name)
    return _given(front, advice, resolved(front, subject))


def _advised(advice: Advice) -> InView:
    choice, ladder = advised_choice(advice), advice.ladder
    return InView(ladder, advice, choice, words.advised_name(), words.proven_standing(ladder, choice.plan))


def _harmless(advice: Advice) -> InView:
    if (plan := advice.nobody_loses) is None:
        why = advice.nobody_loses_text or advice.headline
        raise InputError(Fault(f"There is no plan in which nobody loses. {why}", "Name another plan."))
    choice = Choice(plan, "nobody-loses", words.harmless_rule())
    standing = words.harmless_standing(advice.ladder, advice.nobody_loses_proven)
    return InView(advice.ladder, advice, choice, words.harmless_name(), standing)


def _given(front: Front, advice: Advice | None, sites: Sites) -> InView:
    if advice is not None and isinstance(sites, Plan):
        if sites == advice.advised:
            return _advised(advice)
        if sites == advice.nobody_loses and sites not in front.plans:
            return _harmless(advice)
    if isinstance(sites, Plan) and sites in front.plans:
        rule = words.rung_rule(sites, advice is not None) if is_ladder(front) else words.by_hand()
        choice = Choice(sites, "given", rule)
        return InView(front, advice, choice, words.numbered_name(sites), words.proven_standing(front, sites))
    scored, named = front.evaluate(sites), sites if isinstance(sites, str) else None
    choice = Choice(_as_plan(scored, sites), "given", words.given_rule(named))
    return InView(front, advice, choice, words.given_name(named), words.scored_standing(front, scored.breaks))


def _as_plan(scored: Evaluation, sites: Sites) -> Plan:
    elsewhere = sites.situation_links if isinstance(sites, Plan) else {}
    return Plan(0, scored.sites, scored.values, False, None, None, scored.links, scored.units, elsewhere)
