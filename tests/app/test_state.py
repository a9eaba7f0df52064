"""The state and what it comes to, with no browser and no Streamlit."""

import html
import io
from dataclasses import replace

import pandas as pd
import pytest
from app import walk
from app.in_process import REGION, SLOW, Solved, at_rest, document, elsewhere, sight_of, visitor
from coverfront_app import opening, parts
from coverfront_app.documents import Documents
from coverfront_app.questions import offered
from coverfront_app.scene import OPTIONS
from coverfront_app.state import ADVISED, HARMLESS, TODAY, Pick, Role, mark_of
from coverfront_app.uploads import Upload, from_files
from coverfront_app.visitor import Locker, Visit
from coverfront_app.work.answers import task_of
from coverfront_app.work.pool import POOL

from dss.plan import as_typed

pytestmark = pytest.mark.usefixtures("slow_workers")


class OnTheState:
    def __init__(self):
        self.visit, self.history = visitor(), []

    def act(self, action):
        self.history.append(self.visit.address)
        self.visit.act(action)
        assert self.visit.scene().answer
        self.visit.locker.tidy()

    def sight(self):
        return sight_of(self.visit)

    def address(self):
        return self.visit.address

    def go_to(self, page):
        self.act(
            lambda state: state.viewing({"Advice": "advice", "Trade-offs": "front"}.get(page, state.view))
        )

    def set_radius(self, radius):
        self.act(lambda state: state.editing(radius=float(radius)).applying())

    def set_budget(self, percent):
        self.act(lambda state: state.spending(percent))

    def pick_option(self, name):
        self.act(lambda state: state.choosing(OPTIONS[name]))

    def find_town(self, town):
        self.act(lambda state: state.focusing(("place", town), zoom=True))

    def lock(self, site, is_open):
        self.act(lambda state: state.focusing(("site", site)).locking(site, is_open))

    def undo(self, site, _):
        self.act(lambda state: state.locking(site, None))

    def slide(self, number, _):
        scene = self.visit.scene()
        rung = next(plan for plan in scene.front if plan.values["changes"] == number)
        self.act(lambda state: state.choosing(scene.pick_of(rung)))

    def pick_plan(self, number):
        scene = self.visit.scene()
        self.act(lambda state: state.choosing(parts.on_offer(scene)[scene.front.plan(number).typed][0]))

    def open_by_hand(self, site):
        plan = self.visit.scene().chosen.plan
        sites = as_typed({each: 1 for each in walk.IDS if each in (*plan.sites, site)})
        self.act(lambda state: state.choosing(Pick(Role.OWN, sites=sites, start=plan.typed)))

    def back(self):
        self.visit.go_to(self.history.pop())

    def reload(self):
        self.visit.leave()
        self.visit = Visit(self.visit.locker, self.visit.address)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 12))])
def test_everything_describes_the_plan_last_chosen(seed):
    walk.walk(OnTheState(), elsewhere, seed, steps=30)


def test_no_other_plan_stands_in_for_one_that_is_not_known_yet():
    visit = visitor(plan="nobody-loses", allowance=20)
    assert visit.scene().answer.front and visit.scene().in_view is None
    assert at_rest(visit).chosen.name == "Nobody loses"


def test_a_pick_keeps_its_sites_while_the_front_is_renumbered():
    visit = visitor(view="front", radius=30)
    early = (scene := visit.scene()).front.plan(3)
    visit.act(lambda state: state.choosing(scene.pick_of(early)))
    assert (at_rest(visit).chosen.plan.typed, visit.scene().chosen.name) == (early.typed, "Plan 5")


def test_a_released_address_opens_its_plan_and_says_if_it_is_gone():
    plan = at_rest(visitor(view="front", radius=30)).front.plan(4)
    old = {"data": "start", "radius": "30.0", "view": "front"}
    assert at_rest(visitor(**old, plan=mark_of(plan.typed))).chosen.plan == plan
    harmless = at_rest(visitor(allowance=20)).answer.advice.nobody_loses
    assert at_rest(visitor(allowance=20, plan=mark_of(harmless.typed))).chosen.plan == harmless
    assert mark_of(("a", "b*2")) == "4266b0a7ec"
    gone = at_rest(visitor(**old, plan="0123456789"))
    assert gone.in_view is None and "not among" in gone.why_none


def test_an_address_names_no_file_and_no_other_visitors_upload():
    theirs = Locker().add(REGION, b"").data
    for query in ({"data": theirs}, {"data": __file__}, {"count": "many"}, {"plan": "own", "sites": "Teak"}):
        visit = visitor(**query)
        assert visit.warning and visit.state == opening.current().work.first_state("start")


def test_the_price_of_a_lock_is_that_of_the_plan_in_view():
    visit = visitor(allowance=50)
    free = at_rest(visit).chosen.plan
    site = min(set(free.sites) - walk.TODAY)
    visit.act(lambda state: state.locking(site, False))
    loss = free.values["coverage"] - at_rest(visit).chosen.plan.values["coverage"]
    assert f"{abs(loss)} {'fewer' if loss > 0 else 'more'} people covered" in visit.scene().lock_price()
    visit.act(lambda state: state.locking(site, None))
    assert at_rest(visit).chosen.plan == free


def test_stopping_the_opening_solve_stops_it_for_nobody_else_and_loses_nothing():
    ours, theirs = visitor(), visitor()
    ours.work.stop(task_of("advice", ours.state.request))
    assert ours.scene().answer.is_cut_short and theirs.scene().answer.is_running
    SLOW.finish()
    assert ours.scene().answer.is_cut_short
    ours.work.go_on("advice", ours.state.request)
    assert ours.scene().answer is theirs.scene().answer


def test_going_on_never_shows_fewer_proofs_even_if_the_worker_is_killed():
    visit = visitor(view="front", radius=30)
    assert visit.scene().answer.is_running
    job, whole = SLOW.waiting.pop()
    job.update(replace(whole, status="partial", running=True, plans=whole.plans[:-1]))
    job.stop()
    visit.act(lambda state: state.editing(time_limit=600).applying())
    assert visit.scene().answer.is_cut_short
    again = visit.work.go_on("front", visit.state.request).job
    assert (again.arguments["time_limit"], again.arguments["start"].plans) == (600, whole.plans[:-1])
    assert visit.scene().front.plans == whole.plans[:-1]
    again.stop()
    assert visit.scene().front.plans == whole.plans[:-1]


def test_a_question_that_was_left_is_stopped_and_taken_up_again():
    visit = visitor(radius=30)
    job = visit.work.solving("advice", visit.state.request).job
    visit.act(lambda state: state.spending(20))
    visit.locker.tidy()
    assert job.stopping.is_set()
    visit.act(lambda state: state.spending(0))
    assert at_rest(visit).front.status == "complete"


@pytest.mark.parametrize("title", ["Result", "Scenario"])
def test_a_saved_file_reopens_with_its_budget_its_locks_and_its_plan(title, monkeypatch):
    scene = at_rest(visitor(allowance=50, radius=30, closed="Holly"))
    saved = document(scene, title)
    source = from_files([Upload(saved.ending, saved.content())])
    monkeypatch.setattr(POOL, "submit", Solved)
    visit = visitor()
    visit.act(lambda _: visit.locker.add(source, b""))
    request = visit.state.request
    assert (request.budget, request.radius, request.locked_out) == (50, 30, ("Holly",))
    assert visit.scene().chosen.plan == scene.chosen.plan
    visit.act(lambda state: state.spending(0))
    assert walk.cost(visit.scene().front.plans[-1].sites) <= walk.cost(walk.TODAY)


def test_adding_and_closing_are_questions_that_change_something(monkeypatch):
    monkeypatch.setattr(POOL, "submit", Solved)
    visit, questions = visitor(), offered(REGION)
    for words, opened, closed in (("What would adding", 3, 0), ("Which of today's", 0, 1)):
        request = next(request for text, request in questions.items() if text.startswith(words))
        visit.act(lambda state, request=request: state.asking(request))
        last = set(visit.scene().front.plans[-1].sites)
        assert (len(last - walk.TODAY), len(walk.TODAY - last)) == (opened, closed)


@pytest.mark.parametrize(
    ("pick", "reason"),
    [
        (HARMLESS, "nobody loses"),
        (TODAY, "today"),
        (Pick(Role.OWN, sites=("Ash", "Oak"), start=()), "by hand"),
    ],
)
def test_a_workbook_gives_the_true_reason_for_a_plan_that_is_not_advised(pick, reason):
    visit = visitor(allowance=20)
    visit.act(lambda state: state.choosing(pick))
    sheets = pd.read_excel(
        io.BytesIO(document(at_rest(visit), "Workbook").content()), None, engine="calamine"
    )
    text = " ".join(sheet.to_csv() for sheet in sheets.values()).lower()
    assert reason in text and "advised plan" not in text


@pytest.mark.long
@pytest.mark.parametrize("pick", [ADVISED, HARMLESS, TODAY, Pick(Role.OWN, sites=("Ash", "Oak"), start=())])
def test_the_briefing_has_the_headline_that_is_on_the_screen(pick):
    visit = visitor(allowance=20)
    visit.act(lambda state: state.choosing(pick))
    scene = at_rest(visit)
    assert scene.chosen.headline[0] in html.unescape(document(scene, "Briefing (.html)").content().decode())
    assert Documents(scene).explorers()[0].content()
