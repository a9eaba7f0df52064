"""Neighbours far from a road walk straight to each other."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx
from tiny_maps import degrees, square

import dss
from dss.travel.extract import travel


@pytest.mark.parametrize("is_large", [False, True])
def test_times_agree_with_arithmetic_however_they_are_asked_for_or_saved(town, monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr(travel, "_LIGHT", 0)
        monkeypatch.setattr(travel, "_TOO_SLOW_TO_SAVE", 0)
    town.road((-1, 0), (10, 0))
    draw = np.random.default_rng(0)
    points, sites = (draw.uniform((0, -2), (9, 2), (count, 2)) for count in (40, 24))
    apart = np.linalg.norm(points[:, None] - sites, axis=2)
    legs = np.abs(points[:, 1, None]) + np.abs(sites[:, 1])
    truth = np.where(apart < legs - 0.001, 12 * apart, 12 * legs + np.abs(points[:, 0, None] - sites[:, 0]))
    assert 0.1 < (apart < legs).mean() < 0.9
    scenario = town.scenario(points.tolist(), sites.tolist())
    is_open = np.arange(24) % 2 == 0
    for found in (scenario.travel, dss.Scenario.from_dict(scenario.to_dict()).travel):
        distance, site = found.nearest(is_open)
        assert distance[:, 0] == approx(truth[:, is_open].min(axis=1), abs=0.01)
        assert (site[:, 0] == 2 * truth[:, is_open].argmin(axis=1)).all()
        assert len(found.within(15)) == (truth <= 15).sum()
        assert found.between(*np.indices(truth.shape)) == approx(truth, abs=0.01)


def test_in_lengths_and_when_cut_off_but_not_without_the_walk_to_the_road(town):
    town.road((-1, 0), (10, 0))
    assert town.minutes((0, 4), (0.1, 4), unit="km") == approx([0.1], abs=0.001)
    assert town.minutes((0, 4), (0.1, 4), walk_to_road=False) == approx([0.1], abs=0.001)
    assert town.minutes((0, 9), (0, 11), (0, 20), (0, 0)) == approx([24, math.inf, 108], abs=0.01)


def test_never_across_the_coast(town):
    town.road((-5, 0), (5, 0))
    town.way((-0.01, 30), (-0.01, 1), (0.01, 1), (0.01, 30), natural="coastline")
    assert town.minutes((-0.5, 4), (0.5, 4), (-1.5, 4)) == approx([48 + 1 + 48, 12], abs=0.01)


def test_a_flood_closes_the_walk_too(town, monkeypatch):
    monkeypatch.setattr(travel, "_CELLS_KEPT", 0)
    town.road((-5, 0), (5, 0))
    flood = shapely.geometry.mapping(shapely.Polygon([degrees(*spot) for spot in square(0, 4, 0.1)]))
    scenario = town.scenario([(0.5, 4), (-1.5, 4)], [(-0.5, 4)], situations={"flood": {"area": flood}})
    for each in (scenario, dss.Scenario.from_dict(scenario.to_dict())):
        assert each.travel.between([0, 1], 0) == approx([12, 12], abs=0.01)
        assert each.during("flood").travel.between([0, 1], 0) == approx([97, 12], abs=0.01)
