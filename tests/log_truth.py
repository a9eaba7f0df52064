"""Made-up dispatch logs from known parameters, played out in plain Python."""

import math
import random
from datetime import datetime, timedelta

import pandas as pd

import dss

CURVE, SPREAD = (2.0, 0.8, 1.1), 0.25  # of a straight line in km
STATIONS = {"A": (2, 2), "B": (8, 3), "C": (5, 8)}
START = datetime(2024, 3, 4)
SITES = "id,x,y,status,vehicles\nA,2,2,existing,EA\nB,8,3,existing,EB\nC,5,8,existing,EC\nD,5,4,candidate,\n"


def median(km):
    return CURVE[0] + CURVE[1] * math.sqrt(km) + CURVE[2] * km


def made_up(calls=2000, minutes_apart=600.0, seed=0):
    """The nearest free engine goes. Calls are far apart unless asked otherwise, so it is the nearest."""
    draw, free, rows, now = random.Random(seed), dict.fromkeys(STATIONS, START), [], START
    for number in range(calls):
        now += timedelta(seconds=1 + round(draw.expovariate(1 / (60 * minutes_apart))))
        x, y = round(draw.uniform(0, 10), 2), round(draw.uniform(0, 10), 2)
        sent = now + timedelta(seconds=60)
        ranked = sorted(STATIONS, key=lambda site: math.dist((x, y), STATIONS[site]))
        if (site := next((site for site in ranked if free[site] <= sent), None)) is None:
            continue
        took = round(60 * median(math.dist((x, y), STATIONS[site])) * draw.lognormvariate(0, SPREAD))
        free[site] = sent + timedelta(seconds=took + draw.randrange(600, 1800))
        stamps = now, sent, sent + timedelta(seconds=45), sent + timedelta(seconds=took), free[site]
        rows.append((number + 1, x, y, "West" if x < 5 else "East", f"E{site}", *stamps))
    headers = "Incident No,x,y,group,Unit,Received,Dispatched,En route,Arrived,Cleared"
    return pd.DataFrame(rows, columns=headers.split(","))


def written(folder, log, demand="", travel='unit = "km"', more="", sites=SITES, radius='"7 min"'):
    (folder / "log.csv").write_text(log if isinstance(log, str) else log.to_csv(index=False))
    (folder / "sites.csv").write_text(sites)
    (folder / "scenario.toml").write_text(
        f'[demand]\nfile = "log.csv"\n{demand}\n[sites]\nfile = "sites.csv"\n'
        f'[travel]\ncoordinate_unit = "km"\n{travel}\n[parameters]\nradius = {radius}\n{more}\n'
    )
    return dss.load(folder)
