"""Scans against enumeration: narrow and wide, at any duals, and within whole solves."""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from questions import check, random_limit, used
from sampling import first
from scipy import sparse
from scipy.optimize import linprog
from truth import Instance

import dss
from dss.engines import strategy
from dss.engines.archive import judge
from dss.engines.claims import Findings
from dss.engines.clock import Clock
from dss.engines.methods.decision_diagram import diagram
from dss.engines.methods.decision_diagram import scan as scanning
from dss.engines.methods.decision_diagram.cover import Cover
from dss.engines.methods.decision_diagram.route import orders, route_along
from dss.engines.methods.dual_simplex.brancher import Brancher
from dss.engines.methods.first_front.by_diagrams import DiagramFront
from dss.engines.run import Options
from dss.engines.strategy import begin
from dss.engines.tuning import Tuning
from dss.formulation.layout import Layout
from dss.question.named_models import pose
from dss.solving import Solve

SITES = 11
PLANS = np.array(list(product((0, 1), repeat=SITES)))


def random_cover(seed):
    """A street, with hard rows, refunds and duals that need not be good."""
    draw = np.random.default_rng(seed)
    rows, budgets = draw.choice([6, 30, 150]), draw.integers(3)
    along, at = np.sort(draw.random(rows)), draw.random(SITES)
    reach = (np.abs(along[:, None] - at) < draw.uniform(0.1, 0.3)) & (draw.random((rows, SITES)) < 0.8)
    reach[np.arange(rows), np.abs(along[:, None] - at).argmin(axis=1)] = True
    weight = np.where(draw.random(rows) < draw.choice([0, 0.1]), np.inf, draw.integers(1, 9, rows))
    cost = draw.integers(draw.choice([-2, 0]), draw.choice([1, 6]), SITES).astype(float)
    spending = draw.integers(draw.choice([-1, 1]), draw.choice([2, 5]), (SITES, budgets)).astype(float)
    prices = draw.uniform(0, rows / 5, budgets) * (draw.random(budgets) < 0.8)
    worth = np.minimum(weight, 9) * draw.random(rows)
    cover = Cover(7.0, cost, sparse.csr_array(1.0 * reach), weight, spending, None, None, prices, worth)
    return cover.at_prices(prices, Clock()) if seed % 2 else cover


def costs_of(cover, plans):
    missed = (plans @ cover.reach.T.toarray()) == 0
    return cover.constant + plans @ cover.cost + np.where(missed, cover.weight, 0).sum(axis=1)


def assert_accounts_for_every_plan(cover, outcome):
    listed = cover.base + outcome.waste - outcome.spent @ cover.prices
    assert (outcome.opened @ cover.spending == outcome.spent).all()
    assert (costs_of(cover, outcome.opened.astype(int)) <= listed + 1e-6).all()
    costs, spent = costs_of(cover, PLANS), PLANS @ cover.spending
    is_matched = ((listed <= costs[:, None]) & (outcome.spent <= spent[:, None]).all(axis=2)).any(axis=1)
    assert (is_matched | (costs + spent @ cover.prices >= cover.base + outcome.floor)).all()


@pytest.mark.parametrize("seeds", first(1, [range(start, start + 40) for start in range(0, 1000, 40)]))
def test_a_scan_of_any_width_accounts_for_every_plan(seeds, monkeypatch):
    for seed in seeds:
        draw, cover = random.Random(seed), random_cover(seed)
        monkeypatch.setattr(scanning, "ROWS_PER_STRIDE", draw.choice([1, 3, 8]))
        shuffled = np.random.default_rng(seed).permutation(len(cover.weight))
        for order, width in product([draw.choice(orders(cover)), shuffled], [1, 3, 12, 3000]):
            most_waste, margin = draw.choice([np.inf, 5, 40]), draw.choice([np.inf, 0, 3])
            route, bounds = route_along(cover, order), draw.random() < 0.8
            assert_accounts_for_every_plan(
                cover, scanning.scan(route, width, most_waste, margin, bounds, Clock())
            )
        whole = scanning.scan(route, 100_000, np.inf, np.inf, True, Clock())
        assert whole.floor == np.inf
        assert_accounts_for_every_plan(cover, whole)


@pytest.mark.parametrize("strides", [0, 1, 5])
def test_a_scan_that_is_cut_short_still_bounds(strides, monkeypatch):
    monkeypatch.setattr(scanning, "WORK_PER_SLICE", 1)
    for seed in range(10):
        cover, calls = random_cover(seed), iter(range(10**6))
        clock = Clock().until(lambda calls=calls: next(calls) >= strides)
        outcome = scanning.scan(route_along(cover, orders(cover)[0]), 20, np.inf, 2.0, True, clock)
        assert_accounts_for_every_plan(cover, outcome)


def test_other_prices_get_the_best_bound_that_they_allow():
    for seed in range(0, 20, 2):
        cover = random_cover(seed)
        rows, is_soft = len(cover.weight), np.isfinite(cover.weight)
        relaxed = linprog(
            np.append(cover.cost + cover.spending @ cover.prices * 2, np.where(is_soft, cover.weight, 0)),
            -np.hstack([cover.reach.toarray(), np.diag(1.0 * is_soft)]),
            -np.ones(rows),
            bounds=(0, 1),
        )
        repriced = cover.at_prices(cover.prices * 2, Clock())
        assert repriced.base == pytest.approx(cover.constant + relaxed.fun, abs=1e-3)


@pytest.fixture
def scans(monkeypatch):
    """Every box is scanned, from the least width on. Gives, for each scan, whether its box was settled."""
    settled, rounds = [], diagram.DecisionDiagram.rounds

    def noted(self):
        yield from rounds(self)
        settled.append(self.box.done)

    monkeypatch.setattr(Brancher, "search", lambda *arguments, **options: None)
    monkeypatch.setattr(Brancher, "fixed", property(lambda self: self.program.slots.ranges))
    monkeypatch.setattr(diagram.DecisionDiagram, "rounds", noted)
    monkeypatch.setattr(diagram, "FIRST_WIDTH", 2)
    return settled


QUESTIONS = [
    (["coverage"], ["count"]),
    (["cost", "coverage"], []),
    (["count", "uncovered"], ["cost(column=upkeep)"]),
    (["changes", "coverage"], ["count"]),
    (["count", "max_distance"], []),
    (["cost(column=upkeep)", "count", "coverage"], []),
    (["coverage"], ["cost", "opened", "count"]),
    (["change_cost", "lost_coverage"], []),
    (["cost", "coverage"], ["backup"]),
    (["count", "risk"], ["closed"]),
]


def street(seed):
    instance = Instance.with_today(seed, points=24, sites=9)
    instance.parameters |= {"radius": random.Random(seed).choice([2, 3, 4])}
    return instance


@pytest.mark.parametrize("seed", first(len(QUESTIONS), range(30 * len(QUESTIONS))))
def test_fronts_by_scanning(scans, seed):
    draw, instance = random.Random(seed), street(seed)
    objectives, limited = QUESTIONS[seed % len(QUESTIONS)]
    limits = [random_limit(draw, instance, key, draw.choice(["<=", "<=", None])) for key in limited]
    check(
        instance,
        objectives,
        limits,
        then=["cost(column=upkeep)"] * (seed % 7 == 0 and len(objectives) < 3),
        local_search=seed % 3 == 0,
    )


def town(seed, **more):
    draw, places, sites = np.random.default_rng(seed), 400, 90
    demand, candidates = (
        pd.DataFrame({"id": range(count), "x": draw.uniform(0, 60, count), "y": draw.uniform(0, 12, count)})
        for count in (places, sites)
    )
    demand["weight"], candidates["cost"] = draw.integers(1, 100, places), draw.integers(3, 7, sites)
    return dss.Scenario(demand, candidates, parameters={"radius": 4}, **more)


@pytest.mark.parametrize("seed", first(1, range(8)))
@pytest.mark.parametrize(("budget", "most"), [("count", 18), ("cost", 60)])
def test_scans_settle_a_front_of_many_words_as_branching_does(request, monkeypatch, seed, budget, most):
    problem = pose(town(seed), [budget, "coverage"], limits=f"{budget} <= {most}")
    branched = Solve(problem, Options("exact", tuning=Tuning(decision_diagram=False))).finish()
    settled = request.getfixturevalue("scans")
    monkeypatch.setattr(diagram, "FIRST_WIDTH", 100)
    scanned = Solve(problem, Options("exact", tuning=Tuning(local_search=False))).finish()
    assert scanned.status == branched.status == "complete"
    assert [plan.values for plan in scanned] == [plan.values for plan in branched]
    assert sum(settled) > 0.7 * len(settled) > 2


@pytest.mark.parametrize("then", [[], ["expected_coverage(busy=auto)"]], ids=["narrowed", "by size"])
@pytest.mark.parametrize("seed", first(2, range(12)))
def test_what_holds_for_one_box_is_not_said_of_its_neighbours(monkeypatch, seed, then):
    """Sites that are fixed, and a fleet that is capped, for one budget alone."""
    scenario = town(seed, operations={"calls_per_hour": 1, "service_minutes": 30}, unit="min")
    problem = pose(scenario, ["cost", "coverage"], limits="cost <= 50", then=then)
    front = Solve(pose(scenario, ["cost", "coverage"], limits="cost <= 50"), Options("exact")).finish()
    best = np.array([[plan.values["cost"], -plan.values["coverage"]] for plan in front])
    monkeypatch.setattr(
        strategy, "BRANCHING", replace(strategy.BRANCHING, before_fixing=0, before_diagrams=0)
    )
    monkeypatch.setattr(diagram, "MARGIN", 3)
    monkeypatch.setattr(diagram, "BEYOND", 3)
    lane = begin(problem, Options(), Clock()).lanes[0]
    for cost, value in best[3::2]:
        upper = np.append([cost, value + 20], problem.worst[2:])
        box = lane.optimise(upper, 1, Clock())
        assert box.best.signed[1] == value
        assert not any((best <= empty.upper[:2]).all(axis=1).any() for empty in box.findings.empty)


@pytest.mark.parametrize("seed", first(2, range(20)))
def test_a_first_front_by_diagrams_changes_no_front(monkeypatch, seed):
    monkeypatch.setattr(strategy, "MANY_SITES", 0)
    front = check(street(seed), [["cost(column=upkeep)", "count"][seed % 2], "coverage"])
    assert "decision_diagram_front" in used(front)


@pytest.mark.parametrize("seed", first(1, range(8)))
def test_a_first_front_by_diagrams_betters_poor_plans_and_bounds_truly(seed):
    problem = pose(town(seed), ["cost", "coverage"], limits="cost <= 60")
    front = Solve(problem, Options("exact", tuning=Tuning(decision_diagram=False))).finish()
    best = np.array([[plan.values["cost"], -plan.values["coverage"]] for plan in front])
    run = begin(problem, Options(jobs=2), Clock())
    run.absorb(Findings([judge(problem, Layout(1 * (np.arange(90) < count))) for count in range(1, 10)]))
    budgets = run.archive.values[:, 0].copy()
    (method := DiagramFront()).work(run, Clock())
    assert method.has_paid
    assert (run.ledger.best_possible(best, 1) <= best[:, 1]).all()
    found, optimal = (
        np.array([values[values[:, 0] <= budget, 1].min() for budget in budgets])
        for values in (run.archive.values, best)
    )
    assert (found == optimal).mean() > 0.5


@pytest.mark.parametrize("is_scanned", [True, False])
@pytest.mark.parametrize("seed", first(4, range(120)))
def test_the_least_spending_for_some_cover(request, monkeypatch, seed, is_scanned):
    monkeypatch.setattr(strategy, "BRANCHING", replace(strategy.BRANCHING, before_diagrams=0))
    if is_scanned:
        request.getfixturevalue("scans")
    draw, instance = random.Random(seed), street(seed)
    cover, relation = draw.choice(
        [("coverage", ">="), ("uncovered", "<="), ("backup", ">="), ("gradual_coverage", ">=")]
    )
    limits = [random_limit(draw, instance, cover, relation)]
    limits += [random_limit(draw, instance, "count")] * (seed % 3 == 0)
    objective = draw.choice(["cost", "count", "changes", "change_cost", "max_distance"])
    for on in (True, False):
        check(instance, [objective], limits, local_search=seed % 2 == 0, budget_bisection=on)
