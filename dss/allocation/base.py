"""What every allocation provides: rows for the model, a check of links, and a quick way to choose them."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from dss.formulation import Expression, Formulation
from dss.formulation.layout import NOBODY, Layout, Links
from dss.formulation.setting import Radius, Setting
from dss.formulation.views import with_links_of
from dss.scenario.selection import Selection


@dataclass(frozen=True)
class Duty:
    """The links of these places, or of all, must stay within the radius."""

    radius: Radius
    places: Selection | None = None


@dataclass(frozen=True)
class LinkUse:
    """What a problem's criteria want of links, which decides the ones worth considering."""

    served: tuple[Radius, ...] = ()  # the radius of each `served`
    service: tuple[Radius, ...] = ()  # and of each `service_level`
    covering: tuple[Duty, ...] = ()  # of each `uncovered` that a limit holds to 0
    wasteful: bool = False  # a limit asks for more cost or distance, so any link may help


class Allocation:
    name: ClassVar[str]
    summary: ClassVar[str]
    needs: ClassVar[str] = ""
    chooses_links: ClassVar[bool] = True

    def __init__(self, setting: Setting, use: LinkUse) -> None:
        self.setting = setting
        self.use = use
        self.elsewhere: dict[str, Allocation] = {}  # decided anew there, by `Setting.situation`

    @cached_property
    def possible(self) -> Links:
        """The links that a best plan may need."""
        return self.links_within(None if self.use.wasteful else self.use.served + self.use.service)

    def formulate(self, model: Formulation) -> None:
        """Give the model a variable for each possible link, and the rows that they must meet."""
        links = self.possible.take(self._usable(self.possible, model.state != 0))
        splits = self.setting.splits
        model.links = links
        model.linked = [model.continuous(0, 1) if splits else model.binary() for _ in range(len(links))]
        for link, site in zip(model.linked, links.site.tolist(), strict=True):
            if not isinstance(model.open[site], int):
                model.require(link <= model.open[site])
        self.constrain(model, links, np.array(model.linked, object))
        for situation, allocation in self.elsewhere.items():
            allocation.formulate(view := with_links_of(model, situation))
            assert view.links is not None
            model.elsewhere[situation] = (view.links, view.linked)

    def constrain(self, model: Formulation, links: Links, linked: np.ndarray) -> None:
        """Add this allocation's own rows; `linked` holds each link's variable."""

    def faults(self, plan: Layout) -> list[str]:
        """Every way in which the plan's links break the rules, in any situation."""
        faults = self.link_faults(plan.links, plan.units)
        for situation, allocation in self.elsewhere.items():
            found = allocation.link_faults(links := plan.elsewhere.get(situation), plan.units)
            found += [] if links is None else allocation.beyond_limits(links)
            faults += [f"Situation {situation}: {fault}" for fault in found]
        return faults

    def link_faults(self, links: Links | None, units: np.ndarray) -> list[str]:
        if links is None:
            return ["The plan has no links."]
        keys = np.stack([links.point, links.site, links.backs_up])
        repeated = np.ones(len(links), bool)
        repeated[np.unique(keys, axis=1, return_index=True)[1]] = False
        whole = (links.share > 0) & (links.share <= 1) if self.setting.splits else links.share == 1
        broken = {
            "Linked to a site that is not open": ~self._usable(links, units > 0),
            "Linked to a site that cannot reach it": np.isinf(links.distance),
            "Linked twice to one site": repeated,
            "A link's share must be 1, or with split = true above 0 and at most 1": ~whole,
            "Only the reliable allocation has backup links": (links.backs_up != NOBODY)
            & (self.name != "reliable"),
        }
        plain = self.name_faults({rule: links.point[at] for rule, at in broken.items()})
        return plain or self.own_faults(links) + self.overloads(links, units)

    def own_faults(self, links: Links) -> list[str]:
        return []

    def overloads(self, links: Links, units: np.ndarray) -> list[str]:
        return []

    def beyond_limits(self, links: Links) -> list[str]:
        """How links that keep this allocation's own rules still break a limit of the question."""
        return []

    def decode(self, units: np.ndarray, extent: float) -> Links | None:
        """Good, feasible links for these units, or None if none were found.

        Where links are optional, `extent` from 0 to 1 says how many of them to make.
        """
        return None

    def layout(self, units: np.ndarray, extent: float = 1.0) -> Layout:
        """These units with the links that `decode` finds, in every situation that has its own."""
        found = {situation: each.decode(units, extent) for situation, each in self.elsewhere.items()}
        return Layout(units, self.decode(units, extent), found)

    def obstacle(self, units: np.ndarray) -> str | None:
        """Why no links can work even with all these units, where that is plain from the data."""
        return None

    def links_within(self, radii: tuple[Radius, ...] | None) -> Links:
        """The pairs within any of the radii, by point and nearest first; with None, all reachable pairs."""
        setting = self.setting
        parts = [setting.pairs(radius) for radius in ([None] if radii is None else set(radii))]
        point, site, distance = (
            np.concatenate([np.zeros(0, kind), *(getattr(part, name) for part in parts)])
            for name, kind in (("point", np.int32), ("site", np.int32), ("distance", float))
        )
        distinct = np.unique(point.astype(np.int64) * setting.site_count + site, return_index=True)[1]
        order = distinct[np.lexsort((distance[distinct], point[distinct]))]
        return Links.primary(point[order], site[order], distance[order])

    @cached_property
    def unit_costs(self) -> np.ndarray:
        """Of each possible link, per unit of weight."""
        return self.possible.distance * self.setting.rates(self.possible.point, self.possible.site)

    def name_faults(self, broken: dict[str, np.ndarray]) -> list[str]:
        return [
            f"{rule}: {self.setting.point_names(np.unique(at))}." for rule, at in broken.items() if len(at)
        ]

    @staticmethod
    def _usable(links: Links, is_open: np.ndarray) -> np.ndarray:
        return is_open[links.site] & (is_open[links.backs_up] | (links.backs_up == NOBODY))


class Nearest(Allocation):
    name = "nearest"
    summary = "Each place uses its nearest open site."
    chooses_links = False

    def formulate(self, model: Formulation) -> None:
        """The links follow from the sites, so there is nothing to decide."""

    def faults(self, plan: Layout) -> list[str]:
        return []


def total(linked: np.ndarray) -> Expression:
    return sum(linked.tolist())
