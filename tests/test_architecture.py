"""The command starts without the heavy libraries."""

import subprocess
import sys


def loaded_by(code):
    command = [sys.executable, "-c", f"import sys; {code}; print(*sys.modules)"]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_help_needs_no_heavy_library():
    assert not loaded_by("import dss.cli") & {"numpy", "pandas", "pyomo", "numba", "altair", "pydantic"}


def test_scipy_stats_is_left_until_someone_wants_it_or_cannot_bear_a_stand_in(tmp_path):
    (tmp_path / "choosy.py").write_text(
        "import sys, scipy.stats\nassert sys.modules['scipy.stats'].__file__\n"
    )
    code = f"""sys.path.append({str(tmp_path)!r})
from dss.formulation.quick_import import import_pyomo_quickly
assert 'scipy.stats' not in sys.modules
import_pyomo_quickly('choosy')
from scipy.stats import norm"""
    assert {"choosy", "scipy.stats._continuous_distns"} <= loaded_by(code)
