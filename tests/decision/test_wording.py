import math
from dataclasses import replace

import pytest
from decision.small import unproven, valley

from dss import decision
from dss.base.measure import Measure


@pytest.mark.parametrize(
    ("kind", "unit", "value", "text"),
    [
        ("money", "EUR", 14_849_000, "EUR 14.8 million"),
        ("money", "€", 999_600, "€1 million"),
        ("money", "", 0.125, "0.125"),
        ("weight", "people", 41_249, "41,200 people"),
        ("weight", "calls", 1_249, "1,249 calls"),
        ("sites", "depots", 12_345, "12,345 depots"),
        ("share", "", 0.99996, "over 99.9%"),
        ("share", "", 0.00004, "under 0.1%"),
        ("share", "", 1, "100%"),
        ("distance", "km", math.inf, "infinite"),
    ],
)
def test_amounts(kind, unit, value, text):
    assert decision.amount(Measure("key", "Label", "min", kind, unit), value) == text


def test_differences_put_gains_first():
    front = valley(("count", "coverage", "max_distance"))
    before = {"count": 2, "coverage": 100, "max_distance": 50}
    assert decision.difference(front, before, {"count": 3, "coverage": 100, "max_distance": 10}) == (
        "an 80% lower maximum distance (40 km less) and the same number of people covered, but 1 more clinic"
    )


def test_a_limit_keeps_every_digit():
    assert decision.question_text(valley(limits=("cost <= 4999999",))).endswith("at most EUR 4,999,999.")


def test_only_what_is_proven_is_called_proven():
    front = valley()
    searched = unproven(front, {2, 3})
    assert "It is proven" in decision.status_text(front)
    assert "better ones may exist" in decision.status_text(searched)
    assert decision.proof_text(searched, 2) == "This plan is not proven: a better one may exist."
    gapped = replace(front.plan(3), proven=False, gap=0.01201, gap_objective="coverage")
    partial = replace(front, status="partial", plans=(front.plan(2), gapped))
    assert "1 is proven unbeatable. Better plans may exist." in decision.status_text(partial)
    assert "by more than 1.3%" in decision.proof_text(partial, 3)
