"""The values of a table in the plain forms that every writer takes."""

import math
from typing import Any

import numpy as np
import pandas as pd

from dss.plan import plain_number


def rows_of(table: pd.DataFrame) -> list[list[Any]]:
    """Text, numbers, booleans, and None for what is missing. A list of ids becomes one text."""
    return [[_plain(cell) for cell in row] for row in table.itertuples(index=False, name=None)]


def _plain(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, list | tuple):
        return ", ".join(map(_listed, cell))
    if isinstance(cell, float):
        return None if math.isnan(cell) else plain_number(cell)
    return None if cell is pd.NA else cell


def _listed(item: Any) -> str:
    """Quoted where need be, as `dss evaluate --sites` reads it."""
    text = str(item)
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
