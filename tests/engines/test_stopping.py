"""Solvers that fail, stall or lie, time limits and Ctrl-C: none may pass for a proof."""

import _thread
import os
import signal
import sys
import threading

import numpy as np
import psutil
import pytest
from link_truth import linked_instance
from questions import check
from truth import Instance, pareto

import dss
from dss.engines.clock import Clock, OutOfTime
from dss.engines.methods.epsilon_constraint import EpsilonConstraint
from dss.engines.run import Options
from dss.engines.solvers import highs
from dss.engines.solvers.milp import Milp, Outcome
from dss.formulation import Formulation
from dss.formulation.slots import Slots
from dss.question.named_models import pose
from dss.solving import Solve

OBJECTIVES = ["cost(column=upkeep)", "coverage"]
INSTANCE = Instance.random(4, points=14, sites=8, statuses=False)
INSTANCE.parameters = {"radius": 3, "inner_radius": 0}
EXACT = pareto(
    [tuple(INSTANCE.value(key, plan) for key in OBJECTIVES) for plan in INSTANCE.plans()], OBJECTIVES
)
posix = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for glpsol is a shell script")


def solve(**options):
    return dss.solve(INSTANCE.scenario(), OBJECTIVES, **{"method": "exact", "solver": "highs", **options})


def assert_partial_and_true(front):
    assert front.status == "partial" and front.reason and front.plans
    assert all(tuple(plan.values.values()) in EXACT for plan in front if plan.proven)


def after_calls(monkeypatch, calls, behaviour):
    real, seen = highs.solve, []

    def solver(milp, clock):
        seen.append(milp)
        return real(milp, clock) if len(seen) <= calls else behaviour(clock)

    monkeypatch.setattr(highs, "solve", solver)


def fail(clock):
    raise dss.SolverError("The solver broke.")


@pytest.mark.parametrize("behaviour", [fail, lambda clock: Outcome("stopped")])
@pytest.mark.parametrize("calls", [0, 4])
def test_a_failing_solver_gives_a_partial_front(monkeypatch, calls, behaviour):
    after_calls(monkeypatch, calls, behaviour)
    front = solve()
    assert_partial_and_true(front)
    assert any(plan.proven for plan in front) == bool(calls)


def test_a_failure_is_not_infeasibility(monkeypatch):
    too_much = ["count <= 1", "coverage >= 90%"]
    assert solve(limits=too_much).status == "infeasible"
    after_calls(monkeypatch, 0, fail)
    front = solve(limits=too_much)
    assert (front.status, front.plans, front.reason) == ("partial", (), "The solver broke.")


def test_a_solver_that_ignores_the_clock_is_left_behind(monkeypatch):
    release = threading.Event()
    after_calls(monkeypatch, 2, lambda clock: release.wait() and Outcome("stopped"))
    solve(solver="glpk", points=2)  # so that nothing is left to compile
    front = solve(time_limit=1)
    release.set()
    assert_partial_and_true(front)
    assert "time limit" in front.reason and not front.interrupted


def test_ctrl_c_returns_what_is_known(monkeypatch):
    def interrupt(clock):
        _thread.interrupt_main()
        clock.stop.wait()
        return Outcome("stopped")

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread can be interrupted")
    after_calls(monkeypatch, 3, interrupt)
    usual = signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # a background job starts out ignoring it
    try:
        front = solve(jobs=1)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert_partial_and_true(front)
    assert front.interrupted


def test_a_solver_that_overlooks_a_row_is_caught(monkeypatch):
    real = highs.solve

    def lenient(milp, clock):
        # Every bound on a criterion is taken a little too generously.
        upper = np.where(np.abs(milp.row_upper) > 8, milp.row_upper + 1.5, milp.row_upper)
        return real(Milp(**{**vars(milp), "row_upper": upper}), clock)

    monkeypatch.setattr(highs, "solve", lenient)
    check(INSTANCE, OBJECTIVES, solver="highs", local_search=False)


def stand_in_for_glpsol(monkeypatch, folder, script):
    (folder / "glpsol").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "glpsol").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


@posix
@pytest.mark.parametrize(
    "script",
    [
        "exit 1",
        "exit 0",
        'echo "s mip 0 0 n 0" > "$4"',
        "exec yes Warning: numerical instability",
        'echo "*9000000: obj = 1"; exec sleep 600',
    ],
)
def test_a_broken_glpsol_proves_nothing(monkeypatch, tmp_path, script):
    stand_in_for_glpsol(monkeypatch, tmp_path, script)
    front = solve(solver="glpk")
    assert_partial_and_true(front)
    assert "GLPK" in front.reason and not any(plan.proven for plan in front)


@posix
def test_stopping_leaves_no_process(monkeypatch, tmp_path):
    stand_in_for_glpsol(monkeypatch, tmp_path, f"echo $$ >> {tmp_path}/started; exec sleep 600")

    class OnceStarted:
        def is_set(self):
            return (tmp_path / "started").exists() and (tmp_path / "started").read_text() != ""

    front = solve(solver="glpk", stop=OnceStarted())
    assert_partial_and_true(front)
    assert front.interrupted
    assert not any(psutil.pid_exists(int(pid)) for pid in (tmp_path / "started").read_text().split())


def test_highs_in_a_process_of_its_own(monkeypatch):
    monkeypatch.setattr(highs, "MOST_ENTRIES_IN_PROCESS", 0)
    check(INSTANCE, ["coverage"], [("count", "==", 2)], solver="highs", local_search=False)


@pytest.mark.parametrize(
    "objectives", [OBJECTIVES, ["backup", "coverage"], ["cost(column=upkeep)", "mean_distance"]]
)
def test_gaps_are_true_bounds(monkeypatch, objectives):
    def only_bounds(self, clock, insists=True):
        self._bound_plans(Clock())
        return False

    monkeypatch.setattr(EpsilonConstraint, "complete", only_bounds)
    front = dss.solve(INSTANCE.scenario(), objectives, limits="count <= 4", method="exact")
    (other, target), sign = objectives, {key: measure.sign for key, measure in front.measures.items()}
    assert front.status == "partial" and all(plan.proven or plan.gap_objective == target for plan in front)
    for plan in (plan for plan in front if not plan.proven):
        rivals = [
            p
            for p in INSTANCE.plans()
            if len(p) <= 4 and sign[other] * INSTANCE.value(other, p) <= sign[other] * plan.values[other]
        ]
        best, ours = (
            min(sign[target] * INSTANCE.value(target, p) for p in rivals),
            sign[target] * plan.values[target],
        )
        assert ours - best <= (plan.gap + 1e-6) * abs(ours)


def test_each_update_is_a_front_and_the_last_is_the_result(monkeypatch):
    updates, seen = [], threading.Event()
    real = highs.solve
    monkeypatch.setattr(highs, "solve", lambda *arguments: seen.wait() and real(*arguments))
    front = solve(on_update=lambda so_far: (updates.append(so_far), seen.set()))
    assert updates[0].status == "partial" and updates[0].plans and updates[-1] is front
    assert front.status == "complete"


@pytest.mark.parametrize("allocation", ["capacitated", "cooperative", "reliable", "free"])
def test_stating_links_ends_with_the_clock(allocation):
    problem = pose(linked_instance(1, allocation).scenario(), "served", allocation=allocation)
    model = Formulation(Slots(problem.ranges, problem.setting.today_units))
    model.checkpoint = Clock(deadline=0).check
    with pytest.raises(OutOfTime):
        problem.allocation.formulate(model)
    assert not len(model.pyomo.auxiliary)


def test_time_is_kept_back_for_naming_links():
    problem = pose(linked_instance(1, "free").scenario(), "transport_cost", allocation="free")
    solve = Solve(problem, Options(time_limit=1000))
    solve._work()
    verdicts = []
    for solve._seconds_per_link in (1e-6, 1000.0):
        verdicts.append(solve._is_time_to_hand_over())
    assert verdicts == [False, True]
