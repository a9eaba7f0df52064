"""The command starts without the heavy libraries."""

import subprocess
import sys


def loaded_by(code):
    command = [sys.executable, "-c", f"import sys; {code}; print(*sys.modules)"]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_help_needs_no_heavy_library():
    assert not loaded_by("import dss.cli") & {"numpy", "pandas", "pyomo", "numba", "altair", "pydantic"}


def test_scipy_stats_is_left_until_someone_wants_it():
    code = "import dss.formulation; assert 'scipy.stats' not in sys.modules; from scipy.stats import norm"
    assert "scipy.stats._continuous_distns" in loaded_by(code)
