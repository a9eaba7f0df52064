"""What an explorer starts from: the front, the advice, and the plan that it opens on."""

from dataclasses import dataclass, replace

from dss import decision
from dss.decision.in_view import ADVISED, needs_advice, result_of
from dss.errors import InputError
from dss.exports.subject import Exported, Subject
from dss.front import Front
from dss.scenario.parameters import DERIVED_RADII
from dss.solving import solve
from dss.words import explorer_views as words

SECONDS = 30.0  # for all the solves that an explorer makes


@dataclass(frozen=True, eq=False)
class Outset:
    """`named` is the plan that the user asked for. `notes` say why the advice or the front is missing."""

    front: Front | None
    advice: decision.Advice | None
    named: Exported | None
    notes: tuple[str, ...]
    budget: decision.Budget

    @classmethod
    def of(
        cls, source: Front | decision.Advice, subject: Subject | None, time_limit: float | None = None
    ) -> "Outset":
        result = result_of(source, "An explorer")
        budget = decision.Budget(SECONDS if time_limit is None else time_limit)
        advice, notes = source if isinstance(source, decision.Advice) else None, list[str]()
        is_needed = needs_advice(result, subject)
        if is_needed or (result.scenario.today and result.plans):
            try:
                advice = advice or decision.advise(
                    result, time_limit=budget.share(0.5 if result.advice else 0.75)
                )
                decision.advised_choice(advice)
                advice = advice.checked(time_limit=budget.share(0.25 if result.advice else 0.6))
            except InputError as refusal:
                if is_needed:
                    raise
                advice, notes = None, [words.no_advice(refusal.faults[0].message)]
        is_default = subject is None or (is_needed and subject == ADVISED)
        named = None if is_default else Exported(advice if advice and is_needed else source, subject)
        outset = cls(result, advice, named, tuple(notes), budget)
        return outset._beside(result) if advice and result.advice else outset

    def _beside(self, ladder: Front) -> "Outset":
        """A ladder does not hold the front that it came from, so that is the scenario's own question."""
        question, own = ladder.question, ladder.scenario.problem
        if not (own.objectives or own.model):
            return replace(self, front=None, notes=(words.no_other_front(),))
        try:
            front = solve(
                ladder.scenario,
                limits=[lock.text for lock in ladder.problem.locks if lock.text not in own.limits],
                allocation=question.allocation,
                parameters=question.parameters,
                time_limit=max(int(0.85 * self.budget.left), 1),
            )
        except InputError as refusal:
            return replace(self, front=None, notes=(words.no_other_front(refusal.faults[0].message),))
        return replace(self, front=front)


def can_score(front: Front) -> bool:
    """Not where the solve ended before it had derived its radius."""
    return front.problem.setting.parameters.get("radius") not in DERIVED_RADII
