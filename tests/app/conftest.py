import sys

import pytest

from dss.base.files import bundled

sys.path.insert(0, str(bundled("apps")))


@pytest.fixture
def slow_workers(monkeypatch):
    """An app on the walk's region, in this process."""
    from app.in_process import REGION, SLOW
    from coverfront_app import opening
    from coverfront_app.work.pool import POOL

    monkeypatch.setattr(POOL, "submit", SLOW.submit)
    monkeypatch.setattr(opening, "_opening", None)
    opening.serve(opening.SERVED, REGION)
