"""What a briefing or an export calls its plan, why it is that one, and what is proven about it."""

from collections.abc import Sequence

from dss.analysis.advice.terms import CHANGES
from dss.front import Front
from dss.plan import Plan
from dss.words.change import changes_text
from dss.words.limits import broken_text
from dss.words.numbers import plan_numbers
from dss.words.proof import proof_text, scope_text
from dss.words.templates import paragraph, say


def advised_name() -> str:
    return say("the advised plan")


def harmless_name() -> str:
    return say("the plan in which nobody loses")


def numbered_name(plan: Plan) -> str:
    return plan_numbers([plan.id])


def given_name(named: str | None) -> str:
    """`named` is "today" or an alternative's name."""
    if named is None:
        return say("your plan")
    return say("today's network") if named == "today" else say("“{name}”", name=named)


def by_hand() -> str:
    return say("It was chosen by hand, not by a rule.")


def given_rule(named: str | None) -> str:
    if named is None:
        return by_hand()
    return (
        say("It is the network as it is today.")
        if named == "today"
        else say("It is one of the scenario's proposals.")
    )


def rung_rule(plan: Plan, another_is_advised: bool) -> str:
    return paragraph(
        by_hand(),
        say("It is the best plan found with {changes}.", changes=changes_text(plan.values[CHANGES])),
        say("It is not the advised plan.") if another_is_advised else "",
    )


def harmless_rule() -> str:
    return say("It is the best plan found within the limits in which nobody loses cover.")


def harmless_standing(ladder: Front, proven: bool) -> str:
    if proven:
        return paragraph(say("It is proven that no such plan does better."), scope_text(ladder))
    return say("That is not proven: a better one may exist.")


def proven_standing(front: Front, plan: Plan) -> str:
    return paragraph(proof_text(front, plan), scope_text(front) if plan.proven else "")


def scored_standing(front: Front, breaks: Sequence[str]) -> str:
    scored = say("These sites were scored, not optimised.")
    return paragraph(scored, say("They break the limits."), broken_text(front, breaks)) if breaks else scored
