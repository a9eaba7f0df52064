"""The result of a solve, and its file."""

from dss.front.front import Front

__all__ = ["Front"]
