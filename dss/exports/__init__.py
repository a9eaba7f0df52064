"""A result for other programs: CSV, a workbook, GeoJSON, or a picture."""

from dss.exports.csv_file import is_guarded
from dss.exports.formats import MEDIA_TYPES, PARTS, export, to_bytes
from dss.exports.subject import Exported, Subject

__all__ = ["MEDIA_TYPES", "PARTS", "Exported", "Subject", "export", "is_guarded", "to_bytes"]
