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
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
AWKWARD = "**Old** <b>Town</b> :smile:"
TOWNS = f"Code,Town,x,y,Folk\na,{AWKWARD},0,0,500\nb,Brook,10,0,300\nc,Cliff,20,5,200\n"
SITES = "id,name,x,y,cost,status\ns,West,0,1,4,Running\nt,Middle,10,1,2,Idea\nu,East,far,5,3,Idea\n"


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
def browser(address):
    expect.set_options(timeout=PATIENCE)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, "--enable-unsafe-swiftshader"])


@pytest.fixture
def visit(browser, address):
    """Each visitor has a browser profile of their own, and no network beyond the app."""
    outside = []

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    def new_visitor(path="/", width=1366):
        context = browser.new_context(viewport={"width": width, "height": 900}, base_url=address)
        context.route(lambda url: not url.startswith((address, "data:", "blob:")), refuse)
        page = context.new_page()
        page.set_default_timeout(PATIENCE)
        page.goto(path)
        return page

    yield new_visitor
    for context in browser.contexts:
        context.close()
    assert outside == []


def settle(page):
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.locator("[data-stale=true]")).to_have_count(0)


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


def upload(page, role, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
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


def test_the_app_opens_on_the_advice_and_a_reload_keeps_the_plan(visit):
    page = visit()
    see(page, "The roadmap, step by step")
    expect(headline(page)).to_have_text("Open 3 stations and close 3, for 53,300 more people covered.")
    slider = page.get_by_role("slider", name="Number of changes")
    slider.press("ArrowLeft")
    expect(headline(page)).to_contain_text("Open 2 stations and close 2")
    settle(page)
    expect(slider).to_be_focused()
    page.wait_for_url(re.compile("plan="))
    page.reload()
    expect(headline(page)).to_contain_text("Open 2 stations and close 2")


@pytest.mark.long
def test_the_meeting(visit, tmp_path):
    page = visit()
    see(page, "The roadmap, step by step")
    page.get_by_text("Step 1. Open Tahla").click()
    see(page, "The map shows the network after step 1")
    search(page, "Find a town", "tahla")
    expect(page.get_by_role("row", name=re.compile("^Advised Gains cover"))).to_contain_text(
        "Tahla is 0.0 min"
    )
    settle(page)

    page.get_by_label("Radius (min)", exact=True).fill("31")
    page.keyboard.press("Enter")
    see(page, "Press Solve to apply")
    search(page, "Pick a station", "Tahla")
    press(page, "Rule it out")
    see(page, "What that costs")
    see(page, "Covered means within 31 min")
    linked = visit(page.url)
    see(linked, "What that costs")
    expect(headline(linked)).to_have_text(headline(page).inner_text())
    linked.close()
    press(page, "Undo: rule Tahla out")
    expect(page.get_by_text("What that costs")).to_have_count(0)

    press(page, "Trade-offs", "link")
    see(page, re.compile(r"These \d+ plans"))
    page.locator(".st-key-front [aria-label^='Plan 2;']").dispatch_event("click")
    see(page, "Plan 2 has")
    press(page, "Download", "link")
    see(page, "It recommends plan 2")
    assert dss.Front.load(download(page, "Result (.json)", tmp_path)).question.parameters == {"radius": 31}
    assert "plan 2" in download(page, "Briefing (.html)", tmp_path).read_text(encoding="utf-8").lower()
    workbook = download(page, "Workbook", tmp_path)
    assert (
        workbook.name.endswith("-plan-2.xlsx") and "xl/workbook.xml" in zipfile.ZipFile(workbook).namelist()
    )
    assert download(page, "Explorer", tmp_path).read_text(encoding="utf-8").lower().startswith("<!doctype")


@pytest.mark.long
def test_locks_that_clash_are_named_and_undone(visit):
    page = visit("/trade-offs?data=morocco-ambulances&view=front&count=2&open=taza&open=azrou&closed=tahla")
    see(page, "No plan can have exactly 2 stations, Taza open and Azrou open together")
    expect(page.get_by_role("button", name="Undo")).to_have_count(2)
    press(page, "Undo: keep Azrou open")
    expect(headline(page)).to_be_visible()


@pytest.mark.long
def test_own_tables_are_mended_in_the_app_kept_and_private(visit, tmp_path):
    page = visit("/data")
    upload(page, "demand", "towns.csv", TOWNS)
    see(page, "3 places;")
    select(page, "Weight", "Folk")
    see(page, "3 places with 1,000 people")
    upload(page, "sites", "sites.csv", SITES)
    expect(page.get_by_role("alert").filter(has_text="sites.csv, row 4, column 'x'")).to_be_visible()
    settle(page)
    page.get_by_label("The right value for row 4").fill("20")
    page.keyboard.press("Enter")
    see(page, "Your corrections to sites.csv")
    select(page, "“Running” means", "Open today")
    select(page, "“Idea” means", "Could be opened")
    press(page, "Use these meanings")
    see(page, "3 possible sites, 1 of them open today")
    expect(page.get_by_test_id("stDeckGlJsonChart")).to_be_visible()

    upload(page, "demand", "towns.csv", TOWNS.replace("500", "600"))
    see(page, "3 places with 1,100 people")
    page.get_by_label("Title").fill(AWKWARD)
    page.get_by_placeholder("Suggest one").fill("2")
    page.keyboard.press("Enter")
    settle(page)
    page.reload()
    see(page, "3 places with 1,100 people")
    press(page, "Use this data and solve")
    expect(page.get_by_role("heading", name=AWKWARD)).to_be_visible()
    see(page, "Keep today")
    page.wait_for_url(re.compile("data=own-"))
    page.reload()
    expect(page.get_by_role("heading", name=AWKWARD)).to_be_visible()

    stranger = visit(page.url)
    see(stranger, "someone's own upload")
    assert "**Old**" not in stranger.content()

    press(page, "Trade-offs", "link")
    see(page, re.compile(r"These \d plans"))
    press(page, "Download", "link")
    see(page, "It recommends")
    result = download(page, "Result (.json)", tmp_path)
    front = dss.Front.load(result)
    assert (front.status, front.plans[-1].values) == ("complete", {"cost": 9, "coverage": 1100})

    press(stranger, "Data", "link")
    press(stranger, "Open a scenario or result", "tab")
    upload(stranger, "saved", "result.json", result.read_text(encoding="utf-8"))
    press(stranger, "Open this result")
    expect(stranger.get_by_role("heading", name=AWKWARD)).to_be_visible()


@pytest.mark.long
def test_a_long_solve_stops_says_how_far_it_is_and_goes_on(visit):
    page = visit("/trade-offs?data=hungary-clinics&view=front")
    expect(page.get_by_role("heading", name="Clinics in Hungary")).to_be_visible()
    select(page, "Question", "Short trips on average")
    expect(page.get_by_text("the lowest mean distance")).to_be_visible()
    expect(page.locator(".st-key-front").get_by_text("Plan, not proven").first).to_be_visible()
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    see(page, re.compile("Stopped on request.*(of the best|not bounded yet)"))
    expect(page.get_by_role("progressbar")).to_have_count(0)
    press(page, "Go on from here")
    expect(page.get_by_text("Still solving")).to_be_visible()


@pytest.mark.long
def test_nothing_is_wider_than_a_phone(visit):
    page = visit(width=375)
    see(page, "The roadmap, step by step")
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
