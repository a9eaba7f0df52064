"""Reads a table from any kind of file that planners have."""

from dss.tables.readers.dispatch import read_table
from dss.tables.readers.request import Request

__all__ = ["Request", "read_table"]
