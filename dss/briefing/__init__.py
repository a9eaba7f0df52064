"""The briefing: one content model, written as a PDF, as one HTML file or as slides."""

from dss.briefing.writing import brief, render

__all__ = ["brief", "render"]
