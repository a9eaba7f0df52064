"""A made-up dispatch log with known parameters. Run as a module, it rewrites the bundled one."""

from pathlib import Path

import numpy as np
import pandas as pd

TRIP, SPREAD = (1.6, 0.9, 1.0), 0.3  # fixed, root and linear, of a straight line in km
START = np.datetime64("2024-03-01T00:00:00")
HOURLY = np.array([7, 6, 5, 5, 5, 6, 8, 10, 12, 14, 14, 13, 13, 12, 12, 12, 12, 12, 12, 12, 11, 10, 9, 8])
BUNDLED = Path(__file__).resolve().parents[1] / "scenarios" / "town-dispatch-log"


def made_up_log(
    calls: int, days: int, stations: int, crews: int, side: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The log and the sites of a square town, in km. A fire gets two engines. 1 trip in 12 has no arrival."""
    random = np.random.default_rng(0)
    centres = random.uniform(0.15 * side, 0.85 * side, (2 * stations, 2))
    spots = (centres[random.integers(len(centres), size=calls)] + random.normal(0, 0.9, (calls, 2))).round(2)
    hour = random.choice(24, calls, p=HOURLY / HOURLY.sum())
    received = np.sort(
        86_400 * random.integers(days, size=calls) + 3600 * hour + random.integers(3600, size=calls)
    )
    is_fire = random.random(calls) < 0.25
    call = np.repeat(np.arange(calls), 1 + is_fire)
    sent = (received + random.lognormal(4.2, 0.5, calls).astype(int))[call]
    on_scene, factor = random.gamma(3, 480, len(call)), random.lognormal(0, SPREAD, len(call))
    sites = centres[:stations].round(2)
    away = np.hypot(*(spots.astype(np.float32)[:, None] - sites.astype(np.float32)).transpose(2, 0, 1))
    nearest = away.argsort(axis=1).astype(np.int16)
    free_at, vehicle, seconds = [0.0] * (stations * crews), np.empty(len(call), int), np.empty(len(call))
    for trip in np.argsort(sent, kind="stable").tolist():
        row, now = call[trip], sent[trip]
        ranked = (site * crews + crew for site in nearest[row].tolist() for crew in range(crews))
        vehicle[trip] = chosen = next((each for each in ranked if free_at[each] <= now), np.argmin(free_at))
        km = float(away[row, chosen // crews])
        seconds[trip] = 60 * factor[trip] * (TRIP[0] + TRIP[1] * km**0.5 + TRIP[2] * km)
        free_at[chosen] = now + int(seconds[trip] + on_scene[trip])
    names = np.array(
        [f"E{site + 1}{'ABCDEFGH'[crew] * (crews > 1)}" for site in range(stations) for crew in range(crews)]
    )
    turnout = np.minimum(random.lognormal(4.1, 0.3, len(call)), 0.8 * seconds)
    stamps = {
        "Received": received[call],
        "Dispatched": sent,
        "En route": sent + turnout,
        "On scene": sent + seconds,
        "Cleared": sent + seconds + on_scene,
    }
    quarter = 2 * (spots[:, 1] > side / 2) + (spots[:, 0] > side / 2)
    log = pd.DataFrame(
        {
            "Incident No": call + 1,
            "Call type": pd.Categorical.from_codes(is_fire[call].astype(int), ["Medical", "Fire"]),
            "District": pd.Categorical.from_codes(
                quarter[call], ["South-west", "South-east", "North-west", "North-east"]
            ),
            "x (km)": spots[call, 0],
            "y (km)": spots[call, 1],
            "Unit": pd.Categorical.from_codes(vehicle, names),
            **{name: START + moment.astype("m8[s]") for name, moment in stamps.items()},
        }
    )
    log["On scene"] = log["On scene"].mask(random.random(len(call)) < 1 / 12)
    every = centres.round(2)
    return log, pd.DataFrame(
        {
            "id": [f"S{number + 1}" for number in range(len(every))],
            "x (km)": every[:, 0],
            "y (km)": every[:, 1],
            "status": ["existing"] * stations + ["candidate"] * stations,
            "vehicles": [" ".join(own) for own in names.reshape(stations, crews)] + [""] * stations,
        }
    )


if __name__ == "__main__":
    for name, frame in zip(("log", "sites"), made_up_log(1600, 28, 7, 1, 13), strict=True):
        frame.to_csv(BUNDLED / f"{name}.csv", index=False, lineterminator="\n")
