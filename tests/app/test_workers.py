import socket

import pandas as pd
import pytest
from coverfront_app import server
from coverfront_app.work.pool import Pool, Worker

import dss

PATIENCE = 180
PLACES = pd.DataFrame({"id": list("abc"), "x": [0, 5, 9], "y": 0})
TOWN = dss.Scenario(PLACES, PLACES, parameters={"radius": 4})
QUESTION = {"objectives": ["count", "coverage"]}


def ended(job):
    assert job.finished.wait(PATIENCE)
    return job


def test_one_worker_serves_solves_faults_stops_and_its_own_death():
    pool = Pool(size=1)
    try:
        first, dropped = (pool.submit("solve", TOWN, QUESTION) for _ in range(2))
        dropped.stop()
        assert [plan.values["coverage"] for plan in ended(first).latest] == [0, 2, 3]
        assert first.latest.scenario is TOWN
        assert ended(dropped).latest is None
        assert "Did you mean 'coverage'?" in str(
            ended(pool.submit("solve", TOWN, {"objectives": "covrage"})).error
        )

        long = {"objectives": ["cost", "coverage", "backup", "mean_distance"], "time_limit": 3600}
        stopped = pool.submit("solve", dss.load("hungary-clinics"), long)
        assert stopped.has_news.wait(PATIENCE)
        stopped.stop()
        assert ended(stopped).latest.status == "partial"

        doomed = pool.submit("solve", stopped.scenario, long)
        assert doomed.has_news.wait(PATIENCE)
        pool.workers[0].process.kill()
        assert "process ended" in str(ended(doomed).error)
        assert len(pool.workers) == 1
    finally:
        pool.close()


def test_a_worker_ends_when_its_app_has_gone():
    worker = Worker()
    worker.process.stdin.close()
    assert worker.process.wait(PATIENCE) is not None


def test_a_busy_port_is_a_clear_fault():
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(dss.InputError, match="another --port"),
    ):
        server.free_port("127.0.0.1", taken.getsockname()[1])


def test_streamlit_knows_every_setting_and_none_phones_home():
    from streamlit import config

    settings = server.settings("127.0.0.1", 8501)
    assert set(settings) <= set(config.get_config_options())
    assert settings["browser.gatherUsageStats"] is settings["server.showEmailPrompt"] is False


@pytest.mark.long
def test_the_checks_give_way_to_a_solve():
    pool, hungary = Pool(size=1), dss.load("hungary-clinics")
    try:
        advice = ended(
            pool.submit("advise", hungary, {"question": {"objectives": ["cost", "coverage"]}})
        ).latest
        checks = pool.submit("checked", hungary, {"advice": advice, "time_limit": 3600})
        assert checks.has_news.wait(PATIENCE)
        assert ended(pool.submit("solve", TOWN, QUESTION)).latest.status == "complete"
        assert checks.gave_way and checks.finished.is_set()
    finally:
        pool.close()
