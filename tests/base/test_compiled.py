"""Compiled loops on awkward machines: a cold, stale, damaged or unwritable cache, or no compiler at all."""

import json
import os
import pkgutil
import subprocess
import sys
import time
from importlib import import_module
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from questions import check
from truth import Instance

import dss
from dss import precompile
from dss.base import background, compiled, loop_cache
from dss.base.compiled import is_ready
from dss.engines.methods.dual_simplex.brancher import Brancher
from dss.engines.solvers import highs
from dss.engines.solvers.milp import Outcome

HELPER = "from dss.base.compiled import inner\nFACTOR = {}\n@inner\ndef scaled(x):\n    return FACTOR * x\n"
CALLER = """from dss.base.compiled import compiled_in_time
from made_up_helper import scaled
@compiled_in_time
def total(values):
    return scaled(values[0] + values[1])
"""
VALUES = np.array([1.0, 2.0])


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """An empty cache, and `loop(factor)`, which imports a loop as a new process would."""
    started = []
    monkeypatch.setattr(compiled, "cache_root", lambda: tmp_path)
    monkeypatch.setattr(compiled, "LOOPS", [])
    monkeypatch.setattr(compiled, "SHORTCUTS", dict(compiled.SHORTCUTS))
    monkeypatch.setattr(background, "start_module", lambda *a: started.append(a) or SimpleNamespace(wait=int))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv(background.WAIT)
    (tmp_path / "made_up_caller.py").write_text(CALLER)
    monkeypatch.syspath_prepend(tmp_path)

    def loop(factor=2):
        (tmp_path / "made_up_helper.py").write_text(HELPER.format(factor))
        for name in ("made_up_helper", "made_up_caller"):
            sys.modules.pop(name, None)
        return import_module("made_up_caller").total

    def compile_now(loop):
        with monkeypatch.context() as patch:
            patch.setenv(background.WAIT, "1")
            result = loop(VALUES)
        assert loop.versions == 1
        return result

    return SimpleNamespace(loop=loop, compile=compile_now, started=started, marker=tmp_path / "compiling")


def test_a_loop_answers_plainly_until_another_process_has_compiled_it(machine):
    first = machine.loop()
    assert first(VALUES) == first(VALUES) == 6 and not first.versions
    assert not is_ready(first, 1000) and machine.started == [("dss.precompile", str(machine.marker))]
    machine.compile(machine.loop())
    assert first(VALUES) == 6 and sum(first.dispatcher().stats.cache_hits.values()) == 1


def test_only_a_live_marker_holds_back_the_compiler(machine):
    machine.marker.touch()
    assert not is_ready(machine.loop(), 1000) and not machine.started
    os.utime(machine.marker, (0, time.time() - 2 * background.STALE_SECONDS))
    assert is_ready(machine.loop(), 1000) and not is_ready(machine.loop(), 3)
    background._start_once.cache_clear()  # as in the next run
    assert not is_ready(machine.loop(), 1000) and len(machine.started) == 1


def test_a_solver_hands_back_once_the_loops_are_compiled(machine, monkeypatch):
    def stalls(milp, clock):
        stalled.append(machine.marker.unlink())
        assert clock.expired and not clock.whole.expired
        return Outcome("stopped")

    stalled = []
    machine.marker.touch()
    monkeypatch.setattr(
        Brancher, "is_compiled", lambda clock: not background.is_compiling(machine.marker.parent)
    )
    monkeypatch.setattr(highs, "solve", stalls)
    instance = Instance.random(4, points=10, sites=6, statuses=False)
    check(instance, ["coverage"], [("count", "<=", 2)], local_search=False)
    assert len(stalled) == 1


def test_a_change_in_another_file_makes_the_code_stale(machine):
    assert machine.compile(old := machine.loop(2)) == 6 and is_ready(machine.loop(2))
    assert not is_ready(new := machine.loop(3))
    assert machine.compile(new) == 9 and not old.cache.folder.exists()


def test_a_damaged_cache_is_not_ready_and_is_replaced(machine):
    machine.compile(first := machine.loop())
    for file in first.cache.folder.glob("*/*"):
        file.write_bytes(file.read_bytes()[:20])
    assert not is_ready(machine.loop())
    assert machine.compile(machine.loop()) == 6 and is_ready(machine.loop())


def test_a_numba_that_refuses_the_shortcuts_compiles_without(machine):
    compiled.SHORTCUTS["inner"] = {"withdrawn_option": True}
    assert machine.compile(machine.loop()) == 6 and is_ready(machine.loop())


def test_with_nowhere_to_write_loops_are_compiled_in_memory(machine, monkeypatch, tmp_path):
    (blocked := tmp_path / "a file").touch()
    monkeypatch.setattr(loop_cache, "PACKAGE", blocked)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(blocked))
    find_root = loop_cache.cache_root.__wrapped__
    assert find_root().parent.parent == tmp_path
    monkeypatch.setattr("tempfile.tempdir", str(blocked))
    monkeypatch.setattr(compiled, "cache_root", find_root)
    loop = machine.loop()
    assert loop.cache is None and not is_ready(loop, 3) and is_ready(loop, 1000) and not machine.started
    assert machine.compile(loop) == 6


def test_a_folder_too_deep_for_the_compilers_files_is_passed_over(machine, monkeypatch, tmp_path):
    loop = machine.loop()
    machine.compile(loop)
    longest = max(len(str(file.relative_to(tmp_path))) for file in loop.cache.folder.glob("*/*"))
    assert longest + len(".tmp.0123456789abcdef") <= loop_cache._LONGEST_PATH
    deep = tmp_path
    while len(str(deep)) < 3_950:  # Linux allows 4,096 letters
        deep /= "d" * 19
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(deep))
    monkeypatch.setattr(loop_cache, "PACKAGE", tmp_path / "package")
    assert loop_cache.cache_root.__wrapped__().is_relative_to(tmp_path / "package")


@pytest.fixture
def unused_loops(monkeypatch):
    for module in pkgutil.walk_packages(dss.__path__, "dss."):
        if "base.compiled import" in module.module_finder.find_spec(module.name).loader.get_source(
            module.name
        ):
            import_module(module.name)
    for loop in compiled.LOOPS:
        monkeypatch.setattr(loop, "versions", 0)
    return [loop for loop in compiled.LOOPS if not loop.is_inner]


@pytest.mark.parametrize(
    "objectives", [["cost(column=upkeep)", "coverage"], ["mean_distance", "max_distance"], ["count", "risk"]]
)
def test_fronts_are_proven_with_the_compiler_switched_off(unused_loops, monkeypatch, objectives):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    check(Instance.random(4, points=10, sites=6, statuses=False), objectives, [("count", "<=", 3)])
    assert not any(loop.versions for loop in unused_loops)


def test_every_loop_is_compiled_ahead_of_time(unused_loops):
    precompile.main()
    assert [loop.name for loop in unused_loops if not loop.versions] == [], "Add a use to dss/precompile.py."


@pytest.mark.long
def test_a_short_first_run_is_proven_and_the_compiling_outlives_it(tmp_path, unused_loops):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path), background.WAIT: ""}
    command = [sys.executable, "-m", "dss", "front", "morocco-ambulances", "-o", "coverage"]
    command += ["--limit", "count <= 3", "--time-limit", "10", "--json"]
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert json.loads(done.stdout)["status"] == "complete"
    (marker,) = tmp_path.glob("*/*/compiling")
    while background._is_fresh(marker):
        time.sleep(0.2)
    filled = {stamp.parent.name for stamp in tmp_path.rglob("filled")}
    assert filled == {loop.cache.folder.name for loop in unused_loops}
