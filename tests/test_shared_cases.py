"""Published optima, where the public cases lie beside the repository."""

import json
from pathlib import Path

import pytest
from sampling import every
from typer.testing import CliRunner

from dss.cli import app

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"


@pytest.mark.skipif(not CASES.is_dir(), reason="the public cases are not beside the repository")
@pytest.mark.parametrize(
    "case", every(2, ["san-francisco", "turkey", "scp41", "2scp11A", "pmed1", "cap71", "partial-backup"])
)
def test_known_answers(case):
    for answer in json.loads((CASES / case / "answers.json").read_text(encoding="utf-8")):
        run = CliRunner().invoke(
            app, ["front", str(CASES / case), *answer["args"], "--method", "exact", "--json"]
        )
        result = json.loads(run.stdout)
        found = sorted([plan["values"][key] for key in result["objectives"]] for plan in result["plans"])
        assert result["status"] == "complete" and len(found) == len(answer["points"]), answer["name"]
        for ours, theirs in zip(found, sorted(answer["points"]), strict=True):
            assert ours == pytest.approx(theirs, rel=1e-8), answer["name"]
