"""Reading the links of a plan from a file."""

from pathlib import Path

import numpy as np
import pandas as pd

from dss.base.findings import Findings
from dss.errors import Fault, InputError, suggest
from dss.plan import Link
from dss.scenario import Scenario
from dss.tables.headers import match_columns
from dss.tables.options import FileSettings
from dss.tables.quantities import Quantity, read_quantity
from dss.tables.readers import Request, read_table
from dss.tables.readers.access import Folder
from dss.tables.readers.decoding import read_json
from dss.tables.table import Table

_SHARE = Quantity(most=1, remedy="Give a share from 0 to 1, or leave it blank for all.", may_be_blank=True)
_COLUMNS = "Head the columns demand and site, and optionally share and backs_up."


def read_links(path: Path, scenario: Scenario) -> list[Link]:
    """From a table, or from JSON: a list of links, or one plan as `--json` prints it."""
    table = _table(path)
    headers, faults = match_columns(table, "links")
    faults += [
        table.fault(f"There is no {name} column.", _COLUMNS)
        for name in ("demand", "site")
        if name not in headers
    ]
    if faults:
        raise InputError(*faults)
    ids = {}
    for name, places in (("demand", scenario.demand), ("site", scenario.sites), ("backs_up", scenario.sites)):
        ids[name] = cells = table.labels(headers[name]).to_pylist() if name in headers else [""] * len(table)
        known = set(places["id"]) | ({"", None} if name != "demand" else set())
        for at in [at for at, cell in enumerate(cells) if cell not in known][:10]:
            faults.append(
                table.fault("Unknown id.", suggest(cells[at] or "", places["id"]), headers[name], at)
            )
    if faults:
        raise InputError(*faults)
    shares = read_quantity(table, headers["share"], _SHARE) if "share" in headers else np.ones(len(table))
    rows = zip(
        ids["demand"], ids["site"], np.nan_to_num(shares, nan=1.0).tolist(), ids["backs_up"], strict=True
    )
    # A row without a site is how an export shows a place that has no link.
    return [
        Link(point, site, share, primary or None) for point, site, share, primary in rows if site and share
    ]


def _table(path: Path) -> Table:
    if path.suffix.lower() != ".json":
        table = read_table(Request(Folder(Path()), str(path), "links", FileSettings(), Findings()))
        assert isinstance(table, Table)
        return table
    content = read_json(Folder(Path()).find(str(path)), str(path))
    links = content.get("links") if isinstance(content, dict) else content
    if not isinstance(links, list) or not all(isinstance(link, dict) for link in links):
        raise InputError(
            Fault("It holds no list of links.", 'Give [{"demand": ..., "site": ...}, ...].', str(path))
        )
    return Table.from_frame(pd.DataFrame(links, columns=["demand", "site", "share", "backs_up"]), "links")
