"""Results may hold locks as limits on two added site columns. They open as the locks that they are."""

from dss.base.syntax import write_lock
from dss.scenario import Scenario

_IN, _OUT = "count_of_sites_locked_in", "count_of_sites_locked_out"


def with_plain_locks(scenario: Scenario, limits: tuple[str, ...]) -> tuple[Scenario, tuple[str, ...]]:
    sites = scenario.sites
    if _IN not in sites or _OUT not in sites:
        return scenario, limits
    kept, barred = (sites["id"][scenario.site_numbers(column) > 0] for column in (_IN, _OUT))
    locks = {
        f"cost(column={_IN}) >= {len(kept)}": [write_lock(site, True) for site in kept],
        f"cost(column={_OUT}) <= 0": [write_lock(site, False) for site in barred],
    }
    plain = tuple(text for limit in limits for text in locks.get(limit, [limit]))
    if any(column in text for text in plain for column in (_IN, _OUT)):
        return scenario, limits
    content = scenario.to_dict()
    for column in (_IN, _OUT):
        del content["sites"]["columns"][column]
    return Scenario.from_dict(content), plain
