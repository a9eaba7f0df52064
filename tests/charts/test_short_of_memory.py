"""Under a limit on address space the renderer dies. The program and its result must not."""

import json
import sys

import pytest
import villages

import dss
from dss.base import renderer
from dss.charts import to_svg

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="The limit holds only on Linux.")


def test_a_renderer_that_dies_gives_an_error_and_the_result_survives(tmp_path, monkeypatch):
    import resource

    def start_limited(*arguments, **streams):
        process = start(*arguments, **streams)
        resource.prlimit(process.pid, resource.RLIMIT_AS, (4 << 30, 4 << 30))
        return process

    start = renderer.start_module
    monkeypatch.setattr(renderer, "start_module", start_limited)
    monkeypatch.setattr(resource, "getrlimit", lambda which: (4 << 30, 4 << 30))
    villages.scenario().save(tmp_path / "villages")
    sweep = ("sweep", tmp_path / "villages", "--model", "mclp", "--vary", "p=1,2", "--jobs", 1, "--json")
    status, out, err = villages.run(*sweep, "--out", tmp_path / "out")
    assert status == 1 and "ulimit -v unlimited" in err and (tmp_path / "out" / "sweep.csv").exists()
    for cell in json.loads(out)["cells"]:
        assert dss.Front.load(tmp_path / "out" / cell["file"]).status == "complete"


@pytest.mark.long
def test_a_generous_limit_gives_the_same_drawing(monkeypatch):
    chart = dss.solve(villages.scenario(), ["cost", "coverage"]).chart()
    usual = to_svg(chart)
    monkeypatch.setattr(renderer, "_memory_is_limited", lambda: True)
    assert to_svg(chart) == usual
    with pytest.raises(dss.CoverfrontError, match="cannot be drawn"):
        renderer.render("svg_to_png", "not a drawing")
