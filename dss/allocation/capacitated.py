"""Each point links to at most one site, and no site takes more weight than its units' capacity."""

from functools import cached_property

import numpy as np

from dss.allocation.base import Allocation, LinkUse, total
from dss.base.arithmetic import SPLIT_SLACK
from dss.base.measure import format_number
from dss.errors import name_some
from dss.formulation import Formulation, weighted_sum
from dss.formulation.layout import Links
from dss.formulation.setting import Setting
from dss.messages import Key, Message


class Capacitated(Allocation):
    name = "capacitated"
    summary = "Each place uses one site, or with split = true several, and no site exceeds its capacity."
    needs = "site column `capacity`"

    def __init__(self, setting: Setting, use: LinkUse) -> None:
        super().__init__(setting, use)
        self.capacity = setting.site_numbers("capacity")
        self.slack = SPLIT_SLACK if setting.splits else 1e-14

    @cached_property
    def possible(self) -> Links:
        of_all = tuple(duty.radius for duty in self.use.covering if not duty.places)
        links = self.links_within(self.use.served or of_all or None)
        return links.take(~self._too_long(links))

    def _too_long(self, links: Links) -> np.ndarray:
        too_long = np.zeros(len(links), bool)
        for duty in self.use.covering:
            beyond = links.distance > self.setting.radius_of(duty.radius, links.point, links.site)
            too_long |= beyond & duty.places.mask[links.point] if duty.places else beyond
        return too_long

    def beyond_limits(self, links: Links) -> list[str]:
        rule = "Linked to a site beyond the radius, though no place may be uncovered"
        return self.name_faults({rule: links.point[self._too_long(links)]})

    def constrain(self, model: Formulation, links: Links, linked: np.ndarray) -> None:
        for positions in links.by_point(self.setting.point_count):
            made = total(linked[positions])
            model.require(made <= 1 if self.use.served else made == 1)
        for site in np.unique(links.site).tolist():
            positions = np.flatnonzero(links.site == site)
            weights = self.setting.weight[links.point[positions]]
            if weights.sum() > self.capacity[site]:
                load = weighted_sum(weights, linked[positions])
                model.require(load <= float(self.capacity[site]) * model.units[site])
        if self.setting.splits and not self.use.served:
            # Implied, but over whole columns it can be held exactly. That rules out at once all the
            # many sets of sites that are one person short.
            need = -self.setting.weight_resolution.room(-self.setting.total_weight)
            model.require(model.placed(np.minimum(self.capacity, self.setting.total_weight)) >= need)

    def own_faults(self, links: Links) -> list[str]:
        setting = self.setting
        linked = np.bincount(links.point, links.share, setting.point_count)
        broken = {"Linked to more than one whole site": np.flatnonzero(linked > 1 + self.slack)}
        if self.use.served:
            radii = [setting.radius_of(radius, links.point, links.site) for radius in self.use.served]
            broken["Linked to a site beyond the radius"] = links.point[links.distance > np.max(radii, axis=0)]
        else:
            broken["Not wholly linked, though every place must be"] = np.flatnonzero(linked < 1 - self.slack)
        return self.name_faults(broken)

    def overloads(self, links: Links, units: np.ndarray) -> list[str]:
        setting = self.setting
        loads = np.bincount(links.site, setting.weight[links.point] * links.share, setting.site_count)
        over = setting.scenario.sites["name"][loads > self.capacity * units * (1 + self.slack)]
        return [f"Over capacity: {name_some(over)}."] * bool(len(over))

    def decode(self, units: np.ndarray, extent: float) -> Links | None:
        usable = np.flatnonzero(units[self.possible.site])
        usable = usable[np.argsort(self.unit_costs[usable], kind="stable")]
        if self.use.served:
            usable = usable[: round(extent * len(usable))]
        elif (self.capacity * units).sum() < self.setting.total_weight:
            return None
        choices = [
            usable[at].tolist() for at in self.possible.take(usable).by_point(self.setting.point_count)
        ]
        costs, weight = self.unit_costs, self.setting.weight
        # First those who would lose most by missing their first choice; then, to pack better, the heaviest.
        regret = np.array([costs[c[1]] - costs[c[0]] if len(c) > 1 else np.inf for c in choices])
        for order in (np.lexsort((-weight, -regret)), np.argsort(-weight, kind="stable")):
            if (
                links := self._fill([choices[point] for point in order], weight[order].tolist(), units)
            ) is not None:
                return links
        return None

    def _fill(self, choices: list[list[int]], weights: list[float], units: np.ndarray) -> Links | None:
        room, sites, splits = (self.capacity * units).tolist(), self._sites, self.setting.splits
        shares: dict[int, float] = {}
        for positions, weight in zip(choices, weights, strict=True):
            left = 1.0
            for position in positions:
                site = sites[position]
                share = left if left * weight <= room[site] else room[site] / weight * splits
                if share > 1e-12:
                    shares[position], left = share, left - share
                    room[site] = max(room[site] - share * weight, 0.0)
                if left <= 0:
                    break
            if left > 1e-12 and not self.use.served:
                return None
        made = sorted(shares)
        return self.possible.take(np.array(made, int), np.array([shares[position] for position in made]))

    @cached_property
    def _sites(self) -> list[int]:
        return self.possible.site.tolist()

    def obstacle(self, units: np.ndarray) -> str | None:
        if self.use.served:
            return None
        setting, links = self.setting, self.possible.take(units[self.possible.site] > 0)
        capacity, noun = (self.capacity * units).sum(), setting.scenario.labels.weight
        if (short := setting.total_weight - capacity) > 0:
            return (
                f"All sites together can take only {format_number(capacity)} {noun}. Add a capacity of "
                f"{format_number(short)}, or make served an objective so that some may go unserved."
            )
        largest = np.full(setting.point_count, -1.0)
        np.maximum.at(largest, links.point, (self.capacity * units)[links.site])
        if (unreached := np.flatnonzero(largest < 0)).size:
            names = setting.point_names(unreached)
            if self.use.covering:
                return f"No site is within the radius of {names}."
            return f"No site can reach {names}. Add their pairs to the travel data."
        near = " within the radius" * bool(self.use.covering)
        if not setting.splits and (heavy := np.flatnonzero(largest < setting.weight)).size:
            what = "a capacity × max_units" if setting.several else "a capacity"
            return Message(
                f"No single site{near} can take all of {setting.point_names(heavy)}. Set ",
                Key("split", True),
                f", or raise {what} to {format_number(setting.weight[heavy].max())}.",
            )
        return Message(
            f"The places cannot be packed into the sites that reach them{near}. Raise capacities, ",
            "widen the radius, " if near else "",
            "" if setting.splits else Message("set ", Key("split", True), ", "),
            "or make served an objective.",
        )
