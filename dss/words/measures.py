"""The plain phrases that the command line, the app and the briefing share."""

import math
import re
from collections.abc import Iterable, Mapping

from dss.analysis.comparing import is_better, plan_of
from dss.base.measure import Measure, format_number
from dss.formulation.setting import Radius
from dss.front import Front
from dss.plan import Plan
from dss.question.limits import Limit, Lock
from dss.question.problem import Problem
from dss.scenario.schema import Labels
from dss.words.numbers import counted, listed, percent, rounded, tally

Values = Mapping[str, float]


def amount(measure: Measure, value: float, exact: bool = False) -> str:
    """A value with its unit, rounded for a sentence: "EUR 14.8 million", "5.7 million people"."""
    if math.isinf(value):
        return "infinite"
    if measure.kind == "share":
        return f"{format_number(100 * value, 12)}%" if exact else percent(value, 1)
    number = _number(measure, value, exact)
    if measure.kind == "money":
        return f"{measure.unit}{' ' * (len(measure.unit) > 1)}{number}"
    return f"{number} {measure.unit}".rstrip()


def describe(front: Front, values: Values) -> str:
    """The objectives, to follow "has": "a cost of EUR 14.8 million and 5.7 million people covered"."""
    labels = front.scenario.labels
    return listed(holding(front.measures[key], labels, values[key]) for key in front.objectives)


def difference(front: Front, before: Values, after: Values) -> str:
    """How `after` differs on the objectives, gains first, to follow "has"."""
    return difference_on(front, front.objectives, before, after)


def difference_on(front: Front, keys: Iterable[str], before: Values, after: Values) -> str:
    better, worse, same = [], [], []
    for key in keys:
        measure = front.measures[key]
        if is_better(front, key, after[key], before[key]):
            better.append(change(measure, front.scenario.labels, before[key], after[key]))
        elif is_better(front, key, before[key], after[key]):
            worse.append(change(measure, front.scenario.labels, before[key], after[key]))
        else:
            same.append(f"the same {'number of ' * is_counted(measure)}{noun(measure)}")
    if better and worse:
        return f"{listed(better + same)}, but {listed(worse)}"
    return listed(better + worse + same)


def question_text(front: Front) -> str:
    """What was asked, in a sentence or two."""
    problem, sites = front.problem, front.scenario.labels.sites
    several = len(front.objectives) > 1
    aims = listed(aim(front.measures[key]) for key in front.objectives)
    fleet = f", and with how many {front.scenario.labels.units}" * problem.setting.several
    text = f"Which {sites} should be open{fleet}? The aim{'s are' if several else ' is'} {aims}."
    if musts := [limit_text(problem, limit) for limit in problem.requirements]:
        text += f" Every plan must have {listed(musts)}."
    return text


def status_text(front: Front) -> str:
    """What is proven about the result as a whole."""
    found, proven = len(front), sum(plan.proven for plan in front)
    if front.status == "infeasible":
        return "It is proven that no plan meets all the requirements."
    if not found:
        return "The search found no plan that meets all the requirements, though one may exist."
    if front.status == "complete" and found == 1:
        return "This plan is proven best: no plan within the limits does better on any aim."
    if front.status == "complete":
        return (
            f"These {found:,} plans are the full set of best trade-offs. It is proven that none can be "
            "beaten, and that any other plan within the limits is matched or beaten by one of them."
        )
    if front.status == "sampled":
        some = "This plan is" if found == 1 else f"These {found:,} plans are"
        return (
            f"{some} a sample of the best trade-offs, proven unbeatable within the limits. Others may exist."
        )
    stopped = "The work stopped before the proof was finished" if front.status == "partial" else ""
    if not proven:
        best = "This is the best plan" if found == 1 else f"These are the {found:,} best plans"
        return (
            f"{stopped}{'. ' * bool(stopped)}{best} that the search found, unproven: better ones may exist."
        )
    return (
        f"{stopped}. Of the {counted(found, 'plan')} found, {proven:,} {'is' if proven == 1 else 'are'} "
        f"proven unbeatable. {'Other' if proven == found else 'Better'} plans may exist."
    )


def proof_cell(front: Front, plan: Plan) -> str:
    """For a column headed "Proven". A gap is rounded up, so that it stays a bound."""
    if plan.proven:
        return "yes"
    if plan.gap is None:
        return "not bounded yet" if front.status == "partial" else "no"
    return f"gap {math.ceil(plan.gap * 10_000) / 100:.2f}%"


def proof_text(front: Front, plan: Plan | int) -> str:
    """What is proven about one plan."""
    plan, several = plan_of(front, plan), len(front.objectives) > 1
    if plan.proven and several:
        return "It is proven that no plan within the limits is better on one aim and no worse on the rest."
    if plan.proven:
        return "It is proven that no plan within the limits does better."
    text = "This plan is not proven: a better one may exist."
    if plan.gap and plan.gap_objective and plan.gap_objective in front.measures:
        most = gap_text(plan.gap)
        others = " without doing worse on another aim" * several
        text += f" None can improve {the(front.measures[plan.gap_objective])} by more than {most}{others}."
    elif plan.gap is None and front.status == "partial":
        text += " How much better is not bounded yet."
    return text


def gap_text(gap: float) -> str:
    """Rounded up, so that it stays a bound."""
    return f"{format_number(math.ceil(gap * 1000) / 10)}%"


def is_counted(measure: Measure) -> bool:
    """Whether the label reads after a number, as "people covered" does and "cost" does not."""
    return measure.kind in ("sites", "places") or (
        measure.kind == "weight" and measure.label.casefold().startswith(measure.unit.casefold())
    )


def noun(measure: Measure) -> str:
    """The label, for the middle of a sentence."""
    label = re.sub("^Longest", "Maximum", measure.label.removeprefix("Number of "))  # not "lowest longest"
    if measure.unit and label.casefold().startswith(measure.unit.casefold()) and is_counted(measure):
        return measure.unit + label[len(measure.unit) :]
    return label if label[1:2].isupper() else label[:1].lower() + label[1:]


def the(measure: Measure) -> str:
    return f"the {'number of ' * is_counted(measure)}{noun(measure)}"


def aim(measure: Measure) -> str:
    """As in "the most people covered" or "the lowest cost"."""
    words = ("fewest", "most") if is_counted(measure) else ("lowest", "highest")
    return f"the {words[measure.sense == 'max']} {noun(measure)}"


def holding(measure: Measure, labels: Labels, value: float, bound: str = "") -> str:
    """As in "12 depots" or "a cost of EUR 3 million"; a `bound` such as "at most " keeps every digit."""
    if is_counted(measure):
        return f"{bound}{_number(measure, value, bool(bound))} {_things(measure, labels, value)}"
    if math.isinf(value):
        return f"no finite {noun(measure)}"
    return _with_article(f"{noun(measure)} of {bound}{amount(measure, value, bool(bound))}")


def change(measure: Measure, labels: Labels, before: float, after: float) -> str:
    """As in "41,000 more people covered" or "a 23% lower cost (EUR 2.8 million less)"."""
    if math.isinf(before) or math.isinf(after):
        return f"{'a' if math.isinf(before) else 'no'} finite {noun(measure)}"
    size, rises = abs(after - before), after > before
    if is_counted(measure):
        return f"{_number(measure, size)} {'more' if rises else 'fewer'} {_things(measure, labels, size)}"
    direction, more = ("higher", "more") if rises else ("lower", "less")
    if measure.kind == "share":
        return _with_article(f"{direction} {noun(measure)} (by {rounded(100 * size)} percentage points)")
    detail = f"{noun(measure)} ({amount(measure, size)} {more})"
    if measure.kind == "risk":
        detail = f"{noun(measure)} ({rounded(after)} against {amount(measure, before)})"
    if before > 0 and after >= 0 and 0.001 <= size / before <= (5 if rises else 0.999):
        return _with_article(f"{percent(size / before)} {direction} {detail}")
    return _with_article(f"{direction} {detail}")


def limit_text(problem: Problem, limit: Limit | Lock) -> str:
    """As in "at most 15 depots" or "Eger open", to follow "has"."""
    if isinstance(limit, Lock):
        return _lock_text(problem, limit)
    measure = problem.criteria[limit.index].measure(problem.keys[limit.index])
    bound = {"<=": "at most ", ">=": "at least ", "==": "exactly "}[limit.comparison.relation]
    labels = problem.scenario.labels
    if limit.comparison.from_today:
        return _against_today(measure, limit)
    if is_counted(measure) and limit.number == 0 and limit.comparison.relation != ">=":
        return f"no {noun(measure)}"
    if is_counted(measure) and limit.comparison.unit == "%":
        return f"{bound}{format_number(limit.comparison.number, 12)}% of {noun(measure)}"
    return holding(measure, labels, limit.number, bound)


def within_text(problem: Problem, radius: Radius) -> str:
    """As in "within 30 km"."""
    if radius.column or radius.length is None:
        return "within reach"
    return f"within {format_number(float(radius.length))} {problem.scenario.travel.unit}".rstrip()


def _lock_text(problem: Problem, lock: Lock) -> str:
    name, labels = problem.scenario.sites["name"].iloc[lock.row], problem.scenario.labels
    is_full = lock.most == problem.setting.max_units[lock.row]
    if not lock.most or (lock.least == 1 and is_full):
        return f"{name} {'open' if lock.is_open else 'closed'}"
    bound = "exactly" if lock.least == lock.most else "at least" if lock.least else "at most"
    return f"{bound} {counted(lock.least or lock.most, labels.unit, labels.units)} at {name}"


def _against_today(measure: Measure, limit: Limit) -> str:
    """As in "a cost of at most today's plus 5% (EUR 15.5 million)"."""
    comparison = limit.comparison
    if is_counted(measure) and not comparison.number and math.isfinite(limit.number):
        words = {"<=": "no more {} than", ">=": "no fewer {} than", "==": "as many {} as"}
        return f"{words[comparison.relation].format(noun(measure))} today ({_number(measure, limit.number)})"
    bound = {"<=": "at most", ">=": "at least", "==": "exactly"}[comparison.relation]
    offset, unit = abs(comparison.number), comparison.unit
    size = (
        f"{format_number(offset, 12)}{' ' * (unit != '%')}{unit}" if unit else amount(measure, offset, True)
    )
    today = "today's" + f" {'plus' if comparison.number > 0 else 'less'} {size}" * bool(offset)
    value = f" ({amount(measure, limit.number)})" * math.isfinite(limit.number)
    return _with_article(f"{the(measure).removeprefix('the ')} of {bound} {today}{value}")


def _number(measure: Measure, value: float, exact: bool = False) -> str:
    if measure.kind in ("sites", "places"):
        return format_number(value, 12)
    if exact:
        return rounded(value) if float(f"{value:.3g}") == value else format_number(value, 12)
    return tally(value)


def _things(measure: Measure, labels: Labels, number: float) -> str:
    words = noun(measure)
    if number != 1:
        return words
    for many, one in (
        (labels.sites, labels.site),
        (labels.units, labels.unit),
        ("places", "place"),
        ("people", "person"),
        ("changes", "change"),
    ):
        if many in words:
            return words.replace(many, one, 1)
    return words


def _with_article(words: str) -> str:
    vowel = words[0] in "aeio" or re.match(r"up|8|1[18]%", words)
    return f"{'an' if vowel else 'a'} {words}"
