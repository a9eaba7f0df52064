"""Reads a table from any kind of file that planners have."""

from dss.scenario.readers.dispatch import read_table
from dss.scenario.readers.request import Request

__all__ = ["Request", "read_table"]
