"""The parts of "From a dispatch log" that the test of the manual's examples does not reach."""

import re
import shlex
from pathlib import Path

import pytest
from log_truth import made_up, written
from villages import run

import dss

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "dispatch-log.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("block", re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL))
def test_the_standards_can_be_scored(block, tmp_path):
    log = made_up(30).assign(group=["urban", "suburban", "rural"] * 10)
    scenario = written(tmp_path, log, travel="speed = 50", more=f"spread = 0.3\n{block}")
    assert len(dss.evaluate(scenario, "today", "count").standards) == 3


@pytest.mark.long
@pytest.mark.skipif(not (ROOT.parent / "shared/cases/london").is_dir(), reason="London's log is not bundled")
def test_london(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in re.findall(r"```console\n(.*?)```", PAGE, re.DOTALL)[0].splitlines():
        words = [ROOT / word if word.startswith("../") else word for word in shlex.split(line)[1:]]
        status, printed, messages = run(*words)
        assert status == 0, messages
    assert "Close" in printed
