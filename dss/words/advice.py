"""Advice in words, the same in the terminal, the app and the briefing."""

import math

from dss.analysis.advice.blocking import Blocked
from dss.analysis.advice.harmless import Harmless
from dss.analysis.advice.terms import CHANGES, LIKELY, Terms, has_set_numbers, loss_key
from dss.analysis.change import Change
from dss.analysis.comparing import is_better
from dss.base.syntax import parse_criterion
from dss.front import Front
from dss.messages import Aside, Flag
from dss.plan import Plan, named_units
from dss.question.limits import Limit, Lock
from dss.question.problem import Problem
from dss.words.change import changes_text, money_text, moves_text
from dss.words.labels import as_sentence
from dss.words.limits import limit_text
from dss.words.measures import difference_on, the
from dss.words.numbers import listed, percent, precise, whole
from dss.words.people import on_its_day, people_text
from dss.words.proof import proof_text, scope_text
from dss.words.standards import complying_question, complying_why
from dss.words.templates import paragraph, say, say_n


def advice_question(ladder: Front) -> str:
    """What was asked, in a sentence or two."""
    problem, measure, labels = ladder.problem, ladder.measures[ladder.objectives[1]], ladder.scenario.labels
    things, aim = listed([labels.sites, *[labels.units] * problem.setting.several]), the(measure)
    terms = Terms.of(ladder)
    shown = [
        each
        for each in problem.requirements
        if each.text not in (*terms.guards, *(terms.complying or ())) and not _is_idle(problem, each)
    ]
    musts = [limit_text(problem, each) for each in shown]
    if terms.complying is not None:
        return paragraph(complying_question(ladder, musts), likely_text(ladder))
    return paragraph(
        say("Which few changes to today's {things} would most raise {aim}?", things=things, aim=aim)
        if measure.sense == "max"
        else say("Which few changes to today's {things} would most lower {aim}?", things=things, aim=aim),
        say("Every plan must have {limits}.", limits=listed(musts)) if musts else "",
        _guards_text(ladder, terms) if terms.guards and not terms.dropped else "",
        likely_text(ladder),
    )


def likely_text(front: Front) -> str:
    """Empty unless an objective is `likely_coverage` with the scenario's spread."""
    calls, spread = map(parse_criterion, front.objectives), front.problem.setting.parameters.get("spread")
    if not (spread and any(call.name == LIKELY and "spread" not in call.arguments for call in calls)):
        return ""
    return say(
        "“Likely” allows for journeys being some {spread} off, so those near the edge count in part.",
        spread=percent(spread),
    )


def _guards_text(ladder: Front, terms: Terms) -> str:
    weights, guarded = ladder.scenario.labels.weight, terms.guarded or ""
    if {"when", "where"} & parse_criterion(guarded).arguments.keys():
        cover = the(ladder.problem.criterion(guarded).measure(guarded))
        if len(terms.guards) < 2:
            return say("No plan may lower {cover}.", cover=cover)
        return say(
            "No plan may lower {cover}, taken at {distances}.", cover=cover, distances=_rings(ladder, terms)
        )
    if len(terms.guards) < 2:
        return say("A plan must cover no fewer {people} than today.", people=weights)
    return say(
        "A plan must keep as many {people} as today within {distances}.",
        people=weights,
        distances=_rings(ladder, terms),
    )


def _rings(ladder: Front, terms: Terms) -> str:
    radii = terms.guarded_radii(ladder.problem)
    lengths, unit = listed(map(precise, radii)), ladder.scenario.travel.unit
    return say("{length} {unit}", length=lengths, unit=unit) if unit else lengths


def dropped_guards_text(ladder: Front) -> str:
    terms, weights = Terms.of(ladder), ladder.scenario.labels.weight
    if len(terms.guards) < 2:
        return say(
            "No plan was found within the limits that covers as many {people} as today, so that guard was "
            "dropped.",
            people=weights,
        )
    return say(
        "No plan was found within the limits that keeps as many {people} as today within {distances}, so "
        "those "
        "guards were dropped.",
        people=weights,
        distances=_rings(ladder, terms),
    )


def no_plan(ladder: Front) -> tuple[str, str]:
    found = say("No plan meets the limits.") if ladder.status == "infeasible" else say("No plan was found.")
    return found, ladder.reason or ""


def nothing_better(ladder: Front) -> str:
    if Terms.of(ladder).complying is not None:
        return say("It meets every standard.")
    aim = the(ladder.measures[ladder.objectives[1]])
    if ladder.status == "complete":
        return say("It is proven that no plan within the limits does better on {aim}.", aim=aim)
    return say("No plan that was found within the limits does better on {aim}, but one may exist.", aim=aim)


def why(ladder: Front, plan: Plan, enough: float) -> str:
    """The rule that chose the plan, and what is proven."""
    if Terms.of(ladder).complying is not None:
        return complying_why(ladder, plan)
    if has_set_numbers(ladder.problem):
        proven = say("It is proven that no plan within the limits does better with these numbers.")
        proof = proven if ladder.status == "complete" else proof_text(ladder, plan)
        rule = say("It is the best found that opens and closes as many as you asked for.")
        return paragraph(rule, proof, scope_text(ladder))
    fewest = ladder.plans[0].values[CHANGES]
    return paragraph(
        _first_rung(ladder, changes_text(fewest)) if fewest else "",
        _rule(ladder, plan, enough),
        _proof(ladder, plan),
        scope_text(ladder),
    )


def _first_rung(ladder: Front, changes: str) -> str:
    """Why it is not today's network."""
    today = ladder.evaluate("today")
    if today.feasible:
        return ""
    if math.isfinite(today.values[ladder.objectives[1]]):
        text = say(
            "Today's network breaks a limit, and it takes {changes} to meet them all.", changes=changes
        )
    else:
        text = say(
            "Today's network cannot serve every place, and it takes {changes} to do so.", changes=changes
        )
    return paragraph(text, say("What follows is about the gain beyond that.") if len(ladder) > 1 else "")


def _rule(ladder: Front, plan: Plan, enough: float) -> str:
    aim, last, share = ladder.objectives[1], ladder.plans[-1], percent(enough)
    if ladder.status != "complete" and len(ladder) > 1:
        found = say(
            "Of the plans found, it is the first to bring {share} of the most that they gain.", share=share
        )
        return paragraph(found, "" if plan is last else as_sentence(going_on(ladder, plan)))
    if plan is last and len(ladder) == 2:
        return say("Fewer changes gain nothing, and more gain no more.")
    if plan is last:
        changes = changes_text(plan.values[CHANGES])
        text = say(
            "Fewer than {changes} bring under {share} of its gain, and more bring nothing.",
            changes=changes,
            share=share,
        )
        return text if len(ladder) > 1 else ""
    number = whole(plan.values[CHANGES])
    return paragraph(
        say(
            "It takes the fewest changes, {number}, that bring {share} of the most that can be gained, "
            "counted "
            "in orders of magnitude.",
            number=number,
            share=share,
        )
        if parse_criterion(aim).name == "risk"
        else say(
            "It takes the fewest changes, {number}, that bring {share} of the most that can be gained.",
            number=number,
            share=share,
        ),
        as_sentence(going_on(ladder, plan)),
    )


def going_on(ladder: Front, plan: Plan) -> str:
    """Without a full stop, for a slide's title."""
    last = ladder.plans[-1]
    if plan is last:
        return say(
            "No plan found does better than these {changes}", changes=changes_text(plan.values[CHANGES])
        )
    rest = difference_on(ladder, ladder.objectives[1:], plan.values, last.values)
    return say(
        "Going on to {changes} would mean {gain}", changes=changes_text(last.values[CHANGES]), gain=rest
    )


def _proof(ladder: Front, plan: Plan) -> str:
    changes = changes_text(plan.values[CHANGES])
    if ladder.status == "complete":
        text = say(
            "It is proven that no plan within the limits does better with {changes} or fewer.",
            changes=changes,
        )
        return text if plan.values[CHANGES] else ""
    return paragraph(
        say("Only a sample of the options is proven, so the advice could change.")
        if ladder.status == "sampled"
        else say("Not all options are proven, so the advice could change."),
        say("This one is proven the best with {changes} or fewer.", changes=changes)
        if plan.proven
        else proof_text(ladder, plan),
    )


def added_limits_text(ladder: Front, plan: Plan | None, block: Blocked | None) -> str:
    """The limits that nobody asked for, whether they stop a better plan, and how to lift them."""
    problem, texts = ladder.problem, block.limits if block else Terms.of(ladder).added
    if block and plan and set(texts) <= set(Terms.of(ladder).guards):
        return _guards_block_text(ladder, plan, block)
    if not (added := [limit for limit in problem.limits if limit.text in texts]):
        return ""
    limits = listed(limit_text(problem, limit) for limit in added)
    stops = ""
    if block and plan and block.values:
        stops = _stops_text(ladder, plan, block)
    elif block:
        stops = say("That is part of why no plan meets the limits.")
    example = say(
        "To lift it, give a limit of your own, such as {limit}.",
        limit=str(Flag("limit", f'"{_looser(problem, added[0], block)}"')),
    )
    return paragraph(
        say_n(
            "We added a limit that you did not ask for: {limits}.",
            "We added limits that you did not ask for: {limits}.",
            len(added),
            limits=limits,
        ),
        stops,
        say(
            "{remedy}",
            remedy=Aside(example, say("To lift it, raise the budget or give a limit of your own.")),
        ),
    )


def _stops_text(ladder: Front, plan: Plan, block: Blocked) -> str:
    """On a ladder that is not proven, a plan within the limits might do as well."""
    aim, values = ladder.objectives[1], block.values or {}
    gain, moves = difference_on(ladder, [aim], plan.values, values), _further_moves(ladder, plan, block)
    better = (
        say("a better plan")
        if is_better(ladder, aim, values[aim], ladder.plans[-1].values[aim])
        else say("a better plan with so few changes")
    )
    way = say("to {moves} would mean {gain}", moves=moves, gain=gain)
    if ladder.status == "complete":
        return say("That is what stops {better}: {way}.", better=better, way=way)
    return say("That may be what stops {better}: {way}.", better=better, way=way)


def _further_moves(ladder: Front, plan: Plan, block: Blocked) -> str:
    """To undo one of the plan's closures is not to open a site."""
    today = named_units(ladder.scenario, ladder.scenario.today_units)
    undone = [move for move in block.moves if move.after == today.get(move.site, 0)]
    moves = moves_text(ladder, tuple(move for move in block.moves if move not in undone), 3)
    if not undone:
        return say("{moves} as well", moves=moves) if plan.values[CHANGES] else moves
    left = say("leave {sites} unchanged", sites=listed([move.name for move in undone], 3))
    return left if len(undone) == len(block.moves) else say("{left} and {moves}", left=left, moves=moves)


def _guards_block_text(ladder: Front, plan: Plan, block: Blocked) -> str:
    """Where the guards leave nothing to gain."""
    flag = Flag("aim", f'"{ladder.objectives[1]}"')
    remedy = say("To lift the guards, name the aim: {aim}.", aim=str(flag))
    return paragraph(
        say("We added guards that you did not ask for."),
        _guards_text(ladder, Terms.of(ladder)),
        _stops_text(ladder, plan, block),
        say("{remedy}", remedy=Aside(remedy, say("To lift the guards, name the aim yourself."))),
    )


def _looser(problem: Problem, limit: Limit, block: Blocked | None) -> str:
    """Loose enough for the plan that it stops, if one is known."""
    criterion, key = problem.criteria[limit.index], problem.keys[limit.index]
    if block and block.values and math.isfinite(needed := block.values[key]):
        return f"{key} {'>=' if criterion.sign < 0 else '<='} {needed!r}".removesuffix(".0")
    if criterion.sign < 0:
        return f"{key} >= today - 10%"
    return f"{key} <= today + {'1' if criterion.kind in ('sites', 'places') else '10%'}"


def links_cut_short_text() -> str:
    return say("Time ran out while assigning places to some networks, so those may do better than is shown.")


def nobody_loses_text(ladder: Front, harmless: Harmless, advised: Plan, change: Change | None) -> str:
    """`change` is that of the harmless plan."""
    aim, (plan, proven, crowded_out) = ladder.objectives[1], harmless
    if loss_key(ladder.problem, aim) is None:
        return say("No radius is set, so nothing says who would lose cover.")
    crowding = say(
        "Under capacities it is not enough to keep everyone in reach: the best plan that does so has no room "
        "for {people} who are served today.",
        people=people_text(ladder, crowded_out),
    )
    if plan is None or change is None:
        if crowded_out:
            return paragraph(crowding, say("So no plan is offered as one in which nobody loses."))
        if proven:
            return say("It is proven that every plan within the limits takes cover from someone.")
        return say("No plan was found in which nobody loses cover, but one may exist.")
    standing = say("That is proven.") if proven else say("That is not proven: a better one may exist.")
    cover = on_its_day(ladder, say("cover"), change.impact)
    if not (change.moves or proven):
        text = say("If nobody may lose {cover}, no plan was found that does better than today.", cover=cover)
    elif not change.moves:
        text = say(
            "If nobody may lose {cover}, no plan within the limits does better than today.", cover=cover
        )
    elif plan.id == advised.id:
        text = say("The advised plan is also the best in which nobody loses {cover}.", cover=cover)
    else:
        gain = difference_on(ladder, [aim], ladder.evaluate("today").values, plan.values)
        moves = moves_text(ladder, change.moves, 6)
        best = say(
            "If nobody may lose {cover}, the best is to {moves}, for {gain}.",
            cover=cover,
            moves=moves,
            gain=gain,
        )
        text = paragraph(best, money_text(ladder, change))
    return paragraph(crowding if crowded_out else "", text, standing)


def _is_idle(problem: Problem, limit: Limit | Lock) -> bool:
    """Whether a tighter limit on the same criterion leaves this one nothing to do."""
    if not isinstance(limit, Limit) or limit.comparison.each:
        return False
    ends = (limit.best, limit.worst)
    others = [(each.best, each.worst) for each in problem.limits if each.index == limit.index]
    return any(other != ends and ends[0] <= other[0] and other[1] <= ends[1] for other in others)
