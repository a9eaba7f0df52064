"""The app's workers, replaced by jobs that are done in the test's own process."""

from dataclasses import replace

from app import walk
from coverfront_app.documents import Documents
from coverfront_app.visitor import Locker, Visit
from coverfront_app.work import worker
from coverfront_app.work.pool import Job

from dss.charts import live_map


class Solved(Job):
    """Done at once, as a worker would do it."""

    def __init__(self, task, scenario, arguments):
        super().__init__(task, scenario, arguments)
        self.started = 0
        self.update(worker.task_for(task, scenario, lambda _: None, self.stopping)(**arguments))
        self.end()


class Slow:
    """Each job first shows a part of its plans, unproven and numbered otherwise, and ends when told to."""

    def __init__(self):
        self.known, self.waiting = {}, []

    def submit(self, task, scenario, arguments):
        asked = {name: value for name, value in arguments.items() if name != "start"}
        if (key := repr((task, asked))) not in self.known:
            self.known[key] = Solved(task, scenario, asked).latest
        job, front = Job(task, scenario, arguments), getattr(self.known[key], "ladder", self.known[key])
        early = [replace(plan, id=number, proven=False) for number, plan in enumerate(front.plans[::2], 1)]
        job.update(replace(front, plans=tuple(early), status="partial", running=True))
        self.waiting.append((job, self.known[key]))
        return job

    def finish(self):
        while self.waiting:
            job, whole = self.waiting.pop()
            if not job.finished.is_set():
                job.update(whole)
                job.end()


REGION, SLOW = walk.region(), Slow()


def at_rest(visit):
    visit.scene().lock_price()
    visit.scene().answer  # noqa: B018 - looking at an answer begins its solve
    SLOW.finish()
    visit.scene().lock_price()
    SLOW.finish()
    return visit.scene()


def visitor(**query):
    return Visit(Locker(), {name: [str(value)] for name, value in query.items()})


def document(scene, title):
    files = Documents(scene)
    return next(
        d for d in (*files.briefings(), *files.tables(), *files.sources()) if d.title.startswith(title)
    )


def sight_of(visit):
    scene = at_rest(visit)
    if (chosen := scene.in_view) is None:
        return walk.Sight(None)
    table = None
    if scene.answer.advice:
        table = int(scene.options_table().loc["People covered", scene.option or "In view"].replace(",", ""))
    layers = live_map(scene.front, scene.on_list(chosen.plan.typed), against="today").deck.layers
    marks = next(layer.data for layer in layers if layer.id == "site")
    sites = walk.open_in_csv(document(scene, "Sites").content())
    return walk.Sight(chosen.headline[0], table, walk.open_on_map(marks), (sites,), scene.lock_price())


def elsewhere(query):
    """What someone else gets at this address."""
    return sight_of(Visit(Locker(), query))
