"""One visitor's work: the data, the result, and what they have picked. It lives in their session alone."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import streamlit as st

import dss
from coverfront_app import opening
from coverfront_app.questions import Request, first_request, request_for
from coverfront_app.work.pool import POOL, Job
from dss import decision

T = TypeVar("T")
SiteIds = tuple[str, ...]
MOST_SHORTLISTED = 4
_REMEMBERED = 60


@dataclass(frozen=True)
class Pick:
    """Plans are renumbered as a front firms up, so a pick goes by its sites."""

    sites: SiteIds
    values: Mapping[str, float]
    why: str
    rule: Mapping[str, Any]  # the limits and weights that chose it, if any did


class Desk:
    """`edition` rises whenever the form must be filled in afresh, and `serial` with every new front."""

    def __init__(self, start: opening.Opening) -> None:
        self.pick: Pick | None = None
        self.error: dss.CoverfrontError | None = None
        self._memory: dict[Hashable, Any] = {}
        self.edition = self.serial = 0
        self.job: Job | None = None
        self.side_jobs: dict[str, Job] = {}
        self._shared = start.job
        self._reset(start.scenario)
        if start.front is not None:
            self.open_result(start.front)
        else:
            self.request = first_request(start.scenario)
            self.job = start.job

    def open_scenario(self, scenario: dss.Scenario) -> None:
        request = first_request(scenario)
        self._reset(scenario)
        self.solve(request)

    def open_result(self, front: dss.Front) -> None:
        request = request_for(front.scenario, front.problem.question)
        self._reset(front.scenario)
        self.request = request
        self._show(front)

    def solve(self, request: Request) -> None:
        scenario, arguments = self.scenario, request.posed(self.scenario)
        self.stop_everything()
        self.request, self.pick, self.error, self.side_jobs = request, None, None, {}
        self.edition += 1
        self._show(None)
        self.job, self.seen = POOL.submit("solve", scenario, arguments), 0

    def stop(self) -> None:
        if self.job and self.job is self._shared:  # other visitors are watching it too
            self._take(self.job, ends_here=True)
        elif self.job:
            self.job.stop()

    def start_side_job(
        self, name: str, task: str, scenario: dss.Scenario, arguments: Mapping[str, Any]
    ) -> None:
        """A visitor gets one at a time, so that nobody fills the queue."""
        for job in self.side_jobs.values():
            job.stop()
        self.side_jobs[name] = POOL.submit(task, scenario, arguments)

    def stop_everything(self) -> None:
        for job in (self.job, *self.side_jobs.values()):
            if job and job is not self._shared:
                job.stop()

    def catch_up(self) -> None:
        if self.job and self.job.version != self.seen:
            self._take(self.job, ends_here=False)

    def remembered(self, key: Hashable, make: Callable[[], T]) -> T:
        """Worked out once for the front that is shown."""
        if key not in self._memory:
            self._memory = dict(list(self._memory.items())[-_REMEMBERED:]) | {key: make()}
        return self._memory[key]

    def scored(self, sites: dss.Plan | SiteIds | str) -> dss.Evaluation:
        return self.remembered(("scored", sites), lambda: self.result.evaluate(sites))

    @property
    def result(self) -> dss.Front:
        assert self.front is not None
        return self.front

    @property
    def chosen(self) -> tuple[dss.Plan, str]:
        """The plan in view, and why it is that one."""
        front, pick = self.result, self.pick
        if pick and (plan := self.plan_with(pick.sites)):
            return plan, pick.why
        for plan in front if pick else ():
            if pick and (plan.values == pick.values or front.dominates(plan.values, pick.values)):
                return plan, "The plan that you picked has given way to this one, which is at least as good."
        choice = self.remembered("knee", lambda: decision.choose(front))
        return choice.plan, choice.text

    def choose(self, plan: dss.Plan, why: str = "You picked it.", **rule: Any) -> None:
        # A click can arrive after the front that it was aimed at has gone.
        if self.front is not None and (current := self.plan_with(plan.typed)):
            self.pick = Pick(current.typed, current.values, why, rule)

    @property
    def rule(self) -> Mapping[str, Any]:
        """The arguments with which a briefing arrives at the plan in view, and says how."""
        plan, rule = self.chosen[0], self.pick.rule if self.pick else {}
        with suppress(dss.InputError):
            if (rule or not self.pick) and decision.choose(self.result, **rule).plan == plan:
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

    def _reset(self, scenario: dss.Scenario) -> None:
        self.stop_everything()
        self.scenario, self.job, self.seen, self.side_jobs = scenario, None, 0, {}
        self.pick = self.error = None
        self.shortlist: dict[SiteIds, str] = {}
        self.edition += 1
        self._show(None)

    def _take(self, job: Job, ends_here: bool) -> None:
        self.seen = job.version
        is_over, front = job.finished.is_set() or ends_here, job.latest
        if is_over and front is not None and front.running:
            reason = "The solve failed before its end." if job.error else "Stopped on request."
            front = replace(front, reason=reason, interrupted=True, running=False)
        if front is not self.front:
            self._show(front)
        if is_over:
            self.job, self.error = None, job.error

    def _show(self, front: dss.Front | None) -> None:
        self.front = front
        self.serial += 1
        self._memory = {}


def current() -> Desk:
    if "desk" not in st.session_state:
        st.session_state.desk = Desk(opening.current())
    return _until_the_visitor_leaves(st.session_state.desk)


@st.cache_resource(scope="session", on_release=Desk.stop_everything, show_spinner=False)
def _until_the_visitor_leaves(_desk: Desk) -> Desk:
    return _desk
