"""Reads Parquet, and GeoParquet's geometry."""

import json

import pyarrow as pa

from dss.base import size_limits
from dss.errors import InputError
from dss.tables.readers.access import damaged
from dss.tables.readers.geometry import located, positions_of_wkb
from dss.tables.readers.request import Request
from dss.tables.table import Table


def read_parquet(request: Request) -> Table:
    from pyarrow.parquet import ParquetFile

    try:
        with request.path.open("rb") as stream, ParquetFile(stream) as source:
            rows = source.metadata.num_rows
            request.check_rows(rows)
            size_limits.check_cells(rows, source.metadata.num_columns, request.file)
            geo = json.loads((source.metadata.metadata or {}).get(b"geo", "{}"))
            content = source.read()
        content.validate(full=True)
        names = ["index" if name == "__index_level_0__" else name for name in content.column_names]
        shapes = geo.get("primary_column")
        attributes = content.rename_columns(names).drop_columns(list(geo.get("columns", [])))
        table = Table.from_arrow(attributes, request.file, request.section)
        if not shapes or not request.holds_places:
            return table
        crs = geo["columns"][shapes].get("crs", "OGC:CRS84")
        positions = positions_of_wkb(content[shapes], request)
        return located(table, positions, json.dumps(crs) if isinstance(crs, dict) else crs, request)
    except InputError:
        raise
    except (pa.ArrowException, ValueError, KeyError, AttributeError, OverflowError) as error:
        raise damaged(request.file, error) from error
