"""Solve with each method switched off in turn, and write what it is worth into docs/performance.md."""

import re
import sys
from functools import cache

from benchmarks.__main__ import PAGE, machine
from benchmarks.instances import TODAY
from benchmarks.questions import QUESTIONS, Question
from benchmarks.solver import HERE, Answer, solver_of
from dss.base.files import write_atomically
from dss.errors import suggest

TABLE = re.compile(r"(?<=<!-- methods -->\n).*?(?=<!-- end of methods -->)", re.DOTALL)
HEAD = "| Method | Question | With it | Without it |\n|---|---|---|---|"
OTHERS = {
    "moves on manhattan": Question(
        "manhattan" + TODAY, {"objectives": ["changes", "coverage"], "limits": ["count <= today"]}
    ),
    "likely moves in poland": Question(
        "poland" + TODAY,
        {
            "objectives": ["changes", "likely_coverage(spread=0.2)"],
            "limits": ["cost <= today", "changes <= 30", "coverage(radius=10) >= today"],
        },
    ),
    "fewest for 80% of manhattan": Question(
        "manhattan", {"objectives": ["count"], "limits": ["coverage >= 80%"]}
    ),
    "fleets for auckland": Question(
        "auckland", {"objectives": ["units", "expected_coverage(busy=auto)"], "limits": ["units <= 20"]}
    ),
    "backup-1000 by HiGHS": Question(
        "clustered-1000", QUESTIONS["backup-1000"].arguments | {"solver": "highs"}
    ),
}
# For each method, questions on which it matters, each with the seconds after which both sides are stopped.
TRIALS: dict[str, list[tuple[str, float]]] = {
    "local_search": [("coverage-1000", 10)],
    "nsga2": [("backup-300", 15), ("capacity-poland", 6)],
    "branch_and_bound": [("coverage-1000", 10)],
    "probing": [("likely moves in poland", 15)],
    "decision_diagram": [("dense-70", 15)],
    "decision_diagram_front": [("dense-front", 20)],
    "lagrangian_assignment": [("median-poland", 6)],
    "lagrangian_assignment_front": [("distance-poland", 8), ("served-poland", 6)],
    "lagrangian_cover": [("million-tenth", 10)],
    "decomposition": [("cost-poland", 15)],
    "decomposition_bands": [("backup-poland", 15)],
    "fleet_size": [("fleets for auckland", 10)],
    "relaxation_bounds": [("backup-1000 by HiGHS", 6)],
    "row_merging": [("coverage-1000", 10)],
    "cover_cuts": [("backup-300", 15)],
    "parity_cuts": [("moves on manhattan", 15)],
    "reduced_cost_fixing": [("backup-300", 15), ("pmed40", 8)],
    "restating": [("pmed38", 8)],
    "budget_bisection": [("fewest for 80% of manhattan", 15)],
    "gradient_start": [("proof-manhattan", 10)],
}


def main(methods: list[str]) -> None:
    for method in methods:
        if method not in TRIALS:
            sys.exit(f"There is no trial of {method!r}. {suggest(method, TRIALS)}")
    with solver_of(HERE) as solver:

        @cache
        def answer(key: str, seconds: float, without: str = "") -> Answer:
            question = (QUESTIONS | OTHERS)[key]
            return solver.ask(question.instance, question.arguments | {"time_limit": seconds}, without)

        for method in methods or TRIALS:
            lines = []
            for key, seconds in TRIALS[method]:
                usual, lacking = answer(key, seconds), answer(key, seconds, method)
                differs = usual.status == lacking.status == "complete" and usual.digest != lacking.digest
                title = f"`{key}`" if key in QUESTIONS else key
                lines.append(
                    f"| `{method}` | {title} | {usual} | {lacking}{'; THE ANSWERS DIFFER' * differs} |"
                )
                print(lines[-1], f"CPU {usual.cpu_seconds:.1f} s and {lacking.cpu_seconds:.1f} s", flush=True)
            _record(method, lines)


def _record(method: str, lines: list[str]) -> None:
    page = PAGE.read_text(encoding="utf-8")
    earlier = TABLE.findall(page)[0].splitlines()
    rows = [
        line
        for name in TRIALS
        for line in (
            lines if name == method else [each for each in earlier if each.startswith(f"| `{name}` |")]
        )
    ]
    write_atomically(PAGE, TABLE.sub(lambda _: "\n".join([HEAD, *rows, "", machine(), ""]), page))


if __name__ == "__main__":
    main(sys.argv[1:])
