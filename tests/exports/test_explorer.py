"""The explorer as its reader meets it: from disk, in Chromium, with the network off."""

import json
import math
import os
import shutil
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from briefing import kinds
from briefing.kinds import AWKWARD, RADIUS, frames, result, scenario, solved
from decision.small import valley
from villages import run

import dss
from dss import decision
from dss.exports import to_bytes
from dss.exports.explorer import outset, sheet, thinning
from dss.exports.explorer import page as writing
from dss.places.basemap import Basemap
from dss.words.numbers import figure

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
NAMES = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH, and CHROMIUM does not name it"),
    pytest.mark.xdist_group("explorer"),
]
long = pytest.mark.long
FRAME = "new Promise(requestAnimationFrame)"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield (chromium := driver.chromium.launch(executable_path=CHROMIUM, args=QUIET))
        chromium.close()


@pytest.fixture
def explore(browser, tmp_path):
    """Any error in the page, and any request but for the file itself, fails the test."""
    context, faults, path = browser.new_context(offline=True), [], tmp_path / "explorer.html"
    context.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))

    def opened(front=None, plan=None, width=1366):
        if front is not None:
            dss.export(front, path, plan, part="explorer")
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.set_viewport_size({"width": width, "height": 850})
        page.goto(path.as_uri())
        page.wait_for_selector("#waiting", state="detached")
        return page

    yield opened
    context.close()
    assert not faults


def headline(page):
    return page.text_content("#lead"), page.text_content("#price")


def rows(page, selector):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"{selector} tbody tr").evaluate_all(cells)


def names(page):
    return sorted(page.locator("#names span").all_text_contents())


def find(page, typed):
    page.fill("#search", typed)
    page.keyboard.press("Enter")
    return dict(rows(page, "#town"))


def show_front(page):
    if page.locator("#views button").count():
        page.get_by_role("button", name="Trade-offs").click()


def fate(front, plan, town):
    today = decision.journeys(front, "today").loc[town] if front.scenario.today else None
    return decision.journey_text(front, decision.journeys(front, plan).loc[town], today)


def test_the_curve_the_checks_and_the_cautions_follow_the_plan_in_view(explore, monkeypatch):
    advice = dss.advise(valley()).checked()
    monkeypatch.setattr("dss.exports.explorer.cards.SECONDS_FOR_CAUTIONS", 0)
    page = explore(valley())
    assert advice.holds_text in page.inner_text("#holds") and advice.firmness_text in page.inner_text(
        "#holds"
    )
    assert rows(page, "#holds") == decision.checks_table(advice).reset_index().to_numpy().tolist()
    assert "How firm, by our estimate?" in page.inner_text(
        "#roadmap"
    ) and "“Proven” means" in page.inner_text("#proof")
    assert page.locator("#cautions p").all_text_contents() == list(advice.warnings)
    table = decision.journeys_table(advice.ladder, {"Today": "today", "Plan": advice.advised})
    assert rows(page, "#journeys") == table.reset_index().to_numpy().tolist()
    assert page.locator("#curve polyline").count() == 2
    show_front(page)
    assert page.is_hidden("#holds") and "Time ran out" not in page.text_content("#cautions")
    page.select_option("#plan", "0")
    assert "Time ran out" in page.inner_text("#cautions") and "Worse than today" in page.inner_text(
        "#journeys"
    )
    assert page.locator("#curve .worse").count() and "At worst, 10,000 fewer" in page.inner_text("#journeys")


def test_a_meeting_in_the_valley(explore):
    page, advice = explore(valley()), dss.advise(valley())
    assert headline(page) == advice.headline_parts
    assert headline(page)[0] == "Open Birch and close Dale, for 29,000 more people covered."
    assert rows(page, "#side-by-side") == decision.options_table(advice).reset_index().to_numpy().tolist()
    assert ["People losing cover", "0", "1,000"] in rows(page, "#figures")
    assert names(page) == ["Birch", "Dale"] and "Loses cover" in page.inner_text("#map-legend")
    assert "Made up." in page.inner_text("main") and "carries the data" in page.inner_text("footer")
    told = find(page, "DÀLE")
    assert told["Today"] == "Covered. Dale is 0.0 km away."
    assert told["Advised"] == "Loses cover. Birch is 200.0 km away."
    page.get_by_role("slider", name="Number of changes").press("Home")
    assert headline(page)[0] == "Keep today's 2 clinics."
    show_front(page)
    page.get_by_role("slider", name="People covered").press("End")
    assert page.inner_text("#passing") == f"Plans that pass: 1 of {len(valley()) - 1}."
    assert headline(page) == decision.headline(valley(), valley().plans[-1])
    page.get_by_role("slider", name="Cost").press("Home")
    assert "No plan in this file passes" in page.inner_text("#passing")


def test_the_command_writes_it_and_html_keeps_its_other_parts(tmp_path):
    valley().save(saved := tmp_path / "result.json")
    status, _, said = run("export", saved, "--out", tmp_path / "a.html", "--part", "explorer")
    text = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert status == 0 and "carries the data" in said and "http" not in text.split('id="data"')[0]
    assert "Open Birch and close Dale, for 29,000" in text  # even where a preview runs no script
    assert run("export", saved, "--out", tmp_path / "a.svg", "--part", "explorer")[0] == 2
    assert run("export", saved, "--out", tmp_path / "b.html", "--part", "explorer", "--plan", "99")[0] == 2
    assert b'id="explorer"' not in to_bytes(valley(), "html")


def with_units():
    sites = frames()[1].assign(max_units=3, units=[2, 1, 1, 0, 0, 0, 0, 0], unit_cost=40_000)
    source = scenario(sites=sites, parameters={"radius": RADIUS, "busy": 0.4})
    return solved(source, ["units", "expected_coverage"], limits="units <= 6")


def simulated():
    operations = {"calls_per_hour": 2, "service_minutes": 40}
    return dss.solve(
        scenario(unit="min", operations=operations), "on_time", limits="count == 3", time_limit=5
    )


def cut_off_today():
    demand, sites = frames(points=6)
    travel = pd.DataFrame(
        [(f"d{i}", f"s{j}", 5 + 7 * abs(i - j)) for i in range(6) for j in range(8) if i < 5 or j > 2],
        columns=["demand", "site", "distance"],
    )
    return solved(scenario(demand, sites, travel), ["count", "mean_distance"])


KINDS = kinds.KINDS | {make.__name__: make for make in (with_units, simulated, cut_off_today)}
WITHOUT_PLANS = ("infeasible", "nothing_found")


@cache
def made(kind):
    return KINDS[kind]()


@long
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in WITHOUT_PLANS])
def test_every_kind_of_result_is_told_as_python_tells_it(explore, kind):
    front = made(kind)
    page, source = explore(front, width=360), front.scenario
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    show_front(page)
    assert decision.status_text(front) in page.inner_text("body")
    assert page.is_visible("#map") == bool(source.coordinates) != page.is_visible("#no-map")
    assert ("is an estimate, from a simulation" in page.inner_text("#notes")) == (kind == "simulated")
    plans = [plan for plan in front if plan.sites] or list(front)
    town = source.demand.iloc[5]
    find(page, town["name"] if source.demand["name"].is_unique else f"{town['name']} ({town['id']})")
    for number in sorted({0, len(plans) // 2, len(plans) - 1}):
        page.select_option("#plan", str(number))
        plan = plans[number]
        lead, price = decision.headline(front, plan)
        assert headline(page) == (lead, (price + " It is not proven." * (not plan.proven)).strip())
        assert decision.proof_text(front, plan) in page.text_content("#standing")
        assert rows(page, "#town")[-1][1] == fate(front, plan, town["id"])
        figures = [row[-1] for row in rows(page, "#figures")]
        for key in set(front.objectives) - {"count", "units"}:
            assert figure(front.measures[key], plan.values[key]) in figures
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@long
@pytest.mark.parametrize("kind", WITHOUT_PLANS)
def test_a_result_without_plans_says_why(explore, kind):
    front = result(kind)
    notes = explore(front).text_content("#notes")
    assert front.reason in notes and decision.status_text(front) in notes
    bare = replace(front, scenario=result("no_network").scenario)
    assert headline(explore(bare))[0] == "There is no plan to show."


@long
def test_each_rung_and_each_step_is_on_the_map_by_keyboard(explore):
    front = solved(scenario(), limits="count <= 4")
    page, advice, demand, sites = explore(front), dss.advise(front), *frames()
    today, spots = set(front.scenario.today), sites.set_index("id")

    def covered(open_sites):
        apart = [np.hypot(demand["x"] - spots["x"][s], demand["y"] - spots["y"][s]) for s in open_sites]
        return np.min(apart, axis=0) <= RADIUS

    def check_map(open_sites):
        assert names(page) == sorted(spots["name"][list(today ^ set(open_sites))])
        legend, before, after = page.inner_text("#map-legend"), covered(today), covered(open_sites)
        assert ("Loses cover" in legend, "Gains cover" in legend) == (
            any(before > after),
            any(before < after),
        )

    walked = 0
    page.press("#changes", "Home")
    for rung in advice.ladder:
        lost = demand["weight"][covered(today) > covered(rung.sites)].sum()
        assert {row[0]: row[-1] for row in rows(page, "#figures")}["People losing cover"] == f"{lost:,}"
        assert page.inner_text("#changes-now") == str(len(today ^ set(rung.sites)))
        check_map(rung.sites)
        steps = decision.roadmap(advice.ladder, rung).steps
        shown = page.locator("#roadmap span").all_text_contents()
        assert [text.partition(" How firm")[0] for text in shown] == [
            f"Step {number}. {step.text}" for number, step in enumerate(steps, 1)
        ]
        for step in steps[-2::-1]:
            page.press("#roadmap input:checked", "ArrowUp")
            check_map(step.sites)
            assert page.evaluate("document.activeElement.checked")
            walked += 1
        page.press("#changes", "ArrowRight")
    assert walked


@long
def test_the_chart_and_the_map_answer_the_mouse_and_the_keys(explore):
    front = valley()
    page = explore(front, plan=front.plans[-1])
    assert headline(page) == decision.headline(front, front.plans[-1])
    page.locator("#chart [data-card='0']").click(force=True)
    assert headline(page) == decision.headline(front, front.plans[1])
    page.press("#chart", "ArrowRight")
    assert headline(page) == decision.headline(front, ["A", "B"])
    box, label = page.locator("#map").bounding_box(), page.locator("#names span", has_text="Birch")
    birch = box["x"] + box["width"] * 112 / 324, box["y"] + box["height"] / 2  # with a margin of 4%
    name = label.bounding_box()
    assert math.dist(birch, (name["x"], name["y"] + name["height"] / 2)) < 12
    page.mouse.click(*birch)
    assert rows(page, "#town") == [["Today", "Not used."], ["Plan 3", "Clinic opened."]]
    page.click("#map", position={"x": box["width"] * 212 / 324, "y": box["height"] / 2})
    assert page.inner_text("caption") == "Cedar (9,000 people)"
    page.press("#map", "+")
    page.evaluate(FRAME)
    assert "Dale" not in names(page)
    page.press("#map", "0")
    page.evaluate(FRAME)
    box, name = page.locator("#map").bounding_box(), label.bounding_box()
    page.mouse.move(box["x"] + 50, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 90, box["y"] + 50)
    page.mouse.up()
    page.evaluate(FRAME)
    assert label.bounding_box()["x"] == pytest.approx(name["x"] + 40, abs=1)


@long
def test_it_opens_on_what_was_named(explore, tmp_path):
    front = valley()
    assert headline(explore(front, "East")) == decision.headline(front, "East")
    page = explore(front, ["B", "D"])
    assert headline(page) == decision.headline(front, ["B", "D"]) and "not optimised" in page.inner_text(
        "main"
    )
    assert explore(front, decision.choose(front, plan="advised")).get_by_label("Advised").is_checked()
    front.save(saved := tmp_path / "result.json")
    run("export", saved, "--out", tmp_path / "explorer.html", "--part", "explorer", "-l", "cost <= 1e6")
    assert headline(explore()) == decision.headline(front, ["A"])


@long
def test_a_ladder_gets_the_scenarios_own_front_beside_it(explore):
    ladder = dss.advise(scenario(problem={"objectives": ["cost", "coverage"]})).ladder
    page = explore(ladder, ladder.plans[1])
    assert headline(page) == decision.headline(ladder, ladder.plans[1]) and page.is_visible("#options")
    show_front(page)
    assert headline(page) == decision.headline(result("usual"), decision.knee(result("usual")))
    page = explore(dss.advise(valley()).ladder)
    assert "There is no other front here" in page.inner_text("#notes") and page.is_visible("#options")


@long
def test_advice_that_is_refused_or_unproven_says_so(explore, monkeypatch):
    page = explore(solved(scenario(), ["changes"], limits="count == 4"))
    assert "There is no advice here. The question has no aim" in page.inner_text("#notes")
    assert page.is_visible("#plan") and not page.is_visible("#options")
    with pytest.raises(dss.InputError, match="today"):
        to_bytes(result("no_network"), "html", "advised", part="explorer")
    searched = dss.advise(result("usual"), method="nsga2", time_limit=2)
    monkeypatch.setattr(outset.decision, "advise", lambda *_, **__: searched)
    page = explore(result("usual"))
    assert headline(page)[1].endswith("It is not proven.") and "unproven" in page.inner_text("#notes")


@long
def test_names_stay_text(explore):
    front = result("awkward_names")
    closing = "</script><!--<i>"
    edited = json.loads(json.dumps(front.scenario.to_dict()).replace(front.scenario.caveat, closing))
    page = explore(replace(front, scenario=dss.Scenario.from_dict(edited)), plan=front.plans[-1])
    assert page.title() == page.text_content("h1") == front.scenario.name
    assert page.text_content("#caveat") == closing
    page.click("#moves summary")
    for typed, name in (("izmir", "İzmir"), ("FES", "Fès"), *((name, name) for name in AWKWARD)):
        assert find(page, typed) and page.text_content("caption").startswith(name)
    assert not find(page, "<i>") and page.inner_text("#search-note") == "Nothing here is called “<i>”."
    assert not page.locator("b, i").count() and page.locator("script").count() == 2


@long
def test_roads_and_coast_come_with_their_credit(explore):
    demand, sites = (t.assign(lon=t["x"] / 100, lat=t["y"] / 100).drop(columns=["x", "y"]) for t in frames())
    coast = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]
    basemap = Basemap([[[0.5, 0], [0.5, 1]]], [coast], "© Made-up mappers")
    source = dss.Scenario.from_dict(scenario(demand, sites).to_dict() | {"lines": basemap.to_geojson()})
    page = explore(solved(source))
    assert "© Made-up mappers" in page.inner_text("#map-notes")
    across = "c => c.getContext('2d').getImageData(c.width / 2 - 60, c.height / 2, 120, 1).data.join()"
    pixels = np.array(page.locator("#ground").evaluate(across).split(","), int).reshape(-1, 4)
    assert (pixels[:, 3] == 255).all() and 1 <= (pixels[:, 0] < pixels[0, 0]).sum() <= 2  # land, and a road


@long
def test_a_large_result_is_thinned_and_merged_and_says_so(explore, monkeypatch):
    monkeypatch.setattr(thinning, "MOST_PLANS", 25)
    front = result("five_hundred_plans")
    page = explore(front, plan=333)
    show_front(page)
    kept = [text.split(":")[0] for text in page.locator("#plan option").all_text_contents()]
    assert "it holds 25 of the 512 plans" in page.inner_text("#notes")
    assert {"Plan 2", "Plan 333", "Plan 512"} <= set(kept)

    demand = frames(points=6000)[0]
    front = solved(scenario(demand), limits="count <= 2")
    page, smallest = explore(front, plan=front.plans[-1]), demand.loc[demand["weight"].idxmin()]
    assert len(demand) > sheet.MOST_MARKS and "merges the 6,000 places" in page.inner_text("#map-notes")
    assert [*find(page, smallest["name"]).values()][-1] == fate(front, front.plans[-1], smallest["id"])
    monkeypatch.setattr(writing, "MOST_BYTES", len(page.text_content("#data")) * 3 // 4)
    page = explore(front)
    assert len(page.text_content("#data")) <= writing.MOST_BYTES
    assert "largest of the 6,000 places" in page.inner_text("#search-note")
