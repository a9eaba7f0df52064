"""A process that answers one question after another, with the Coverfront of any checkout."""

import hashlib
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parents[1]
SITUATIONS = " situations"  # after an instance's name: with ten made-up ones


@dataclass(frozen=True)
class Answer:
    status: str
    seconds: float
    cpu_seconds: float
    plans: int
    proven: int
    unbounded: int
    median_gap: float
    best: float | None  # the value of its only plan
    digest: str  # of the objectives' values
    used: list[str]

    def __str__(self) -> str:
        if self.status == "complete":
            return f"complete in {self.seconds:.2f} s"
        words = [
            f"{self.plans:,} plans, {self.proven:,} proven"
            if self.best is None
            else f"value {self.best:,.6g}"
        ]
        words += [f"median gap {self.median_gap:.3%}"] * (self.unbounded < self.plans - self.proven)
        words += [f"{self.unbounded:,} not bounded"] * (self.unbounded > 0 and self.status != "heuristic")
        return f"after {self.seconds:.0f} s: {', '.join(words)}"


class Solver:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def ask(self, instance: str, arguments: dict[str, Any], without: str = "") -> Answer:
        assert self._process.stdin and self._process.stdout
        print(json.dumps([instance, arguments, without]), file=self._process.stdin, flush=True)
        return Answer(**json.loads(self._process.stdout.readline()))


@contextmanager
def solver_of(checkout: Path) -> Iterator[Solver]:
    """Ready, with its loops compiled and loaded."""
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve()), "COVERFRONT_WAIT_FOR_COMPILER": "1"}
    if checkout.resolve() != HERE:  # which is left as it was found
        compiled = Path(tempfile.gettempdir(), "coverfront-benchmark")
        environment |= {"NUMBA_CACHE_DIR": str(compiled), "PYTHONDONTWRITEBYTECODE": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-P", __file__], env=environment, text=True, **pipes) as process:  # type: ignore[call-overload]
        try:
            process.stdout.readline()
            yield Solver(process)
        finally:
            process.kill()


def _answer(name: str, arguments: dict[str, Any]) -> Answer:
    import dss
    from benchmarks.instances import instance
    from benchmarks.situations import with_ten_situations

    scenario = instance(name.removesuffix(SITUATIONS))
    scenario = with_ten_situations(scenario) if name.endswith(SITUATIONS) else scenario
    started, before = time.perf_counter(), sum(os.times()[:4])
    front = (
        dss.advise(scenario, **arguments).ladder if "aim" in arguments else dss.solve(scenario, **arguments)
    )
    seconds, cpu_seconds = time.perf_counter() - started, sum(os.times()[:4]) - before
    gaps = [plan.gap for plan in front if plan.gap is not None]
    proven = sum(plan.proven for plan in front)
    points = [[plan.values[key] for key in front.objectives] for plan in front]
    return Answer(
        front.status,
        seconds,
        cpu_seconds,
        len(front),
        proven,
        len(front) - proven - len(gaps),
        statistics.median(gaps) if gaps else math.nan,
        points[0][0] if len(points) == len(front.objectives) == 1 else None,
        hashlib.sha256(repr(points).encode()).hexdigest(),
        [name for entry in getattr(front, "trace", ()) for name in (entry["method"], *entry["reductions"])],
    )


def _serve() -> None:
    from dss import precompile

    sys.path.insert(0, str(HERE))  # only now, so that `dss` is the checkout's and the instances are ours
    precompile.main()
    print("ready", flush=True)
    for line in sys.stdin:
        name, arguments, os.environ["COVERFRONT_WITHOUT"] = json.loads(line)
        print(json.dumps(asdict(_answer(name, arguments))), flush=True)


if __name__ == "__main__":
    _serve()
