"""What a chart of a front shows, whatever its form: the plans, and the networks set beside them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import altair as alt

from dss.charts.style import OUTLINED, Look, Palette, Row, hover, shortened
from dss.evaluation import Evaluation, Sites
from dss.front import Front
from dss.plan import Plan
from dss.words import charts as words
from dss.words.labels import today_name

PROVEN, UNPROVEN = "proven", "unproven"
TODAY, PROPOSAL, WHAT_IF, HARMLESS = "today", "proposal", "what_if", "harmless"


@dataclass(frozen=True)
class Mark:
    """`plan` is the id of one of the front's plans, and 0 for any other network."""

    name: str
    kind: str
    values: Mapping[str, float]
    placing: Mapping[str, int]
    plan: int = 0
    breaks: Sequence[str] = ()

    @property
    def label(self) -> str:
        return words.mark_label(shortened(self.name), bool(self.breaks))

    def is_finite(self, keys: Iterable[str]) -> bool:
        return all(math.isfinite(self.values[key]) for key in keys)

    def row(self, front: Front) -> Row:
        proven = self.kind == PROVEN if self.plan else None
        facts = words.mark_facts(front, self.values, self.placing, proven, self.breaks)
        return {"plan": self.plan, "kind": words.mark_kinds()[self.kind], **hover(self.name, facts)}


# Under most allocations, scoring a network means solving for its links, too slow for every redraw.
_SCORED: WeakKeyDictionary[Front, dict[str, Mark]] = WeakKeyDictionary()


def plan_mark(plan: Plan) -> Mark:
    name = words.mark_name(plan)
    return Mark(name, PROVEN if plan.proven else UNPROVEN, plan.values, plan.placing, plan.id)


def network_mark(front: Front, name: str, kind: str, sites: Sites | Evaluation) -> Mark:
    scored = sites if isinstance(sites, Evaluation) else front.evaluate(sites)
    return Mark(name, kind, scored.values, scored.placing, breaks=scored.breaks)


def benchmarks(front: Front) -> dict[str, Mark]:
    """Today's network and the alternatives, by the names that `Front.evaluate` knows."""
    if front not in _SCORED:
        scenario = front.scenario
        marks = {"today": network_mark(front, today_name(), TODAY, "today")} if scenario.today else {}
        _SCORED[front] = marks | {n: network_mark(front, n, PROPOSAL, n) for n in scenario.alternatives}
    # The language may have changed since.
    return {
        key: replace(mark, name=today_name()) if mark.kind == TODAY else mark
        for key, mark in _SCORED[front].items()
    }


def kind_styles(colours: Palette) -> dict[str, tuple[str, str, str]]:
    """Shape, fill and outline by kind, so that colour is never the only sign."""
    return {
        PROVEN: ("circle", colours.blue, colours.blue),
        UNPROVEN: ("circle", colours.paper, colours.blue),
        TODAY: ("diamond", colours.red, colours.red),
        PROPOSAL: ("triangle-up", colours.purple, colours.purple),
        HARMLESS: ("square", colours.green, colours.ink),
        WHAT_IF: ("square", colours.orange, colours.ink),
    }


def kind_encodings(marks: Iterable[Mark], look: Look) -> dict[str, Any]:
    styles, names = kind_styles(look.colours), words.mark_kinds()
    present = {mark.kind for mark in marks}
    shown = {
        names[kind]: dict(zip(OUTLINED, styles[kind], strict=True)) for kind in styles if kind in present
    }
    return look.by_kind(shown, symbolSize=70)


@dataclass(frozen=True)
class Cast:
    """The marks of one chart. `selection` names the parameter that reports a clicked plan."""

    front: Front
    plans: list[Mark]
    others: list[Mark]
    chosen: Mark | None
    shortlist: list[Mark]
    reference: Mark | None
    selection: str | None

    @property
    def everyone(self) -> list[Mark]:
        return [*self.plans, *self.others]

    @property
    def singled_out(self) -> list[Mark]:
        chosen = [self.chosen] if self.chosen else []
        return chosen + [mark for mark in self.shortlist if mark != self.chosen]

    def clickable(self, chart: alt.Chart) -> alt.Chart:
        if not self.selection:
            return chart
        return chart.add_params(alt.selection_point(name=self.selection, fields=["plan"], toggle=False))
