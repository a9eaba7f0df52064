"""Every kind of travel against a plain calculation, both with and without the dense shortcut."""

import math

import numpy as np
import pandas as pd
import pytest

from dss import InputError
from dss.base import size_limits
from dss.scenario import Scenario
from dss.travel import base

POINTS, SITES = 23, 9


def places(prefix, count, **columns):
    return pd.DataFrame({"id": [f"{prefix}{number}" for number in range(count)], **columns})


def plane(rng):
    points, sites = rng.integers(0, 5, (POINTS, 2)), rng.integers(0, 5, (SITES, 2))
    frames = [
        places(name, len(xy), x=xy[:, 0] / 10, y=xy[:, 1] / 10) for name, xy in (("p", points), ("s", sites))
    ]
    return Scenario(*frames), np.sqrt(((points[:, None] - sites) ** 2).sum(axis=2)) / 10


def globe(rng):
    points, sites = (rng.uniform([-180, -90], [180, 90], (count, 2)) for count in (POINTS, SITES))
    frames = [places(name, len(xy), lon=xy[:, 0], lat=xy[:, 1]) for name, xy in (("p", points), ("s", sites))]
    lon, lat = np.moveaxis(np.radians(points[:, None] - sites), 2, 0)
    haversine = (
        np.sin(lat / 2) ** 2
        + np.outer(*(np.cos(np.radians(xy[:, 1])) for xy in (points, sites))) * np.sin(lon / 2) ** 2
    )
    return Scenario(*frames), 2 * 6371.0088 * np.arcsin(np.sqrt(haversine))


def table(rng):
    truth = rng.choice([0, 1, 2.5, 4, np.inf], (POINTS, SITES))
    demand, sites = places("p", POINTS), places("s", SITES)
    wide = pd.DataFrame(truth, index=demand["id"].tolist(), columns=sites["id"])
    return Scenario(demand, sites, wide.sample(frac=1, random_state=1)), truth


def roads(rng):
    nodes, direction = 12, rng.choice(["to-demand", "to-site"])
    tail, head = (
        np.concatenate([np.arange(nodes), rng.integers(0, nodes, 8)]),
        rng.integers(0, nodes, nodes + 8),
    )
    tenths, oneway = rng.integers(0, 5, len(tail)), rng.random(len(tail)) < 0.5
    trip = np.where(np.eye(nodes), 0, np.inf)
    for a, b, length, one in zip(tail, head, tenths, oneway, strict=True):
        trip[a, b] = min(trip[a, b], length)
        trip[b, a] = trip[b, a] if one else min(trip[b, a], length)
    for via in range(nodes):
        trip = np.minimum(trip, trip[:, [via]] + trip[via])
    at_point, at_site = rng.integers(0, nodes, POINTS), rng.integers(0, nodes, SITES)
    network = pd.DataFrame({"from": tail, "to": head, "distance": tenths / 10, "oneway": oneway})
    frames = places("p", POINTS, node=at_point), places("s", SITES, node=at_site)
    truth = (trip if direction == "to-site" else trip.T)[np.ix_(at_point, at_site)] / 10
    return Scenario(*frames, network=network, direction=str(direction)), truth


@pytest.mark.parametrize("dense_cells", [base.DENSE_CELLS, 50])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [plane, globe, table, roads])
def test_all_methods_agree_with_the_truth(kind, seed, dense_cells, monkeypatch):
    monkeypatch.setattr(base, "DENSE_CELLS", dense_cells)
    rng = np.random.default_rng(seed)
    scenario, truth = kind(rng)
    travel = scenario.travel
    measured = travel.between(*np.indices(truth.shape))
    np.testing.assert_allclose(measured, truth, rtol=1e-11)
    assert len(np.unique(measured)) == len(np.unique(truth)), "equal distances must be exactly equal"
    ranked = [sorted((d, site) for site, d in enumerate(row) if d < math.inf) for row in measured]
    for radius in [0, *rng.choice(measured.ravel(), 4), math.inf, 0.3]:
        pairs = travel.within(radius)
        expected = [(point, d, site) for point, row in enumerate(ranked) for d, site in row if d <= radius]
        assert list(zip(pairs.point, pairs.distance, pairs.site, strict=True)) == expected
    for k, share in [(1, 0), (1, 0.6), (2, 1), (3, 0.3), (SITES + 1, 1)]:
        opened = rng.random(SITES) < share
        expected = [([pair for pair in row if opened[pair[1]]] + [(math.inf, -1)] * k)[:k] for row in ranked]
        np.testing.assert_array_equal(np.dstack(travel.nearest(opened, k)), expected)
    restored = Scenario.from_dict(scenario.to_dict()).travel
    np.testing.assert_array_equal(restored.between(*np.indices(truth.shape)), measured)


@pytest.mark.parametrize("kind", [plane, roads])
def test_too_many_pairs_are_refused(kind, monkeypatch):
    travel = kind(np.random.default_rng(0))[0].travel
    monkeypatch.setattr(base, "DENSE_CELLS", 50)
    monkeypatch.setattr(size_limits, "PAIRS", 40)
    with pytest.raises(InputError, match="Too many pairs"):
        travel.within(100)


def test_speed_and_detour_give_labelled_estimates():
    demand, sites = places("p", 1, x=[0], y=[0]), places("s", 1, x=[3000], y=[4000])
    travel = Scenario(demand, sites, speed="30 km/h", detour=1.2, coordinate_unit="m").travel
    assert (travel.between(0, 0), travel.unit, travel.estimated) == (pytest.approx(12), "min", True)
    assert "estimated" in travel.description
    assert not Scenario(demand, sites).travel.estimated
    with pytest.raises(InputError, match="coordinate_unit"):
        Scenario(demand, sites, speed=30)
    with pytest.raises(InputError, match="speed"):
        Scenario(*[places("p", 1, lat=[0], lon=[0])] * 2, unit="min")


def test_a_place_off_the_network_is_named():
    network = pd.DataFrame({"from": ["p0"], "to": ["s0"], "distance": [1]})
    with pytest.raises(InputError, match=r"row 2.*'p1'.*no such node"):
        Scenario(places("p", 2), places("s", 1), network=network)


def test_a_matrix_with_numbers_for_ids():
    demand, sites = pd.DataFrame({"id": [2, 1, 0]}), pd.DataFrame({"id": [0, 1]})
    travel = Scenario(demand, sites, pd.DataFrame([[0, 1], [2, 0], [1, 2]])).travel
    assert travel.between(*np.indices((3, 2))).tolist() == [[1, 2], [2, 0], [0, 1]]
