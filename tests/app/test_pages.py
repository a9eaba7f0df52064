"""Every page, on results of every shape, through Streamlit's harness."""

from dataclasses import replace

import pandas as pd
import pytest
from coverfront_app import address, display, opening
from coverfront_app.questions import Request, first_request, offered, request_for
from coverfront_app.tracks import Shown
from coverfront_app.uploads import Upload
from coverfront_app.visitor import Locker, Visit
from coverfront_app.work import worker
from coverfront_app.work.pool import POOL, Job
from streamlit.testing.v1 import AppTest

import dss
from dss import decision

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


def script(visit, name):
    from importlib import import_module

    from coverfront_app import form, status

    form.show(visit, visit.desk)
    if name == "upload_form":
        import_module("coverfront_app.pages.upload_form").show(visit.locker)
    elif status.show(visit.desk):
        import_module(f"coverfront_app.pages.{name}").show(visit.desk)


class Solved(Job):
    """Done at once and in this process, as a worker would do it."""

    def __init__(self, task, scenario, arguments):
        super().__init__(task, scenario, arguments)
        self.started = 0
        self.update(worker.task_for(task, scenario, lambda _: None, self.stopping)(**arguments))
        self.end()


@pytest.fixture(autouse=True)
def no_workers(monkeypatch):
    monkeypatch.setattr(POOL, "submit", Solved)
    monkeypatch.setattr(opening, "_opening", opening.desk_for(opening.SERVED, TOWN))


def desk_with(front, view="front"):
    desk = opening.desk_for(opening.SERVED, front)
    desk.view = view
    desk.catch_up()
    return desk


def page(desk, name, locker=None, **state):
    app = AppTest.from_function(script, args=(Visit(locker or Locker(), desk), name), default_timeout=120)
    for key, value in state.items():
        app.session_state[key] = value
    return app.run()


def press(app, label):
    return next(button for button in app.button if button.label.startswith(label)).click().run()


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
        ("choose", {"details": "Today and the proposals"}, "Plans that beat “Today”: 1"),
        ("choose", {"details": "Who gains and loses"}, "By group"),
        ("choose", {"details": "Sites"}, "How often each site"),
        ("stress", {}, "After the worst loss of 1 site"),
        ("downloads", {}, "It recommends plan"),
        ("studies", {}, "A model is one idea"),
    ],
)
def test_pages_show_their_findings_and_the_caveat(front, name, state, expected):
    text = text_of(page(desk_with(front), name, **state))
    assert expected in text
    assert "All made up." in text


def test_situations_and_vehicles_have_pages_of_their_own():
    stormy = TOWN.replace(situations={"storm": {"probability": 0.1, "down": ["t"]}})
    app = page(desk_with(dss.solve(stormy, "coverage", limits=["count == 1", "cost <= 2"])), "situations")
    assert "In the storm situation, it is worse than today" in text_of(app)
    assert "would take" in text_of(press(app, "What would it cost"))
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
    assert dss.simulate(front, 1).share_text in text_of(page(desk_with(front), "vehicles"))


def test_one_aim_with_no_map_no_radius_and_no_today():
    text = text_of(page(desk_with(dss.solve(NO_MAP, "max_distance", limits="count == 1")), "choose"))
    assert "There is no map" in text
    assert "Open: t." in text


def test_an_impossible_question_says_why():
    found = dss.solve(TOWN, "count", limits=["uncovered == 0", "count <= 2"])
    assert "proven that no plan" in text_of(page(desk_with(found), "choose"))


def test_a_budget_picks_the_plan_and_reaches_the_briefing(front):
    desk = desk_with(front)
    app = page(desk, "choose", details="Help me choose", **{"bound start cost": 7.0})
    next(button for button in app.button if button.label.startswith("Show plan")).click()
    app.session_state["details"] = "Help me choose"
    app.run()
    assert desk.chosen[0].values == {"cost": 6, "coverage": 90}
    assert desk.rule["limits"] == ["cost <= 7"]


def test_a_plan_changed_by_hand_is_judged_and_compared(front):
    desk = desk_with(front)
    desk.choose(front.plan(2))
    desk.toggle_shortlist(front.plan(2).typed)
    app = page(desk, "what_if")
    next(box for box in app.multiselect if box.label == "Open").select("v").run()
    assert "It is beaten by plan 3" in text_of(app)
    next(button for button in app.button if button.label == "Add to shortlist").click().run()
    assert '<th scope="row">Cost</th><td>2</td><td>7</td>' in text_of(page(desk, "compare"))


def test_a_pick_survives_renumbering(front):
    desk = desk_with(front)
    desk.choose(front.plan(3))
    desk.shown = Shown(replace(front, plans=tuple(replace(plan, id=plan.id + 10) for plan in front)))
    assert desk.chosen[0].id == 13


def test_a_click_on_a_front_that_has_gone_is_ignored(front):
    desk = desk_with(front)
    desk.choose(dss.Plan(1, ("s", "v"), {"count": 2}, proven=True))
    assert desk.chosen[0] == decision.knee(front)


def test_the_empty_plan_is_not_offered(front):
    assert not front.plan(1).sites
    assert page(desk_with(front), "choose").selectbox(key="plan").options[0].startswith("Plan 2")


def test_the_advice_gives_the_price_a_towns_fate_and_the_cost_of_a_lock(front):
    desk = desk_with(front, "advice")
    app = page(desk, "advice")
    assert "Open u and close v, for 10 more people covered" in text_of(app)
    assert "20 people gain cover and 10 lose it" in text_of(app)
    assert "Loses cover. u is 10.0 away" in text_of(app.selectbox(key="search place").select("d").run())
    app.number_input(key="radius").set_value(3.5).run()
    press(app.selectbox(key="search site").select("u").run(), "Rule it out")
    assert (desk.request.radius, desk.request.locked_out) == (3.5, ("u",))
    assert "10 fewer people covered" in text_of(app)
    assert "What that costs" not in text_of(press(app, "Undo: rule u out"))


@pytest.mark.long
def test_a_larger_budget_frees_the_advice(front):
    app = page(desk_with(front, "advice"), "advice")
    assert "Open u, for 20 more people covered" in text_of(app.selectbox(key="allowance").select(50).run())


def test_locks_that_clash_are_named_and_a_locked_site_is_no_safe_step(front):
    desk = desk_with(front)
    desk.solve(replace(desk.request, count=1, locked_in=("u", "v"), locked_out=("s",)))
    app = page(desk, "choose")
    assert "No plan can have at most 1 site, u open and v open together." in text_of(app)
    assert sum(button.label.startswith("Undo") for button in app.button) == 2
    desk.solve(replace(desk.request, count=None, locked_in=("v",)))
    assert "safe first step" not in text_of(page(desk, "choose", details="Sites"))


def test_a_stopped_solve_gives_its_gaps_and_goes_on(front):
    plans = [replace(plan, proven=False, gap=0.042, gap_objective="coverage") for plan in front.plans[1:3]]
    desk = desk_with(replace(front, status="partial", reason="Stopped on request.", plans=tuple(plans)))
    app = page(desk, "choose")
    assert "2 unproven plans are within 4.2% of the best" in text_of(app)
    press(app, "Go on from here")
    assert desk.result.status == "complete"


def test_the_address_restores_the_question_and_the_plan_and_names_no_file(front):
    desk = Locker().desk("start")
    desk.solve(replace(desk.request, radius=4.0, count=None, locked_in=("u",), limits=("cost <= 9",)))
    desk.view = "front"
    desk.catch_up()
    desk.choose(desk.result.plans[-1])
    again, warning = address.opened(address.written(desk), Locker())
    again.catch_up()
    assert (again.request, again.view, again.chosen[0], warning) == (
        desk.request,
        "front",
        desk.chosen[0],
        "",
    )
    theirs = Locker().add(NO_MAP).data
    for query in ({"data": [theirs]}, {"data": [__file__]}, {"data": ["start"], "count": ["many"]}):
        desk, warning = address.opened(query, Locker())
        assert warning and desk.scenario is TOWN


def test_words_for_a_status_are_mapped_in_the_app(front):
    towns, sites = b"id,x,y\na,0,0\nb,9,0\n", b"id,x,y,status\ns,0,0,Running\nt,9,0,Idea\n"
    locker = Locker(files={"demand": Upload("towns.csv", towns), "sites": Upload("sites.csv", sites)})
    app = page(desk_with(front), "upload_form", locker)
    app.selectbox(key="means Running").select("existing")
    app.selectbox(key="means Idea").select("candidate")
    assert "2 possible sites, 1 of them open today" in text_of(press(app, "Use these meanings"))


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
def test_a_plan_keeps_its_units_when_changed_by_hand():
    fleet = dss.Scenario(PLACES, SITES.assign(max_units=3), parameters={"radius": 3})
    desk = desk_with(dss.solve(fleet, "backup", limits=["units == 2", "count == 1"], method="exact"))
    (site,) = desk.chosen[0].sites
    app = page(desk, "what_if")
    next(box for box in app.multiselect if box.label.startswith("Change the number")).select(site).run()
    number = next(box for box in app.number_input if box.label == "Units")
    assert number.value == 2
    number.set_value(3).run()
    assert "exactly 2 units" in text_of(app)
    next(button for button in app.button if button.label == "Add to shortlist").click().run()
    desk.toggle_shortlist(desk.chosen[0].typed)
    assert ">Number of units</th><td>3</td><td>2</td>" in text_of(page(desk, "compare"))
