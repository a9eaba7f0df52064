"""Cooperative covering in which every link to a site that can fail has reliable backups."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from dss.allocation.base import LinkUse, total
from dss.allocation.cooperative import Choice, Cooperative
from dss.base.arithmetic import LEVEL_SLACK
from dss.formulation import Formulation
from dss.formulation.layout import NOBODY, Links
from dss.formulation.setting import Setting


class Reliable(Cooperative):
    name = "reliable"
    summary = "As cooperative, and each link to a site that can fail is backed up by sites that cannot."
    needs = "as cooperative; site column `failure_probability`, or a fault tree"

    def __init__(self, setting: Setting, use: LinkUse) -> None:
        super().__init__(setting, use)
        self.failure = setting.site_numbers("failure_probability")

    @cached_property
    def possible(self) -> Links:
        # A link of level 0 may be backed up from any distance, and its backups add service of their own.
        use = self.use
        primary = self.links_within(
            None if use.wasteful or use.served or use.service else (self.decay.outer,)
        )
        primary = primary.take(self.failure[primary.site] < 1)
        fallible = self.failure[primary.site] > 0
        pairs = [
            (backup, backed)
            for at in primary.by_point(self.setting.point_count)
            for backed in at[fallible[at]]
            for backup in at[~fallible[at]]
        ]
        backups, backed = np.array(pairs, int).reshape(-1, 2).T
        links = primary.take(np.concatenate([np.arange(len(primary)), backups]))
        links.backs_up[len(primary) :] = primary.site[backed]
        return links

    def constrain(self, model: Formulation, links: Links, linked: np.ndarray) -> None:
        super().constrain(model, links, linked)
        levels, primary = self.levels(links), _primary_positions(links)
        for position, backups in self._backups_of(links).items():
            if levels[position] > LEVEL_SLACK:
                model.require_reaching(levels[backups], linked[backups], levels[position], linked[position])
            else:
                model.require(total(linked[backups]) >= linked[position])
            for backup in backups:
                model.require(linked[backup] <= linked[position])
                as_primary = linked[primary[links.point[backup], links.site[backup]]]
                model.require(linked[backup] + as_primary <= model.open[links.site[backup]])

    def _backups_of(self, links: Links) -> dict[int, list[int]]:
        """For the position of each primary link that can fail, the positions of its backups."""
        standing_in = defaultdict(list)
        for position in np.flatnonzero(links.backs_up != NOBODY).tolist():
            standing_in[links.point[position], links.backs_up[position]].append(position)
        primary = _primary_positions(links)
        return {
            position: standing_in[pair] for pair, position in primary.items() if self.failure[pair[1]] > 0
        }

    def own_faults(self, links: Links) -> list[str]:
        levels, primary, backups_of = self.levels(links), _primary_positions(links), self._backups_of(links)
        backups = np.flatnonzero(links.backs_up != NOBODY)
        broken = {
            "Linked to a site that always fails": np.flatnonzero(self.failure[links.site] == 1),
            "Backed up by a site that can fail": backups[self.failure[links.site[backups]] > 0],
            "One site is both primary and backup": [
                b for b in backups if (links.point[b], links.site[b]) in primary
            ],
            "A backup stands in for no primary link that can fail": np.setdiff1d(
                backups, [backup for group in backups_of.values() for backup in group]
            ),
            "A site that can fail lacks enough backup": [
                position
                for position, group in backups_of.items()
                if not group or levels[group].sum() < levels[position] - LEVEL_SLACK
            ],
        }
        points = {rule: links.point[np.array(positions, int)] for rule, positions in broken.items()}
        return super().own_faults(links) + self.name_faults(points)

    def cheapest(self, point: int, positions: tuple[int, ...]) -> Choice | None:
        links = self.possible
        primaries = [position for position in positions if links.backs_up[position] == NOBODY]
        unfailing = [position for position in primaries if self.failure[links.site[position]] == 0]
        covers = {
            cover for among in (primaries, unfailing) for cover in self.covers(tuple(among), self.need[point])
        }
        return min(filter(None, (self._with_backups(cover, positions) for cover in covers)), default=None)

    def _with_backups(self, cover: tuple[int, ...], positions: tuple[int, ...]) -> Choice | None:
        links, cost, chosen = self.possible, 0.0, cover
        taken = set(links.site[list(cover)].tolist())
        for position in cover:
            site = links.site[position]
            cost += (1 - self.failure[site]) * self.unit_costs[position]
            if self.failure[site] > 0:
                standby = tuple(
                    p for p in positions if links.backs_up[p] == site and links.site[p] not in taken
                )
                options = self.covers(standby, max(self._levels[position] - LEVEL_SLACK, 1e-300))
                best = min(options, key=lambda option: self.unit_costs[list(option)].sum(), default=None)
                if best is None:
                    return None
                cost += self.failure[site] * self.unit_costs[list(best)].sum()
                chosen += best
        return cost, chosen

    def extras(self, is_open: np.ndarray, extent: float, needed: list[int]) -> np.ndarray:
        """Only links that need no backup, to sites that are not already one."""
        links = self.possible
        pair = links.point.astype(np.int64) * self.setting.site_count + links.site
        optional = self.optional(is_open & (self.failure == 0), extent)
        return optional[~np.isin(pair[optional], pair[needed])]

    def obstacle(self, units: np.ndarray) -> str | None:
        if plain := super().obstacle(units):
            return plain
        stuck = np.flatnonzero([choice is None for choice in self._choices(units > 0)])
        return (
            f"Too few sites that never fail can back up the others for {self.setting.point_names(stuck)}. "
            "Add a site with a failure_probability of 0 near them, widen the radius, or lower share."
        )


def _primary_positions(links: Links) -> dict[tuple[int, int], int]:
    positions = np.flatnonzero(links.backs_up == NOBODY).tolist()
    return {(links.point[position], links.site[position]): position for position in positions}
