"""What `advise` returns."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from dss.analysis.advice import checks as checking
from dss.analysis.advice.blocking import Blocked
from dss.analysis.advice.checks import Checks
from dss.analysis.advice.harmless import Harmless
from dss.analysis.advice.roadmap import Roadmap
from dss.analysis.advice.sensitivity import outcomes, worst_if_much_goes
from dss.analysis.advice.terms import Terms
from dss.analysis.budget import Budget
from dss.analysis.change import Change, change_of
from dss.base.views import draw
from dss.decision.advice.explaining import graded
from dss.decision.meeting import change_from_today, headline
from dss.decision.warning import cautions
from dss.evaluation import Sites
from dss.front import Front
from dss.plan import Plan, json_values
from dss.question.standards import Standing
from dss.solving import Switch
from dss.words import advice as words
from dss.words import checks as check_words
from dss.words.labels import unnamed
from dss.words.templates import paragraph


@dataclass(frozen=True, eq=False, repr=False)
class Advice:
    """`ladder` is the front of `changes` against the `aim`, and `advised` one of its plans, or None.

    `nobody_loses` has its number on the ladder, or 0. It is None if none was found, and
    `nobody_loses_proven` then says that there is none. `checks` is None until the advice is `checked`.
    """

    ladder: Front
    enough: float
    advised: Plan | None
    nobody_loses: Plan | None
    nobody_loses_proven: bool
    roadmap: Roadmap
    checks: Checks | None = None
    _crowded_out: float = 0.0
    _blocked: Blocked | None = None
    _links_cut_short: bool = False

    def __repr__(self) -> str:
        return f"<Advice: {self.headline}>"

    def _repr_html_(self) -> str:
        return str(draw("advice_html", self))

    @property
    def aim(self) -> str:
        return self.ladder.objectives[1]

    @property
    def proven(self) -> bool:
        """Whether the whole ladder is, and with it which plan is advised."""
        return self.ladder.status in ("complete", "infeasible")

    @cached_property
    def today(self) -> Mapping[str, float]:
        return self.ladder.evaluate("today").values

    @cached_property
    def change(self) -> Change | None:
        """What the advised plan opens, closes and costs, and who gains and loses by it."""
        return None if self.advised is None else change_from_today(self.ladder, self.advised, unnamed())

    @property
    def headline(self) -> str:
        """What to do, with the price beside the gain."""
        return paragraph(*self.headline_parts)

    @cached_property
    def headline_parts(self) -> tuple[str, str]:
        if self.advised is None or self.change is None:
            return words.no_plan(self.ladder)
        action, price = headline(self.ladder, self.advised, self.change)
        return action, price if self.change.moves or len(self.ladder) > 1 else words.nothing_better(
            self.ladder
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What someone should know before acting on the advised plan."""
        found = [self._added_limits] if self._is_held_back else []
        if self.advised is not None and self.change is not None:
            found += cautions(self.ladder, self.advised, self.change)
        return (*found, *[words.links_cut_short_text()] * self._links_cut_short)

    @property
    def why(self) -> str:
        """The rule that chose the advised plan, and what is proven."""
        return "" if self.advised is None else words.why(self.ladder, self.advised, self.enough)

    @property
    def limits_text(self) -> str:
        """The limits that the rules added, whether they stop a better plan, and how to lift them.

        Where they leave nothing to gain, that is among the `warnings` instead.
        """
        return "" if self._is_held_back or self.advised is None else self._added_limits

    @cached_property
    def nobody_loses_text(self) -> str:
        if self.advised is None:
            return ""
        change = None if self.nobody_loses is None else change_of(self.ladder, self.nobody_loses)
        return words.nobody_loses_text(self.ladder, self._harmless, self.advised, change)

    @cached_property
    def standards(self) -> Mapping[str, tuple[Standing, ...]]:
        """How "today" and the "advised" plan stand against each of the scenario's standards."""
        plans: dict[str, Sites] = {"today": "today", **({"advised": self.advised} if self.advised else {})}
        return {name: self.ladder.evaluate(plan).standards for name, plan in plans.items()}

    @property
    def holds_text(self) -> str:
        """Whether the gain holds if our journeys or weights are off. Empty if nothing changes."""
        scored = self._checks.outcomes
        return check_words.holds_text(self.ladder, scored, worst_if_much_goes(scored))

    @property
    def firmness_text(self) -> str:
        """Which changes are firm. Empty until the advice is `checked`."""
        return check_words.firmness_text(self.ladder, self._checks)

    def checked(
        self,
        *,
        time_limit: float | None = None,
        on_update: Callable[["Advice"], object] | None = None,
        stop: Switch | None = None,
        jobs: int | None = None,
    ) -> "Advice":
        """With the best plan for each case of error, and how firm each change is. That takes a dozen more
        solves, which share `time_limit`, 30 seconds unless set. `on_update` gets the advice after each."""
        budget, advice = Budget(checking.SECONDS if time_limit is None else time_limit), self
        if self.advised is None or self._checks.finished:
            return self
        # Ctrl-C ends the checks, and keeps what is known.
        with budget.linking(), suppress(KeyboardInterrupt):
            for checks in checking.checks_in_turn(
                self.ladder, self.advised, self._checks, budget, stop, jobs
            ):
                advice = self._with(checks=checks, roadmap=graded(self.roadmap, checks.firmness))
                if on_update:
                    on_update(advice)
        return advice

    def to_dict(self) -> dict[str, Any]:
        """What `dss advise --json` prints."""
        ladder, terms, checks = self.ladder.to_dict(with_scenario=False), Terms.of(self.ladder), self._checks
        standards = {name: [each.to_dict() for each in own] for name, own in self.standards.items()}
        return {
            **{key: ladder[key] for key in ("format", "status", "reason", "interrupted", "notes", "caveat")},
            **({"trace": ladder["trace"]} if "trace" in ladder else {}),
            "aim": self.aim,
            "enough": self.enough,
            "limits": list(self.ladder.question.limits),
            "added_limits": list(terms.added),
            "blocking_limits": list(self._blocked.limits) if self._blocked else [],
            "guards": [] if terms.dropped else list(terms.guards),
            "proven": self.proven,
            "headline": self.headline,
            "warnings": list(self.warnings),
            "today": json_values(self.today) if self.ladder.plans else None,
            "ladder": ladder["plans"],
            "advised": self.advised and self.advised.to_dict(),
            "nobody_loses": self.nobody_loses and self.nobody_loses.to_dict(),
            "roadmap": [step.to_dict() for step in self.roadmap.steps],
            "roadmap_proven": self.roadmap.proven,
            "cases": [asdict(outcome) for outcome in checks.outcomes],
            "firmness": [each.to_dict() for each in checks.firmness],
            **({"standards": standards} if self.ladder.scenario.standards else {}),
        }

    @property
    def _checks(self) -> Checks:
        return self.checks or Checks(() if self.advised is None else outcomes(self.ladder, self.advised))

    @property
    def _harmless(self) -> Harmless:
        return Harmless(self.nobody_loses, self.nobody_loses_proven, self._crowded_out)

    @property
    def _is_held_back(self) -> bool:
        """Whether a limit that nobody asked for is why there is nothing to gain."""
        return self._blocked is not None and len(self.ladder) < 2

    @property
    def _added_limits(self) -> str:
        return words.added_limits_text(self.ladder, self.advised, self._blocked)

    def _with(self, **changes: Any) -> "Advice":
        """It keeps what has been worked out about the plan, which may have taken solves."""
        other = replace(self, **changes)
        known = ("today", "change", "headline_parts", "nobody_loses_text")
        vars(other).update({name: value for name, value in vars(self).items() if name in known})
        return other
