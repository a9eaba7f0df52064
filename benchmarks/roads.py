"""Travel from map extracts: how near it comes to a router's times, and how long it takes."""

import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import dss
from benchmarks.instances import CASES, is_public
from benchmarks.rows import Row
from benchmarks.timing import peak_gigabytes
from dss.precompile import main as precompile
from dss.scenario import write_scenario

SCENARIO = """\
[demand]
file = "demand.csv"
[sites]
file = "sites.csv"
[travel]
osm = "{}"
"""
_BENDS = 3  # nodes between two junctions of the made-up network
_STEP = 0.0006  # degrees from node to node


def accuracy(name: str, profile: str = "car", reference: str = "reference.csv") -> Row:
    work = f"`{name}`, {profile}: times against OSRM's, for pairs over a minute and on one island"
    target = "median error at most " + ("5%, 90th percentile 12%" if profile == "car" else "10%")
    if not is_public(name):
        return _absent(work, target)
    places = (pd.read_csv(CASES / name / file) for file in ("points.csv", "sites.csv"))
    scenario = dss.Scenario(
        *places, osm=CASES / name / f"{name}.osm.pbf", profile=profile, walk_to_road=False
    )
    pairs = pd.read_csv(CASES / name / reference)
    pairs = pairs[(pairs["osrm_min"] > 1) & (pairs.get("same_island", 1) == 1)]
    point = pd.Index(scenario.demand["id"]).get_indexer(pairs["demand"])
    site = pd.Index(scenario.sites["id"]).get_indexer(pairs["site"])
    errors = np.abs(scenario.travel.between(point, site) / pairs["osrm_min"].to_numpy() - 1)
    median, high = np.quantile(errors, [0.5, 0.9], method="higher")
    met = median <= 0.05 and high <= 0.12 if profile == "car" else median <= 0.1
    return Row(
        work, target, f"median {median:.1%}, 90th percentile {high:.1%}", "", f"{len(pairs):,} pairs", met
    )


def small_region() -> Row:
    work, target = (
        "2,000 places by 100 sites on `liechtenstein`, reading included",
        "under 3 s; under 0.5 s from the cache",
    )
    if not is_public("liechtenstein"):
        return _absent(work, target)
    random = np.random.default_rng(0)
    known = pd.read_csv(CASES / "liechtenstein" / "points.csv")[["lon", "lat"]].to_numpy()
    with tempfile.TemporaryDirectory() as folder:
        spots = random.normal(known[random.integers(len(known), size=2_100)], 0.002)
        _write_case(Path(folder), CASES / "liechtenstein" / "liechtenstein.osm.pbf", spots, 100)
        first, again = (_alone(_route, folder, np.inf)[0] for _ in range(2))
    return Row(work, target, f"{first:.2f} s; {again:.2f} s", "", "", first < 3 and again < 0.5)


def large_region(nodes: int, points: int, sites: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        side = write_network(Path(folder, "made-up.osm.pbf"), nodes)
        spots = np.random.default_rng(0).uniform(0, side, (points + sites, 2))
        _write_case(Path(folder), Path(folder, "made-up.osm.pbf"), spots, sites)
        seconds, gigabytes, pairs = _alone(_route, folder, 60)
    return Row(
        f"A made-up network of {nodes:,} nodes, {points:,} places by {sites:,} sites, cut off at 60 min",
        "under 60 s and 4 GB", f"{seconds:.1f} s, {gigabytes:.2f} GB", "", f"{pairs:,} pairs",
        seconds < 60 and gigabytes < 4,
    )  # fmt: skip


def open_data() -> Row:
    work, target = (
        "`comoros`: raster and extract to a complete count-coverage front and a briefing",
        "under 60 s",
    )
    if not is_public("comoros"):
        return _absent(work, target)
    with tempfile.TemporaryDirectory() as folder:
        seconds, _, (status, plans) = _alone(_brief, folder)
    return Row(
        work,
        target,
        f"{seconds:.1f} s",
        "",
        f"{status}, {plans} plans",
        seconds < 60 and status == "complete",
    )


def write_network(path: Path, nodes: int) -> float:
    """A grid of winding streets, some one-way, with a main road every tenth. Returns its side in degrees."""
    import osmium

    stride = _BENDS + 1
    streets = round((nodes / (2 * stride - 1)) ** 0.5)
    length = (streets - 1) * stride + 1
    row, column = np.indices((length, length))
    on_street = (row % stride == 0) | (column % stride == 0)
    number = on_street.cumsum().reshape(on_street.shape)
    spots = (
        np.column_stack([column[on_street], row[on_street]])
        + np.random.default_rng(0).uniform(-0.3, 0.3, (number.max(), 2))
    ) * _STEP
    lines = [f"n{at} x{lon:.7f} y{lat:.7f}" for at, (lon, lat) in enumerate(spots.tolist(), start=1)]
    for street, ids in enumerate([*number[::stride].tolist(), *number.T[::stride].tolist()]):
        kind = (
            "primary" if street % 10 == 0 else "residential,oneway=yes" if street % 7 == 0 else "residential"
        )
        for first in range(0, length - 1, 3 * stride):
            members = ",".join(f"n{node}" for node in ids[first : first + 3 * stride + 1])
            lines.append(f"w{len(lines)} Thighway={kind} N{members}")
    with osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer("\n".join([*lines, ""]).encode(), "opl")), writer)
    return (length - 1) * _STEP


def _absent(work: str, target: str) -> Row:
    return Row(work, target, "not measured", "", "the public case is not beside the repository", False)


def _write_case(folder: Path, extract: Path, spots: np.ndarray, sites: int) -> None:
    places = pd.DataFrame(spots.round(6), columns=["lon", "lat"]).rename(index="p{}".format)
    places[sites:].to_csv(folder / "demand.csv", index_label="id")
    places[:sites].to_csv(folder / "sites.csv", index_label="id")
    (folder / "scenario.toml").write_text(SCENARIO.format(extract.as_posix()))


def _route(folder: str, radius: float) -> int:
    return len(dss.load(folder).travel.within(radius))


def _brief(folder: str) -> tuple[str, int]:
    scenario = write_scenario(
        Path(folder, "scenario.toml"),
        {"file": CASES / "comoros" / "com_ppp_2020_UNadj.tif"},
        {"osm": "amenity=hospital", "candidates": 100},
        {"osm": CASES / "comoros" / "comoros.osm.pbf"},
        radius=30,
    )
    front = dss.solve(scenario, ["count", "coverage"])
    dss.brief(front, Path(folder, "briefing.pdf"))
    return front.status, len(front)


def _alone(work: Callable[..., Any], folder: str, *arguments: Any) -> tuple[float, float, Any]:
    """Seconds, gigabytes and the result, from a fresh process whose cache is in the folder."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, work, folder, *arguments).result()


def _measure(work: Callable[..., Any], folder: str, *arguments: Any) -> tuple[float, float, Any]:
    os.environ["COVERFRONT_CACHE"] = str(Path(folder, "cache"))
    precompile()  # imports and compiled loops are left out, as in the other rows
    started = time.perf_counter()
    result = work(folder, *arguments)
    return time.perf_counter() - started, peak_gigabytes(), result


ROAD_ROWS: dict[str, Callable[[], Row]] = {
    **{f"roads-{name}": partial(accuracy, name) for name in ("liechtenstein", "las-palmas", "comoros")},
    "roads-walk": partial(accuracy, "liechtenstein", "walk", "reference_walk.csv"),
    "roads-small": small_region,
    "roads-large": partial(large_region, 2_000_000, 20_000, 300),
    "roads-tenth": partial(large_region, 200_000, 2_000, 30),
    "open-data": open_data,
}
