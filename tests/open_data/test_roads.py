"""Times over tiny extracts, against arithmetic and against a plain search."""

import heapq
import math
import pickle
import random
from itertools import pairwise, product

import numpy as np
import pytest
import shapely
from pytest import approx
from tiny_maps import degrees, square

import dss
from dss.travel.extract import region, routing, rules, source, travel
from dss.travel.extract.profiles import PROFILES
from dss.travel.extract.rules import passage

RIGHT_ANGLE = 3.75 / 60  # minutes


def near(values):
    return approx(values, abs=0.005)


@pytest.mark.parametrize(
    ("profile", "tags", "speeds"),
    [
        ("car", {}, (25, 25)),
        ("car", {"maxspeed": "30 mph"}, (38.624, 38.624)),
        ("car", {"maxspeed": "DE:urban"}, (40, 40)),
        ("car", {"maxspeed": "90;30", "surface": "gravel"}, (40, 40)),
        ("car", {"maxspeed": "signals", "maxspeed:backward": "10"}, (25, 8)),
        ("car", {"oneway": "-1"}, (0, 25)),
        ("car", {"junction": "roundabout"}, (25, 0)),
        ("car", {"access": "no"}, (0, 0)),
        ("car", {"access": "no", "motorcar": "yes"}, (25, 25)),
        ("car", {"highway": "footway"}, (0, 0)),
        ("emergency", {"access": "no", "emergency": "yes", "maxspeed": "50"}, (50, 50)),
        ("walk", {"oneway": "yes"}, (5, 5)),
        ("walk", {"highway": "motorway"}, (0, 0)),
        ("bicycle", {"oneway": "yes"}, (15, 0)),
        ("bicycle", {"oneway": "yes", "oneway:bicycle": "no"}, (15, 15)),
    ],
)
def test_what_tags_mean(profile, tags, speeds):
    assert passage({"highway": "residential", **tags}, PROFILES[profile])[:2] == near(speeds)


def test_places_join_the_segment_and_walk_to_it(town):
    town.road((0, 0), (10, 0))
    town.road((0, 0.6), (10, 0.6), highway="motorway")
    ends = (3, 0), (7, 0.5), (1, 0)
    assert town.minutes((1, 0), *ends) == near([2, 6 + 6, 0])
    assert town.minutes((1, 0), *ends, walk_to_road=False, osm=town.write("map.osm.pbf")) == near([2, 6, 0])
    assert town.minutes((1, 0), *ends, unit="km") == near([2, 6.5, 0])
    assert town.minutes((1, 0), (3, 0), speeds={"primary": 30}, unit="s") == approx([240], abs=0.1)
    assert town.minutes((1, 0), (3, 0), profile="walk") == near([24])


def test_one_way_streets_follow_the_direction(town):
    town.road((0, 0), (4, 0), (4, 1), (0, 1), (0, 0), oneway="yes")
    assert town.minutes((1, 0), (3, 0)) == near([2])
    assert town.minutes((1, 0), (3, 0), direction="to-site") == near([8])


def test_lengths_follow_the_fastest_route(town):
    town.road((0, 0), (2, 0), maxspeed="10")
    town.road((0, 0), (0, 1), (2, 1), (2, 0))
    assert town.minutes((0, 0), (2, 0), unit="km") == near([4])


def test_turns_cost_time_and_restrictions_forbid_them(town):
    west, _ = town.road((-1, 0), (0, 0)), town.road((0, 0), (1, 0), (1, 1), (0, 1))
    north = town.road((0, 0), (0, 1))
    trip = (-1, 0), (0, 0.5)
    assert town.minutes(*trip) == near([1.5 + RIGHT_ANGLE])
    town.restrict("no_left_turn", west, (0, 0), north)
    assert town.minutes(*trip) == town.minutes(*trip[::-1], direction="to-site") == near([4.5])
    assert town.minutes(*trip[::-1]) == near([1.5 + RIGHT_ANGLE])
    assert town.minutes(*trip, profile="emergency") == near([1.2 + RIGHT_ANGLE])


def test_a_restriction_over_a_way_binds_only_those_who_drive_all_of_it(town):
    first, middle, last = town.road((0, 0), (1, 0)), town.road((1, 0), (2, 0)), town.road((2, 0), (3, 0))
    town.road((1, 0), (1, 1), (2, 1), (2, 0))
    town.restrict("no_straight_on", first, middle, last)
    assert town.minutes((0, 0), (3, 0), (2, 0)) == near([5 + 2 * RIGHT_ANGLE, 2])
    assert town.minutes((1.5, 0), (3, 0)) == near([1.5])


def test_private_roads_and_bollards_are_no_short_cuts(town):
    town.road((0, 0), (0, 2), (2, 2), (2, 0))
    town.road((0, 0), (1, 0), (2, 0), access="private")
    assert town.minutes((0, 1), (2, 1), (1, 0)) == near([4, 2])
    town.ways[1][1].pop("access")
    town.node((1, 0), barrier="bollard")
    assert town.minutes((0, 0), (2, 0)) == near([6])
    assert town.minutes((0, 0), (2, 0), profile="walk") == near([24])


def test_a_fragment_is_passed_over_and_a_clipped_way_is_cut(town):
    town.road((0, 0), (5, 0), (6, 0), (9, 0), (12, 0))
    town.road((2, 0.3), (2.1, 0.3))
    clipped = town.write(clipped=[(6, 0)])
    assert town.minutes((0, 0), (2, 0.3), (10, 0), osm=clipped) == near([2 + 3.6, math.inf])


def test_islands_stay_apart_unless_a_ferry_has_a_duration(town):
    for x, half in ((0, 2), (4, 1), (0.1, 0)):
        town.way(*square(x, 0, half) if half else square(0, 3, 0.5), natural="coastline")
    town.road((-2, 1.9), (1.9, 1.9), (1.9, 0))
    town.road((4.8, 0), (4.9, 0))
    ferry = town.way((1.9, 0), (4.8, 0), route="ferry")
    scenario = town.scenario([(3.1, 0), (0, 2.6)], [(1.9, 0), (4.9, 0)])
    assert scenario.travel.between([[0], [1]], [0, 1]) == near(np.array([[math.inf, 20.5], [math.inf] * 2]))
    assert "Cut off" in scenario.warnings[0].message and "1 of 2 places (p1)" in scenario.warnings[0].message
    assert any("ferries left out" in note for note in scenario.notes)
    assert any("1,700 m at most" in note for note in scenario.notes)
    town.ways[ferry - 1][1]["duration"] = "0:30"
    assert town.minutes((1.9, 0), (4.9, 0)) == near([30.1])


def test_nobody_walks_across_a_bay(town):
    town.way((-30, 1), (30, 1), (30, 0.2), (-30, 0.2), natural="coastline")
    town.road((-5, 0), (5, 0))
    assert town.minutes((0, 0), (0, 1.2), (1, 0)) == near([math.inf, 1])
    town.road((-5, 3.2), (5, 3.2))
    assert town.minutes((1, 3.2), (0, 1.2)) == near([1 + 24])


def random_grid(town, seed):
    """Streets with random speeds, directions and banned turns, and the times that a plain search finds."""
    draw, size = random.Random(seed), 5
    corners, arcs, ways, banned = list(product(range(size), repeat=2)), {}, {}, set()
    for a, b in ((a, b) for a in corners for b in corners if a < b and math.dist(a, b) == 1):
        limit, inner = draw.choice([30, 50, 75]), all(0 < value < size - 1 for value in (*a, *b))
        one_way = inner and draw.random() < 0.5
        ways[a, b] = ways[b, a] = town.road(a, b, maxspeed=str(limit), oneway="yes" if one_way else "no")
        arcs |= dict.fromkeys([(a, b)] if one_way else [(a, b), (b, a)], 75 / limit)
    turns = [(a, b, c) for a, b in arcs for other, c in arcs if other == b and a != c]
    for a, b, c in draw.sample(turns, 15):
        town.restrict("no_left_turn", ways[a, b], b, ways[b, c])
        banned.add((a, b, c))

    def times_from(start):
        best, seen = {start: 0}, set()
        queue = sorted((time, *arc) for arc, time in arcs.items() if arc[0] == start)
        while queue:
            time, a, b = heapq.heappop(queue)
            if (a, b) not in seen:
                seen.add((a, b))
                best.setdefault(b, time)
                is_bend = set(b) <= {0, size - 1}
                for c in (
                    c
                    for other, c in arcs
                    if other == b and (a, b, c) not in banned and not (is_bend and a == c)
                ):
                    sharpness = {2: 0, 0: 1}.get(math.dist(a, c), 0.5)
                    seconds = 7.5 / (1 + math.exp(6.5 - 13 * sharpness)) + 20 * (a == c)
                    heapq.heappush(queue, (time + arcs[b, c] + seconds / 60 * (not is_bend), b, c))
        return [best.get(corner, math.inf) for corner in corners]

    return corners, np.array([times_from(start) for start in corners]).T


@pytest.mark.parametrize(("seed", "is_large"), [(0, False), (1, True)])
def test_times_agree_with_a_plain_search(town, monkeypatch, seed, is_large):
    if is_large:
        monkeypatch.setattr(travel, "_LIGHT", 0)
        monkeypatch.setattr(travel, "_TOO_SLOW_TO_SAVE", 0)
        monkeypatch.setattr(routing, "_WORTH_THREADS", 0)
    corners, truth = random_grid(town, seed)
    scenario = town.scenario(corners, corners)
    is_open = np.arange(25) % 3 == 0
    for found in (
        scenario.travel,
        dss.Scenario.from_dict(scenario.to_dict()).travel,
        pickle.loads(pickle.dumps(scenario.travel)),
    ):
        pairs = found.within(4.1)
        assert set(zip(pairs.point, pairs.site, strict=True)) == set(
            zip(*np.nonzero(truth <= 4.1), strict=True)
        )
        for k in (1, 2):
            distance, site = found.nearest(is_open, k)
            assert distance == near(np.sort(truth[:, is_open])[:, :k]) and is_open[site].all()
            assert np.take_along_axis(truth, site, 1) == near(distance)
        assert found.between(*np.indices(truth.shape)) == near(truth)
    backwards = town.scenario(corners, corners, direction="to-site").travel
    assert backwards.between(*np.indices(truth.shape)) == near(truth.T)


def test_closing_an_area_routes_around_it(town, monkeypatch):
    corners = [(0, 0), (2, 0), (2, 1), (0, 1), (0, 0)]
    for ends in pairwise(corners):
        town.road(*ends)
    scenario = town.scenario([(2, 0), (1, 0)], [(0, 0)])
    flood = shapely.Polygon([degrees(*spot) for spot in square(1, 0, 0.1)])
    closed = scenario.travel.closing(flood)
    assert closed.between([0, 1], 0) == near([4, math.inf])
    assert scenario.travel.between([0, 1], 0) == near([2, 1])
    assert scenario.travel.closing(shapely.box(0, 0, 1, 1)).between([0, 1], 0) == near([2, 1])

    with monkeypatch.context() as cached:
        cached.setattr(travel, "Router", None)
        assert scenario.travel.closing(flood).between(0, 0) == near(4)
    monkeypatch.setattr(travel, "_CELLS_KEPT", 0)
    saved, settings = dss.Scenario.from_dict(scenario.to_dict()).travel, scenario._contents.settings
    packed = scenario.travel.closing(flood).pack(scenario.travel)
    assert list(packed["arrays"]) == ["closed"]
    assert saved.unpack(packed, (2, 1), settings.travel, saved).between([0, 1], 0) == near([4, math.inf])
    with pytest.raises(dss.InputError, match="saved result"):
        saved.closing(flood)


def test_the_cache_goes_by_content_and_survives_damage(town, tmp_path, monkeypatch):
    town.road((0, 0), (5, 0))
    assert town.minutes((0, 0), (5, 0)) == near([5])
    with monkeypatch.context() as cached:
        cached.setattr(region, "take_survey", None)
        cached.setattr(travel, "Router", None)
        assert town.minutes((0, 0), (5, 0), osm=town.write("renamed.osm")) == near([5])
    for record in (tmp_path / "cache").rglob("*.npz"):
        record.write_bytes(record.read_bytes()[:200])
    assert town.minutes((0, 0), (5, 0)) == near([5])
    town.ways[0][1]["maxspeed"] = "25"
    assert town.minutes((0, 0), (5, 0)) == near([15])


def test_the_cache_does_not_serve_what_older_rules_made(town, monkeypatch):
    town.road((0, 0), (5, 0))
    with monkeypatch.context() as older:
        older.setattr(source, "method", lambda: "older code")
        older.setattr(rules, "speed_limit", lambda *_: 25)
        assert town.minutes((0, 0), (5, 0)) == near([15])
    assert town.minutes((0, 0), (5, 0)) == near([5])
