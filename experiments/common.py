"""What the experiments share: their options, and tables in Markdown."""

import argparse

import pandas as pd

import dss


def options(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--full", action="store_true", help="the full setting, instead of the quick one")
    parser.add_argument("--solver", default="auto", choices=["auto", "glpk", "highs"])
    return parser


def optimum(front: dss.Front) -> dss.Plan:
    """The only plan of a front with one objective. No figure may rest on an unproven one."""
    if front.status != "complete":
        raise dss.SolverError(f"{front.scenario.name} is {front.status}: {front.reason}")
    return front.plans[0]


def show(title: str, table: pd.DataFrame, form: str = ",.3f") -> None:
    """Floats are written in `form`, and a missing value as a dash."""

    def text(cell: object) -> str:
        if isinstance(cell, tuple):
            return " ".join(str(part) for part in cell).strip()
        if pd.isna(cell):
            return "-"
        return format(cell, form if isinstance(cell, float) else "," if isinstance(cell, int) else "")

    flat = table.reset_index(drop=table.index.names == [None])
    rows = [list(flat.columns), ["---"] * len(flat.columns), *flat.astype(object).to_numpy().tolist()]
    print(f"\n### {title}\n", *(f"| {' | '.join(map(text, row))} |" for row in rows), sep="\n", flush=True)
