import math
import random
from itertools import product

import pandas as pd
import pytest

from dss import InputError
from dss.scenario import Scenario


def failures(tree, **columns):
    sites = pd.DataFrame({"id": ["A", "B"], "x": 0, "y": 0, **columns})
    return Scenario(sites[["id", "x", "y"]], sites, fault_tree=tree).sites["failure_probability"].tolist()


@pytest.mark.parametrize("seed", range(15))
def test_shared_events_agree_with_enumeration(seed):
    rng = random.Random(seed)
    columns = {f"hazard{n}": [rng.random(), rng.choice([0, 1, 0.5])] for n in range(4)}
    events, gates = {"named": 0.4}, {}
    for number in range(5):
        inputs = rng.choices([*columns, *events, *gates, *gates], k=rng.randint(1, 4))
        gates[f"g{number}"] = {rng.choice(["and", "or"]): inputs}

    def enumerated(site):
        chances = {name: values[site] for name, values in columns.items()} | events
        total = 0
        for outcome in product([False, True], repeat=len(chances)):
            happens = dict(zip(chances, outcome, strict=True))
            for name, gate in gates.items():
                ((kind, inputs),) = gate.items()
                happens[name] = (all if kind == "and" else any)(happens[item] for item in inputs)
            total += happens["g4"] * math.prod(p if happens[name] else 1 - p for name, p in chances.items())
        return total

    found = failures({"top": "g4", "events": events, "gates": gates}, **columns)
    assert found == pytest.approx([enumerated(0), enumerated(1)], rel=1e-12, abs=0)


def test_the_sum_rule_adds_and_each_constant_is_its_own_event():
    gates = {"top": {"or": ["quake", "flood"]}, "quake": {"and": ["Zone", 0.5]}, "flood": {"and": [0.2, 0.5]}}
    assert failures({"top": "top", "gates": gates}, zone=[0.4, 0]) == pytest.approx([0.28, 0.1])
    assert failures({"top": "top", "gates": gates, "or_rule": "sum"}, zone=[0.4, 0]) == pytest.approx(
        [0.3, 0.1]
    )


@pytest.mark.parametrize(
    ("gates", "words"),
    [
        ({"top": {"or": ["a"]}, "a": {"and": ["top"]}}, "loop"),
        ({"top": {"or": ["flod"]}}, "Did you mean 'flood'"),
        ({"top": {"xor": ["flood"]}}, "one list"),
        ({"top": {"or": [1.5]}}, "outside 0 to 1"),
        ({"top": {"or": ["depth"]}}, "row 2, column 'depth', value '3'"),
        ({"top": {"or": ["flood", 0.9]}}, "exact"),
        ({"other": {"or": ["flood"]}}, "no gate"),
    ],
)
def test_faulty_trees(gates, words):
    with pytest.raises(InputError, match=words):
        failures({"top": "top", "gates": gates, "or_rule": "sum"}, flood=[0.1, 0.2], depth=[0, 3])
