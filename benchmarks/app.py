"""The app as a visitor meets it, in Chromium, on the Hungary example."""

import shutil
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from benchmarks.rows import Row

FLAGS = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
CHART = ".st-key-ladder .stVegaLiteChart .role-mark [aria-label]"
# Timed in the page, from the event to the first frame in which the text or the chart has changed.
_AFTER = """([event, chart]) => {
  const headline = () => document.querySelector(".words.headline")?.textContent;
  const marks = () => [...document.querySelectorAll(chart)].map(mark => mark.ariaLabel).join();
  const seen = chart ? marks : headline, before = seen();
  window.timing = new Promise(done => addEventListener(event, () => {
    const started = performance.now();
    const finish = () => done((performance.now() - started) / 1000);
    const look = () => seen() && seen() !== before ? finish() : requestAnimationFrame(look);
    look();
  }, { once: true, capture: true }));
}"""


def _settle(page: Any) -> None:
    page.wait_for_timeout(500)
    page.wait_for_selector("[role=progressbar]", state="detached")
    page.wait_for_selector("[data-test-script-state=notRunning]")
    page.wait_for_timeout(1500)


def _checked(page: Any) -> None:
    """The checks of the advice begin only after the first chart."""
    page.get_by_text("Does it hold?").wait_for()
    _settle(page)


def _empty_tab(browser: Any) -> Any:
    page = browser.new_context(viewport={"width": 1366, "height": 900}).new_page()
    page.set_default_timeout(120_000)
    page.wait_for_timeout(2000)  # the browser's own start is not the app's
    return page


def _first_chart(page: Any, address: str, started: float) -> float:
    page.goto(address, wait_until="commit")
    page.wait_for_selector(CHART, state="attached")
    return time.perf_counter() - started


def _after(page: Any, act: Callable[[], None], event: str, chart: str = "") -> float:
    page.evaluate(_AFTER, [event, chart])
    act()
    seconds = page.evaluate("window.timing")
    _settle(page)
    return seconds


@cache
def _measured() -> dict[str, float]:
    from playwright.sync_api import sync_playwright

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, seconds = f"http://127.0.0.1:{port}", {}
    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=[*FLAGS, "--enable-unsafe-swiftshader"]
        )
        page, started = _empty_tab(browser), time.perf_counter()
        command = [sys.executable, "-m", "dss", "app", "--port", str(port), "--no-browser"]
        # In a session of its own, as from a terminal, since Linux shares the cores out between sessions.
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as server:
            try:
                next(line for line in server.stderr or () if "The app is at" in line)
                seconds["cold"] = _first_chart(page, address, started)
                _checked(page)
                page.wait_for_timeout(5000)
                page.context.close()
                page = _empty_tab(browser)
                seconds["warm"] = _first_chart(page, address, time.perf_counter())
                _checked(page)
                slider = page.get_by_role("slider", name="Number of changes")
                slider.press("Home")
                _settle(page)
                clicks = [_after(page, partial(slider.press, "ArrowRight"), "keydown") for _ in range(5)]
                seconds["click"] = statistics.median(clicks)
                page.get_by_label("Radius (km)", exact=True).fill("25")
                page.keyboard.press("Enter")
                _settle(page)
                seconds["solve"] = _after(
                    page, page.get_by_role("button", name="Solve").click, "click", CHART
                )
            finally:
                server.terminate()
    return seconds


def _row(key: str, work: str, target: float) -> Row:
    seconds = _measured()[key]
    return Row(f"The app on Hungary: {work}", f"{target:g} s", f"{seconds:.2f} s", "", "", seconds <= target)


APP_ROWS = {
    "app-cold": partial(_row, "cold", "from `dss app` to the first chart", 4),
    "app-warm": partial(_row, "warm", "a later visitor's first chart, with an empty browser cache", 2),
    "app-click": partial(_row, "click", "from a step of the slider to the new headline, median of five", 0.3),
    "app-solve": partial(_row, "solve", "from Solve at another radius to the first new chart", 1),
}
