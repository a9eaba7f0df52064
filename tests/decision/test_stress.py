import math
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from decision.small import valley
from sampling import first

import dss
from dss import decision


def made_up(seed, sites, density):
    draw = np.random.default_rng(seed)
    reach = draw.random((60, sites)) < density
    weight, chance = draw.integers(0, [3, 1000][seed % 2], 60) + 1, draw.choice([0, 0.1, 0.3, 1], sites)
    point, site = np.indices(reach.shape).reshape(2, -1)
    travel = pd.DataFrame({"demand": [f"d{i}" for i in point], "site": [f"s{j}" for j in site]})
    scenario = dss.Scenario(
        pd.DataFrame({"id": [f"d{i}" for i in range(60)], "weight": weight}),
        pd.DataFrame({"id": [f"s{j}" for j in range(sites)], "failure_probability": chance}),
        travel.assign(distance=np.where(reach.ravel(), 1, 9)),
        parameters={"radius": 5},
    )

    def covered(working, k=1):
        return weight @ (reach[:, list(working)].sum(axis=1) >= k) / weight.sum()

    return scenario, covered, chance


def assert_summarises(row, outcomes, chances):
    """The mean is exact, and the range is near the true 5th and 95th percentiles."""
    outcomes, chances = np.array(outcomes), np.array(chances)
    assert row["mean"] == pytest.approx(outcomes @ chances, abs=1e-11)
    assert (
        chances[outcomes < row["low"] - 1e-9].sum() < 0.08
        and chances[outcomes <= row["low"] + 1e-9].sum() > 0.02
    )
    assert (
        chances[outcomes > row["high"] + 1e-9].sum() < 0.08
        and chances[outcomes >= row["high"] - 1e-9].sum() > 0.02
    )


@pytest.mark.parametrize("seed", range(4))
def test_random_failures_match_enumeration(seed):
    scenario, covered, chance = made_up(seed, 9, 0.15 + 0.2 * seed)
    plan = [0, 1, 3, 4, 5, 7, 8]
    result = decision.stress(scenario, [f"s{j}" for j in plan], levels=3)
    assert len(result.random) == 8 * 3
    for row in result.random.to_dict("records"):
        outcomes = [covered(working, row["k"]) for working in combinations(plan, 7 - row["failed"])]
        assert_summarises(row, outcomes, [1 / len(outcomes)] * len(outcomes))
    states = [
        [j for j, works in zip(plan, state, strict=True) if works] for state in product([0, 1], repeat=7)
    ]
    chances = [math.prod(1 - chance[j] if j in working else chance[j] for j in plan) for working in states]
    for row in result.own.to_dict("records"):
        assert_summarises(row, [covered(working, row["k"]) for working in states], chances)


@pytest.mark.parametrize("seed", first(8, range(24)))
def test_worst_losses_match_enumeration(seed):
    size = [1, 2, 3, 4, 9, 14][seed % 6]
    scenario, covered, _ = made_up(seed, size + 1, [0.1, 0.2, 0.35, 0.9][seed // 6])
    plan = set(range(1, size + 1))
    worst = decision.stress(scenario, [f"s{j}" for j in plan], draws=20).worst
    assert [len(set(loss.sites)) for loss in worst] == [1, 2, 3][:size]
    for loss in worst:
        least = min(covered(plan - set(failed)) for failed in combinations(plan, len(loss.sites)))
        assert loss.share == pytest.approx(least, abs=1e-12)
        assert covered(plan - {int(site[1:]) for site in loss.sites}) == pytest.approx(least, abs=1e-12)


def test_the_seed_fixes_the_draws():
    scenario = made_up(1, 14, 0.2)[0]
    first, again, other = (decision.stress(scenario, scenario.sites["id"], seed=seed) for seed in (5, 5, 6))
    assert first.random.equals(again.random) and not first.random.equals(other.random)
    assert first.random["mean"].equals(other.random["mean"])


def test_a_plan_of_a_front_is_stressed_as_its_sites_are():
    front = valley()
    result = decision.stress(front, 3)
    assert result.findings == decision.stress(front.scenario, "West").findings
    assert result.own["mean"][0] == pytest.approx((50_000 + 0.5 * 30_000) / 90_000)
    assert (
        result.worst[0].text
        == "The worst loss of 1 clinic, Ash, takes cover from 50,000 people and leaves 33.3% covered."
    )
    assert decision.stress(front, 3, parameters={"radius": 100}).worst[0].sites == ("B",)
    assert decision.stress(front, 1).worst == ()


@pytest.mark.parametrize(
    ("sites", "options", "words"),
    [
        (["Z"], {}, "Z"),
        (3, {}, "no numbered plans"),
        ("today", {"draws": 0}, "draws"),
        ("today", {"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_refused(sites, options, words):
    with pytest.raises(dss.InputError, match=words):
        decision.stress(valley().scenario, sites, **options)


def test_it_asks_for_a_radius():
    with pytest.raises(dss.InputError, match="--set radius"):
        decision.stress(valley().scenario.replace(parameters={"radius": None}), "today")
