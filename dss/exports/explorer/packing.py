"""The data of an explorer, as one compressed text that data.js reads."""

import base64
import gzip
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np


def packed(told: Mapping[str, Any], grids: Mapping[str, Sequence[np.ndarray]]) -> str:
    """A line of JSON, and then each grid of whole numbers, which has a row for each network.

    A row is stored as its XOR with the row before, and a grid one byte at a time: like plans leave zeros.
    """
    shapes, planes = [], []
    for name, rows in grids.items():
        grid = np.array(rows, np.uint32, ndmin=2)
        grid[1:] ^= grid[:-1].copy()
        depth = max((int(grid.max(initial=0)).bit_length() + 7) // 8, 1)
        shapes.append([name, *grid.shape, depth])
        planes += [(grid >> 8 * byte).astype(np.uint8).tobytes() for byte in range(depth)]
    line = json.dumps({**told, "grids": shapes}, allow_nan=False, separators=(",", ":"))
    return base64.b64encode(gzip.compress(b"".join([line.encode(), b"\n", *planes]), 6, mtime=0)).decode()
