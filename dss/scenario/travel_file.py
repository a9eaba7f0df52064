"""Writes a scenario's travel as a long table, which `file` under [travel] reads."""

import math
import os
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

from dss.base.files import replacing
from dss.errors import Fault, InputError
from dss.scenario.contents import Contents
from dss.travel.base import batches


def save_travel(contents: Contents, path: str | os.PathLike[str], radius: float | str | None) -> int:
    kind, travel = Path(path).suffix.lower(), contents.travel
    if kind not in (".csv", ".parquet"):
        raise InputError(
            Fault(
                "Travel cannot be written in this format.", "End the name with .csv or .parquet.", str(path)
            )
        )
    pairs = travel.within(math.inf if radius is None else travel.length(radius))
    points, sites = (
        pa.array(places.frame["id"].tolist(), pa.string()) for places in (contents.demand, contents.sites)
    )
    if kind == ".csv":
        points, sites = _as_text(points), _as_text(sites)
    has_rates = travel.rates([0], [0]) is not None
    schema = pa.schema(
        {
            "demand": pa.string(),
            "site": pa.string(),
            "distance": pa.float64(),
            **({"rate": pa.float64()} if has_rates else {}),
        }
    )
    writer = csv.CSVWriter if kind == ".csv" else parquet.ParquetWriter
    with replacing(path) as scratch, scratch.open("wb") as stream:
        if kind == ".csv":
            stream.write(",".join(schema.names).encode() + b"\n")
        plain = {"write_options": csv.WriteOptions(include_header=False)} if kind == ".csv" else {}
        with writer(stream, schema, **plain) as table:
            for batch in batches(len(pairs), 1):
                point, site = pairs.point[batch], pairs.site[batch]
                rates = [pa.array(travel.rates(point, site), from_pandas=True)] if has_rates else []
                table.write_table(
                    pa.table(
                        [points.take(point), sites.take(site), pairs.distance[batch], *rates], schema=schema
                    )
                )
    return len(pairs)


def _as_text(ids: pa.Array) -> pa.Array:
    """An id that a spreadsheet would run becomes ="id", which shows as text and is read back as the id."""
    would_run = pc.and_not(
        pc.match_substring_regex(ids, r"^[-=+@＝＋－＠]"), pc.match_substring_regex(ids, r"^-[\d.]+$")
    )
    quoted = pc.binary_join_element_wise('="', pc.replace_substring(ids, '"', '""'), '"', "")
    return pc.if_else(would_run, quoted, ids)
