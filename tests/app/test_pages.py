"""Every page, on results of every shape, through Streamlit's harness."""

import html
import io
import re
from dataclasses import replace

import pandas as pd
import pytest
from app.in_process import Solved
from coverfront_app import display, opening
from coverfront_app.pages.data import carried_over
from coverfront_app.questions import Request, first_request, offered, request_for
from coverfront_app.state import Pick, Role
from coverfront_app.uploads import Upload, UploadForm
from coverfront_app.visitor import Locker, Visit
from coverfront_app.work.answers import Work
from coverfront_app.work.pool import POOL
from streamlit.testing.v1 import AppTest

import dss

PLACES = pd.DataFrame({"id": list("abcd"), "x": [0, 2, 10, 20], "y": 0, "weight": [40, 30, 20, 10]})
SITES = pd.DataFrame({"id": list("stuv"), "x": [0, 1, 10, 20], "y": 0, "cost": [3, 2, 4, 5]})
TOWN = dss.Scenario(
    PLACES.assign(group=list("xxyy")),
    SITES.assign(status=["existing", "candidate", "candidate", "existing"], failure_probability=0.1),
    parameters={"radius": 3},
    caveat="All made up.",
)
TRIPS = pd.DataFrame(
    {"demand": list("abcd") * 2, "site": list("sssstttt"), "distance": [1, 2, 8, 9, 7, 6, 1, 2]}
)
NO_MAP = dss.Scenario(PLACES[["id"]], SITES[["id"]][:2], TRIPS)


def script():
    import streamlit as st
    from coverfront_app import main
    from coverfront_app.events import events

    name, refusals = st.session_state.page, events().hear()
    page = next(page for page in main.pages_for(st.session_state.visit.work.scenario) if page.module == name)
    main.draw(st.session_state.visit, page, refusals)


@pytest.fixture(autouse=True)
def no_workers(monkeypatch, front):
    monkeypatch.setattr(POOL, "submit", Solved)
    monkeypatch.setattr(opening, "_opening", opening.Opening(opening.SERVED, Work.on(front)))


def visit_to(source, view="front", **fields):
    visit = Visit(Locker(), {})
    visit.act(lambda _: replace(visit.locker.add(source, b""), view=view, **fields))
    return visit


def page(visit, name, **inputs):
    visit.act(lambda state: replace(state, inputs={**state.inputs, **inputs}))
    app = AppTest.from_function(script, default_timeout=120)
    app.session_state.visit, app.session_state.page = visit, name
    return app.run()


def field(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def press(app, label):
    return field(app.button, label).click().run()


def text_of(app):
    assert not app.exception
    text = " ".join(element.proto.body for element in app.get("html"))
    assert "words fault" not in text
    return text


@pytest.fixture(scope="module")
def front():
    return dss.solve(TOWN, ["cost", "coverage"])


@pytest.mark.parametrize(
    ("name", "state", "expected"),
    [
        ("choose", {}, "Why this one?"),
        ("choose", {"tab details": "Today and the proposals"}, "Plans that beat “Today”: 1"),
        ("choose", {"tab details": "Who gains and loses"}, "By group"),
        ("choose", {"tab details": "Sites"}, "How often each site"),
        ("stress", {}, "After the worst loss of 1 site"),
        ("downloads", {}, "It is about “Plan"),
        ("studies", {}, "A model is one idea"),
    ],
)
def test_pages_show_their_findings_and_the_caveat(front, name, state, expected):
    text = text_of(page(visit_to(front), name, **state))
    assert expected in text
    assert "All made up." in text


def test_situations_and_vehicles_have_pages_of_their_own():
    stormy = TOWN.replace(situations={"storm": {"probability": 0.1, "down": ["t"]}})
    app = page(visit_to(dss.solve(stormy, "coverage", limits=["count == 1", "cost <= 2"])), "situations")
    assert "In the storm situation, it is worse than today" in text_of(app)
    assert "would take" in text_of(press(app, "What would it cost to hold up in the storm"))
    busy = dss.Scenario(
        PLACES,
        SITES.assign(max_units=2),
        unit="min",
        speed=60,
        coordinate_unit="km",
        parameters={"radius": 3},
        operations={"calls_per_hour": 1, "service_minutes": 30},
    )
    front = dss.solve(busy, "coverage", limits="units == 3")
    assert dss.simulate(front, 1).share_text in text_of(page(visit_to(front), "vehicles"))


def test_one_aim_with_no_map_no_radius_and_no_today():
    text = text_of(page(visit_to(dss.solve(NO_MAP, "max_distance", limits="count == 1")), "choose"))
    assert "There is no map" in text
    assert "Open: t." in text


def test_an_impossible_question_says_why():
    found = dss.solve(TOWN, "count", limits=["uncovered == 0", "count <= 2"])
    assert "proven that no plan" in text_of(page(visit_to(found), "choose"))


def test_a_budget_picks_the_plan_and_reaches_the_briefing(front):
    visit = visit_to(front)
    app = page(visit, "choose", **{"tab details": "Help me choose"})
    field(app.text_input, "Cost, at most").set_value("7")
    assert "a cost of at most 7" in text_of(press(app, "Show plan"))
    assert visit.scene().chosen.plan.values == {"cost": 6, "coverage": 90}
    assert visit.address["need"] == ["cost <= 7"]


def test_a_plan_changed_by_hand_is_judged_compared_and_stressed(front):
    visit = visit_to(front, pick=Pick(Role.LISTED, "front", ("t",)), shortlist=(("t",),))
    app = page(visit, "what_if")
    assert "It is beaten by plan 3" in text_of(field(app.multiselect, "Open").select("v").run())
    assert '<th scope="row">Cost</th><td>7</td><td>2</td>' in text_of(page(visit, "compare"))
    assert ">Your version</th>" in text_of(page(visit, "stress"))
    assert field(page(visit, "what_if").selectbox, "Start from").value.startswith("Plan 2")


def test_the_empty_plan_is_not_offered(front):
    assert not front.plan(1).sites
    assert field(page(visit_to(front), "choose").selectbox, "Pick a plan").options[0].startswith("Plan 2")


def test_the_advice_gives_the_price_a_towns_fate_and_the_cost_of_a_lock(front):
    visit = visit_to(front)
    app = page(visit, "advice")
    assert "Open u and close v, for 10 more people covered" in text_of(app)
    assert "20 people gain cover and 10 lose it" in text_of(app)
    assert "Loses cover. u is 10.0 away" in text_of(field(app.selectbox, "Find a town").select("d").run())
    field(app.number_input, "Radius").set_value(3.5).run()
    press(field(app.selectbox, "Pick a site").select("u").run(), "Rule it out")
    assert (visit.state.request.radius, visit.state.request.locked_out) == (3.5, ("u",))
    assert "10 fewer people covered" in text_of(app)
    assert "What that costs" not in text_of(press(app, "Undo: rule u out"))
    assert '<th scope="row">Cost</th><td>7</td><td>8</td>' in text_of(page(visit, "compare"))


def test_a_budget_that_no_plan_meets_can_be_raised_again(front):
    visit = visit_to(front)
    visit.act(lambda state: state.applying(locked_in=("s", "v")))
    app = field(page(visit, "advice").selectbox, "Budget").select("20% less").run()
    assert "No plan can have" in text_of(app) and "&lt;=" not in text_of(app)
    assert "Open u, for 20 more people" in text_of(field(app.selectbox, "Budget").select("50% more").run())


def test_locks_that_clash_are_named_and_a_locked_site_is_no_safe_step(front):
    visit = visit_to(front)
    visit.act(lambda state: state.applying(count=1, locked_in=("u", "v"), locked_out=("s",)))
    app = page(visit, "choose")
    assert "No plan can have at most 1 site, u open and v open together." in text_of(app)
    assert sum(button.label.startswith("Undo") for button in app.button) == 2
    visit.act(lambda state: state.applying(count=None, locked_in=("v",)))
    assert "safe first step" not in text_of(page(visit, "choose", **{"tab details": "Sites"}))


def test_a_stopped_solve_gives_its_gaps_and_goes_on_with_more_time(front):
    plans = [replace(plan, proven=False, gap=0.042, gap_objective="coverage") for plan in front.plans[1:3]]
    visit = visit_to(replace(front, status="partial", reason="Stopped on request.", plans=tuple(plans)))
    app = page(visit, "choose")
    assert "2 unproven plans are within 4.2% of the best" in text_of(app)
    field(app.selectbox, "More time").select("for up to 5 minutes")
    press(app, "Go on from here")
    assert (visit.scene().front.status, visit.scene().front.options["time_limit"]) == ("complete", 300)


def uploading(front, **files):
    visit = visit_to(front, form=UploadForm(files))
    return visit, page(visit, "data")


def test_words_for_a_status_are_mapped_in_the_app(front):
    towns, sites = b"id,x,y\na,0,0\nb,9,0\n", b"id,x,y,status\ns,0,0,Running\nt,9,0,Idea\n"
    _, app = uploading(front, demand=Upload("towns.csv", towns), sites=Upload("sites.csv", sites))
    field(app.selectbox, "“Running” means").select("Open today")
    field(app.selectbox, "“Idea” means").select("Could be opened")
    assert "2 possible sites, 1 of them open today" in text_of(press(app, "Use these meanings"))


def test_one_table_has_choosers_for_status_and_cost(front):
    _, app = uploading(
        front, demand=Upload("towns.csv", b"id,x,y,q,z\na,0,0,existing,4\nb,9,0,candidate,5\n")
    )
    field(app.selectbox, "Cost").select("z")
    assert "1 of them open today" in text_of(field(app.selectbox, "Status").select("q").run())


def test_a_correction_stays_with_its_sheet_of_its_file(front):
    def book(**sheets):
        with pd.ExcelWriter(content := io.BytesIO()) as writer:
            for name, x in sheets.items():
                pd.DataFrame({"id": ["a", "b"], "x": x, "y": 0}).to_excel(
                    writer, sheet_name=name, index=False
                )
        return Upload("all.xlsx", content.getvalue())

    def sites_x():
        return visit.locker.read["scenario"][1].sites["x"].tolist()

    faulty = book(demand=[0, 1], sites=[2, "far"], other=[4, 5])
    visit, app = uploading(front, demand=faulty, sites=faulty)
    field(app.text_input, "The right value for row 3").set_value("3").run()
    assert sites_x() == [2, 3] and visit.locker.read["scenario"][1].demand["x"].tolist() == [0, 1]
    [box for box in app.selectbox if box.label == "Sheet"][1].select("other").run()
    assert sites_x() == [4, 5]
    [box for box in app.selectbox if box.label == "Sheet"][1].select("sites").run()
    visit.act(lambda state: state.filling(state.form.with_file("sites", book(demand=[0, 1], sites=[2, 9]))))
    assert "Your corrections" not in text_of(app.run()) and sites_x() == [2, 9]


def test_new_data_takes_over_a_question_only_where_it_means_the_same():
    def towns(unit, radius):
        return dss.Scenario(PLACES, SITES, unit=unit, speed=60 if unit == "min" else None,
                            coordinate_unit="km", parameters={"radius": radius})  # fmt: skip

    visit = visit_to(towns("min", 10))
    visit.act(lambda state: state.applying(radius=30.0, locked_in=("u",)))
    assert carried_over(visit.scene(), towns("km", 10)) is None
    assert carried_over(visit.scene(), towns("min", 12)).request.radius == 12
    kept = carried_over(visit.scene(), towns("min", 10)).request
    assert (kept.radius, kept.locked_in) == (30, ("u",))


def test_locks_bind_every_plan_but_leave_today_alone(front):
    request = Request(("cost", "coverage"), radius=3, locked_in=("u",), locked_out=("s",))
    locked = dss.Front.from_dict(dss.solve(TOWN, **request.posed(TOWN)).to_dict())
    assert [plan.sites for plan in locked] == [("u",), ("t", "u"), ("t", "u", "v")]
    assert locked.evaluate("today").values == front.evaluate("today").values
    assert request_for(locked.scenario, locked.question) == request
    assert locked.question.limits == ("keep u open", "keep s closed")


@pytest.mark.parametrize("scenario", [TOWN, NO_MAP])
def test_every_offered_question_can_be_asked(scenario):
    for request in offered(scenario).values():
        scored = dss.evaluate(scenario, ["s"], request.objectives)
        assert tuple(scored.values) == request.objectives


def test_a_models_count_becomes_the_forms():
    request = first_request(TOWN.replace(problem={"model": "primary-backup"}, parameters={"p": 2}))
    assert request == Request(("coverage", "backup"), radius=3, relation="==", count=2)


def test_labels_hold_no_markdown():
    shown = display.label("**a** [b](c) :smile: $x$ www.d")
    assert shown.replace("\u2060", "") == r"\*\*a\*\* \[b\](c) :smile: \$x\$ www.d"
    assert ":smile" not in shown


@pytest.mark.long
def test_a_plan_keeps_its_units_when_changed_by_hand_and_models_count_them():
    fleet = dss.Scenario(PLACES, SITES.assign(max_units=3), parameters={"radius": 3})
    visit = visit_to(dss.solve(fleet, "backup", limits=["units == 2", "count == 1"], method="exact"))
    (site,), start = visit.scene().chosen.plan.sites, visit.scene().chosen.plan.typed
    app = field(page(visit, "what_if").multiselect, "Change the number").select(site).run()
    assert field(app.number_input, "Units at").value == 2
    assert "exactly 2 units" in text_of(field(app.number_input, "Units at").set_value(3).run())
    assert field(page(visit, "studies").number_input, "Number of").label == "Number of units"
    assert field(page(visit, "what_if").number_input, "Units at").value == 3
    visit.act(lambda state: state.shortlisting([start]))
    assert ">Number of units</th><td>3</td><td>2</td>" in text_of(page(visit, "compare"))


@pytest.mark.long
def test_models_show_the_results_of_the_inputs_beside_them(front):
    visit = visit_to(front)
    app = field(page(visit, "studies").number_input, "Number of sites").set_value(1).run()
    assert "marks the best" in text_of(press(app, "Compare"))
    app = page(visit, "studies")
    assert field(app.number_input, "Number of sites").value == 1 and "marks the best" in text_of(app)
    assert "marks the best" not in text_of(field(app.number_input, "Number of sites").set_value(3).run())


def test_rules_on_sites_and_standards_read_back_as_sentences():
    regions = SITES.assign(status=["existing", "candidate", "candidate", "existing"], region=list("nnmm"))
    standards = {"Near": "coverage(where=x) >= 80%"}
    visit = visit_to(
        dss.Scenario(
            PLACES.assign(group=list("xxyy")), regions, parameters={"radius": 3}, standards=standards
        )
    )
    limits = ("each region: count >= 1", "at most 1 of s, t", "apart 2", "coverage(where=x) >= 80%")
    visit.act(lambda state: state.applying(limits=limits))
    app = page(visit, "advice")
    app.session_state["Aims and limits"] = True
    chips = field(app.run().multiselect, "Limits").value
    shown = html.unescape(" ".join([*chips, text_of(app)]))
    assert len(chips) == 4 and "Standards" in shown and not re.search(r"[<>]=|where=|region:", shown)


@pytest.mark.long
def test_the_checks_follow_the_advice_and_the_spread_can_be_set(front):
    visit = visit_to(front)
    app = page(visit, "advice")
    assert (
        "The best plan" in text_of(app)
        and "Mean journey" in text_of(app)
        and visit.scene().checked.checks.finished
    )
    app.session_state["More settings"] = True
    field(app.run().number_input, "Spread").set_value(20.0)
    press(app, "Solve")
    assert visit.scene().answer.advice.aim == "likely_coverage"
