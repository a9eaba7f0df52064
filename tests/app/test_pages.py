"""Every page, on results of every shape, through Streamlit's harness."""

from dataclasses import replace

import pandas as pd
import pytest
from coverfront_app import display
from coverfront_app.desk import Desk
from coverfront_app.opening import Opening
from coverfront_app.questions import Request, first_request, offered, request_for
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


def script(desk, name):
    from importlib import import_module

    from coverfront_app import form, status

    form.show(desk)
    if status.show(desk):
        import_module(f"coverfront_app.pages.{name}").show(desk)


def desk_with(front):
    return Desk(Opening(front.scenario, front, None))


def page(desk, name, **state):
    app = AppTest.from_function(script, args=(desk, name), default_timeout=120)
    for key, value in state.items():
        app.session_state[key] = value
    return app.run()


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
        ("studies", {}, "p-median"),
    ],
)
def test_pages_show_their_findings_and_the_caveat(front, name, state, expected):
    text = text_of(page(desk_with(front), name, **state))
    assert expected in text
    assert "All made up." in text


def test_one_aim_with_no_map_no_radius_and_no_today():
    text = text_of(page(desk_with(dss.solve(NO_MAP, "max_distance", limits="count == 1")), "choose"))
    assert "There is no map" in text
    assert "Open: t." in text


def test_an_impossible_question_says_why():
    found = dss.solve(TOWN, "count", limits=["uncovered == 0", "count <= 2"])
    assert "proven that no plan" in text_of(page(desk_with(found), "choose"))


def test_a_budget_picks_the_plan_and_reaches_the_briefing(front):
    desk = desk_with(front)
    app = page(desk, "choose", details="Help me choose", **{f"bound cost {desk.edition}": 7.0})
    next(button for button in app.button if button.label.startswith("Show plan")).click()
    app.session_state["details"] = "Help me choose"
    app.run()
    assert desk.chosen[0].values == {"cost": 6, "coverage": 90}
    assert desk.rule["limits"] == ["cost <= 7"]


def test_a_plan_changed_by_hand_is_judged_and_compared(front):
    desk = desk_with(front)
    desk.choose(front.plan(2))
    desk.toggle_shortlist(front.plan(2).sites)
    app = page(desk, "what_if")
    next(box for box in app.multiselect if box.label == "Open").select("v").run()
    assert "It is beaten by plan 3" in text_of(app)
    next(button for button in app.button if button.label == "Add to shortlist").click().run()
    assert "<th>Cost</th><td>2</td><td>7</td>" in text_of(page(desk, "compare"))


def test_a_pick_survives_renumbering(front):
    desk = desk_with(front)
    desk.choose(front.plan(3))
    desk._show(replace(front, plans=tuple(replace(plan, id=plan.id + 10) for plan in front)))
    assert desk.chosen[0].id == 13


def test_a_click_on_a_front_that_has_gone_is_ignored(front):
    desk = desk_with(front)
    desk.choose(dss.Plan(1, ("s", "v"), {"count": 2}, proven=True))
    assert desk.pick is None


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
    assert "<th>Number of units</th><td>3</td><td>2</td>" in text_of(page(desk, "compare"))
