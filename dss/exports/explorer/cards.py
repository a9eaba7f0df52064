"""One plan as the page tells it: its sentences, its figures, and its network on the map."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dss import decision
from dss.base.measure import Measure
from dss.charts.marks import TODAY, Mark
from dss.decision.warning import data_cautions
from dss.evaluation import Sites
from dss.exports.explorer.curve import journeys
from dss.exports.explorer.networks import Networks
from dss.front import Front
from dss.plan import Plan
from dss.words import explorer_views as words
from dss.words.plan_tables import plan_figures

SECONDS_FOR_CAUTIONS = 10.0  # in one view; they score each plan in every situation and case of error
LOST = "lost"  # the key of the weight that loses cover, beside the criteria


@dataclass(eq=False)
class Card:
    """`told` goes into the file as it is. A card that `is_plan` can be filtered out."""

    sites: Sites
    mark: Mark
    values: Mapping[str, float]
    is_plan: bool
    told: dict[str, Any] = field(default_factory=dict)


class Cautions:
    """Each card gets its own while the time lasts, and is told so if it does not."""

    def __init__(self, time_limit: float | None) -> None:
        self._spent, self._seconds = 0.0, min(SECONDS_FOR_CAUTIONS, (time_limit or math.inf) / 3)

    @property
    def ran_out(self) -> bool:
        return self._spent >= self._seconds

    def of(self, front: Front, sites: Sites, change: decision.Change | None) -> list[str]:
        if change is None:
            return list(data_cautions(front))
        if self.ran_out:
            return [words.no_cautions()]
        started = time.monotonic()
        found = decision.cautions(front, sites, change)
        self._spent += time.monotonic() - started
        return list(found)


def card(
    front: Front, sites: Sites, mark: Mark, networks: Networks, cautions: Cautions, standing: Sequence[str]
) -> Card:
    scenario, is_plan = front.scenario, isinstance(sites, Plan)
    change = decision.change_from_today(front, sites) if scenario.today else None
    lead, price = decision.headline(front, sites, change)
    values, unproven = dict(mark.values), isinstance(sites, Plan) and not sites.proven
    if change and change.impact.lost is not None:
        values[LOST] = change.impact.lost
    told = {
        "name": mark.name,
        "label": mark.label,
        "kind": mark.kind,
        "summary": words.summary(front, mark.values, unproven),
        "changes": mark.values.get("changes"),
        "lead": lead,
        "price": words.price(price, unproven),
        "story": list(words.story(front, mark.name, mark.placing, change, mark.breaks)),
        "standing": list(standing),
        "cautions": cautions.of(front, sites, change),
        "journeys": change and journeys(front, sites, mark.name, mark.kind == TODAY),
        "figures": marked_rows(front, plan_figures(front, sites, change)),
        "network": networks.number(front, sites, change),
    }
    return Card(sites, mark, values, is_plan, told)


def marked(measure: Measure) -> Measure:
    """With the word "estimate" in its label, if it is one."""
    return replace(measure, label=words.an_estimate(measure.label)) if measure.estimate else measure


def marked_rows(front: Front, cells: Mapping[str, Any]) -> list[list[Any]]:
    titles = {measure.title: marked(measure).title for measure in front.measures.values()}
    return [[titles.get(title, title), cell] for title, cell in cells.items()]
