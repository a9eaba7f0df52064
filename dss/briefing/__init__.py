"""The briefing: one content model, written as a PDF or as one HTML file."""

from dss.briefing.writing import brief, render

__all__ = ["brief", "render"]
