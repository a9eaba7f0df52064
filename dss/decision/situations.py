"""Plans in each situation: the table, where they fall below today, and the price of resilience."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from dss.analysis.comparing import Subject, plans_of, resolved
from dss.base.measure import Measure, format_number
from dss.base.syntax import parse_criterion, parse_limit, parse_lock, with_argument
from dss.criteria.catalogue import takes_when
from dss.criteria.change import LostCoverage, WorstGroupLoss
from dss.criteria.when import Worst, parts_of, total_weight_of
from dss.errors import Fault, InputError
from dss.evaluation import Evaluation, problem_during
from dss.formulation.layout import Layout
from dss.front import Front
from dss.plan import Plan
from dss.question.extent import permitted, size_key
from dss.question.problem import Problem
from dss.scenario import Scenario
from dss.scenario.situations import MEAN, NORMAL, WORST
from dss.solving import solve
from dss.words.measures import amount, change, holding, the
from dss.words.numbers import capital, listed, percent
from dss.words.situations import situation_summary

SECONDS = 20.0


def during(front: Front, situation: str, plans: Iterable[Plan | int] | None = None) -> Front:
    """The result as it is in a situation, for any map, table or test: its plans, or only these, scored there.

    Nothing is proven of them there. Each keeps its number.
    """
    problem = problem_during(front.problem, situation)
    if problem is front.problem:
        return front
    own, scored = problem.setting.situation, []
    for plan in plans_of(front, plans):
        there = Evaluation(problem, plan)
        elsewhere = {**plan.situation_links, **({} if there.links is None else {own: there.links})}
        unproven = replace(plan, proven=False, gap=None, gap_objective=None)
        scored.append(replace(unproven, values=there.values, links=there.links, situation_links=elsewhere))
    result = replace(
        front,
        status="heuristic",
        reason=f"These plans were scored in the {situation} situation, not chosen for it.",
        plans=tuple(scored),
        scenario=problem.scenario,
        question=problem.question,
        resolution={key: problem.criterion(key).resolution.describe() for key in front.resolution},
    )
    vars(result)["problem"] = problem  # it shares what the situations have in common
    return result


def _scored(front: Front, plan: Subject, keys: Iterable[str]) -> Evaluation:
    """A plan for the worst has links that are only good enough elsewhere, so it gets the best there."""
    sites = resolved(front, plan)
    if isinstance(sites, Plan) and any(isinstance(c, Worst) and c.uses_links for c in front.problem.criteria):
        return front.evaluate(sites.placing, keys)
    return front.evaluate(sites, keys)


def situation_criteria(front: Front) -> list[str]:
    """What is worth comparing across situations, without any `when`: the objectives that depend on demand or
    travel, then what the limits hold. The first is the main one."""
    problem = front.problem
    keys = [key for key in problem.keys if takes_when(parse_criterion(key).name)]
    plain = [with_argument(key, "when", None) for key in keys]
    plain += ["coverage"] if problem.setting.has_radius else ["mean_distance"] * (not plain)
    distinct = {repr(parse_criterion(key)): key for key in plain}.values()
    return sorted(distinct, key=lambda key: isinstance(problem.criterion(key), LostCoverage | WorstGroupLoss))


def by_situation(front: Front, plans: Mapping[str, Subject], criterion: str | None = None) -> pd.DataFrame:
    """Numbers: a row for each situation, then `mean` and `worst`, and a column for each named plan."""
    key = criterion or situation_criteria(front)[0]
    whens = [*front.scenario.situations, MEAN, WORST]
    keys = [with_argument(key, "when", when) for when in whens]
    scored = {name: _scored(front, plan, keys).values for name, plan in plans.items()}
    columns = {name: [values[key] for key in keys] for name, values in scored.items()}
    return pd.DataFrame(columns, pd.Index(whens, name="situation"))


def situations_table(
    front: Front, plans: Mapping[str, Subject], criterion: str | None = None
) -> pd.DataFrame:
    """The same as text, with what each situation is. `attrs["caption"]` says what the figures are."""
    problem, scenario = front.problem, front.scenario
    key = criterion or situation_criteria(front)[0]
    measure, rows = problem.criterion(key).measure(key), {}
    for when, values in by_situation(front, plans, key).iterrows():
        total = total_weight_of(problem.criterion(with_argument(key, "when", when)))
        figures = {name: _figure(measure, value, total) for name, value in values.items()}
        if situation := scenario.situations.get(str(when)):
            facts = (situation_summary(scenario, situation.name), _chance(situation.probability))
        else:
            facts = ("By their probabilities" if when == MEAN else _worst_rule(scenario), "")
        rows[str(when)] = dict(zip(("What differs", "Probability"), facts, strict=True)) | figures
    table = pd.DataFrame(list(rows.values()), pd.Index(map(capital, rows), name="Situation"))
    table.attrs["caption"] = f"{measure.title}, in each situation."
    return table


def hardest_situation(front: Front, plan: Subject) -> str:
    """The one that gives the main criterion its value `when=worst`; `normal` if no other is harder."""
    key = with_argument(situation_criteria(front)[0], "when", WORST)
    worst, layout = front.problem.criterion(key), _scored(front, plan, [key])._layout
    part = max(parts_of(worst), key=lambda part: worst.sign * part.value(layout))
    return part.criterion.setting.scenario.situation.name


def _chance(probability: float) -> str:
    return f"{format_number(100 * probability, 3)}%"


def _worst_rule(scenario: Scenario) -> str:
    scaled = any(scenario.during(name, scaled=True).weight_scale != 1 for name in scenario.situations)
    return "The worst of these" + f", each scaled to the normal number of {scenario.labels.weight}" * scaled


def _figure(measure: Measure, value: float, total: float) -> str:
    if measure.kind == "money":
        return amount(measure, value)
    number = amount(replace(measure, unit=""), value)
    return f"{number} ({percent(value / total, 1)})" if measure.kind == "weight" and total else number


def worse_than_today(front: Front, plan: Subject, name: str = "It") -> tuple[str, ...]:
    """A sentence for each situation in which the plan does worse than today, on its aim or in a limit."""
    problem, labels, situations = front.problem, front.scenario.labels, front.scenario.situations
    if len(situations) == 1 or not front.scenario.today:
        return ()
    losses = LostCoverage | WorstGroupLoss  # today has none, so any plan would be worse
    main, *others = situation_criteria(front)
    asked = [with_argument(key, "when", None) for key in problem.keys]
    plain = [
        k for k in (main, *(k for k in others if k in asked)) if not isinstance(problem.criterion(k), losses)
    ]
    keys = {(when, key): with_argument(key, "when", when) for when in situations for key in plain}
    before, after = (_scored(front, each, keys.values()).values for each in ("today", plan))
    sentences = []
    for when in situations:
        falls = [
            change(problem.criterion(key).measure(key), labels, before[there], after[there])
            for key in plain
            if _is_better(problem, there := keys[when, key], before[there], after[there])
        ]
        where = "On a normal day" if when == NORMAL else f"In the {when} situation"
        if falls:
            sentences.append(f"{where}, {name[0].lower()}{name[1:]} is worse than today: {listed(falls)}.")
    return tuple(sentences)


def _is_better(problem: Problem, key: str, ours: float, theirs: float) -> bool:
    criterion = problem.criterion(key)
    return criterion.sign * ours <= criterion.resolution.next_better(criterion.sign * theirs)


@dataclass(frozen=True)
class Resilience:
    """`holding` is the cheapest plan found that does as well in every situation as the given plan does on a
    normal day, and `text` says what that would cost. `sturdiest` is the best in the worst situation among
    the plans that cost no more, and `trade` says what it gains, and gives up on a normal day."""

    criterion: str
    text: str
    holding: Plan | None
    trade: str
    sturdiest: Plan | None


def price_of_resilience(
    front: Front, plan: Subject, criterion: str | None = None, *, time_limit: float | None = SECONDS
) -> Resilience:
    """What it would cost for a plan to hold up in the worst situation. Its two solves share `time_limit`."""
    if len(front.scenario.situations) == 1:
        raise InputError(Fault("The scenario has no situations.", "Add one, such as [situations.flood]."))
    key, scenario = criterion or situation_criteria(front)[0], front.scenario
    pricing = _Pricing(front, key, "cost" if scenario.has_costs else size_key(front.problem.setting), plan)
    seconds = None if time_limit is None else time_limit / 2
    return Resilience(key, *pricing.holding(seconds), *pricing.sturdiest(seconds))


class _Pricing:
    def __init__(self, front: Front, key: str, spending: str, plan: Subject) -> None:
        self.front, self.key, self.spending = front, key, spending
        self.worst, self.problem = with_argument(key, "when", WORST), front.problem
        self.values = _scored(front, plan, [key, self.worst, spending]).values
        self.bound = "<=" if self.problem.criterion(key).sign > 0 else ">="

    def holding(self, seconds: float | None) -> tuple[str, Plan | None]:
        key, spending, values, labels = self.key, self.spending, self.values, self.front.scenario.labels
        if not _is_better(self.problem, self.worst, values[key], values[self.worst]):
            return f"It holds up at no further cost: no situation worsens {the(self._measure(key))}.", None
        level = f"what it has on a normal day, {holding(self._measure(key), labels, values[key])},"
        # Spending is what is asked, so only the locks and the limits on demand and travel stay.
        limits = [
            text
            for text in self.front.question.limits
            if parse_lock(text)
            or (name := parse_criterion(parse_limit(text).criterion).name) == "closed"
            or (takes_when(name) and name != "total_cost")
        ]
        limits.append(f"{self.worst} {self.bound} {values[key]!r}")
        found = None if self._is_out_of_reach(values[key]) else self._solve(spending, (), limits, seconds)
        if found is None or found.status == "infeasible":
            return f"No plan can keep {level} in the worst situation, however much is spent.", None
        if not found.plans:
            return f"No plan was found that keeps {level} in the worst situation, but one may exist.", None
        best = found.plans[0]
        price = "nothing more, with other " + labels.sites
        if _is_better(self.problem, spending, values[spending], best.values[spending]):
            price = change(self._measure(spending), labels, values[spending], best.values[spending])
        doubt = "; a cheaper way may exist" * (not best.proven)
        return f"To keep {level} in the worst situation too would take {price}{doubt}.", best

    def sturdiest(self, seconds: float | None) -> tuple[str, Plan | None]:
        key, worst, values, labels = self.key, self.worst, self.values, self.front.scenario.labels
        if not _is_better(self.problem, worst, values[key], values[worst]):
            return "", None
        limits = [*self.front.question.limits, f"{self.spending} <= {values[self.spending]!r}"]
        found = self._solve(worst, (key,), limits, seconds)
        best = next(iter(found), None)
        if best is None or not _is_better(self.problem, worst, best.values[worst], values[worst]):
            none = (
                "It is proven that no plan" if found.status in ("complete", "infeasible") else "No plan found"
            )
            return f"{none} within the limits does better in the worst situation without spending more.", None
        gain = change(self._measure(worst), labels, values[worst], best.values[worst])
        loss = "and is no worse"
        if _is_better(self.problem, key, values[key], best.values[key]):
            loss = f"but {change(self._measure(key), labels, values[key], best.values[key])}"
        which = "the sturdiest plan" + " found" * (not best.proven)
        return f"Without spending more, {which} within the limits has {gain}, {loss} on a normal day.", best

    def _is_out_of_reach(self, level: float) -> bool:
        """Whether even every site together falls short of it in the worst situation."""
        worst, everything = self.problem.criterion(self.worst), Layout(permitted(self.problem.setting).most)
        return worst.gains_from_sites and _is_better(self.problem, self.worst, level, worst.value(everything))

    def _measure(self, key: str) -> Measure:
        return self.problem.criterion(key).measure(key)

    def _solve(self, aim: str, then: tuple[str, ...], limits: list[str], seconds: float | None) -> Front:
        question = self.front.question
        return solve(
            self.front.scenario,
            aim,
            then=then,
            limits=limits,
            allocation=question.allocation,
            parameters=question.parameters,
            time_limit=seconds,
            seed=self.front.options.get("seed") or 0,
        )
