"""A visitor who keeps changing their mind, and what they must see, worked out by listing every plan.

A driver does each action to the app, and says what it then shows. The region is made up.
"""

import csv
import io
import random
import re
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd

import dss

_CHANCE = np.random.default_rng(11)
PLACES = pd.DataFrame(_CHANCE.integers(0, 100, (40, 2)), columns=["x", "y"])
PLACES = PLACES.assign(id=[f"town{n}" for n in range(40)], weight=_CHANCE.integers(1, 40, 40))
SITES = pd.DataFrame(
    {
        "id": ["Ash", "Birch", "Cedar", "Elm", "Fir", "Holly", "Oak", "Old Yew"],
        "x": [8, 22, 50, 85, 20, 52, 80, 55],
        "y": [10, 25, 92, 15, 72, 50, 70, 15],
        "cost": [7, 4, 6, 3, 4, 5, 3, 2],
        "status": ["existing"] * 3 + ["candidate"] * 5,
    }
)
IDS, TODAY, COSTS = (
    list(SITES["id"]),
    frozenset(SITES["id"][:3]),
    dict(zip(SITES["id"], SITES["cost"], strict=True)),
)
OPTIONS, PAGES = ("Keep today", "Nobody loses", "Advised"), ("Advice", "Trade-offs", "What if", "Download")
BUDGETS = {0: "As today", 20: "20% more", 50: "50% more"}


def region():
    problem = {"objectives": ["cost", "coverage"]}
    return dss.Scenario(PLACES, SITES, parameters={"radius": 25}).replace(problem=problem, name="Made up")


@cache
def reached(sites, radius):
    apart = np.hypot(*(PLACES[axis].to_numpy()[:, None] - SITES[axis].to_numpy() for axis in "xy"))
    return (apart[:, [site in sites for site in IDS]] <= radius).any(axis=1)


def covered(sites, radius):
    return int(PLACES["weight"].to_numpy() @ reached(sites, radius))


def cost(sites):
    return sum(COSTS[site] for site in sites)


def changes(sites):
    return len(sites ^ TODAY)


@dataclass(frozen=True)
class Mind:
    """`choice` is an option, None, or a measure with its value, such as (changes, 2); or (None, sites)."""

    radius: int = 25
    budget: int = 0
    locks: frozenset = frozenset()
    choice: object = None
    page: str = "Advice"
    lists_advice: bool = True

    def allowed(self, is_advice):
        plans = (frozenset(some) for size in range(len(IDS) + 1) for some in combinations(IDS, size))
        most = cost(TODAY) * (1 + self.budget / 100) if is_advice else np.inf
        return [p for p in plans if cost(p) <= most and all((s in p) == is_open for s, is_open in self.locks)]

    def stairs(self, measure):
        """The most that is covered, by each value of the measure at which that rises."""
        best = {}
        for plan in sorted(
            self.allowed(measure is changes), key=lambda p: (measure(p), -covered(p, self.radius))
        ):
            if covered(plan, self.radius) > max(best.values(), default=-1):
                best[measure(plan)] = covered(plan, self.radius)
        return best

    def advised(self):
        ladder = self.stairs(changes)
        least, most = min(ladder.values()), max(ladder.values())
        return next(n for n, people in ladder.items() if people - least >= 0.8 * (most - least))

    def harmless(self):
        before = reached(TODAY, self.radius)
        return [plan for plan in self.allowed(True) if reached(plan, self.radius)[before].all()]

    def option_with(self, number):
        """A rung that is also an option is chosen as that option."""
        if number in (self.advised(), 0):
            return "Advised" if number == self.advised() else "Keep today"
        best = max(((covered(p, self.radius), -changes(p)) for p in self.harmless()), default=None)
        return "Nobody loses" if best == (self.stairs(changes)[number], -number) else None

    def expects(self, sites):
        """Whether these are the plan last chosen. Where plans tie, any of them will do."""
        choice = self.choice or ("Advised" if self.lists_advice else None)
        if choice == "Nobody loses":
            best = max((covered(plan, self.radius) for plan in self.harmless()), default=None)
            return (
                sites is None
                if best is None
                else sites in self.harmless() and covered(sites, self.radius) == best
            )
        if choice is None:
            return self.stairs(cost).get(cost(sites)) == covered(sites, self.radius)
        measure, value = {"Keep today": (None, TODAY), "Advised": (changes, self.advised())}.get(
            choice, choice
        )
        if measure is None:
            return sites == value
        stairs = self.stairs(measure)
        level = max((each for each in stairs if each <= value), default=min(stairs))
        is_best = (measure(sites), covered(sites, self.radius)) == (level, stairs[level])
        return is_best and sites in self.allowed(measure is changes)

    def asking(self, **question):
        """A place on the front means nothing under another radius or budget; a number of changes does."""
        asked = replace(self, **question)
        is_lost = isinstance(self.choice, tuple) and self.choice[0] is cost and "locks" not in question
        return replace(asked, choice=None) if is_lost and asked != self else asked


@dataclass(frozen=True)
class Sight:
    """What one page shows; None for a part that it lacks. `files` are the open sites of each download."""

    headline: str | None
    table: int | None = None
    map: frozenset | None = None
    files: tuple = ()
    price: str = ""


def open_on_map(marks):
    return frozenset(mark["id"] for mark in marks if re.search("kept|opened", mark["kind"]))


def open_in_csv(content):
    rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    return frozenset(row["site"] for row in rows if row["open"].lower() in ("yes", "true", "1"))


def check(mind, sight, sites):
    """`sites` are those of the file that someone else downloads from the same address."""
    assert mind.expects(sites), (mind, sites)
    if sites is None:
        assert (sight.headline, sight.map, sight.files) == (None, None, ())
        return
    people = covered(sites, mind.radius)
    gain = re.search(r"(\d+) (more|fewer) (?:people|person) covered", sight.headline)
    told = int(gain[1]) * (1 if gain[2] == "more" else -1) if gain else 0
    assert told == people - covered(TODAY, mind.radius), (mind, sight)
    assert sight.headline.startswith("Keep today") == (sites == TODAY), (mind, sight)
    assert sight.table in (None, people) and {sight.map, *sight.files} <= {None, sites}, (mind, sight, sites)


def next_action(chance, mind, shown):
    """The driver's method, its arguments, and the mind after it. `shown` is None until the page rests."""
    page = chance.choice([each for each in PAGES if each != mind.page])
    lists_advice = {"Advice": True, "Trade-offs": False}.get(page, mind.lists_advice)
    radius = chance.choice([each for each in (25, 30) if each != mind.radius])
    actions = [
        ("go_to", [page], replace(mind, page=page, lists_advice=lists_advice)),
        ("set_radius", [radius], mind.asking(radius=radius)),
    ]
    if mind.page == "Advice":
        budget, option = chance.choice([b for b in BUDGETS if b != mind.budget]), chance.choice(OPTIONS)
        actions += [("set_budget", [budget], mind.asking(budget=budget))]
        if shown is not None or not mind.locks:
            actions += [("pick_option", [option], replace(mind, choice=option))] * 2
    if shown is None:
        return chance.choice(actions)
    site, is_open = chance.choice(IDS), chance.random() < 0.5
    others = frozenset(lock for lock in mind.locks if lock[0] != site)
    if mind.page in ("Advice", "Trade-offs"):
        actions += [("find_town", [chance.choice(list(PLACES["id"]))], mind)]
        if len(mind.locks) < 2 and (site, is_open) not in mind.locks:
            actions += [("lock", [site, is_open], mind.asking(locks=others | {(site, is_open)}))] * 2
    for lock in sorted(mind.locks)[:1]:
        actions += [("undo", list(lock), mind.asking(locks=mind.locks - {lock}))]
    if mind.page == "Advice" and (rungs := [n for n in mind.stairs(changes) if n != changes(shown)]):
        number = min(rungs, key=lambda n: (abs(n - changes(shown)), chance.random()))
        choice = mind.option_with(number) or (changes, number)
        actions += [("slide", [number, changes(shown)], replace(mind, choice=choice))] * 2
    if mind.page == "Trade-offs":
        costs = list(mind.stairs(cost))
        number = chance.choice([n for n, each in enumerate(costs[:6], 1) if each not in (0, cost(shown))])
        actions += [("pick_plan", [number], replace(mind, choice=(cost, costs[number - 1])))] * 2
    if mind.page == "What if" and (closed := sorted(set(IDS) - shown)):
        site = chance.choice(closed)
        actions += [("open_by_hand", [site], replace(mind, choice=(None, shown | {site})))] * 3
    return chance.choice(actions)


def walk(driver, elsewhere, seed, steps, hurry=0.25):
    """Now and then the visitor does not wait for the page, goes back, or reloads."""
    chance, mind, done = random.Random(seed), Mind(), []

    def look():
        sight = driver.sight()
        theirs = elsewhere(driver.address())
        check(mind, sight, sites := next(iter(theirs.files), None))
        assert (theirs.headline, theirs.price) == (sight.headline, sight.price), mind
        return sites

    try:
        shown, is_at_rest = look(), True
        for _ in range(steps):
            before, address, was_at_rest = mind, driver.address(), is_at_rest
            name, arguments, mind = next_action(chance, mind, shown if is_at_rest else None)
            done.append((name, *arguments))
            if getattr(driver, name)(*arguments) is False:  # the page does not offer it
                mind = before
            if not (is_at_rest := name == "go_to" or chance.random() > hurry):
                continue
            shown, whim = look(), chance.random()
            if whim < 0.15 and was_at_rest and driver.address() != address and name != "lock":
                done.append("back")
                driver.back()
                mind = before
                shown = look()
            elif whim > 0.93:
                done.append("reload")
                driver.reload()
                shown = look()
    except Exception as error:
        error.add_note(f"With seed {seed}, after {done}")
        raise
    return done
