"""A criterion whose statements differ gives an error that names it, or the true front."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from questions import used
from sampling import every
from truth import CHANGE, LINEAR, Instance
from unit_truth import Fleet

import dss
from dss.criteria.catalogue import CRITERIA
from dss.criteria.coverage import Coverage
from dss.criteria.distance import MaxDistance, TotalDistance
from dss.criteria.sites import Cost
from dss.engines import strategy
from dss.engines.clock import Clock
from dss.engines.statements import check_statements
from dss.question.named_models import pose

DRAW = np.random.default_rng(3)
PLACES = pd.DataFrame(DRAW.uniform(0, 20, (30, 2)), columns=["x", "y"]).assign(weight=DRAW.integers(1, 9, 30))
SITES = pd.DataFrame(DRAW.uniform(0, 20, (7, 2)), columns=["x", "y"]).assign(cost=DRAW.integers(1, 9, 7))
DISTANCE = np.linalg.norm(PLACES[["x", "y"]].to_numpy()[:, None] - SITES[["x", "y"]].to_numpy(), axis=2)
WEIGHT, SCENARIO = PLACES["weight"].to_numpy(), dss.Scenario(PLACES, SITES, parameters={"radius": 6})
MERIT = np.array([3.0, 1, 4, 1, 5, 9, 2])


@pytest.fixture
def own(monkeypatch):
    """Registers a subclass as `own`, with these methods."""

    def register(parent, **methods):
        monkeypatch.setitem(CRITERIA, "own", type("Own", (parent,), {"name": "own", **methods}))

    return register


class Merit(dss.Criterion):
    sense = "max"

    def score(self, plan):
        return MERIT[plan.open].sum()

    def formulate(self, model):
        return sum(merit * site for merit, site in zip(MERIT.tolist(), model.open, strict=True))


def scaled(parent, name, factor):
    return {name: lambda self, argument: factor * getattr(parent, name)(self, argument)}


def dearer_assignment(self, links):
    usual = TotalDistance.assignment(self, links)
    return replace(usual, ranking=replace(usual.ranking, price=usual.ranking.price * 1.1))


MISMATCHES = [
    ("formulate", Merit, scaled(Merit, "formulate", 0.9)),
    ("formulate", Merit, scaled(Merit, "formulate", 1.1)),
    ("formulate", Coverage, scaled(Coverage, "formulate", 0.9)),
    ("formulate", TotalDistance, scaled(TotalDistance, "score", 2)),
    ("formulate_exactly", Merit, {"formulate_exactly": lambda self, model: 2 * self.formulate(model)}),
    (
        "require_as_good_as",
        MaxDistance,
        {"require_as_good_as": lambda s, m, v: MaxDistance.require_as_good_as(s, m, v / 2)},
    ),
    ("sum over sites", Cost, scaled(Cost, "score", 2) | scaled(Cost, "formulate", 2)),
    ("assignment", TotalDistance, {"assignment": dearer_assignment}),
    ("terms", Coverage, {"terms": lambda self: [term.scaled(0.5) for term in Coverage.terms(self)]}),
    ("moves", Coverage, {"moves": lambda self: lambda *plan: Coverage.moves(self)(*plan) + 1}),
    ("gains_from_sites", Merit, {"gains_from_sites": True, "sense": "min"}),
]


@pytest.mark.parametrize(("statement", "parent", "methods"), MISMATCHES)
def test_a_mismatch_is_an_error_that_names_the_criterion(own, statement, parent, methods):
    own(parent, **methods)
    with pytest.raises(dss.InputError, match=f"The criterion own disagrees.* its {statement}") as raised:
        dss.solve(SCENARIO, ["count", "own"], method="exact")
    assert raised.value.faults[0].kind == "criterion_mismatch"


@pytest.mark.parametrize("solver", ["auto", "highs", "glpk"])
@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_what_the_samples_miss_is_caught_on_a_solvers_plan(own, monkeypatch, solver, factor):
    monkeypatch.setattr(strategy, "check_statements", lambda *_: None)
    own(Merit, **scaled(Merit, "formulate", factor))
    with pytest.raises(dss.InputError, match="The criterion own disagrees"):
        dss.solve(SCENARIO, ["count", "own"], method="exact", solver=solver)


@pytest.mark.parametrize(
    ("parent", "bonus", "truth"),
    [
        (TotalDistance, [0, -700, 0, 0, 300, 0, -650], lambda near: WEIGHT @ near),
        (Coverage, [-90.5, 0, 0, 0.25, 0, -80, 0], lambda near: WEIGHT @ (near <= 6)),
        (MaxDistance, [0, -9, 0, 0, 30, 0, 0], lambda near: near.max()),
    ],
)
def test_a_subclass_is_not_solved_by_its_parents_shortcuts(own, monkeypatch, parent, bonus, truth):
    for threshold in ("FEWEST_PAIRS", "FEWEST_ENTRIES", "FEWEST_SITES"):
        monkeypatch.setattr(strategy, threshold, 0)
    own(
        parent,
        score=lambda self, plan: parent.score(self, plan) + np.dot(bonus, plan.open),
        formulate=lambda self, model: (
            parent.formulate(self, model) + sum(b * x for b, x in zip(bonus, model.open, strict=True))
        ),
    )
    front = dss.solve(SCENARIO, "own", limits="count == 3", method="exact")
    values = [truth(DISTANCE[:, c].min(axis=1)) + sum(bonus[j] for j in c) for c in combinations(range(7), 3)]
    best = min(values) if parent.sense == "min" else max(values)
    assert front.status == "complete" and front.plans[0].values["own"] == pytest.approx(best, rel=1e-6)
    assert "criterion_check" in used(front) and not any("lagrangian" in name for name in used(front))


@pytest.mark.parametrize("key", every(6, [*LINEAR, *CHANGE]))
def test_every_statement_of_a_built_in_criterion_passes(key):
    for instance in (Instance.with_today(len(key), points=9, sites=6), Fleet.holding(len(key), [1, 2, 2, 3])):
        check_statements(pose(instance.scenario(), key), [0], Clock())
