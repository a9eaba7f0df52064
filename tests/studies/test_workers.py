"""Real processes, and a real Dask scheduler on the loopback interface."""

import os
import signal
import socket
import subprocess
import sys
import threading
from functools import cached_property

import psutil
import pytest
import villages

import dss

pytestmark = pytest.mark.skipif(os.name != "posix", reason="These tests send POSIX signals.")
QUESTION = {"objectives": ["rent", "coverage"], "method": "exact", "limits": "count <= 3"}
QUIET = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
SCORED = []


class Rent(dss.Criterion):
    """Workers cannot import this file, so the class must travel by value."""

    name, sense = "rent", "min"

    def __init__(self, setting):
        super().__init__(setting)
        SCORED.append(setting.parameters["radius"])
        if len(set(SCORED)) == 3 and os.environ.get("DOOMED"):
            os.kill(os.getpid(), signal.SIGKILL)

    @cached_property
    def prices(self):
        return self.setting.site_numbers("cost") ** 2

    def score(self, plan):
        return self.prices[plan.open].sum()

    def formulate(self, model):
        return sum(float(price) * site for price, site in zip(self.prices, model.open, strict=True))


@pytest.mark.long
def test_a_cluster_loses_nothing_when_a_worker_is_killed(tmp_path, undrawn):
    distributed = pytest.importorskip("distributed")
    dss.register(Rent)
    vary, started = {"radius": [2, 2.5, 3, 3.5, 4, 5]}, []
    local = dss.sweep(villages.scenario(), vary, jobs=1, **QUESTION)
    SCORED.clear()
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", protocol="tcp", **QUIET) as cluster:

        def start_worker(name, **environment):
            (home := tmp_path / name).mkdir()
            command = [sys.executable, "-m", "dask", "worker", cluster.scheduler_address, "--no-nanny"]
            command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command += ["--nthreads", "1", "--local-directory", home]
            started.append(subprocess.Popen(command, cwd=home, env=os.environ | environment))
            return started[-1]

        # The second worker joins only when the first has died, with the scenario and a cell in hand.
        doomed = start_worker("doomed", DOOMED="yes")
        relief = threading.Thread(target=lambda: (doomed.wait(), start_worker("relief")))
        relief.start()
        try:
            address = cluster.scheduler_address
            remote = dss.sweep(villages.scenario(), vary, scheduler=address, out=tmp_path / "out", **QUESTION)
            assert doomed.poll() == -signal.SIGKILL
        finally:
            doomed.kill()
            relief.join()
            for worker in started:
                worker.kill()
                worker.wait()
    assert [cell.status for cell in remote] == ["complete"] * 6
    assert [dss.Front.load(cell.file).plans for cell in remote] == [cell.plans for cell in local]


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("dss.studies.workers.CONNECT_SECONDS", 0.2)
    with socket.socket() as ours, pytest.raises(dss.InputError, match="No Dask scheduler answers"):
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        dss.sweep(villages.scenario(), {"p": [1]}, model="mclp", scheduler=address)


SCRIPT = """
import multiprocessing, os, pathlib, signal, time
import dss

multiprocessing.set_start_method("spawn")
print("started")


@dss.register
class Rent(dss.Criterion):
    name, sense = "rent", "min"

    def score(self, plan):
        radius = self.setting.parameters["radius"]
        if radius == 2 and not os.path.exists("crashed"):
            pathlib.Path("crashed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        if radius == 3:
            raise ZeroDivisionError("a slip of the user's")
        if radius == 4:
            time.sleep(600)
        return 7 * plan.open.sum()

    def formulate(self, model):
        return 7 * sum(model.open)


def press_ctrl_c(so_far):
    if sum(cell.status == "pending" for cell in so_far) == 1:
        os.killpg(0, signal.SIGINT)


swept = dss.sweep(dss.load("."), {"radius": [1, 2, 3, 4]}, "rent", limits="count >= 2", method="exact",
                  jobs=2, on_update=press_ctrl_c)
print(swept.interrupted, [cell.knee.values["rent"] if cell.knee else cell.reason for cell in swept])
"""


def test_local_workers_from_a_script_with_no_main_guard_survive_a_crash_and_end_with_ctrl_c(tmp_path):
    villages.scenario().save(tmp_path)
    (tmp_path / "study.py").write_text(SCRIPT)
    script = subprocess.Popen(
        [sys.executable, "study.py"], cwd=tmp_path, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )  # fmt: skip

    def survivors():
        alive = [p for p in psutil.process_iter(["cwd", "status"]) if p.info["status"] != "zombie"]
        return [process for process in alive if process.info["cwd"] == str(tmp_path)]

    try:
        out, err = script.communicate(timeout=300)
        assert not psutil.wait_procs(survivors(), timeout=30)[1] or not survivors()
    finally:
        if script.poll() is None:
            os.killpg(script.pid, signal.SIGKILL)
    assert out.splitlines() == [
        "started",
        """True [14, 14, "ZeroDivisionError: a slip of the user's", None]""",
    ]
    assert err == "" and (tmp_path / "crashed").exists()


def test_a_criterion_that_cannot_travel_is_refused_with_a_remedy():
    dss.register(type("Locked", (Rent,), {"lock": threading.Lock()}))
    with pytest.raises(dss.InputError, match="jobs=1"):
        dss.sweep(villages.scenario(), {"radius": [2]}, jobs=2, **QUESTION)
