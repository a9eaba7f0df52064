"""Choosing the cases that `make test` runs. `make test-long` runs the others too."""

from itertools import product

import pytest


def first(count, cases):
    return [
        pytest.param(case, marks=[pytest.mark.long] * (index >= count)) for index, case in enumerate(cases)
    ]


def every(step, cases):
    return [
        pytest.param(case, marks=[pytest.mark.long] * bool(index % step)) for index, case in enumerate(cases)
    ]


def pairs(many, few):
    """All pairs. The quick ones hold each of `many` once, with each of `few` in turn."""
    return [
        pytest.param(one, other, marks=[pytest.mark.long] * (row % len(few) != column))
        for (row, one), (column, other) in product(enumerate(many), enumerate(few))
    ]
