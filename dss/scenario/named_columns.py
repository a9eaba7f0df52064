"""The columns that a scenario's own question and standards select by, which must outlast any merging."""

from collections.abc import Iterable
from contextlib import suppress

from dss.base.syntax import GROUP, parse_criterion, parse_limit, parse_lock
from dss.errors import InputError
from dss.scenario.schema import Settings
from dss.tables.headers import fold


def named_columns(
    settings: Settings, *, criteria: Iterable[str] = (), limits: Iterable[str] = ()
) -> set[str]:
    """Folded. A text that cannot be read names none; its fault is reported with the question."""
    problem, names = settings.problem, set()
    criteria = [*criteria, *problem.objectives, *problem.then]
    for text in (*limits, *problem.limits, *settings.standards.values()):
        with suppress(InputError):
            if not parse_lock(text):
                criteria.append((comparison := parse_limit(text)).criterion)
                names.add(comparison.each)
    for text in criteria:
        with suppress(InputError):
            where = parse_criterion(text).arguments.get("where", [])
            for condition in map(str, where if isinstance(where, list) else [where]):
                names.add(condition.partition("=")[0] if "=" in condition else GROUP)
    return {fold(name) for name in names if name}
