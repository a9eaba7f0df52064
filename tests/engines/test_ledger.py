"""The ledger takes a claim only as far as its scope reaches, and a plan that refutes one voids all proofs."""

import numpy as np
import pandas as pd
import pytest

import dss
from dss.engines.archive import judge
from dss.engines.box import Box
from dss.engines.claims import Contradiction, Empty, Findings, Scope, Tangent, TiesBroken
from dss.engines.ledger import Ledger
from dss.engines.methods.branch_and_bound import BranchAndBound
from dss.engines.methods.dual_simplex.brancher import Brancher
from dss.engines.trace import Trace
from dss.formulation.layout import Layout
from dss.messages import kind_of
from dss.question.named_models import pose

TOWNS = pd.DataFrame({"id": list("abcd"), "x": [0, 10, 20, 30], "y": 0})
SCENARIO = dss.Scenario(
    TOWNS.assign(weight=[10, 20, 40, 40]), TOWNS.assign(cost=[1, 2, 4, 3]), parameters={"radius": 1}
)
PROBLEM = pose(SCENARIO, ["count", "coverage"], then="cost")


def plan(*sites):
    return judge(PROBLEM, Layout(SCENARIO.site_units(sites)))


FALSE_CLAIMS = {
    "empty": Findings(empty=[Empty(np.array([1, -30, np.inf]), "liar")]),
    "tangent": Findings(tangents=[Tangent(1, -5.0, np.array([30.0, 0.0]), "liar")]),
    "ties": Findings(ties=[TiesBroken((1.0, -40.0, 4.0), "liar")]),
}


@pytest.mark.parametrize("is_plan_first", [False, True])
@pytest.mark.parametrize("kind", FALSE_CLAIMS)
def test_a_plan_refutes_a_false_claim_whichever_comes_first(kind, is_plan_first):
    ledger = Ledger(PROBLEM, Trace())
    ledger.archive.add(plan())
    ledger.record(Findings(empty=[Empty(np.array([0, -1, np.inf]), "honest")]))
    with pytest.raises(
        Contradiction, match="liar ruled out a plan that exists, with count = 1, coverage = 40"
    ):
        for is_plan in (is_plan_first, not is_plan_first):
            ledger.archive.add(plan("d") if is_plan else None)
            ledger.record(Findings() if is_plan else FALSE_CLAIMS[kind])
    assert not len(ledger.empty) and not ledger.proven(ledger.archive.members).any()


def test_true_claims_that_touch_a_plan_stand():
    ledger = Ledger(PROBLEM, Trace())
    ledger.archive.add(best := plan("d"))
    empty = [Empty(np.append(box, np.inf), "honest") for box in ledger.improvements(best)]
    tangent, ties = Tangent(1, 0.0, np.array([40.0, 0.0])), TiesBroken((1.0, -40.0, 3.0), "honest")
    ledger.record(Findings([], empty, [tangent], [ties]))
    assert ledger.proven([best]).all() and ledger.fault is None


def test_fixings_for_one_box_prove_nothing_of_its_neighbour():
    """Within one site, `a` and `b` cannot cover more than 40. With more sites they are needed."""
    ledger, box = Ledger(PROBLEM, Trace()), Box(PROBLEM, np.array([1, -50, np.inf]), 1, optimise=True)
    box.narrow(PROBLEM.ranges.narrowed(0, most=0).narrowed(1, most=0))
    neighbour = box.beside(np.array([4, -90, np.inf]), 1, optimise=True)
    neighbour.close()
    neighbour.add_tangents([Tangent(1, -80.0, np.zeros(2))])
    ledger.archive.add(plan(*"abcd"))
    ledger.record(neighbour.findings)
    assert ledger.empty.tolist() == [[1, -90]] and not ledger.claims().tangents


def test_imposed_ranges_prove_nothing_of_the_problem():
    scope = Scope(PROBLEM.ranges.narrowed(3, most=0), imposed=True)
    ledger, box = Ledger(PROBLEM, Trace()), Box(PROBLEM, np.array([2, -70, np.inf]), 1, True, scope)
    box.narrow(PROBLEM.ranges.narrowed(0, most=0))
    box.close()
    ledger.record(box.findings)
    assert not len(ledger.empty)


def assert_reported_as_ours(front, method):
    assert front.status == "partial" and kind_of(front.reason) == "contradiction"
    assert (
        method in front.reason and "fault in Coverfront" in front.reason and "--solver highs" in front.remedy
    )
    assert front.plans and not any(plan.proven or plan.gap is not None for plan in front)


def test_a_method_that_claims_too_much_is_reported_as_our_fault(monkeypatch):
    monkeypatch.setattr(BranchAndBound, "work", lambda self, box, clock: box.rule_out(box.upper + 20))
    assert_reported_as_ours(dss.solve(SCENARIO, ["count", "coverage"], method="exact"), "branch_and_bound")


def test_a_plan_that_beats_the_bound_of_its_own_branch_is_reported(monkeypatch):
    monkeypatch.setenv("COVERFRONT_WITHOUT", "local_search")
    unscaled = Brancher.unscaled
    monkeypatch.setattr(Brancher, "unscaled", lambda self, bound: unscaled(self, bound) + 5)
    front = dss.solve(SCENARIO, ["count", "coverage"], method="exact", jobs=1)
    assert (front.status, kind_of(front.reason)) == ("partial", "contradiction")
    assert "coverage disagrees with itself" in front.reason
