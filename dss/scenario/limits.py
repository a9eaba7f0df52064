"""The sizes past which input is refused, so that memory does not run out."""

from dss.errors import Fault, InputError

POINTS = 1_000_000
SITES = 20_000
PAIRS = 200_000_000
UNPACKED_BYTES = 1_000_000_000  # a workbook, a zip archive, a GeoJSON or OSRM file
WORKBOOK_CELLS = 50_000_000


def refuse_above(limit: int, count: int, what: str, remedy: str, file: str | None = None) -> None:
    if count > limit:
        raise InputError(Fault(f"Too many {what}: {count:,}, and the limit is {limit:,}.", remedy, file=file))
