import math
from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats
from villages import run

import dss


def positions(table):
    return table[["x", "y"]].to_numpy()


@pytest.mark.parametrize("topology", ["mono-polar", "multi-polar", "uniform"])
def test_seeded_instances_whose_radii_are_percentiles(topology):
    scenario = dss.generate(topology, 60, radius_percentile=20, outer_percentile=50, seed=3)
    places = positions(scenario.demand)
    distances = np.array([math.dist(*pair) for pair in combinations(places, 2)])
    shares = [np.mean(distances <= scenario.parameters[name]) for name in ("radius", "outer_radius")]
    assert shares == pytest.approx([0.2, 0.5], abs=0.001)
    assert np.abs(places).max() <= 10 and (places == positions(scenario.sites)).all()
    assert "Made-up" in scenario.caveat
    assert scenario.demand.equals(dss.generate(topology, 60, seed=3).demand)
    assert not scenario.demand.equals(dss.generate(topology, 60, seed=4).demand)


def test_the_topologies_have_their_distributions():
    def mixture(x):
        t = stats.t(3).cdf
        return 0.8 * (t(x) - t(-10)) / (t(10) - t(-10)) + 0.2 * (x + 10) / 20

    uniform, mono, multi = (
        positions(dss.generate(t, 1500).demand) for t in ("uniform", "mono-polar", "multi-polar")
    )
    assert stats.kstest(uniform.ravel(), stats.uniform(-10, 20).cdf).pvalue > 0.01
    assert stats.kstest(mono.ravel(), mixture).pvalue > 0.01
    counts = np.histogram2d(*multi.T, bins=10, range=[[-10, 10]] * 2)[0]
    assert (counts == 0).mean() > 0.4 and multi.std(axis=0).min() > 2  # tight clusters, far apart


def test_separate_sites():
    scenario = dss.generate("uniform", 50, sites=8)
    distances = [math.dist(*pair) for pair in product(positions(scenario.demand), positions(scenario.sites))]
    assert len(scenario.sites) == 8 and sum(d <= scenario.parameters["radius"] for d in distances) == 40


@pytest.mark.parametrize(
    "bad",
    [
        {"topology": "polar"},
        {"places": 1},
        {"sites": 0},
        {"seed": -1},
        {"radius_percentile": 0},
        {"outer_percentile": 5},
    ],
)
def test_bad_input(bad):
    with pytest.raises(dss.InputError):
        dss.generate(**{"topology": "uniform"} | bad)


def test_the_command_writes_a_scenario_and_overwrites_only_when_forced(tmp_path):
    assert run("generate", "multi-polar", "--places", 30, "--seed", 2, "--out", tmp_path)[0] == 0
    assert run("generate", "uniform", "--out", tmp_path)[0] == 2
    loaded, made = dss.load(tmp_path), dss.generate("multi-polar", 30, seed=2)
    assert loaded.demand.equals(made.demand) and (loaded.parameters, loaded.caveat) == (
        made.parameters,
        made.caveat,
    )
    assert run("generate", "uniform", "--out", tmp_path, "--force")[0] == 0
    assert len(dss.load(tmp_path).demand) == 100
