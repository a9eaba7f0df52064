"""The app as a visitor meets it, in Chromium. One server serves all these tests."""

import re
import zipfile
from urllib.parse import parse_qs, urlsplit

import pytest
from app.in_process import elsewhere

import dss

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect

from app import browsing, walk  # noqa: E402
from app.browsing import download, headline, pick_option, press, search, see, select, settle, upload  # noqa: E402

pytestmark = [
    pytest.mark.skipif(
        not browsing.CHROMIUM, reason="Chromium is not on PATH, and CHROMIUM does not name it"
    ),
    pytest.mark.xdist_group("browser"),
]
SLOWER = 6
MOROCCO, HUNGARY = "data=morocco-ambulances", "data=hungary-clinics&set=spread%3D0"
AWKWARD = "**Old** <b>Town</b> :smile:"
TOWNS = f"Code,Town,x,y,Folk\na,{AWKWARD},0,0,500\nb,Brook,10,0,300\nc,Cliff,20,5,200\n"
SITES = "id,name,x,y,cost,status\ns,West,0,1,4,Running\nt,Middle,10,1,2,Idea\nu,East,far,5,3,Idea\n"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    walk.region().save(folder := tmp_path_factory.mktemp("region") / "region")
    with browsing.serving(folder) as address:
        yield address


@pytest.fixture(scope="module")
def browser(address):
    with browsing.chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser, address):
    with browsing.visitors(browser, address) as new_visitor:
        yield new_visitor


class InTheBrowser:
    """A driver for the walk."""

    def __init__(self, visit, folder):
        self.page, self.folder = visit(slower=SLOWER), folder
        self.awaited = None

    def address(self):
        return parse_qs(urlsplit(self.page.url).query, keep_blank_values=True) | {
            "page": [urlsplit(self.page.url).path]
        }

    def sight(self):
        page = self.page
        if self.awaited:
            self.page.wait_for_url(self.awaited)
        settle(page)
        if not headline(page).count():
            return walk.Sight(None)
        path, table, opened, files = urlsplit(page.url).path, None, None, ()
        if path == "/":
            heads = page.locator(".figures").first.locator("thead th").all_inner_texts()
            cells = (
                page.get_by_role("row", name=re.compile("^People covered"))
                .locator("th, td")
                .all_inner_texts()
            )
            checked = page.get_by_role("radiogroup", name="Option").locator("label:has(input:checked)")
            table = int(cells[heads.index(next(iter(checked.all_inner_texts()), "In view"))].replace(",", ""))
        if path == "/download":
            files = (walk.open_in_csv(download(page, "Sites (.csv)", self.folder).read_bytes()),)
        else:
            opened = walk.open_on_map(browsing.marks(browsing.deck(page)))
        price = page.get_by_text(
            re.compile("^(What that costs|This costs nothing|Locks do not)")
        ).all_inner_texts()
        return walk.Sight(headline(page).inner_text(), table, opened, files, "".join(price))

    def go_to(self, title):
        press(self.page, title, "link")
        self.awaited = re.compile(f"/{'' if title == 'Advice' else title.lower().replace(' ', '-')}\\?")

    def set_radius(self, radius):
        self.page.get_by_label("Radius", exact=True).fill(str(radius))
        press(self.page, "Solve")

    def set_budget(self, percent):
        select(self.page, "Budget", walk.BUDGETS[percent])

    def pick_option(self, name):
        group = self.page.get_by_role("radiogroup", name="Option")
        option = group.get_by_role("radio", name=name)
        if not option.count() or option.is_checked():
            return False
        return pick_option(self.page, name)

    def find_town(self, town):
        search(self.page, "Find a town", town)

    def lock(self, site, is_open):
        search(self.page, "Pick a site", site)
        expect(self.page.get_by_text(re.compile(f"^{site} .* this plan"))).to_be_visible()
        press(self.page, "Keep it open" if is_open else "Rule it out")

    def undo(self, site, is_open):
        press(self.page, f"Undo: keep {site} open" if is_open else f"Undo: rule {site} out")

    def slide(self, number, now):
        self.page.get_by_role("slider", name="Number of changes").press(
            "ArrowLeft" if number < now else "ArrowRight"
        )

    def pick_plan(self, number):
        select(self.page, "Pick a plan", f"Plan {number}:")

    def open_by_hand(self, site):
        self.page.locator("[class*=st-key-w-Open--]").get_by_role("combobox").fill(site)
        press(self.page, site, "option")
        self.page.keyboard.press("Escape")

    def back(self):
        self.awaited = None
        self.page.go_back()

    def reload(self):
        self.page.reload()


@pytest.mark.parametrize(
    ("seed", "steps"), [(0, 2), *(pytest.param(seed, 6, marks=pytest.mark.long) for seed in range(1, 9))]
)
def test_everything_describes_the_plan_last_chosen(slow_workers, visit, tmp_path, seed, steps):
    walk.walk(InTheBrowser(visit, tmp_path), elsewhere, seed, steps)


@pytest.mark.long
def test_a_larger_budget_gives_its_advice_and_a_pick_on_the_map_stays_put(visit):
    page = visit(f"/?{HUNGARY}", slower=SLOWER)
    see(page, "The roadmap, step by step")
    select(page, "Budget", "10% more")
    see(page, "plus 10%")
    expect(headline(page)).to_contain_text("692,000 more")
    expect(page.get_by_role("radio", name="Advised")).to_be_checked()
    browsing.click_on_map(page, "kaposvar")
    see(page, "Kaposvár closes in this plan")
    press(page, "Keep it open")
    see(page, "What that costs")
    expect(page.get_by_role("button", name="Undo: keep Kaposvár open")).to_be_focused()
    expect(page.get_by_role("combobox", name="Pick a clinic")).to_have_value("Kaposvár")
    linked, price = visit(page.url), page.get_by_text("What that costs").inner_text()
    see(linked, price)
    expect(headline(linked)).to_have_text(headline(page).inner_text())
    linked.close()
    search(page, "Find a town", "Eger")
    see(page, "Eger (")
    assert "place=" in page.url and "site=" not in page.url


@pytest.mark.long
def test_the_meeting(visit, tmp_path):
    page = visit(f"/?{MOROCCO}&set=spread%3D0")
    see(page, "The roadmap, step by step")
    expect(headline(page)).to_have_text("Open 3 stations and close 3, for 53,300 more people covered.")
    page.get_by_text("Step 1. Open Tahla").click()
    see(page, "The map shows the network after step 1")
    search(page, "Find a town", "tahla")
    expect(page.get_by_role("row", name=re.compile("^Advised Gains cover"))).to_contain_text(
        "Tahla is 0.0 min"
    )
    slider = page.get_by_role("slider", name="Number of changes")
    slider.press("ArrowLeft")
    see(page, "Open 2 stations and close 2")
    expect(slider).to_be_focused()

    page.get_by_label("Radius (min)", exact=True).fill("31")
    page.keyboard.press("Enter")
    see(page, "Press Solve to apply")
    search(page, "Pick a station", "Tahla")
    press(page, "Rule it out")
    see(page, "Covered means within 31 min")
    press(page, "Undo: rule Tahla out")
    expect(page.get_by_role("button", name="Undo")).to_have_count(0)

    press(page, "Trade-offs", "link")
    see(page, re.compile(r"These \d+ plans"))
    page.locator(".st-key-front [aria-label^='Plan 2;']").dispatch_event("click")
    see(page, "Plan 2 has")
    press(page, "Download", "link")
    see(page, "It is about “Plan 2”")
    assert dss.Front.load(download(page, "Result (.json)", tmp_path)).question.parameters["radius"] == 31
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
    upload(page, "sites", "sites.csv", SITES.replace("far", "20"))
    expect(page.get_by_text("Your corrections to sites.csv")).to_have_count(0)
    settle(page)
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
    see(page, "It is about")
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
def test_on_a_phone_nothing_is_too_wide_and_a_locks_price_is_in_sight(visit):
    page = visit(f"/?{MOROCCO}&site=tahla", width=375)
    see(page, "The roadmap, step by step")
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    press(page, "Rule it out")
    see(page, price := re.compile("What that costs|This costs nothing"))
    expect(page.get_by_text(price)).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("button", name="Undo")).to_be_in_viewport()
