"""Calls to vl-convert. Short of memory, it ends the whole process, so there it gets a process of its own."""

import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import vl_convert

from dss.base.processes import start_module
from dss.errors import ChartError


def render(function: str, *arguments: Any, **keywords: Any) -> Any:
    """What this function of vl-convert returns."""
    if not _memory_is_limited():
        return _call(function, arguments, keywords)
    try:
        with start_module(__name__, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            try:
                reply = pickle.loads(process.communicate(pickle.dumps((function, arguments, keywords)))[0])
            finally:
                process.kill()
    except (OSError, EOFError, pickle.UnpicklingError):
        raise ChartError(
            "A chart cannot be drawn under this machine's limit on memory, since the renderer reserves far "
            "more than it uses. Lift the limit (ulimit -v unlimited), or open the saved result elsewhere."
        ) from None
    if isinstance(reply, ChartError):
        raise reply
    return reply


def _call(function: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    try:
        return getattr(vl_convert, function)(*arguments, **keywords)
    except ValueError as error:
        raise ChartError(f"A chart cannot be drawn. {' '.join(str(error).splitlines()[:2])}") from error


def _memory_is_limited() -> bool:
    if sys.platform == "win32":
        return False
    import resource

    with suppress(OSError):
        if Path("/proc/sys/vm/overcommit_memory").read_text().strip() == "2":
            return True
    limits = (resource.RLIMIT_AS, resource.RLIMIT_DATA)
    return any(resource.getrlimit(limit)[0] != resource.RLIM_INFINITY for limit in limits)


def _serve() -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        reply = _call(*pickle.load(sys.stdin.buffer))
    except ChartError as error:
        reply = error
    pickle.dump(reply, sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
