"""Names the places that lack a position where one is needed."""

import numpy as np

from dss.errors import Fault
from dss.places.reading import Places
from dss.tables.table import about_rows

_LISTED = 10


def missing_positions(places: Places, axes: tuple[str, ...], remedy: str) -> list[Fault]:
    """A fault for each of the first such rows, and a count of them all."""
    blank = places.frame[list(axes)].isna().to_numpy()
    lost = np.flatnonzero(blank.any(axis=1))
    standing_in = {fault.row: fault for fault in places.unplaced}
    faults = []
    for at in lost[:_LISTED].tolist():
        row, header = int(places.rows[at]), places.headers[axes[blank[at].argmax()]]
        missing = Fault("The coordinate is missing.", remedy, places.file, row, header, kind="no position")
        faults.append(standing_in.get(row, missing))
    if len(lost) > _LISTED:
        count = f"In all, {len(lost):,} of {len(blank):,} rows have no position."
        faults.append(Fault(about_rows(places.rows[lost], count), "", places.file, kind="repeated"))
    return faults
