"""One visitor's work on one set of data: the question, its answers, and what they have picked."""

import copy
import hashlib
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import dss
from coverfront_app.questions import Request
from coverfront_app.tracks import Shown, Track, View
from coverfront_app.work.pool import POOL, Job
from dss import decision

T = TypeVar("T")
SiteIds = tuple[str, ...]  # as typed, so that A*2 is two units at A
MOST_SHORTLISTED = 4
MOST_TRACKS = 8


def mark_of(plan: dss.Plan) -> str:
    """Plans are renumbered as a front firms up, so a pick goes by a digest of the plan's sites."""
    return hashlib.blake2b(repr(plan.typed).encode(), digest_size=5).hexdigest()


@dataclass(frozen=True)
class Pick:
    mark: str
    values: Mapping[str, float] | None = None
    why: str = "You picked it."
    rule: Mapping[str, Any] = field(default_factory=dict)  # the limits and weights that chose it, if any did


class Desk:
    """`data` names the scenario in the address. `request` was asked, and `draft` is what the form says now.

    Each `view` of the request has a track of its own, begun when it is first looked at.
    """

    def __init__(self, data: str, scenario: dss.Scenario, request: Request) -> None:
        self.data, self.scenario, self.request, self.draft = data, scenario, request, request
        self.view: View = "advice" if scenario.today else "front"
        self.tracks: dict[tuple[View, str], Track] = {}
        self.shown = Shown()
        self.picks: dict[View, Pick] = {}
        self.picks_before_locks: dict[View, Pick] = {}
        self.shortlist: dict[SiteIds, str] = {}
        self.side_jobs: dict[str, Job] = {}
        self.focus: tuple[str, str] | None = None  # a place or a site on the map
        self.step: int | None = None  # of the roadmap
        self.facts: dict[Hashable, Any] = {}  # about the scenario
        self.is_taken_over = False

    def successor(self) -> "Desk":
        """For a page that was loaded again. It takes over whatever is being solved."""
        desk, self.is_taken_over = copy.copy(self), True
        vars(desk).update({name: dict(part) for name, part in vars(self).items() if isinstance(part, dict)})
        desk.is_taken_over = False
        return desk

    def key(self, view: View, request: Request) -> tuple[View, str]:
        return view, repr(request if view == "advice" else replace(request, allowance=0))

    def track(self, request: Request | None = None) -> Track:
        key = self.key(self.view, request := request or self.request)
        if key not in self.tracks:
            self.tracks[key] = Track.begin(self.view, self.scenario, request)
        return self.tracks[key]

    def catch_up(self) -> None:
        self.shown = self.track().now()

    def solve(self, request: Request) -> None:
        """Finished answers are kept, so that going back to an earlier question is instant."""
        self.stop_everything()
        whole = [(key, track) for key, track in self.tracks.items() if not track.was_cut_short]
        self.tracks = dict(whole[:2] + whole[2:][-MOST_TRACKS:])
        if request.unlocked != self.request.unlocked:
            self.picks_before_locks = {}
        elif self.request == self.request.unlocked:
            self.picks_before_locks = self.picks
        self.picks = dict(self.picks_before_locks) if request == request.unlocked else {}
        self.request = self.draft = request
        self.side_jobs, self.step, self.shown = {}, None, Shown()

    def edit(self, **fields: Any) -> None:
        self.draft = replace(self.draft, **fields)

    def stop(self) -> None:
        self.tracks[self.key(self.view, self.request)] = self.track().stopped()

    def go_on(self) -> None:
        track = Track.begin(self.view, self.scenario, self.request, self.shown.front)
        self.tracks[self.key(self.view, self.request)] = track

    def start_side_job(self, name: str, task: str, arguments: Mapping[str, Any]) -> None:
        """A visitor gets one at a time, so that nobody fills the queue."""
        for job in self.side_jobs.values():
            if not job.finished.is_set():
                job.stop()
        self.side_jobs[name] = POOL.submit(task, self.scenario, arguments)

    def stop_everything(self) -> None:
        own = [track.job for track in self.tracks.values() if track.job and not track.is_shared]
        for job in (*own, *self.side_jobs.values()):
            if not job.finished.is_set():
                job.stop()

    def remembered(self, key: Hashable, make: Callable[[], T]) -> T:
        """Worked out once for the front that is shown."""
        return self.shown.remembered(key, make)

    def fact(self, key: Hashable, make: Callable[[], T]) -> T:
        """Worked out once for the scenario."""
        if key not in self.facts:
            self.facts[key] = make()
        return self.facts[key]

    def scored(self, sites: dss.Plan | SiteIds | str) -> dss.Evaluation:
        return self.remembered(("scored", sites), lambda: self.result.evaluate(sites))

    @property
    def result(self) -> dss.Front:
        assert self.shown.front is not None
        return self.shown.front

    @property
    def chosen(self) -> tuple[dss.Plan, str]:
        """The plan of the result that is in view, and why it is that one."""
        return chosen_in(self.shown, self.picks.get(self.view))

    def choose(self, plan: dss.Plan | None, why: str = "You picked it.", **rule: Any) -> None:
        """None, as from a list that is out of date, changes nothing."""
        if plan is not None:
            self.picks[self.view], self.step = Pick(mark_of(plan), plan.values, why, rule), None

    @property
    def rule(self) -> Mapping[str, Any]:
        """The arguments with which a briefing arrives at the plan in view, and says how."""
        plan, pick, advice = self.chosen[0], self.picks.get(self.view), self.shown.advice
        if advice and plan == advice.advised:
            return {"plan": "advised"}
        rule = pick.rule if pick else {}
        with suppress(dss.InputError):
            if (rule or not pick) and decision.choose(self.result, **rule).plan == plan:
                return rule or {"plan": "knee"}
        return {"plan": plan}

    def plan_with(self, sites: SiteIds) -> dss.Plan | None:
        return self.remembered("by sites", lambda: {plan.typed: plan for plan in self.result}).get(sites)

    def networks(self) -> dict[str, dss.Plan | SiteIds]:
        """The shortlist by name. One that is not on this front keeps its sites, and is scored afresh."""
        named: dict[str, dss.Plan | SiteIds] = {}
        for sites, name in self.shortlist.items():
            plan = self.plan_with(sites)
            named[f"Plan {plan.id}" if plan else name] = plan or sites
        return named

    def toggle_shortlist(self, sites: SiteIds, name: str = "Earlier plan") -> None:
        if self.shortlist.pop(sites, None) is None and len(self.shortlist) < MOST_SHORTLISTED:
            names = (f"{name} {letter}" for letter in "ABCDE")
            self.shortlist[sites] = next(free for free in names if free not in self.shortlist.values())


def chosen_in(shown: Shown, pick: Pick | None) -> tuple[dss.Plan, str]:
    front, advice = shown.front, shown.advice
    assert front is not None
    if pick and (plan := shown.remembered("marks", lambda: {mark_of(p): p for p in front}).get(pick.mark)):
        return plan, pick.why
    if pick and (values := pick.values) and values.keys() >= set(front.objectives):
        for plan in front:
            if plan.values == values or front.dominates(plan.values, values):
                return plan, "The plan that you picked has given way to this one, which is at least as good."
    if advice and advice.advised:
        return advice.advised, f"It is the advised plan. {advice.why}"
    choice = shown.remembered("knee", lambda: decision.choose(front))
    return choice.plan, choice.text
