"""Running one of our modules as a program of its own."""

import os
import subprocess
import sys
from typing import Any

from dss.base.files import PACKAGE


def start_module(name: str, *arguments: str, **streams: Any) -> subprocess.Popen[bytes]:
    """Out of reach of Ctrl-C. Unlike multiprocessing, it never runs the user's script again."""
    search_path = os.pathsep.join([str(PACKAGE.parent), *filter(None, sys.path)])
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL) | streams
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name, *arguments],
        env=os.environ | {"PYTHONPATH": search_path},
        start_new_session=True,
        **streams,
    )
