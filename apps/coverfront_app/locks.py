"""Sites locked in or out of every plan.

Locks are limits on two extra columns of the sites. A changed `status` would not do: it would also change
today's network, and with it every comparison against today.
"""

from collections.abc import Iterable

import dss

IN, OUT = "count_of_sites_locked_in", "count_of_sites_locked_out"


def applied(
    scenario: dss.Scenario, locked_in: tuple[str, ...], locked_out: tuple[str, ...]
) -> tuple[dss.Scenario, list[str]]:
    """The scenario with the columns, and the limits on them."""
    if not (locked_in or locked_out):
        return scenario, []
    content = scenario.to_dict()
    for column, sites in ((IN, locked_in), (OUT, locked_out)):
        content["sites"]["columns"][column] = {"text": [str(int(flag)) for flag in scenario.site_mask(sites)]}
    limits = [f"cost(column={IN}) >= {len(locked_in)}"] * bool(locked_in)
    return dss.Scenario.from_dict(content), limits + [f"cost(column={OUT}) <= 0"] * bool(locked_out)


def found_in(scenario: dss.Scenario, limits: Iterable[str], column: str) -> tuple[str, ...]:
    if not any(is_lock(limit, [column]) for limit in limits):
        return ()
    return tuple(scenario.sites["id"][scenario.site_numbers(column) > 0])


def is_lock(limit: str, columns: Iterable[str] = (IN, OUT)) -> bool:
    return any(limit.startswith(f"cost(column={column})") for column in columns)
