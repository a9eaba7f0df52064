"""The plan that an export describes, and why it is that one."""

from collections.abc import Iterable
from functools import cached_property

from dss.analysis.comparing import require_plans
from dss.decision import Advice, Choice
from dss.decision.in_view import RULES, Subject, in_view, result_of
from dss.evaluation import Evaluation, Sites
from dss.front import Front
from dss.words.labels import labelled, today_name
from dss.words.numbers import capital

__all__ = ["Exported", "Subject"]


class Exported:
    """`plan` is None where the sites are not a plan of the front, such as today's network."""

    def __init__(
        self, front: Front | Advice, subject: Subject | None, time_limit: float | None = None
    ) -> None:
        self.front, self.subject = result_of(front, "An export"), subject
        self.is_empty = subject is None and not self.front.plans
        self.view = view = None if self.is_empty else in_view(front, subject, time_limit=time_limit)
        alternatives = self.front.scenario.alternatives
        self.is_benchmark = isinstance(subject, str) and (subject not in RULES or subject in alternatives)
        by_rule = view is not None and (view.choice.rule != "given" or isinstance(subject, Choice))
        self.choice = view.choice if view and by_rule else None
        self.is_advised = self.choice is not None and self.choice.rule == "advised"
        self.rule, self.name = (view.choice.text, capital(view.name)) if view else ("", "")
        self._sites: Sites | None = view.choice.plan if view else None
        self.plan = view.choice.plan if view and view.choice.plan in self.front.plans else None
        if self.is_benchmark and isinstance(subject, str):
            self._sites, self.name = subject, today_name() if subject == "today" else subject

    @property
    def title(self) -> str:
        return labelled(self.front.scenario.name, self.name) if self.name else self.front.scenario.name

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
        return self.view.standing if self.view else ""

    def possible(self, tables: Iterable[str]) -> list[str]:
        """The tables that have anything to hold."""
        if self.is_empty:
            return ["assumptions"]
        needs = {"front": self.front.plans, "standards": self.front.scenario.standards}
        return [name for name in tables if needs.get(name, True)]
