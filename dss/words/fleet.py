"""Words for a plan's units, where a site can hold several. Without `max_units` they add nothing."""

from collections.abc import Mapping

from dss.scenario import Scenario
from dss.words.numbers import counted, listed, whole
from dss.words.templates import say

Units = Mapping[str, int]  # by the id of each open site


def with_units(name: str, units: int) -> str:
    return name if units == 1 else say("{site} ×{units}", site=name, units=whole(units))


def open_names(scenario: Scenario, units: Units, names: Mapping[str, str] | None = None) -> list[str]:
    """As in "Eger ×2" and "Pécs"."""
    names = names or _names(scenario)
    return [with_units(names[site], count) for site, count in units.items()]


def fleet_text(scenario: Scenario, units: int) -> str:
    """As in "3 ambulances"."""
    return counted(units, scenario.labels.unit, scenario.labels.units)


def sites_text(scenario: Scenario, sites: int) -> str:
    """As in "9 stations"."""
    return counted(sites, scenario.labels.site, scenario.labels.sites)


def size_text(scenario: Scenario, units: Units) -> str:
    """As in "9 stations", or "14 ambulances at 9 stations"."""
    sites = sites_text(scenario, len(units))
    if scenario.has_units and units:
        return say("{fleet} at {sites}", fleet=fleet_text(scenario, sum(units.values())), sites=sites)
    return sites


def unit_moves(scenario: Scenario, before: Units, after: Units, most: int | None = None) -> list[str]:
    """A sentence for the sites that stay open with more units, and one for those with fewer."""
    names = _names(scenario)

    def moved(sign: int) -> str:
        changes = (
            say(
                "{fleet} at {site} (from {before})",
                fleet=fleet_text(scenario, count),
                site=names[site],
                before=whole(before[site]),
            )
            for site, count in after.items()
            if sign * (count - before.get(site, count)) > 0
        )
        return listed(changes, most)

    up, down = moved(1), moved(-1)
    moves = [
        up and say("It goes up to {fleets}.", fleets=up),
        down and say("It goes down to {fleets}.", fleets=down),
    ]
    return [move for move in moves if move]


def _names(scenario: Scenario) -> dict[str, str]:
    return dict(zip(scenario.sites["id"].tolist(), scenario.sites["name"].tolist(), strict=True))
