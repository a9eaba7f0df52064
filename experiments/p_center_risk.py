"""p-center against p-center-risk on Turkey's 81 provinces, after Akgün and others (Omega 52, 2015)."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from common import optimum, options, show

import dss

CASE = Path(__file__).resolve().parents[2] / "shared" / "cases" / "turkey"
TIES = ("coverage",)  # plans of equal risk differ widely in how many people they reach


def solved(
    scenario: dss.Scenario, solver: str, model: str, then: Sequence[str] = (), **parameters: Any
) -> dss.Plan:
    front = dss.solve(
        scenario, model=model, then=then, parameters=parameters, method="exact", solver=solver, jobs=1
    )
    return optimum(front)


def scores(scenario: dss.Scenario, sites: Any, radius: float) -> dict[str, Any]:
    values = dss.evaluate(
        scenario, sites, ["risk", "max_distance", "coverage"], parameters={"radius": radius}
    ).values
    covered = values["coverage"] / scenario.demand["weight"].sum()
    return {
        "risk": float(values["risk"]),
        "farthest (km)": values["max_distance"],
        "covered (%)": 100 * covered,
    }


def contrast(
    scenario: dss.Scenario, counts: Sequence[int], solver: str, weighted: bool = False
) -> pd.DataFrame:
    """The p-center plan sets the radius within which both plans are then scored."""
    rows = {}
    for p in counts:
        shortest = ["max_distance"] * weighted
        center = solved(scenario, solver, "p-center", shortest, p=p, weighted=weighted)
        radius = center.values["max_distance"]
        # Many plans share the optimal radius. The least risky of them is the best that p-center could return.
        lucky = solved(
            scenario, solver, "p-center", [*shortest, "risk"], p=p, weighted=weighted, radius=radius
        )
        safest = scores(scenario, solved(scenario, solver, "p-center-risk", TIES, p=p, radius=radius), radius)
        risk, least = scores(scenario, center, radius)["risk"], float(lucky.values["risk"])
        rows[p] = {"radius (km)": radius, "p-center risk": risk, "at best": least, **safest}
        rows[p] |= {"ratio": risk / safest["risk"], "ratio at best": least / safest["risk"]}
    return pd.DataFrame.from_dict(rows, "index").rename_axis("p")


def swept(
    scenario: dss.Scenario, name: str, values: Sequence[int], solver: str, **fixed: int
) -> pd.DataFrame:
    rows = {}
    for value in values:
        parameters = {name: value, **fixed}
        plan = solved(scenario, solver, "p-center-risk", TIES, **parameters)
        rows[value] = scores(scenario, plan, parameters["radius"])
    return pd.DataFrame.from_dict(rows, "index").rename_axis(name)


def run(
    case: Path,
    counts: Sequence[int],
    radii: Sequence[int],
    many: Sequence[int],
    added: Sequence[int],
    solver: str = "auto",
) -> pd.DataFrame:
    scenario = dss.load(case)
    print(scenario.caveat or "The threats and failure probabilities of the Turkey case are made up.")
    plain = contrast(scenario, counts, solver)
    show("p-center against p-center-risk", plain, ",.1f")
    show("Weighted p-center against p-center-risk", contrast(scenario, counts, solver, weighted=True), ",.1f")
    show("As the radius grows, for p = 1", swept(scenario, "radius", radii, solver, p=1), ",.1f")
    show("As p grows, for a radius of 200 km", swept(scenario, "p", many, solver, radius=200), ",.1f")
    # The paper does not list the Red Crescent's ten sites, so the ten largest provinces stand in for them.
    largest = scenario.demand.nlargest(10, "weight")["id"]
    fixed = scenario.replace(status=dict.fromkeys(largest, "required"))
    show("Adding to a made-up network of ten", contrast(fixed, [10 + n for n in added], solver), ",.1f")
    return plain


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("case", nargs="?", type=Path, default=CASE, help="the scenario's folder")
    asked = parser.parse_args()
    if not asked.case.exists():
        print(f"Skipped: there is no {asked.case}. The data is not ours to bundle; give its path.")
    elif asked.full:
        run(asked.case, range(1, 11), range(0, 2201, 200), [1, *range(10, 81, 10)], range(7), asked.solver)
    else:
        run(asked.case, (1, 2, 4), (200, 400, 800), (1, 10), (0, 2), asked.solver)
