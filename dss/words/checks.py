"""Whether advice holds if our estimates are off, and which of its changes are firm."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from dss.analysis.advice.checks import Checks
from dss.analysis.advice.firmness import JOURNEY_ERROR as DRAWN_ERROR
from dss.analysis.advice.firmness import USUALLY, Firmness
from dss.analysis.advice.sensitivity import GROUP_ERROR, JOURNEY_ERROR, PLACE_ERROR, Kind, Outcome
from dss.base.measure import Measure
from dss.front import Front
from dss.words.change import moves_text
from dss.words.measures import amount, the
from dss.words.numbers import capital, listed, percent, rounded, whole
from dss.words.templates import paragraph, say, say_n

MOST_NAMED = 3


def range_text(ladder: Front, outcomes: Sequence[Outcome]) -> str:
    """For the headline. Empty where nothing was scored again."""
    if not outcomes:
        return ""
    aim, gains = _aim(ladder), [outcome.gain for outcome in outcomes]
    low, high, doubt = min(gains), max(gains), _doubt(ladder, outcomes)
    least, most = _size(aim, low), _size(aim, high)
    if least == most and low * high >= 0:
        return say("That holds {doubt}.", doubt=doubt)
    if aim.sense == "min":  # a "gain of 5 km" or a "loss of 300 people" at risk would be misread
        return _range_of_lowering(aim, low, high, doubt)
    if low >= 0:
        return say("The gain is {least} to {most} {doubt}.", doubt=doubt, least=least, most=most)
    if high <= 0:
        return say("The loss is {least} to {most} {doubt}.", doubt=doubt, least=most, most=least)
    return say(
        "It runs from a loss of {loss} to a gain of {gain} {doubt}.", doubt=doubt, loss=least, gain=most
    )


def _range_of_lowering(aim: Measure, low: float, high: float, doubt: str) -> str:
    ends = [_size(aim, gain) for gain in (low, high)]
    if low >= 0 or high <= 0:
        least, most = ends if low >= 0 else reversed(ends)
        span = say("{least} to {most}", least=least, most=most)
        shift = say("{size} lower", size=span) if low >= 0 else say("{size} higher", size=span)
    else:
        shift = say("from {rise} higher to {fall} lower", rise=ends[0], fall=ends[1])
    return capital(say("{aim} is {shift} than today {doubt}.", aim=the(aim), shift=shift, doubt=doubt))


def fragile_text(ladder: Front, worst: Outcome) -> str:
    """Where much of the gain goes."""
    aim, case = _aim(ladder), _case(ladder, worst.kind)
    size = _size(aim, worst.gain)
    if worst.gain > 0:
        left = say("With {case}, it shrinks to {size}.", case=case, size=size)
    elif not worst.gain:
        left = say("With {case}, none is left.", case=case)
    elif aim.sense == "max":
        left = say("With {case}, it turns into a loss of {size}.", case=case, size=size)
    else:
        left = say("With {case}, {aim} is {size} higher than today.", case=case, aim=the(aim), size=size)
    return paragraph(say("Much of the gain rests on our estimates being right."), left)


def breakdown_text(ladder: Front, kind: Kind, today_works: bool) -> str:
    return paragraph(
        say("With {case}, we found no way for this plan to serve every place.", case=_case(ladder, kind)),
        say("Today's network could.") if today_works else say("The same goes for today's network."),
    )


def outcomes_table(ladder: Front, outcomes: Sequence[Outcome]) -> pd.DataFrame:
    aim, rows, seen = _aim(ladder), {}, Counter[str]()
    for outcome in outcomes:
        seen[outcome.kind] += 1
        case = _case(ladder, outcome.kind)
        if outcome.kind == "weights":
            case = say("{case}, draw {number}", case=case, number=whole(seen[outcome.kind]))
        rows[capital(case)] = [_signed(aim, outcome.gain), _best_cell(aim, outcome)]
    columns = [say("This plan's gain"), say("The best plan's, for that case")]
    table = pd.DataFrame(list(rows.values()), pd.Index(rows, name=say("Case")), columns)
    is_solved = any(outcome.is_solved for outcome in outcomes)
    table = table if is_solved else table.iloc[:, :1]
    table.attrs["caption"] = paragraph(
        say("A gain is a rise in {aim}, against today's network in the same case.", aim=the(aim))
        if aim.sense == "max"
        else say("A gain is a fall in {aim}, against today's network in the same case.", aim=the(aim)),
        say("The best plan keeps to the same limits, with no more changes.") if is_solved else "",
        say("Where it gains less than this plan, this plan breaks a limit in that case.")
        if any(each.best is not None and each.best < each.gain for each in outcomes)
        else "",
    )
    return table


def holds_text(ladder: Front, outcomes: Sequence[Outcome], worst: Outcome | None) -> str:
    """The finding of `outcomes_table`."""
    if not outcomes:
        return ""
    aim, solved = _aim(ladder), [each for each in outcomes[1:] if each.best is not None]
    verdict = range_text(ladder, outcomes) if worst is None else fragile_text(ladder, worst)
    if not solved:
        return verdict
    most = max(solved, key=lambda each: (each.best or 0) - each.gain)
    if (regret := (most.best or 0) - most.gain) <= 0:
        if not all(each.is_solved for each in outcomes):
            return paragraph(verdict, say("No better plan was found, but not every case was solved in time."))
        return paragraph(verdict, say("No plan that was found does better in any of these cases."))
    hindsight = say(
        "Hindsight would help most with {case}: the best plan found for that case gains {size} more.",
        case=_case(ladder, most.kind),
        size=_size(aim, regret),
    )
    return paragraph(verdict, hindsight)


def grade_text(each: Firmness) -> str:
    if each.grade == "area":
        return say(
            "firm in its area ({sites} would do as well)",
            sites=listed(each.stand_ins[:MOST_NAMED], last="or"),
        )
    return say("firm") if each.grade == "firm" else say("a toss-up")


def grades_cell(grades: Sequence[Firmness]) -> str:
    """For the moves of one step."""
    if len(grades) == 1 or all(each.grade == grades[0].grade != "area" for each in grades):
        return capital(grade_text(grades[0]))
    return "; ".join(say("{site}: {grade}", site=each.move.name, grade=grade_text(each)) for each in grades)


def firmness_text(ladder: Front, checks: Checks) -> str:
    if not checks.firmness:
        is_due = checks.finished and checks.outcomes
        return (
            say("Too few solves found a best plan in time to say which changes are firm.") if is_due else ""
        )

    def moves(grade: str) -> str:
        graded = tuple(each.move for each in checks.firmness if each.grade == grade)
        return moves_text(ladder, graded, 6) if graded else ""

    nearby = [
        say(
            "Firm in its area: {move}, though {sites} would do as well.",
            move=moves_text(ladder, (each.move,), 2),
            sites=listed(each.stand_ins[:MOST_NAMED], last="or"),
        )
        for each in checks.firmness
        if each.grade == "area"
    ]
    draws = checks.firmness[0].draws
    return paragraph(
        say("Firm: {moves}.", moves=firm)
        if (firm := moves("firm"))
        else say("No change is firm at its own site."),
        *nearby,
        say("A toss-up against other sites: {moves}.", moves=unsure) if (unsure := moves("toss-up")) else "",
        say_n(
            "These are estimates, from {number} solve on perturbed data.",
            "These are estimates, from {number} solves on perturbed data.",
            draws,
            number=whole(draws),
        ),
    )


def toss_ups_text(ladder: Front, checks: Checks) -> str:
    """For page one."""
    moves = tuple(each.move for each in checks.firmness if each.grade == "toss-up")
    if not moves:
        return ""
    if len(moves) == len(checks.firmness):
        return say("By our estimate, which sites to pick is a toss-up: slightly different data picks others.")
    return say(
        "By our estimate, these are a toss-up against other sites: {moves}.",
        moves=moves_text(ladder, moves, 4),
    )


def method_text(ladder: Front) -> str:
    weights = say(
        "Errors in the weights are seeded draws of a lognormal factor for each place (sigma {place}) and for "
        "each group (sigma {group}), with the total kept.",
        place=rounded(PLACE_ERROR),
        group=rounded(GROUP_ERROR),
    )
    return paragraph(
        weights if ladder.scenario.has_weights else "",
        say(
            "To see which changes are firm, the question was solved again on perturbed data, with one "
            "factor on "
            "all journeys and one on each place's (sigma {sigma} each). A change is firm if {share} of those "
            "plans make it, and firm in its area if they make it there or at a site that serves the same "
            "people.",
            sigma=rounded(DRAWN_ERROR),
            share=percent(USUALLY),
        ),
    )


def _aim(ladder: Front) -> Measure:
    return ladder.measures[ladder.objectives[1]]


def _doubt(ladder: Front, outcomes: Sequence[Outcome]) -> str:
    error, weights = percent(JOURNEY_ERROR), ladder.scenario.labels.weight
    kinds = {outcome.kind for outcome in outcomes}
    ways = [word for kind, word in (("shorter", say("shorter")), ("longer", say("longer"))) if kind in kinds]
    off = say("journeys are {error} {ways}", error=error, ways=listed(ways, last="or"))
    miscounted = say("the {weights} are miscounted", weights=weights)
    if ways and "weights" in kinds:
        return say("if {journeys}, or {weights}", journeys=off, weights=miscounted)
    return say("if {doubt}", doubt=off if ways else miscounted)


def _case(ladder: Front, kind: Kind) -> str:
    if kind == "shorter":
        return say("journeys {error} shorter", error=percent(JOURNEY_ERROR))
    if kind == "longer":
        return say("journeys {error} longer", error=percent(JOURNEY_ERROR))
    if kind == "weights":
        return say("the {weights} miscounted", weights=ladder.scenario.labels.weight)
    return say("the data as given")


def _size(aim: Measure, gain: float) -> str:
    if aim.kind == "share":
        return say("{number} points", number=rounded(100 * abs(gain)))
    return rounded(abs(gain)) if aim.kind in ("weight", "places", "risk") else amount(aim, abs(gain))


def _signed(aim: Measure, gain: float) -> str:
    if not gain:
        return say("none")
    return say("+{size}", size=_size(aim, gain)) if gain > 0 else say("−{size}", size=_size(aim, gain))


def _best_cell(aim: Measure, outcome: Outcome) -> str:
    if outcome.best is None:
        return say("none meets the limits") if outcome.proven else say("not solved")
    gain = _signed(aim, outcome.best)
    return gain if outcome.proven else say("{gain}, not proven", gain=gain)
