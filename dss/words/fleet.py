"""Words for a plan's units, where a site can hold several. Without `max_units` they add nothing."""

from collections.abc import Mapping

from dss.scenario import Scenario
from dss.words.numbers import counted, listed

Units = Mapping[str, int]  # by the id of each open site


def with_units(name: str, units: int) -> str:
    return name if units == 1 else f"{name} ×{units:,}"


def open_names(scenario: Scenario, units: Units, names: Mapping[str, str] | None = None) -> list[str]:
    """As in "Eger ×2" and "Pécs"."""
    names = names or _names(scenario)
    return [with_units(names[site], count) for site, count in units.items()]


def fleet_text(scenario: Scenario, units: int) -> str:
    """As in "3 ambulances"."""
    return counted(units, scenario.labels.unit, scenario.labels.units)


def size_text(scenario: Scenario, units: Units) -> str:
    """As in "9 stations", or "14 ambulances at 9 stations"."""
    labels = scenario.labels
    sites = counted(len(units), labels.site, labels.sites)
    return (
        f"{fleet_text(scenario, sum(units.values()))} at {sites}" if scenario.has_units and units else sites
    )


def unit_moves(scenario: Scenario, before: Units, after: Units, most: int | None = None) -> list[str]:
    """At the sites that stay open, to follow "it": "goes up to 3 ambulances at Eger (from 1)"."""
    names, moves = _names(scenario), []
    for verb, sign in (("goes up to", 1), ("goes down to", -1)):
        changed = [
            f"{fleet_text(scenario, count)} at {names[site]} (from {before[site]:,})"
            for site, count in after.items()
            if sign * (count - before.get(site, count)) > 0
        ]
        moves += [f"{verb} {listed(changed, most)}"] * bool(changed)
    return moves


def _names(scenario: Scenario) -> dict[str, str]:
    return dict(zip(scenario.sites["id"].tolist(), scenario.sites["name"].tolist(), strict=True))
