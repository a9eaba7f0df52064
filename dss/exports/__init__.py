"""A result for other programs: CSV, a workbook, GeoJSON, or a picture."""

from dss.exports.formats import MEDIA_TYPES, PARTS, export, to_bytes

__all__ = ["MEDIA_TYPES", "PARTS", "export", "to_bytes"]
