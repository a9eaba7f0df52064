"""How loops are compiled. Numba caches by file: after changing an `inner` loop, touch its callers' files."""

import inspect
from functools import partial
from pathlib import Path
from typing import Any

from numba import njit

_options = partial(njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True)

compiled = _options(cache=True)
# Only other loops call these, and none allocates. Without wrappers and reference counts they compile
# several times faster.
inner = _options(no_cpython_wrapper=True, _nrt=False)


def is_ready(loop: Any) -> bool:
    """Whether the loop is compiled already, in this process or in Numba's cache."""
    source = Path(inspect.getfile(loop.py_func))
    cached = Path(loop.stats.cache_path).glob(f"{source.stem}.{loop.py_func.__name__}-*.nbc")
    return bool(loop.signatures) or any(file.stat().st_mtime >= source.stat().st_mtime for file in cached)
