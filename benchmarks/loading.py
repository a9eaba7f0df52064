"""How long a large travel table takes to load. The data is made up."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

import dss

SITES = 500
SCENARIO = """\
[demand]
file = "demand.csv"
[sites]
file = "sites.csv"
[travel]
file = "travel.csv"
unit = "min"
"""


def time_loading(rows: int = 5_000_000) -> float:
    """Seconds to read, check and join a long CSV table of that many shuffled rows."""
    random = np.random.default_rng(0)
    points = pa.array([f"P{number:07}" for number in range(-(-rows // SITES))])
    sites = pa.array([f"S{number:03}" for number in range(SITES)])
    point, site = np.divmod(random.permutation(rows), SITES)
    tables = {
        "demand": {"id": points, "weight": random.integers(1, 5_000, len(points))},
        "sites": {"id": sites},
        "travel": {
            "demand": points.take(point),
            "site": sites.take(site),
            "distance": random.uniform(1, 120, rows).round(2),
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "scenario.toml").write_text(SCENARIO)
        for name, columns in tables.items():
            csv.write_csv(
                pa.table(columns), Path(folder, f"{name}.csv"), csv.WriteOptions(quoting_style="none")
            )
        load = dss.load
        started = time.perf_counter()
        load(folder)
        return time.perf_counter() - started
