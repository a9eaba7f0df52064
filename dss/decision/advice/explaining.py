"""The roadmap to a plan, and the reason for each of its changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dss.analysis.advice.firmness import Firmness
from dss.analysis.advice.reasons import effects_and_detours
from dss.analysis.advice.roadmap import SECONDS, Roadmap, ordered_steps
from dss.analysis.budget import Budget
from dss.analysis.change import Move
from dss.front import Front
from dss.plan import Plan
from dss.words import roadmap as words


@dataclass(frozen=True)
class Reason:
    """`without` is the best plan that leaves the site as it is today, and makes no more changes in all.

    It is None if none was found. `proven` says that it is the best, or that there is none. `instead`
    describes it in a sentence, and `gives_up` in a few words.
    """

    move: Move
    why: str
    without: Plan | None
    proven: bool
    instead: str
    gives_up: str


def roadmap(ladder: Front, plan: Plan, *, time_limit: float | None = SECONDS) -> Roadmap:
    """For any plan, by the aim and the limits on cost and count of an `Advice.ladder`."""
    budget = Budget(SECONDS if time_limit is None else time_limit)
    with budget.linking():
        stages, basis = ordered_steps(ladder, plan, budget)
        befores = [ladder.evaluate("today").values, *(step.values for step in stages)]
    steps = tuple(
        replace(step, text=words.step_text(ladder, step, before))
        for step, before in zip(stages, befores, strict=False)
    )
    return Roadmap(steps, basis in ("no steps", "one step", "best"), words.order_text(ladder, basis))


def graded(way: Roadmap, grades: Sequence[Firmness]) -> Roadmap:
    """With the firmness of each step's moves."""
    by_site = {each.move.site: each for each in grades}
    steps = (
        replace(s, firmness=tuple(by_site[m.site] for m in s.moves if m.site in by_site)) for s in way.steps
    )
    return replace(way, steps=tuple(steps))


def reasons(ladder: Front, plan: Plan, *, time_limit: float | None = 30.0) -> list[Reason]:
    """For a plan of an `Advice.ladder`, with what opens first. The solves share the time limit."""
    budget = Budget(time_limit)
    with budget.linking():
        found = effects_and_detours(ladder, plan, budget)
    return [
        Reason(
            effect.move,
            words.effect_text(ladder, plan, effect),
            detour.plan,
            detour.proven,
            words.detour_text(ladder, plan, detour),
            words.gives_up_text(ladder, plan, detour),
        )
        for effect, detour in found
    ]
