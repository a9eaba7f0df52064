"""All that a visitor has, as one immutable value. Each action makes a new one."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Literal

from coverfront_app.questions import Request
from coverfront_app.uploads import UploadForm

SiteIds = tuple[str, ...]  # as typed and in the table's order, so that A*2 is two units at A
View = Literal["advice", "front"]
Spot = tuple[str, str]  # "place" or "site", and its id
MOST_SHORTLISTED = 4


class Role(StrEnum):
    USUAL = ""  # nobody has chosen yet: the advised plan, or the most balanced of a front
    ADVISED = "advised"
    HARMLESS = "nobody-loses"
    TODAY = "today"
    LISTED = "listed"  # these very sites, picked from an answer
    LIKE = "like"  # the best plan that asks no more than these sites, picked before the question changed
    OWN = "own"  # these very sites, whatever the question
    MARK = "mark"  # the plan whose sites have this digest


@dataclass(frozen=True)
class Pick:
    """Which plan is in view. Plans are renumbered as a front firms up, so it never goes by a number.

    `source` is the answer that it belongs to, or None for whichever is being looked at. A hand-made plan
    has the sites that it began with in `start`. `limits` and `weights` are the rule that chose it, if any.
    """

    role: Role = Role.USUAL
    source: View | None = None
    sites: SiteIds = ()
    start: SiteIds | None = None
    limits: tuple[str, ...] = ()
    weights: tuple[tuple[str, float], ...] = ()
    mark: str = ""


ADVISED, HARMLESS, TODAY = Pick(Role.ADVISED, "advice"), Pick(Role.HARMLESS, "advice"), Pick(Role.TODAY)


def mark_of(sites: SiteIds) -> str:
    return hashlib.blake2b(repr(sites).encode(), digest_size=5).hexdigest()


@dataclass(frozen=True)
class State:
    """`request` was asked, and `draft` is what the sidebar says now. `view` is the answer being listed.

    `own` is the latest hand-made plan, in view or not. `inputs` holds what the pages' other fields say, and
    `form` the page Data. The address leaves out those three and the draft.
    """

    data: str
    request: Request
    draft: Request
    view: View
    pick: Pick = Pick()
    shortlist: tuple[SiteIds, ...] = ()
    focus: Spot | None = None
    step: int | None = None  # of the roadmap, from 0
    own: Pick | None = None
    inputs: Mapping[str, Any] = field(default_factory=dict)
    form: UploadForm = field(default_factory=UploadForm)

    def editing(self, **fields: Any) -> "State":
        return replace(self, draft=replace(self.draft, **fields))

    def asking(self, request: Request) -> "State":
        """The visitor's choice goes on to the new question, as far as it still has a meaning there."""
        pick, before = self.pick, self.request
        if request.question == before.question:
            return replace(self, request=request, draft=request)
        if pick.role in (Role.LISTED, Role.LIKE, Role.MARK):
            same_but_locks = request.unlocked.question == before.unlocked.question
            same_rungs = pick.source == "advice" and request.objectives == before.objectives
            carries = pick.role != Role.MARK and (same_but_locks or same_rungs)
            pick = Pick(Role.LIKE, pick.source, pick.sites) if carries else Pick()
        return replace(self, request=request, draft=request, pick=pick, step=None)

    def applying(self, **fields: Any) -> "State":
        """Whatever else the sidebar says goes with these."""
        return self.asking(replace(self.draft if self.draft.objectives else self.request, **fields))

    def spending(self, percent: int) -> "State":
        limits = (self.draft if self.draft.objectives else self.request).limits_but_budget
        return self.applying(allowance=percent, limits=limits)

    def locking(self, site: str, is_open: bool | None) -> "State":
        """None undoes the lock."""
        kept, barred = (
            tuple(each for each in sites if each != site)
            for sites in (self.request.locked_in, self.request.locked_out)
        )
        return self.applying(
            locked_in=kept + (site,) * (is_open is True), locked_out=barred + (site,) * (is_open is False)
        )

    def choosing(self, pick: Pick) -> "State":
        own = self.own if pick.start is None else pick
        return replace(self, pick=pick, step=None, own=own if own and own.sites != own.start else None)

    def viewing(self, view: View) -> "State":
        return self if view == self.view else replace(self, view=view, step=None)

    def focusing(self, spot: Spot | None, zoom: bool = False) -> "State":
        return replace(self, focus=spot).entering("zoom to", spot if zoom else None)

    def stepping(self, step: int | None) -> "State":
        return replace(self, step=step)

    def shortlisting(self, plans: Iterable[SiteIds]) -> "State":
        return replace(self, shortlist=tuple(dict.fromkeys(plans))[:MOST_SHORTLISTED])

    def entering(self, name: str, value: Any) -> "State":
        return replace(self, inputs={**self.inputs, name: value})

    def filling(self, form: UploadForm) -> "State":
        return replace(self, form=form)
