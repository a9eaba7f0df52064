"""`where`, against the same criterion on an instance that has only those places."""

import random
from itertools import product

import numpy as np
import pandas as pd
import pytest
from link_truth import DISTANCES, LINK_CRITERIA, link_sets, linked_instance, linked_value
from questions import check, random_limit
from sampling import every
from situation_truth import WHENS, Situated, when
from truth import assert_is_front, close, pareto
from unit_truth import Fleet
from zone_truth import KEYS, OVER_SITES, Zoned, only, where, with_zones

import dss
from dss.criteria import CRITERIA as CATALOGUE
from dss.question.named_models import pose

SOLVERS = ["auto", "glpk", "highs"]
LINEAR = [key for key in KEYS if key != "expected_loss"]


def ids(plan):
    return [f"s{j}" for j in plan]


@pytest.mark.parametrize("seed", every(6, range(6)))
def test_every_value(seed):
    case, keys = Zoned.random(seed), [where(key, "north") for key in KEYS]
    for plan in random.Random(seed).sample(case.plans(), 2):
        values = dss.evaluate(case.scenario(), ids(plan), keys).values
        assert [key for key in keys if not close(values[key], case.value(key, plan))] == []


@pytest.mark.parametrize("role", every(22, list(product(LINEAR, SOLVERS))))
def test_in_every_role(role):
    seed = 10 * KEYS.index(role[0]) + SOLVERS.index(role[1])
    draw, case, key = random.Random(seed), Zoned.random(seed), where(role[0], "north")
    other, unaided = "cost(column=upkeep)", {"solver": role[1], "local_search": False}
    check(case, [other, key], **unaided)
    for relation in ("<=", ">=", "=="):
        check(case, [other], [random_limit(draw, case, key, relation)], **unaided)
    check(case, ["opened"], [("count", ">=", 2)], then=[key], **unaided)


@pytest.mark.parametrize("key", every(21, KEYS))
def test_by_search(key):
    case, keys = Zoned.random(KEYS.index(key)), ["coverage", where(key, "north")]
    front = dss.solve(case.scenario(), keys, method="nsga2")
    for point in pareto([tuple(case.value(each, plan) for each in keys) for plan in case.plans()], keys):
        assert any(tuple(plan.values.values()) == pytest.approx(point) for plan in front)


@pytest.mark.parametrize("name", every(4, OVER_SITES))
def test_over_sites_that_hold_several_units(name):
    seed = OVER_SITES.index(name)
    case = Zoned(with_zones(Fleet.holding(seed, [1, 2, 3, 2]), seed))
    check(case, [where(name, "north"), "backup"], [("units", "<=", 5)], solver=SOLVERS[seed % 3])


@pytest.mark.parametrize("seed", every(8, range(8)))
def test_with_when_the_worst_is_scaled_to_the_zone(seed):
    whole = Situated(Zoned.random(seed).whole, seed)
    whole.night[0] += 1
    part, kept = Situated.__new__(Situated), [p["zone"] == "north" for p in whole.normal.demand]
    vars(part).update(vars(whole), normal=only(whole.normal, "north"))
    part.night, part.detour = (np.array(rows)[kept].tolist() for rows in (whole.night, whole.detour))
    part.during = {pair: part._during(*pair) for pair in whole.during}
    keys = [when(key, each) for key, each in product(KEYS, WHENS) if key.split("(")[0] not in OVER_SITES]
    plan = random.Random(seed).choice(whole.plans())
    values = dss.evaluate(whole.scenario(), ids(plan), [where(key, "north") for key in keys]).values
    assert [key for key in keys if not close(values[where(key, "north")], part.value(key, plan))] == []
    keys = ["count", where(key := when("coverage", WHENS[-1 - seed % 4]), "north")]
    points = [(len(plan), part.value(key, plan)) for plan in whole.plans()]
    assert_is_front(dss.solve(whole.scenario(), keys, solver=SOLVERS[seed % 3]), pareto(points, keys))
    at_night = dss.evaluate(whole.scenario(), ids(plan), where("coverage", "north"), when="night")
    assert list(at_night.values.values()) == [pytest.approx(part.value("coverage(when=night)", plan))]


@pytest.mark.parametrize("seed", every(30, range(90)))
def test_all_places_take_capacity_and_only_the_zone_is_measured(seed):
    draw = random.Random(seed)
    allocation = ["capacitated", "capacitated", "cooperative", "reliable", "free"][seed % 5]
    instance = with_zones(linked_instance(seed, allocation), seed)
    name = draw.choice(LINK_CRITERIA + DISTANCES * (allocation == "capacitated"))
    keys, points = ["cost", where(name, "north")], []
    for plan in instance.plans():
        for links in link_sets(instance, plan, allocation, name == "served"):
            own = [link for link in links if instance.demand[link[0]]["zone"] == "north"]
            points.append((instance.value("cost", plan), linked_value(instance, name, plan, own, allocation)))
    front = dss.solve(instance.scenario(), keys, allocation=allocation, solver=SOLVERS[seed % 3])
    assert_is_front(front, pareto(points, keys))
    saved = dss.Front.from_dict(front.to_dict())
    assert [saved.evaluate(plan).values for plan in saved] == [pytest.approx(p.values) for p in front]


def towns(**more):
    places = pd.DataFrame(
        {
            "id": list("abcd"),
            "x": [0, 1, 6, 20],
            "y": 0,
            "weight": [10, 30, 20, 40],
            "group": ["North", "North", "South", "South"],
            "Call class": [1, 2, 2, 1],
        }
    )
    sites = places[["id", "x", "y", "group"]].assign(capacity=[10, 60, 60, 60])
    return dss.Scenario(places, sites, **{"unit": "km", "parameters": {"radius": 2}, **more})


@pytest.mark.parametrize(
    ("typed", "value", "label"),
    [
        ("North", 40, "People covered in North"),
        ("north", 40, "People covered in North"),
        ('"call_class=1"', 10, "People covered whose Call class is 1"),
        ("Call class=2.0", 30, "People covered whose Call class is 2"),
        ("[North, South]", 40, "People covered in North or South"),
        ('[North, "Call class=2"]', 30, "People covered in North whose Call class is 2"),
    ],
)
def test_ways_to_select(typed, value, label):
    scored = dss.evaluate(towns(), ["a"], key := f"coverage(where={typed})")
    assert (scored.values[key], scored.measures[key].label) == (value, label)


def test_a_percentage_is_of_the_weight_that_is_left_and_today_is_the_zones():
    scenario = towns().replace(status={"c": "existing"})
    limits = ["coverage(where=South) >= 50%", "coverage(where=South) >= today + 50%"]
    assert [limit.number for limit in pose(scenario, "count", limits=limits).limits] == [30, 30]


def test_a_duty_to_cover_one_zone_keeps_only_its_links_short():
    options = {"allocation": "capacitated", "limits": ["uncovered(where=North) == 0", "count <= 2"]}
    plan = dss.solve(towns(), "count", **options).plans[0]
    assert {link.point: link.site for link in plan.links}["b"] == "b" and len(plan.sites) == 2


def test_every_call_keeps_the_units_busy_whichever_are_counted():
    scenario = towns(unit="min", operations={"calls_per_hour": 1, "service_minutes": 30, "queue": False})
    keys = ["on_time(where=North)", "expected_coverage(where=North)"]
    values = dss.evaluate(scenario, ["a"], keys).values
    assert values[keys[0]] == pytest.approx(1 / (1 + 0.5), abs=0.005)  # Erlang's loss formula for one unit
    assert values[keys[1]] == 40 * 0.5


def test_a_criterion_of_ones_own(monkeypatch):
    class Heavy(dss.Criterion):
        name, sense = "heavy", "max"

        def __init__(self, setting):
            super().__init__(setting)
            self.worth = setting.weight @ setting.reach()

        def score(self, plan):
            return self.worth @ plan.open

        def formulate(self, model):
            return sum(worth * site for worth, site in zip(self.worth, model.open, strict=True))

    monkeypatch.setitem(CATALOGUE, "heavy", Heavy)
    for method in ("exact", "nsga2"):
        front = dss.solve(towns(), ["count", "heavy(where=South)"], method=method)
        assert [tuple(plan.values.values()) for plan in front] == [(0, 0), (1, 40), (2, 60)]


def test_columns_outlast_merging_and_saving(tmp_path):
    (tmp_path / "calls.csv").write_text(
        "id,x,y,urgency,kind\na,0.1,0.1,1,fire\nb,0.2,0.1,2,fire\nc,0.3,0.1,1,aid\n"
    )
    (tmp_path / "sites.csv").write_text("id,x,y\ns,0,0\n")
    text = '[demand]\nfile = "calls.csv"\ncell = 1\n[sites]\nfile = "sites.csv"\n[parameters]\nradius = 1\n'
    (tmp_path / "bare.toml").write_text(text)
    key = 'coverage(where="urgency=1")'
    (tmp_path / "asked.toml").write_text(f"{text}[problem]\nobjectives = ['{key}']\n")
    saved = dss.Front.from_dict(dss.solve(dss.load(tmp_path / "asked.toml")).to_dict())
    assert saved.evaluate(["s"]).values[key] == 2
    for typed, fault in ((key, "was added up"), ('coverage(where="kind=fire")', "drops the columns of text")):
        with pytest.raises(dss.InputError, match=fault):
            dss.evaluate(dss.load(tmp_path / "bare.toml"), ["s"], typed)


@pytest.mark.parametrize(
    ("key", "fault"),
    [
        ("coverage(where=Nort)", "Did you mean 'North'"),
        ('coverage(where="region=North")', "The demand table has no column 'region'"),
        ('count(where="Call class=1")', "The sites table has no column"),
        ('coverage(where=["id=a", South])', "No row of the demand table has id a and group South"),
        ("coverage(where=[])", "where cannot be"),
        ("close_pairs(apart=1, where=North)", "cannot be taken over some"),
    ],
)
def test_refusals(key, fault):
    with pytest.raises(dss.InputError, match=fault):
        pose(towns(), key)
