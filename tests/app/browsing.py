"""Driving the app in Chromium, as a visitor would."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

NAMES = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
PATIENCE = 120_000  # ms; a first run also compiles the search
FLAGS = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
_IS_STILL = """() => new Promise(done => {
  const isBusy = () => document.querySelector(
    "[data-stale=true], [role=progressbar], .stApp:not([data-test-script-state=notRunning])"
  );
  const since = performance.now();
  const isOver = () => performance.now() - since > 350;
  const look = () => isBusy() ? done(false) : isOver() ? done(true) : setTimeout(look, 25);
  look();
})"""
# What the map was told to draw is in the properties of its React component.
_DECK = """map => {
  let fiber = map[Object.keys(map).find(key => key.startsWith("__reactFiber"))];
  while (!fiber.memoizedProps?.element?.json) fiber = fiber.return;
  let root = fiber;
  while (root.return) root = root.return;
  const isOurs = node => node === fiber || node === fiber.alternate;
  const find = node => node && (isOurs(node) ? node : find(node.child) || find(node.sibling));
  return find(root.stateNode.current).memoizedProps.element.json;
}"""


@contextmanager
def serving(source):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "dss", "app", str(source), "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert any("The app is at" in line for line in server.stderr)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
            # The workers share this pipe, so it ends only when they have ended too.
            log = server.communicate(timeout=60)[1]
    assert "Traceback" not in log, log


@contextmanager
def chromium():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=[*FLAGS, "--enable-unsafe-swiftshader"])


@contextmanager
def visitors(browser, address):
    """Each has a browser profile of their own, and no network beyond the app."""
    outside = []

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    def new_visitor(path="/", width=1366, slower=1):
        context = browser.new_context(viewport={"width": width, "height": 900}, base_url=address)
        context.route(lambda url: not url.startswith((address, "data:", "blob:")), refuse)
        page = context.new_page()
        page.set_default_timeout(PATIENCE)
        page.goto(path)
        if slower > 1:  # only once Streamlit's scripts are loaded, which is long and no race of ours
            page.wait_for_selector("[data-testid=stDeckGlJsonChart] canvas")
            context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": slower})
        return page

    try:
        yield new_visitor
    finally:
        for context in browser.contexts:
            context.close()
    assert outside == []


def settle(page):
    """Until nothing is being solved or drawn."""
    page.wait_for_selector(".words.title")
    for _ in range(PATIENCE // 100):
        if page.evaluate(_IS_STILL):
            return
        page.wait_for_timeout(100)
    raise AssertionError("The page never came to rest.")


def see(page, text):
    expect(page.get_by_text(text).first).to_be_visible()
    settle(page)


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def select(page, label, option):
    field = page.get_by_role("combobox", name=label).first
    field.evaluate(  # scrolling closes an open list, so it must end before the click
        """field => new Promise(done => {
          field.scrollIntoView({ block: "center" });
          requestAnimationFrame(() => requestAnimationFrame(done));
        })"""
    )
    field.click()
    press(page, option, "option")


def pick_option(page, name):
    page.get_by_role("radiogroup", name="Option").get_by_text(name).click()


def upload(page, role, name, content):
    file = {
        "name": name,
        "mimeType": "text/plain",
        "buffer": content.encode() if isinstance(content, str) else content,
    }
    page.locator(f".st-key-upload-{role} input[type=file]").set_input_files(file)


def download(page, name, folder):
    with page.expect_download() as started:
        press(page, name)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def search(page, label, text):
    page.get_by_role("combobox", name=label).fill(text)
    page.keyboard.press("Enter")


def headline(page):
    return page.locator(".words.headline")


def deck(page):
    return json.loads(page.get_by_test_id("stDeckGlJsonChart").first.evaluate(_DECK))


def marks(drawn, layer="site"):
    return next(each["data"] for each in drawn["layers"] if each["id"] == layer)


def click_on_map(page, site):
    """On a map that the visitor has not moved."""
    drawn, canvas = deck(page), page.get_by_test_id("stDeckGlJsonChart").first
    at, view = next(mark["at"] for mark in marks(drawn) if mark["id"] == site), drawn["initialViewState"]
    canvas.scroll_into_view_if_needed()
    box, scale = canvas.bounding_box(), 2 ** view["zoom"]
    x = box["x"] + box["width"] / 2 + (at[0] - view["target"][0]) * scale
    y = box["y"] + box["height"] / 2 - (at[1] - view["target"][1]) * scale
    page.mouse.move(x, y)
    page.wait_for_timeout(300)
    page.mouse.click(x, y)
