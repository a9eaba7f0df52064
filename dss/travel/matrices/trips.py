"""A travel table as trips between ids, before it is known which of those are sites."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dss.errors import Fault
from dss.tables.table import Table, as_ids


@dataclass(frozen=True, eq=False)
class End:
    """One end of all trips."""

    ids: pd.Index  # distinct
    codes: np.ndarray  # each trip's position in `ids`
    fault: Callable[[int, str, str], Fault]  # from a trip, a message and a remedy
    header: str = ""
    names: "End | None" = None  # what another column calls the same places
    numbered: str = ""  # "surely" or "likely", if the header is one under which tools number the rows

    def fault_at(self, code: int, message: str, remedy: str) -> Fault:
        """At the first trip with one of the ids."""
        return self.fault(int((self.codes == code).argmax()), message, remedy)


@dataclass(frozen=True, eq=False)
class Trips:
    table: Table
    origin: End  # a wide table's rows
    destination: End
    distance: np.ndarray  # NaN or inf where unreachable
    rate: np.ndarray | None
    unit: str
    origins: str | None  # "demand" or "sites", where the headers say so
    is_long: bool
    directed: bool  # whether the headers say that travel starts at the origin
    fault: Callable[[int, str, str], Fault]  # at a trip's distance
    settled: bool = False  # whether names or row numbers have shown that `origins` is right


def end_of(table: Table, header: str) -> End:
    """Ids are tidied once each, and not once for each of millions of rows."""
    written = pc.dictionary_encode(table.columns[header].text)
    codes, ids = pd.factorize(pd.Index(as_ids(written.dictionary), dtype="str"))

    def fault(at: int, message: str, remedy: str) -> Fault:
        return table.fault(message, remedy, header, at)

    return End(ids, codes[written.indices.to_numpy()], fault, header)
