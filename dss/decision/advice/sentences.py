"""Advice in words, the same in the terminal, the app and the briefing."""

from dss.base.syntax import parse_criterion
from dss.decision.advice.terms import CHANGES, loss_key
from dss.decision.change import Change, change_from_today, money_text, moves_text, price_text
from dss.decision.situations import worse_than_today
from dss.front import Front
from dss.plan import Plan
from dss.question.limits import Limit, Lock
from dss.question.problem import Problem
from dss.words.fleet import size_text
from dss.words.limits import limit_text
from dss.words.measures import difference_on, the
from dss.words.numbers import capital, counted, listed, percent
from dss.words.proof import proof_text


def headline(ladder: Front, plan: Plan | None, change: Change | None) -> tuple[str, str]:
    """What to do, and then what it gains and costs."""
    aim = ladder.objectives[1]
    if plan is None or change is None:
        found = "No plan meets the limits." if ladder.status == "infeasible" else "No plan was found."
        return found, ladder.reason or ""
    if not change.moves:
        keep = f"Keep today's {size_text(ladder.scenario, plan.placing)}."
        if len(ladder) > 1:
            return keep, "Nobody gains or loses, and it costs nothing more."
        better = f"within the limits does better on {the(ladder.measures[aim])}"
        if ladder.status == "complete":
            return keep, f"It is proven that no plan {better}."
        return keep, f"No plan that was found {better}, but one may exist."
    gain = difference_on(ladder, [aim], ladder.evaluate("today").values, plan.values)
    return f"{capital(moves_text(ladder, change.moves, 2))}, for {gain}.", price_text(ladder, change)


def why(ladder: Front, plan: Plan | None, enough: float) -> str:
    if plan is None:
        return ""
    aim, first, last = ladder.objectives[1], ladder.plans[0], ladder.plans[-1]
    changes, most = (counted(int(each.values[CHANGES]), "change") for each in (plan, last))
    parts = []
    if first.values[CHANGES]:
        fewest = counted(int(first.values[CHANGES]), "change")
        parts.append(f"Today's network breaks a limit, and it takes {fewest} to meet them all.")
    if plan is not last:
        scale = ", counted in orders of magnitude" * (parse_criterion(aim).name == "risk")
        parts.append(
            f"It takes the fewest changes, {plan.values[CHANGES]:,}, that bring {percent(enough)} of the "
            f"most that can be gained{scale}. Going on to {most} would mean "
            f"{difference_on(ladder, [aim], plan.values, last.values)}."
        )
    elif len(ladder) > 1:
        parts.append(
            f"Fewer than {changes} bring under {percent(enough)} of its gain, and more bring nothing."
        )
    if ladder.status != "complete":
        unproven = "Only a sample of the options is" if ladder.status == "sampled" else "Not all options are"
        own = (
            f"This one is proven the best with {changes} or fewer."
            if plan.proven
            else proof_text(ladder, plan)
        )
        parts.append(f"{unproven} proven, so the advice could change. {own}")
    elif plan.values[CHANGES]:
        parts.append(f"It is proven that no plan within the limits does better with {changes} or fewer.")
    return " ".join(parts)


def warnings(ladder: Front, plan: Plan | None, change: Change | None) -> tuple[str, ...]:
    return () if plan is None or change is None else _emptied(change) + worse_than_today(ladder, plan)


def _emptied(change: Change) -> tuple[str, ...]:
    groups = change.impact.groups
    if groups is None or "lost" not in groups:
        return ()
    emptied = groups.index[(groups["covered_before"] > 0) & (groups["covered_after"] == 0)]
    names = listed((str(name) or "the places without a group" for name in emptied), 5)
    return (f"It leaves {names} with no cover at all.",) if len(emptied) else ()


def nobody_loses(ladder: Front, plan: Plan | None, proven: bool, advised: Plan | None) -> str:
    aim = ladder.objectives[1]
    if advised is None:
        return ""
    if loss_key(ladder.problem, aim) is None:
        return "No radius is set, so nothing says who would lose cover."
    if plan is None:
        return (
            "It is proven that every plan within the limits takes cover from someone."
            if proven
            else "No plan was found in which nobody loses cover, but one may exist."
        )
    standing = "That is proven." if proven else "That is not proven: a better one may exist."
    if not plan.values[CHANGES]:
        return f"If nobody may lose cover, no plan within the limits does better than today. {standing}"
    if plan.id == advised.id:
        return f"The advised plan is also the best in which nobody loses cover. {standing}"
    change = change_from_today(ladder, plan)
    gain = difference_on(ladder, [aim], ladder.evaluate("today").values, plan.values)
    cost = money_text(ladder, change)
    return (
        f"If nobody may lose cover, the best is to {moves_text(ladder, change.moves, 6)}, for {gain}."
        + f" It {cost}." * bool(cost)
        + f" {standing}"
    )


def advice_question(ladder: Front) -> str:
    """What was asked, in a sentence or two."""
    problem, measure = ladder.problem, ladder.measures[ladder.objectives[1]]
    verb = "raise" if measure.sense == "max" else "lower"
    labels = ladder.scenario.labels
    things = labels.sites + f" and {labels.units}" * problem.setting.several
    text = f"Which few changes to today's {things} would most {verb} {the(measure)}?"
    musts = [limit_text(problem, each) for each in problem.requirements if not _is_idle(problem, each)]
    return text + f" Every plan must have {listed(musts)}." * bool(musts)


def _is_idle(problem: Problem, limit: Limit | Lock) -> bool:
    """Whether a tighter limit on the same criterion leaves this one nothing to do."""
    if isinstance(limit, Lock):
        return False
    ends = (limit.best, limit.worst)
    others = [(each.best, each.worst) for each in problem.limits if each.index == limit.index]
    return any(other != ends and ends[0] <= other[0] and other[1] <= ends[1] for other in others)
