"""Measure the rows named, or all, and write them into the table of docs/performance.md."""

import os
import platform
import re
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from benchmarks import rows
from benchmarks.advice import ADVICE_ROWS
from benchmarks.app import APP_ROWS
from benchmarks.covering import COVERING_ROWS
from benchmarks.distances import DISTANCE_ROWS
from benchmarks.explorer import EXPLORER_ROWS
from benchmarks.history import HISTORY_ROWS
from benchmarks.roads import ROAD_ROWS
from benchmarks.rows import Row
from benchmarks.timing import NO_PEERS
from benchmarks.vehicles import VEHICLE_ROWS
from dss.base.files import write_atomically
from dss.errors import suggest

ROWS = (
    rows.ROWS
    | COVERING_ROWS
    | ADVICE_ROWS
    | DISTANCE_ROWS
    | ROAD_ROWS
    | VEHICLE_ROWS
    | HISTORY_ROWS
    | EXPLORER_ROWS
    | APP_ROWS
)
PAGE = Path(__file__).resolve().parents[1] / "docs" / "performance.md"
TABLE = re.compile(r"(?<=<!-- table -->\n).*?(?=<!-- end of table -->)", re.DOTALL)
HEAD = "| Row | Work | Target | Coverfront | Peer | Result | Met |\n|---|---|---|---|---|---|---|"


def machine() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    installed = filter(find_spec, ("pyomo", "highspy", "pymoo", "spopt"))  # only the peers need the last
    libraries = ", ".join(f"{name} {version(name)}" for name in installed)
    processor = model[1] if model else platform.processor()
    return f"Machine: {processor}, {os.cpu_count()} cores; Python {platform.python_version()}, {libraries}."


def record(key: str, row: Row) -> None:
    """Each row is written as soon as it is measured, since a whole run takes long."""
    page = PAGE.read_text(encoding="utf-8")
    lines = {
        match[1]: match[0]
        for match in re.finditer(r"^\| `([\w-]+)` \|.*$", TABLE.findall(page)[0], re.MULTILINE)
    }
    cells = (
        f"`{key}`",
        row.work,
        row.target,
        row.ours,
        row.peer,
        row.verdict,
        "yes" if row.met else "**no**",
    )
    lines[key] = f"| {' | '.join(cells)} |"
    print(lines[key], flush=True)
    table = "\n".join([HEAD, *(lines[name] for name in ROWS if name in lines), "", machine(), ""])
    write_atomically(PAGE, TABLE.sub(lambda _: table, page))


def main(keys: list[str]) -> int:
    for key in keys:
        if key not in ROWS:
            sys.exit(f"There is no row {key!r}. {suggest(key, ROWS)}")
    missed = 0
    for key in keys or ROWS:
        record(key, row := ROWS[key]())
        missed += not row.met
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main([word for word in sys.argv[1:] if word != NO_PEERS]))
