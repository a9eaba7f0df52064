"""How results draw themselves, as in `front.chart()`, without depending on the charts.

The top of the package says which function draws each view. It is imported on first use.
"""

from pkgutil import resolve_name
from typing import Any

DRAWN_BY: dict[str, str] = {}  # a view's name -> "module:function"


def draw(view: str, *subjects: Any, **options: Any) -> Any:
    return resolve_name(DRAWN_BY[view])(*subjects, **options)
