"""The rows on the explorer: the size of its file, and how soon it answers a click."""

import os
import shutil
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import dss
from benchmarks.instances import instance
from benchmarks.rows import Row

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
CLICKS = 20
# From the click until the frame that shows its answer has been drawn.
CLICK = """async () => {
  const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  await drawn();
  const [before, started] = [document.getElementById("plan").value, performance.now()];
  document.getElementById("next").click();
  await drawn();
  return document.getElementById("plan").value === before ? null : performance.now() - started;
}"""


def hungary() -> dss.Front:
    return dss.solve(dss.load("hungary-clinics"))


def many_places() -> dss.Front:
    towns = instance("made-up-100000")
    sites = towns.sites.assign(status=np.where(np.arange(len(towns.sites)) % 10, "candidate", "existing"))
    scenario = dss.Scenario(towns.demand, sites, unit="km", parameters={"radius": 3}, caveat=towns.caveat)
    return dss.solve(scenario, ["cost", "coverage"], method="nsga2", time_limit=20)


def many_plans() -> dss.Front:
    """Site j alone covers place j, and both cost and weigh 2 ** j, so each choice of sites is efficient."""
    size, bits = 2 ** np.arange(13), np.arange(13)
    spots = pd.DataFrame({"id": [f"s{j}" for j in bits], "x": bits % 4 * 100.0, "y": bits // 4 * 100.0})
    sites = spots.assign(cost=size, status=np.where(bits % 2, "existing", "candidate"))
    scenario = dss.Scenario(
        spots.assign(weight=size), sites, parameters={"radius": 1}, caveat="Made-up data."
    )
    plans = tuple(
        dss.Plan(n, tuple(spots["id"][n & size > 0]), {"cost": n, "coverage": n}, True)
        for n in range(1, 5001)
    )
    return replace(dss.solve(scenario, ["cost", "coverage"], points=3), plans=plans)


def click_seconds(path: Path) -> list[float]:
    """From plan to plan along the front, with the network off."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        browser = driver.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport={"width": 1366, "height": 900}, offline=True)
        page.goto(path.as_uri())
        page.get_by_role("button", name="Trade-offs").click()
        page.select_option("#plan", index=0)
        return [taken / 1000 for _ in range(CLICKS) if (taken := page.evaluate(CLICK)) is not None]


def explorer_row(make: Callable[[], dss.Front], megabytes: int) -> Row:
    front = make()
    with TemporaryDirectory() as folder:
        started = time.perf_counter()
        dss.export(front, path := Path(folder, "explorer.html"), part="explorer")
        seconds, size, clicks = time.perf_counter() - started, path.stat().st_size / 1e6, click_seconds(path)
    name = front.scenario.name or "made-up data"
    return Row(
        f"The explorer of {name}: {len(front.scenario.demand):,} places, {len(front):,} plans",
        f"under {megabytes} MB; a click in 0.1 s",
        f"{size:.2f} MB; the slowest of {len(clicks)} clicks {max(clicks):.3f} s",
        "",
        f"written in {seconds:.0f} s, with its advice",
        size < megabytes and max(clicks) < 0.1,
    )


EXPLORER_ROWS: dict[str, Callable[[], Row]] = {
    "explorer": partial(explorer_row, hungary, 3),
    "explorer-places": partial(explorer_row, many_places, 15),
    "explorer-plans": partial(explorer_row, many_plans, 15),
}
