"""Reliable cooperative covering: the cost of ignoring failures, and the mix of sites."""

from collections.abc import Sequence
from itertools import count, islice
from typing import Any

import numpy as np
import pandas as pd
from common import optimum, options, show

import dss

ZONES, EACH_KIND = 14, 7


def instance(seed: int, failure: float | None = None, cost_ratio: float | None = None) -> dss.Scenario:
    """Drawn from the ranges of the paper's Table 3. R sites are reliable and U sites are not."""
    draw = np.random.default_rng(seed).uniform
    zones = [f"Z{n}" for n in range(ZONES)]
    ids = [f"{kind}{n}" for kind in "RU" for n in range(EACH_KIND)]
    demand = pd.DataFrame({"id": zones, "weight": draw(9000, 10000, ZONES).round()})
    demand["threshold"] = draw(0.8, 0.99, ZONES).round(2)
    dear, cheap, chances = draw(1.8e6, 2e6, EACH_KIND), draw(9e5, 1e6, EACH_KIND), draw(0.01, 0.09, EACH_KIND)
    sites = pd.DataFrame({"id": ids})
    sites["cost"] = np.append(dear, cheap if cost_ratio is None else cost_ratio * dear).round(-3)
    sites["failure_probability"] = [0] * EACH_KIND + [
        round(q, 3) if failure is None else failure for q in chances
    ]
    sites["inner_radius"], sites["radius"] = (
        draw(150, 160, len(ids)).round(),
        draw(350, 400, len(ids)).round(),
    )
    travel = pd.MultiIndex.from_product([zones, ids], names=["demand", "site"]).to_frame(index=False)
    distance = np.hstack([draw(100, 500, (ZONES, EACH_KIND)), draw(7, 240, (ZONES, EACH_KIND))])
    travel["distance"], travel["rate"] = distance.round().ravel(), draw(0.3, 0.5, len(travel)).round(2)
    return dss.Scenario(demand, sites, travel, name=f"Made up, seed {seed}")


def solved(scenario: dss.Scenario, solver: str, model: str = "reliable-cooperative") -> dss.Front:
    return dss.solve(scenario, model=model, method="exact", solver=solver, jobs=1)


def one_failure(scenario: dss.Scenario, plan: dss.Plan) -> list[dict[str, float]]:
    """Each unreliable site fails in turn. It is still paid for, and the others take over its zones."""
    keys = ["cost", "transport_cost", "cooperative_coverage"]
    before = dss.evaluate(scenario, plan.sites, keys, allocation="cooperative").values
    outcomes = []
    for failed in (site for site in plan.sites if site.startswith("U")):
        left = dss.evaluate(scenario, [s for s in plan.sites if s != failed], keys, allocation="cooperative")
        rise = (left.values["transport_cost"] - before["transport_cost"]) / (
            before["cost"] + before["transport_cost"]
        )
        short = 1 - left.values["cooperative_coverage"] / before["cooperative_coverage"]
        outcomes.append(
            {
                "failures that leave a zone short (%)": 100.0 * (not left.feasible),
                "demand left short (%)": 100 * short,
                "rise in cost otherwise (%)": 100 * rise if left.feasible else np.nan,
            }
        )
    return outcomes


def ignoring_failures(seeds: Sequence[int], solver: str) -> pd.DataFrame:
    costs, failures = [], []
    for seed in seeds:
        scenario, row = instance(seed), {}
        for model in ("cooperative-two-stage", "cooperative", "reliable-cooperative"):
            plan = optimum(solved(scenario, solver, model))
            row[model] = float(sum(plan.values.values()))  # the two stages' costs, or their total
            failures += [{"model": model, **outcome} for outcome in one_failure(scenario, plan)]
        row["reliable, if nothing can fail"] = optimum(solved(instance(seed, failure=0), solver)).values[
            "total_cost"
        ]
        costs.append(row)
    totals = pd.DataFrame(costs, dtype=float)
    extra = 100 * (totals.div(totals["cooperative"], axis=0) - 1)
    table = (
        extra.agg(["mean", "min", "max"]).T.add_suffix(" extra (%)").assign(**{"mean cost": totals.mean()})
    )
    show("Total cost, against the cooperative model's", table.rename_axis("model"), ",.1f")
    by_model = pd.DataFrame(failures).groupby("model")
    show("When one unreliable site fails", by_model.mean().assign(failures=by_model.size()), ".1f")
    return totals


def mix(seeds: Sequence[int], name: str, values: Sequence[float], solver: str) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for value in values:
        for seed in seeds:
            plan = optimum(solved(instance(seed, **{name: value}), solver))
            roles = {
                "open": plan.sites,
                "primary": {link.site for link in plan.links or () if not link.backs_up},
            }
            counts = {
                f"{kind} {role}": sum(site.startswith(kind[0].upper()) for site in sites)
                for role, sites in roles.items()
                for kind in ("reliable", "unreliable")
            }
            rows.append({name: float(value), **counts})
    return pd.DataFrame(rows).groupby(name).mean()


def has_backups(seed: int) -> bool:
    """Whether the reliable sites alone could bring every zone to its threshold."""
    return dss.evaluate(instance(seed), [f"R{n}" for n in range(EACH_KIND)], model="cooperative").feasible


def run(
    instances: int, failures: Sequence[float], ratios: Sequence[float], solver: str = "auto"
) -> pd.DataFrame:
    seeds = list(islice(filter(has_backups, count()), instances))
    print(f"Means over {instances} made-up instances: the seeds {seeds}. Others lack backups.")
    totals = ignoring_failures(seeds, solver)
    show("Sites, as the failure probability grows", mix(seeds, "failure", failures, solver), ".1f")
    show("Sites, as unreliable ones grow dearer", mix(seeds, "cost_ratio", ratios, solver), ".1f")
    return totals


if __name__ == "__main__":
    asked = options(__doc__).parse_args()
    if asked.full:
        run(10, [n / 10 for n in range(1, 10)], (0.2, 0.5, 1, 2, 4, 6), asked.solver)
    else:
        run(2, (0.1, 0.5, 0.9), (0.2, 1, 6), asked.solver)
