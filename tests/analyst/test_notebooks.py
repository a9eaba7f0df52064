"""The example notebooks run, and each cell's last value can be shown."""

import ast
import json
from pathlib import Path

import pytest

NOTEBOOKS = sorted((Path(__file__).parents[2] / "docs" / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs(notebook, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = [cell for cell in json.loads(notebook.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"]
    assert not any(cell["outputs"] or cell["execution_count"] for cell in cells)
    names = {}
    for cell in cells:
        tree = ast.parse("".join(cell["source"]))
        last = (
            tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else ast.parse("None").body[0].value
        )
        exec(compile(tree, notebook.name, "exec"), names)
        shown = eval(compile(ast.Expression(last), notebook.name, "eval"), names)
        if hasattr(type(shown), "_repr_mimebundle_"):
            assert shown.to_dict(validate=False)["layer"]
        elif hasattr(type(shown), "_repr_html_"):
            assert "<table" in shown._repr_html_()
    assert names["front"].status == "complete"
    if notebook.stem == "round-trip":
        assert sum(len(cell["source"]) for cell in cells) < 30
        assert names["found"].plans and names["front"].epsilon(names["found"]) <= 0
        assert "Made-up data." in Path("briefing.html").read_text("utf-8")
