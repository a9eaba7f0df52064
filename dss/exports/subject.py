"""The plan that an export describes, and why it is that one."""

from collections.abc import Iterable
from functools import cached_property

from dss.analysis.comparing import require_plans, resolved
from dss.decision import Choice, choose, proof_text
from dss.evaluation import Evaluation, Sites
from dss.front import Front
from dss.plan import Plan

Subject = Sites | int | Choice
RULES = ("knee", "advised")


class Exported:
    """`plan` is None where the sites are not a plan of the front, such as today's network."""

    def __init__(self, front: Front, subject: Subject | None) -> None:
        self.front = front
        if subject is None and front.plans:
            subject = choose(front)
        elif isinstance(subject, str) and subject in RULES and subject not in front.scenario.alternatives:
            subject = choose(front, plan=subject)
        self.choice = subject if isinstance(subject, Choice) else None
        self.is_advised = self.choice is not None and self.choice.rule == "advised"
        self.rule = subject.text if isinstance(subject, Choice) else "It was chosen by hand, not by a rule."
        subject = subject.plan if isinstance(subject, Choice) else subject
        self._sites = None if subject is None else resolved(front, subject)
        self.plan = self._sites if isinstance(self._sites, Plan) and self._sites in front.plans else None
        self.is_empty, self.is_benchmark = self._sites is None, isinstance(self._sites, str)
        if self.is_advised:
            self.name = "The advised plan"
        elif self.plan:
            self.name = f"Plan {self.plan.id}"
        elif isinstance(self._sites, str):
            self.name = "Today" if self._sites == "today" else self._sites
        else:
            self.name = "Your plan"
        if not (self.plan or self.is_empty):
            self.evaluation  # noqa: B018 - refuses unknown names even where no part needs the sites

    @property
    def title(self) -> str:
        return ": ".join(filter(None, [self.front.scenario.name, self.name]))

    @cached_property
    def evaluation(self) -> Evaluation:
        if self._sites is None:
            require_plans(self.front)
        return self.front.evaluate(() if self._sites is None else self._sites)

    @cached_property
    def benchmarks(self) -> dict[str, Evaluation]:
        """Today's network and the alternatives, but for the one that is itself exported."""
        scenario = self.front.scenario
        names = [*["today"] * bool(scenario.today), *scenario.alternatives]
        return {name: self.front.evaluate(name) for name in names if name != self._sites}

    @property
    def standing(self) -> str:
        """What is proven about the plan."""
        if self.plan:
            return proof_text(self.front, self.plan)
        if self.is_advised:
            return "It comes from the ladder of changes, not from this result's own plans."
        breaks = f" It breaks: {'; '.join(self.evaluation.breaks)}." if self.evaluation.breaks else ""
        return f"These sites were scored, not optimised.{breaks}"

    def possible(self, tables: Iterable[str]) -> list[str]:
        """The tables that have anything to hold."""
        if self.is_empty:
            return ["assumptions"]
        return [name for name in tables if name != "front" or self.front.plans]
