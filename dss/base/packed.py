"""Numbers, texts and frames as strict JSON. Unpacking raises ValueError or the like if they are damaged."""

import base64
import zlib
from typing import Any

import numpy as np
import pandas as pd

_WRITTEN_OUT = 1_000  # longer arrays of numbers are compressed


def pack_frame(frame: pd.DataFrame) -> dict[str, Any]:
    return {
        name: pack_numbers(column.to_numpy()) if column.dtype.kind in "if" else {"text": column.tolist()}
        for name, column in frame.items()
    }


def unpack_frame(packed: Any, most_rows: int) -> pd.DataFrame:
    columns = {
        name: pd.array(checked_texts(column["text"]), dtype="str")
        if "text" in column
        else unpack_numbers(column, most_rows)
        for name, column in packed.items()
    }
    return pd.DataFrame(columns)


def checked_texts(values: Any) -> list[str]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise ValueError("something that should be text is not")
    return values


def pack_numbers(values: np.ndarray) -> dict[str, Any]:
    if len(values) <= _WRITTEN_OUT and not np.isinf(values).any():
        return {"numbers": [None if value != value else value for value in values.tolist()]}
    # All first bytes, then all second bytes and so on: like bytes side by side compress far better.
    planes = np.ascontiguousarray(values, dtype="<f8").view(np.uint8).reshape(-1, 8).T.tobytes()
    return {"count": len(values), "float64_planes": base64.b64encode(zlib.compress(planes, 1)).decode()}


def unpack_numbers(packed: Any, most: int) -> np.ndarray:
    if "numbers" in packed:
        if not all(value is None or type(value) in (int, float) for value in packed["numbers"]):
            raise ValueError("something that should be a number is not")
        return np.array(list(packed["numbers"]), dtype=float)
    count = packed["count"]
    if not 0 < count <= most:
        raise ValueError("an array is longer than its table")
    stream = zlib.decompressobj()
    planes = stream.decompress(base64.b64decode(packed["float64_planes"], validate=True), 8 * count + 1)
    if len(planes) != 8 * count or not stream.eof:
        raise ValueError("an array is cut short or too long")
    return np.frombuffer(planes, np.uint8).reshape(8, count).T.copy().view("<f8").ravel().astype(float)
