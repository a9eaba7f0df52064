"""The rows on dispatch logs: how well a fit predicts what it did not see, and how long a large log takes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import norm

import dss
from benchmarks.instances import CASES, is_public
from benchmarks.made_up_log import BUNDLED, made_up_log
from benchmarks.rows import Row

CLOSED_IN_2014 = (
    "Belsize", "Bow", "Clerkenwell", "Downham", "Kingsland", "Knightsbridge", "Silvertown", "Southwark",
    "Westminster", "Woolwich",
)  # fmt: skip


@contextmanager
def _copy(name: str, log: str, keep: Callable[[pd.DataFrame], Any]) -> Iterator[dss.Scenario]:
    """The case with only some rows of its log."""
    with tempfile.TemporaryDirectory() as folder:
        for file in (CASES / name).iterdir():
            Path(folder, file.name).write_bytes(file.read_bytes())
        rows = pd.read_csv(CASES / name / log, dtype=str, keep_default_na=False)
        rows[keep(rows)].to_csv(Path(folder, log), index=False)
        yield dss.load(folder)


def _predicted(fit: Any, scenario: dss.Scenario, is_open: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each fire's chance of 6 minutes or less and its mean time, from the fit's four numbers alone."""
    travel, (fixed, root, linear) = scenario.travel.nearest(is_open)[0][:, 0], fit.response
    median = fixed + root * np.sqrt(travel) + linear * travel
    return norm.cdf(np.log(6 / median) / fit.spread), median * np.exp(fit.spread**2 / 2)


def london_held_out() -> Row:
    halves = []
    for is_early in (True, False):
        with _copy(
            "london", "fires-2009.csv", lambda rows, on=is_early: (rows["DateOfCall"] < "2009-07") == on
        ) as half:
            halves.append(half)
    figures = []
    for seen, judged in (halves, halves[::-1]):
        chance = pd.Series(_predicted(dss.fit(seen), judged, judged.today_units > 0)[0])
        found = dss.history(judged)
        assert found.response and found.response.on_time
        boroughs = found.by["district"].query("count >= 100").set_index("name")["on_time"]
        gaps = (chance.groupby(judged.demand["group"]).mean() - boroughs).dropna().abs()
        figures.append((chance.mean(), found.response.on_time, gaps.mean(), len(gaps)))
    return Row(
        "`london`: fitted on January to June and judged on the rest; then the other way round",
        "share on time within 2.5 points; boroughs with 100 fires or more within 6 on average",
        "; ".join(f"{said:.1%}" for said, *_ in figures),
        "the log: " + "; ".join(f"{seen:.1%}" for _, seen, *_ in figures),
        "; ".join(
            f"{100 * (said - seen):+.1f} points, {count} boroughs by {100 * gap:.1f}"
            for said, seen, gap, count in figures
        ),
        all(abs(said - seen) <= 0.025 and gap <= 0.06 for said, seen, gap, _ in figures),
    )


def london_closures() -> Row:
    scenario = dss.load(CASES / "london")
    fit, today, closed = dss.fit(scenario), scenario.today_units > 0, scenario.site_mask(CLOSED_IN_2014)
    affected = closed[scenario.travel.nearest(today)[1][:, 0]]
    before, after = (
        "{:.1%} on time, mean {:.2f} min".format(
            *(each[affected].mean() for each in _predicted(fit, scenario, is_open))
        )
        for is_open in (today, today & ~closed)
    )
    minutes = (
        pd.read_csv(CASES / "london" / "fires-2009.csv")["FirstPumpArriving_AttendanceTime"][affected] / 60
    )
    return Row(
        f"`london`: the {affected.sum():,} fires nearest to the ten stations that closed in 2014",
        "a prediction, to hold against later fires",
        f"closed: {after}",
        f"the log, while open: {(minutes <= 6).mean():.1%}, {minutes.mean():.2f} min",
        f"predicted while open: {before}",
        True,
    )


def san_francisco() -> Row:
    scenario = dss.load(CASES / "sf-engines")
    replay = dss.simulate(dss.fit(scenario).scenario, replay=True)
    share, p90 = replay.on_time - replay.observed.on_time, replay.p90_response - replay.observed.p90
    return Row(
        "`sf-engines`: fitted, then the same week replayed",
        "share on time within 3 points, 90th percentile within 0.5 min, utilisation within 0.015",
        f"{replay.on_time:.1%}, {replay.p90_response:.2f} min",
        f"the log: {replay.observed.on_time:.1%}, {replay.observed.p90:.2f} min",
        f"{100 * share:+.1f} points, {p90:+.2f} min, utilisation by {replay.utilisation_error:.4f}",
        abs(share) <= 0.03 and abs(p90) <= 0.5 and replay.utilisation_error <= 0.015,
    )


def _commands(folder: str, *commands: str) -> tuple[float, float, list[dict[str, Any]]]:
    """Each in its own process, imports included: the seconds, the most gigabytes, and what they print."""
    started, gigabytes, printed = time.perf_counter(), 0.0, []
    for command in commands:
        line = [sys.executable, "-m", "dss", *command.split(), "--json"]
        with subprocess.Popen(line, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            assert process.stdout
            printed.append(json.loads(process.stdout.read()))
            peak = os.wait4(process.pid, 0)[2].ru_maxrss
        gigabytes = max(gigabytes, peak * (1 if sys.platform == "darwin" else 1024) / 1e9)
    return time.perf_counter() - started, gigabytes, printed


def london_advice() -> Row:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "london").symlink_to(CASES / "london")
        steps = ("history london", "fit london --out fitted.toml", "advise fitted.toml --close 10")
        seconds, _, printed = _commands(folder, *steps)
    proof = "proven" if printed[-1]["proven"] else "not proven"
    return Row(
        "`london`: `history`, `fit` and `advise --close 10`",
        "under 120 s",
        f"{seconds:.1f} s",
        "",
        proof,
        seconds < 120,
    )


def write_large_log(folder: str, rows: int) -> None:
    """Forty stations of four engines, which take 1.6 million calls in two years."""
    log, sites = made_up_log(rows * 4 // 5, rows * 730 // 2_000_000, 40, 4, 30)
    log.to_csv(Path(folder, "log.csv"), index=False)
    sites.to_csv(Path(folder, "sites.csv"), index=False)
    settings = (BUNDLED / "scenario.toml").read_text(encoding="utf-8")
    Path(folder, "scenario.toml").write_text(
        settings.replace("[demand]", '[demand]\ncell = "200 m"'), encoding="utf-8"
    )


def large_log(rows: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, since a command's peak memory starts at that of its parent.
        script = f"from benchmarks.history import write_large_log; write_large_log({folder!r}, {rows})"
        subprocess.run([sys.executable, "-c", script], check=True)
        steps = ("history .", "fit . --out fitted.toml", "simulate fitted.toml --replay")
        seconds, gigabytes, (seen, _, replay) = _commands(folder, *steps)
    return Row(
        f"`history`, `fit` and `simulate --replay` on {seen['rows']:,} made-up rows, in squares of 200 m",
        "under 60 s and 4 GB together",
        f"{seconds:.1f} s, {gigabytes:.2f} GB",
        "",
        f"{replay['on_time']:.1%} on time; the log has {seen['response']['on_time']:.1%}",
        seconds < 60 and gigabytes < 4,
    )


_ON_LONDON = {
    "fit-london": london_held_out,
    "closures-london": london_closures,
    "advice-london": london_advice,
}
# Made-up data cannot stand in for these.
HISTORY_ROWS: dict[str, Callable[[], Row]] = {
    **(_ON_LONDON if is_public("london") else {}),
    **({"replay-sf": san_francisco} if is_public("sf-engines") else {}),
    "log": partial(large_log, 2_000_000),
    "log-tenth": partial(large_log, 200_000),
}
