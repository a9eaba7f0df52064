"""What a state comes to, given the answers so far. Every page and every download is a function of it."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

import dss
from coverfront_app.questions import Request
from coverfront_app.state import ADVISED, HARMLESS, TODAY, Pick, Role, SiteIds, State, View, mark_of
from coverfront_app.work.answers import Answer, Task, Track, Work, task_of
from dss import decision

T = TypeVar("T")
Network = dss.Plan | SiteIds | str
OPTIONS = {"Keep today": TODAY, "Nobody loses": HARMLESS, "Advised": ADVISED}
OWN_NAME = "Your version"


@dataclass(frozen=True)
class Chosen:
    """A plan, with the answer that it is scored by. One that is not on that answer's front has the id 0."""

    answer: Answer
    plan: dss.Plan
    name: str
    why: str

    @property
    def front(self) -> dss.Front:
        assert self.answer.front is not None
        return self.answer.front

    @property
    def is_listed(self) -> bool:
        return self.plan in self.front.plans

    @property
    def is_advised(self) -> bool:
        return self.answer.advice is not None and self.plan == self.answer.advice.advised

    @property
    def is_harmless(self) -> bool:
        return self.answer.advice is not None and self.plan == self.answer.advice.nobody_loses

    @property
    def headline(self) -> tuple[str, str]:
        """The gain; and the closures, the losers and the cost."""
        if self.answer.advice and self.is_advised:
            return self.answer.advice.headline_parts
        return self.answer.remembered(
            ("headline", self.plan), lambda: decision.headline(self.front, self.plan)
        )


class Scene:
    """`answers` stay as they were when first looked at. The work behind them is noted in `wanted`."""

    def __init__(self, state: State, work: Work, wanted: dict[Hashable, Task]) -> None:
        self.state, self.work, self.scenario, self.wanted = state, work, work.scenario, wanted
        self.answers: dict[Task, Answer] = {}

    def answer_to(self, view: View, request: Request) -> Answer:
        if (task := task_of(view, request)) not in self.answers:
            self.wanted[task] = task
            self.answers[task] = self.work.solving(view, request).now()
        return self.answers[task]

    def further(self, name: str, details: Hashable = None) -> tuple[Task, Track | None]:
        """Work on the answer, such as a roadmap, if it has been begun. A visitor gets one of each kind."""
        task = Task(name, self.state.request.question, details)
        if (track := self.work.tracks.get(task)) is None or track.is_abandoned:
            return task, None
        self.wanted[name] = task
        return task, track

    def begin(self, task: Task, arguments: Mapping[str, Any]) -> Track:
        self.wanted[task.name] = task
        return self.work.begin(task, arguments)

    @property
    def answer(self) -> Answer:
        """The one whose plans are listed."""
        return self.answer_to(self.state.view, self.state.request)

    @property
    def front(self) -> dss.Front:
        assert self.answer.front is not None
        return self.answer.front

    @cached_property
    def checked(self) -> dss.Advice | None:
        """The advice with all its checks, once they have run. They serve all who see the same answer."""
        answer = self.answer_to("advice", self.state.request)
        track = self.work.tracks.get(Task("checked", self.state.request.question, answer.serial))
        if track and not ((now := track.now()).is_running or now.was_stopped or now.error):
            return answer.remembered("checked", lambda: now.advice)
        return answer.memory.get("checked")

    @property
    def source(self) -> View:
        """Of the plan in view."""
        return self.state.pick.source or self.state.view

    @cached_property
    def in_view(self) -> Chosen | None:
        """None while the plan that was chosen is not known, and if there is none. No other stands in."""
        return self.resolved(self.state.pick, self.state.request)

    @property
    def chosen(self) -> Chosen:
        assert self.in_view is not None
        return self.in_view

    @property
    def why_none(self) -> str:
        answer, role = self.answer_to(self.source, self.state.request), self.state.pick.role
        if answer.is_running:
            return "The plan that was chosen is still being worked out."
        if role == Role.HARMLESS and answer.advice and answer.advice.advised:
            return f"{answer.advice.nobody_loses_text} Pick another plan."
        if role == Role.MARK:
            return "The address names a plan that is not among the answers to its question. Pick another."
        return "The plan that was chosen has no match under this question. Pick another."

    def resolved(self, pick: Pick, request: Request) -> Chosen | None:
        answer = self.answer_to(pick.source or self.state.view, request)
        if not answer.front:
            return None
        return answer.remembered(("chosen", pick), lambda: _resolved(answer, pick))

    def pick_of(self, plan: dss.Plan, **rule: Any) -> Pick:
        """For a plan that is listed. One that is an option goes by its role, once that is settled."""
        is_settled = self.answer.advice and not (rule or self.answer.is_running)
        if is_settled and (option := self._option_with(plan.typed)):
            return OPTIONS[option]
        return Pick(Role.LISTED, self.state.view, plan.typed, **rule)

    @cached_property
    def options(self) -> dict[str, Chosen]:
        """Those of the advice's three that there are."""
        found = {name: self.resolved(pick, self.state.request) for name, pick in OPTIONS.items()}
        return {name: chosen for name, chosen in found.items() if chosen}

    @cached_property
    def option(self) -> str | None:
        """The one that is in view. Two may be the same plan, and then it is the one that was chosen."""
        asked = (name for name, pick in OPTIONS.items() if pick == self.state.pick)
        return next(asked, None) or self._option_with(self._sites_in_view)

    def _option_with(self, sites: SiteIds | None) -> str | None:
        found = {name: each.plan.typed for name, each in self.options.items()}
        return next((name for name in ("Advised", *OPTIONS) if name in found and found[name] == sites), None)

    @property
    def _sites_in_view(self) -> SiteIds | None:
        return self.in_view.plan.typed if self.in_view else None

    def options_table(self) -> pd.DataFrame:
        """With a further column for the plan in view, if it is none of the options."""
        answer, advice = self.answer, self.answer.advice
        assert advice is not None
        table = answer.remembered("options", lambda: decision.options_table(advice))
        if answer.is_running and not advice.nobody_loses:
            table = table.drop(columns="Nobody loses", errors="ignore")
        if (chosen := self.in_view) is None or self.option:
            return table
        plan = self.on_list(chosen.plan.typed)
        column = answer.remembered(("column", plan), lambda: decision.plans_table(self.front, {"": plan})[""])
        proof = decision.proof_cell(self.front, plan) if plan.id else ""
        column = column.reindex(table.index, fill_value="")
        column.iloc[-1] = proof
        return table.assign(**{"In view": column})

    def on_list(self, sites: SiteIds | str) -> dss.Plan:
        """The listed plan with these sites, or else one with the id 0."""
        return plan_with(self.answer, sites)

    @cached_property
    def shortlisted(self) -> dict[str, dss.Plan]:
        named: dict[str, dss.Plan] = {}
        for letter, sites in zip("ABCD", self.state.shortlist, strict=False):
            if self.in_view and sites == self._sites_in_view:
                name = self.in_view.name
            else:
                is_own = self.state.own is not None and sites == self.state.own.sites
                name = name_of(
                    self.answer,
                    self.on_list(sites),
                    free_name(self.scenario) if is_own else f"Variant {letter}",
                )
            named[f"{name} ({letter})" if name in named else name] = self.on_list(sites)
        return named

    def beside(self) -> dict[str, Network]:
        """The plan in view, the shortlist and today, each once."""
        named = {self.chosen.name: self.chosen.plan, **self.shortlisted}
        named |= {"Today": plan_with(self.answer, "today")} if self.scenario.today else {}
        first = {plan.typed: name for name, plan in reversed(named.items())}
        return {name: plan for name, plan in named.items() if first[plan.typed] == name}

    def scored(self, network: Network) -> dss.Evaluation:
        return scored(self.answer, network)

    def remembered(self, key: Hashable, make: Callable[[], T]) -> T:
        """Worked out once for the answer that is listed."""
        return self.answer.remembered(key, make)

    def lock_price(self) -> str:
        """The plan in view against the one that the same choice gives without the locks."""
        pick, request, ours = self.state.pick, self.state.request, self.in_view
        if ours is None or request == request.unlocked or ours.answer.is_running:
            return ""
        if pick.role in (Role.TODAY, Role.OWN):
            return "Locks do not change this plan, which was not solved for. Pick another to see their price."
        if pick.role in (Role.LISTED, Role.MARK):
            pick = Pick(Role.LIKE, pick.source, ours.plan.typed)
        if self.answer_to(self.source, request.unlocked).is_running:
            return "Working out what that costs."
        if (free := self.resolved(pick, request.unlocked)) is None:
            return ""
        doubt = " That is an estimate, as not all is proven." * (not (ours.plan.proven and free.plan.proven))
        if free.plan.typed == ours.plan.typed:
            return f"This costs nothing: the plan is the same without your locks.{doubt}"
        rival = {
            Role.HARMLESS: "the best plan in which nobody loses",
            Role.LIKE: "the nearest plan",
        }.get(pick.role, "the advised plan" if free.is_advised else "the most balanced plan")
        change = decision.difference(ours.front, free.plan.values, ours.plan.values)
        return f"What that costs: against {rival} without your locks, this one has {change}.{doubt}"


def scored(answer: Answer, network: Network) -> dss.Evaluation:
    front = answer.front
    assert front is not None
    return answer.remembered(("scored", network), lambda: front.evaluate(network))


def plan_with(answer: Answer, sites: SiteIds | str) -> dss.Plan:
    known = answer.remembered("by sites", lambda: {plan.typed: plan for plan in _plans_of(answer)})
    if sites in known:
        return known[sites]
    score = scored(answer, sites)
    plan = dss.Plan(0, score.sites, score.values, False, links=score.links, units=score.units)
    return known.get(plan.typed, plan)


def _plans_of(answer: Answer) -> list[dss.Plan]:
    harmless = answer.advice and answer.advice.nobody_loses
    return [*([harmless] if harmless else []), *(answer.front or ())]


def name_of(answer: Answer, plan: dss.Plan, otherwise: str) -> str:
    front, advice = answer.front, answer.advice
    assert front is not None
    if advice is None and plan.id:
        return f"Plan {plan.id}"
    if front.scenario.today and plan.typed == plan_with(answer, "today").typed:
        return "Today"
    if advice and plan in (advice.advised, advice.nobody_loses):
        return "Advised" if plan == advice.advised else "Nobody loses"
    if plan.id:
        return f"Plan {plan.id} of the advice"
    units = front.scenario.site_units
    proposals = front.scenario.alternatives.items()
    return next((name for name, sites in proposals if (units(sites) == units(plan.placing)).all()), otherwise)


def _resolved(answer: Answer, pick: Pick) -> Chosen | None:
    front, advice, role = answer.front, answer.advice, pick.role
    assert front is not None
    if advice and role in (Role.USUAL, Role.ADVISED):
        return Chosen(answer, advice.advised, "Advised", advice.why) if advice.advised else None
    if advice and role == Role.HARMLESS:
        plan = advice.nobody_loses
        return Chosen(answer, plan, "Nobody loses", advice.nobody_loses_text) if plan else None
    if role == Role.TODAY:
        return Chosen(answer, plan_with(answer, "today"), "Today", "It is today's network.")
    why = "You picked it."
    if role == Role.USUAL:
        choice = decision.choose(front)
        plan, why = choice.plan, choice.text
    elif role == Role.MARK:
        today = [plan_with(answer, "today")] if front.scenario.today else []
        plan = next((p for p in (*_plans_of(answer)[::-1], *today) if mark_of(p.typed) == pick.mark), None)
        why = "The address names it."
    elif role == Role.LIKE:
        plan = _nearest(front, plan_with(answer, pick.sites))
        why = why if plan.typed == pick.sites else "It is the nearest to the plan that you had picked."
    else:
        plan = plan_with(answer, pick.sites)
        if role == Role.OWN:
            why = "You picked it." if pick.start is None else "You made it by hand."
        elif ruled := choice_by_rule(front, pick, plan):
            why = ruled.text
        if role == Role.LISTED and not plan.id and (better := front.dominating(plan)):
            why += f" The solve has since found a better one: {name_of(answer, better[0], '')}."
    otherwise = free_name(front.scenario) if role == Role.OWN else "Your pick"
    return Chosen(answer, plan, name_of(answer, plan, otherwise), why) if plan else None


def free_name(scenario: dss.Scenario) -> str:
    """For a hand-made plan. An earlier one may have been saved among the proposals."""
    names = (OWN_NAME, *(f"{OWN_NAME} {number}" for number in range(2, len(scenario.alternatives) + 2)))
    return next(name for name in names if name not in scenario.alternatives)


def choice_by_rule(front: dss.Front, pick: Pick, plan: dss.Plan) -> decision.Choice | None:
    """None if the pick has no rule, or if the rule now leads to another plan."""
    with suppress(dss.InputError):
        if pick.limits or pick.weights:
            choice = decision.choose(front, limits=pick.limits, weights=dict(pick.weights) or None)
            return choice if choice.plan == plan else None
    return None


def _nearest(front: dss.Front, like: dss.Plan) -> dss.Plan:
    """The best on the last aim among the plans that are no worse on the others; else the least worse."""
    if like in front.plans:
        return like
    measures = [front.measures[key] for key in front.objectives]
    *held, aim = sorted(measures, key=lambda measure: measure.kind not in ("sites", "money"))

    def rank(plan: dss.Plan) -> list[float]:
        excess = [max(each.sign * (plan.values[each.key] - like.values[each.key]), 0) for each in held]
        return [*excess, aim.sign * plan.values[aim.key]]

    return min(front, key=rank)


def pinned(scene: Scene) -> State:
    """An old address names a plan by a digest. Once it is found, the state names it as any other."""
    if scene.state.pick.role != Role.MARK or (chosen := scene.in_view) is None:
        return scene.state
    if chosen.is_listed:
        pick = ADVISED if chosen.is_advised else Pick(Role.LISTED, scene.source, chosen.plan.typed)
    else:
        pick = HARMLESS if chosen.is_harmless else TODAY
    return replace(scene.state, pick=pick)
