"""What every layer uses: units, arithmetic, safe writing, size limits and compiling."""

from dss.base.files import bundled
from dss.base.measure import Measure, format_number
from dss.base.syntax import parameters_from, parse_criterion, parse_lock, parse_value, write_lock
from dss.messages import field_label, for_a_form

__all__ = [
    "Measure",
    "bundled",
    "field_label",
    "for_a_form",
    "format_number",
    "parameters_from",
    "parse_criterion",
    "parse_lock",
    "parse_value",
    "write_lock",
]
