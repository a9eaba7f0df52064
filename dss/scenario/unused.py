"""Names the columns of the places that nothing reads."""

import re

from dss.base.findings import Findings
from dss.messages import Message
from dss.places.reading import Places
from dss.scenario.fault_tree import FaultTree
from dss.scenario.named_columns import named_columns
from dss.scenario.schema import Settings
from dss.tables.headers import fold
from dss.tables.table import Table


def note_unused(
    settings: Settings,
    places: dict[str, Places],
    tree: FaultTree | None,
    travel: object,
    findings: Findings,
    *,
    one_table: bool,
) -> None:
    """The fault tree and the question use site columns too, and a road chart may list the places."""
    unused = {role: list(own.unused) for role, own in places.items()}
    problem, selecting = settings.problem, named_columns(settings)
    question = " ".join([*problem.objectives, *problem.limits, *problem.then, *settings.standards.values()])
    asked = set(map(fold, [*re.findall(r"[=(]\s*([^=(),]+)", question), *(tree.columns if tree else ())]))
    unused["sites"] = [header for header in unused.get("sites", []) if fold(header) not in asked]
    weights = {fold(each.weight) for each in settings.situations.values() if each.weight}
    unused["demand"] = [header for header in unused.get("demand", []) if fold(header) not in weights]
    for role, own in places.items():
        headers = [header for header in unused[role] if fold(header) not in selecting]
        if one_table:
            headers = [header for header in headers if all(header in others for others in unused.values())]
        if isinstance(travel, Table) and travel.file == own.file:
            headers = [header for header in headers if header not in travel.columns]
        if headers:
            findings.note(
                Message(f"{own.file}: columns not used: {', '.join(headers)}.", kind="unused columns")
            )
