"""Distances or times between demand points and sites: straight lines, a table, or a road network."""

from dss.travel.base import Travel

__all__ = ["Travel"]
