"""A made-up scenario small enough to enumerate, its truth by plain loops, and a way to run the command."""

import io
import math
import random
import sys
from contextlib import redirect_stderr, redirect_stdout
from itertools import combinations
from unittest import mock

import pandas as pd

import dss
from dss.cli import main

_draw = random.Random(5)
PLACES = {f"P{n}": (_draw.uniform(0, 10), _draw.uniform(0, 10), _draw.randint(1, 900)) for n in range(25)}
SITES = {f"S{n}": (_draw.uniform(0, 10), _draw.uniform(0, 10), _draw.randint(2, 9)) for n in range(7)}
TOTAL = sum(weight for *_, weight in PLACES.values())


def scenario(extra_weight=0, **options):
    demand = pd.DataFrame([(k, *v) for k, v in PLACES.items()], columns=["id", "x", "y", "weight"])
    demand.loc[0, "weight"] += extra_weight
    sites = pd.DataFrame([(k, *v) for k, v in SITES.items()], columns=["id", "x", "y", "cost"])
    sites["status"] = ["existing"] * 2 + ["candidate"] * 5
    sites["failure_probability"] = 0.1
    defaults = {"name": "Villages", "caveat": "Made up.", "parameters": {"radius": 3, "p": 3}}
    return dss.Scenario(demand, sites, **defaults | options)


def distance(place, site):
    return math.dist(PLACES[place][:2], SITES[site][:2])


def covered(sites, radius, times=1):
    return sum(PLACES[p][2] for p in PLACES if sum(distance(p, s) <= radius for s in sites) >= times)


def most_covered(p, radius):
    return max(covered(sites, radius) for sites in combinations(SITES, p))


def run(*words):
    """The exit status, standard output and standard error of `dss`."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["dss", *map(str, words)]),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stopped:
            return stopped.code, out.getvalue(), err.getvalue()
