"""The app as a visitor meets it, in Chromium. One server serves all these tests."""

import os
import re
import shutil
import socket
import subprocess
import sys
import zipfile

import pytest

import dss

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
expect = playwright.expect
NAMES = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH, and CHROMIUM does not name it"),
    pytest.mark.xdist_group("browser"),
]
PATIENCE = 120_000  # ms; a first run also compiles the search
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
AWKWARD = "**Old** <b>Town</b> :smile:"
TOWNS = f"Code,Town,x,y,Folk\na,{AWKWARD},0,0,500\nb,Brook,10,0,300\nc,Cliff,20,5,200\n"
SITES = "id,name,x,y,cost\ns,West,0,1,4\nt,Middle,10,1,2\nu,East,{},5,3\n"


@pytest.fixture(scope="module")
def address():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "dss", "app", "morocco-ambulances", "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert any("The app is at" in line for line in server.stderr)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
            # The workers share this pipe, so it ends only when they have ended too.
            log = server.communicate(timeout=60)[1]
    assert "Traceback" not in log, log


@pytest.fixture(scope="module")
def context(address):
    expect.set_options(timeout=PATIENCE)
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser.new_context(viewport={"width": 1366, "height": 768}, base_url=address)
        browser.close()


@pytest.fixture
def visit(context):
    """Each tab is a visitor of its own."""

    def new_visitor(path=""):
        page = context.new_page()
        page.set_default_timeout(PATIENCE)
        page.goto(f"/{path}")
        return page

    yield new_visitor
    for page in context.pages:
        page.close()


def settle(page):
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.locator("[data-stale=true]")).to_have_count(0)


def see(page, text):
    expect(page.get_by_text(text).first).to_be_visible()
    settle(page)


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def select(page, label, option):
    page.get_by_role("combobox", name=label).first.click()
    press(page, option, "option")
    page.keyboard.press("Escape")


def upload(page, role, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    page.locator(f".st-key-upload-{role} input[type=file]").set_input_files(file)


def download(page, name, folder):
    with page.expect_download() as started:
        press(page, name)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def open_on_the_map(page):
    marks = page.locator(".st-key-map").locator("[aria-label$=' kept'], [aria-label$=' opened']")
    return {label.split(";")[0] for label in marks.evaluate_all("all => all.map(mark => mark.ariaLabel)")}


def test_clicking_a_plan_changes_the_map_and_the_downloads(visit, address, tmp_path):
    page, requests = visit(), []
    page.on("request", lambda request: requests.append(request.url))
    see(page, "These 24 plans")
    see(page, "are made up")
    expect(page.locator(".st-key-map [aria-label^='Fès; In this plan']")).to_be_attached()
    before = open_on_the_map(page)
    page.locator(".st-key-front [aria-label^='Plan 24;']").click()
    see(page, "Plan 24 has")
    expect(page.locator(".st-key-map [aria-label='Agouraï; In this plan: Station opened']")).to_be_attached()
    after = open_on_the_map(page)

    press(page, "Download", "link")
    see(page, "It recommends plan 24")
    front = dss.Front.load(download(page, "Result (.json)", tmp_path))
    names = front.scenario.sites.set_index("id")["name"]
    assert before != after == set(names[list(front.plan(24).sites)])
    assert "plan 24" in download(page, "Briefing (.html)", tmp_path).read_text(encoding="utf-8").lower()
    assert "xl/workbook.xml" in zipfile.ZipFile(download(page, "Workbook", tmp_path)).namelist()
    assert [url for url in requests if not url.startswith((address, "data:", "blob:"))] == []


@pytest.mark.long
def test_own_tables_are_corrected_solved_and_kept_private(visit, tmp_path):
    page = visit("data")
    upload(page, "demand", "towns.csv", TOWNS)
    see(page, "3 places;")
    upload(page, "sites", "sites.csv", SITES.format("far"))
    expect(page.get_by_role("alert").filter(has_text="sites.csv, row 4, column 'x'")).to_be_visible()
    settle(page)
    upload(page, "sites", "sites.csv", SITES.format(20))
    see(page, "3 places; 3 possible sites")
    select(page, "Weight", "Folk")
    see(page, "3 places with 1,000 people")
    page.get_by_label("Title").fill(AWKWARD)
    page.get_by_label("Title").press("Enter")
    page.get_by_placeholder("Suggest one").fill("2")
    page.keyboard.press("Enter")
    press(page, "Use this data and solve")
    expect(page.get_by_role("heading", name=AWKWARD)).to_be_visible()
    see(page, re.compile(r"These \d plans"))

    stranger = visit()
    see(stranger, "These 24 plans")
    assert "**Old**" not in stranger.content()

    press(page, "Download", "link")
    see(page, "It recommends")
    result = download(page, "Result (.json)", tmp_path)
    front = dss.Front.load(result)
    assert (front.status, front.plans[-1].values) == ("complete", {"cost": 9, "coverage": 1000})

    press(stranger, "Data", "link")
    press(stranger, "Open a scenario or result", "tab")
    upload(stranger, "saved", "result.json", result.read_text(encoding="utf-8"))
    press(stranger, "Open this result")
    expect(stranger.locator(".st-key-map [aria-label^='Brook;']")).to_be_attached()


@pytest.mark.long
def test_a_long_solve_shows_unproven_plans_and_stops(visit):
    page = visit()
    see(page, "These 24 plans")
    select(page, "Data", "Hungary")
    expect(page.get_by_role("heading", name="Clinics in Hungary")).to_be_visible()
    settle(page)
    select(page, "Question", "Short trips on average")
    expect(page.get_by_text("the lowest mean distance")).to_be_visible()
    expect(page.locator(".st-key-front").get_by_text("Plan, not proven").first).to_be_visible()
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    see(page, "Stopped on request.")
    expect(page.get_by_role("progressbar")).to_have_count(0)
