"""Imports point one way, and the command starts without the heavy libraries."""

import ast
import subprocess
import sys
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1] / "dss"
LAYERS = [
    "errors files measure arithmetic layout compiled syntax parameters",
    "scenario",
    "setting formulation",
    "criteria allocation",
    "problem remarks models",
    "engines",
    "plan indicators evaluation saved links_file plain_model",
    "front solving",
    "decision",
    "charts",
    "studies exports briefing",
    "cli __main__",
]
LAYER_OF = {module: depth for depth, layer in enumerate(LAYERS) for module in layer.split()}


def test_imports_point_with_the_flow():
    against = set()
    for file in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "dss":
                modules = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                against |= {(own, module) for module in modules if LAYER_OF.get(module, -1) > LAYER_OF[own]}
    assert against == {("front", "charts")}


def loaded_by(code):
    command = [sys.executable, "-c", f"import sys; {code}; print(*sys.modules)"]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_help_needs_no_heavy_library():
    assert not loaded_by("import dss.cli") & {"numpy", "pandas", "pyomo", "numba", "altair", "pydantic"}


def test_scipy_stats_is_left_until_someone_wants_it():
    code = "import dss.formulation; assert 'scipy.stats' not in sys.modules; from scipy.stats import norm"
    assert "scipy.stats._continuous_distns" in loaded_by(code)
