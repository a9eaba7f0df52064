"""The verdict on a network, and what it is called."""

from collections.abc import Iterable, Sequence

from dss.analysis.dominance import Judgement
from dss.front import Front
from dss.plan import Plan
from dss.question.problem import Problem
from dss.words.labels import plan_name
from dss.words.limits import limit_text
from dss.words.measures import Values, describe, difference
from dss.words.numbers import MOST_PLAN_NUMBERS, capital, is_run, listed, plan_numbers, whole
from dss.words.templates import say, say_n


def name_of(subject: object) -> str:
    if isinstance(subject, Plan):
        return plan_name(subject.id)
    if isinstance(subject, str):
        return say("Today's network") if subject == "today" else subject
    return say("This plan")


def quoted(front: Front, name: str) -> str:
    """An alternative's name needs quotes to read as the subject of a sentence."""
    return in_quotes(name) if name in front.scenario.alternatives else name


def in_quotes(name: str) -> str:
    return say("“{name}”", name=name)


def summary_text(front: Front, name: str, values: Values) -> str:
    return say("{name} has {values}.", name=quoted(front, name), values=describe(front, values))


def plan_against(front: Front, values: Values, plan: Plan) -> str:
    return say(
        "Plan {plan} has {difference}.", plan=str(plan.id), difference=difference(front, values, plan.values)
    )


def verdict_findings(front: Front, judged: Judgement) -> tuple[str, ...]:
    scored = judged.scored
    findings = [_not_allowed(front.problem, scored.breaks), _standing_text(judged)]
    if judged.equal and not scored.breaks:
        twin = judged.equal[0]
        findings.append(
            say("It is plan {plan}.", plan=str(twin.id))
            if twin.placing == scored.placing
            else say("It does exactly as well as plan {plan}.", plan=str(twin.id))
        )
    if judged.worse and not scored.breaks:
        findings.append(say("It beats {plans}.", plans=plan_numbers(plan.id for plan in judged.worse)))
    findings += map(capital, scored.notes)
    findings += [plan_against(front, scored.values, plan) for plan in dict.fromkeys(judged.best.values())]
    return tuple(filter(None, findings))


def _not_allowed(problem: Problem, breaks: Sequence[str]) -> str:
    if not breaks:
        return ""
    musts = {
        limit.text: say("a plan must have {limit}", limit=limit_text(problem, limit))
        for limit in problem.requirements
    }
    return say("It is not allowed: {reasons}.", reasons="; ".join(musts.get(text, text) for text in breaks))


def _standing_text(judged: Judgement) -> str:
    if judged.standing == "efficient":
        return say("It is efficient: it is proven that no plan within the limits beats it.")
    if judged.standing == "unknown":
        return say("No plan found beats it, but it is not proven that none can.")
    if not (ids := [plan.id for plan in judged.better]):
        return ""
    plans = plan_numbers(ids)
    if len(ids) > MOST_PLAN_NUMBERS + 1 and not is_run(ids):
        plans = say_n("{number} plan here", "{number} plans here", len(ids), number=whole(len(ids)))
    if judged.standing == "breaks":
        return say("It is also beaten by {plans}.", plans=plans)
    return say("It is beaten by {plans}.", plans=plans)


def rivals_text(rivals: Iterable[tuple[str | None, bool]]) -> str:
    """From each rival's name, or None for today's network, and whether it breaks a limit."""
    names = []
    for name, breaks in rivals:
        rival = say("today's network") if name is None else in_quotes(name)
        names.append(say("{name} (which is not allowed)", name=rival) if breaks else rival)
    return say("Among the networks on the table, it is beaten by {names}.", names=listed(names, 4))
