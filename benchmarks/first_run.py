"""A solve in a new process with an empty cache of compiled code, as after installing."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import dss
from benchmarks.instances import instance
from dss.base.background import WAIT


def solve_with_nothing_compiled(name: str, time_limit: float) -> tuple[float, list[list[float]]]:
    """The seconds that the solve took, and its points of cost and coverage."""
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-m", __name__, name, str(time_limit)]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, WAIT: ""}
        done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
        deadline = time.monotonic() + 300
        while any(Path(cache).glob("*/*/compiling")) and time.monotonic() < deadline:
            time.sleep(0.5)  # the compiler must not share the machine with the next row
    return json.loads(done.stdout)


if __name__ == "__main__":
    scenario, solve = instance(sys.argv[1]), dss.solve
    started = time.perf_counter()
    front = solve(scenario, ["cost", "coverage"], time_limit=float(sys.argv[2]))
    print(json.dumps([time.perf_counter() - started, [list(plan.values.values()) for plan in front]]))
