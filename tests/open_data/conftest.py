import pytest
from tiny_maps import Map


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("COVERFRONT_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def town(tmp_path):
    return Map(tmp_path)
