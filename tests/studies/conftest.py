import pytest

from dss.criteria import CRITERIA
from dss.studies.results import Sweep


@pytest.fixture(autouse=True)
def forget_criteria():
    known = dict(CRITERIA)
    yield
    CRITERIA.clear()
    CRITERIA.update(known)


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes longer than these solves, and has tests of its own."""
    monkeypatch.setattr("dss.charts.save_chart", lambda chart, path: None)
    monkeypatch.setattr(Sweep, "chart", lambda self: None)
    monkeypatch.setattr(Sweep, "sites_chart", lambda self: None)
