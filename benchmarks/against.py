"""Solve the benchmark's questions with this checkout and with another, in turn, and compare."""

import argparse
import sys
from pathlib import Path

from benchmarks.questions import QUESTIONS
from benchmarks.solver import HERE, solver_of

PATIENCE = 180.0  # for a question that should finish
NOISE, LEAST_SECONDS = 1.25, 0.1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="another checkout, such as that of the last release")
    parser.add_argument("rows", nargs="*", metavar="ROW", help="all of them by default")
    parser.add_argument("--share", type=float, default=1.0, help="of its time limit, for a row that has one")
    options = parser.parse_args()
    if unknown := [key for key in options.rows if key not in QUESTIONS]:
        parser.error(f"there is no row {unknown[0]!r}. Choose from {', '.join(QUESTIONS)}.")
    differences = 0
    print("| Row | Theirs | Ours | CPU seconds | Verdict |\n|---|---|---|---|---|")
    with solver_of(options.other) as other, solver_of(HERE) as own:
        for key in options.rows or QUESTIONS:
            question = QUESTIONS[key]
            limit = options.share * question.time_limit if question.time_limit else PATIENCE
            theirs, ours = (
                each.ask(question.instance, question.arguments | {"time_limit": limit})
                for each in (other, own)
            )
            verdict = ""
            if theirs.status == "complete":
                differs = ours.status != "complete" or ours.digest != theirs.digest
                is_slower = ours.seconds > NOISE * theirs.seconds + LEAST_SECONDS
                verdict = "THE ANSWERS DIFFER" if differs else "the same answer" + ", SLOWER" * is_slower
                differences += differs
            cpu = f"{theirs.cpu_seconds:.2f}, {ours.cpu_seconds:.2f}"
            print(f"| {key} | {theirs} | {ours} | {cpu} | {verdict} |", flush=True)
    return int(bool(differences))


if __name__ == "__main__":
    sys.exit(main())
