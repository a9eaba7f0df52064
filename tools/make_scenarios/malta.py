"""Ambulances on the island of Malta. The stations, their costs and today's fleet are made up."""

import pandas as pd

from .costs import one_off_costs
from .places import by_town_size, sites_in, spread_out, towns_of

COUNTRY = "Malta"
MAP_BOX = (14.3, 35.75, 14.65, 36.0)  # without Gozo, which no road reaches
TOLERANCE_DEGREES = 0.001

NORTH_BELOW_LONGITUDE, SOUTH_BELOW_LATITUDE = 14.44, 35.88
SITE_LEAST_POPULATION = 3_000
SITE_GAP_KM = 2.5
REQUIRED = {"birkirkara": 4}
EXISTING = {"mosta": 2, "qormi": 2, "zabbar": 2}
MAX_UNITS = {0: 2, 10_000: 3, 20_000: 4}
YEARLY_COST = {0: 60_000, 10_000: 80_000, 20_000: 110_000}
YEARLY_UNIT_COST = 450_000


def tables() -> tuple[pd.DataFrame, pd.DataFrame]:
    towns = _towns()
    hosts = spread_out(towns[towns.weight >= SITE_LEAST_POPULATION], SITE_GAP_KM)
    sites = sites_in(hosts, EXISTING, REQUIRED)
    units = sites.id.map(EXISTING | REQUIRED).fillna(0).astype(int)
    sites = sites.assign(
        units=units,
        max_units=by_town_size(towns, MAX_UNITS),
        cost=by_town_size(towns, YEARLY_COST),
        unit_cost=YEARLY_UNIT_COST,
    )
    return towns, one_off_costs(sites)


def _towns() -> pd.DataFrame:
    towns = towns_of("MT").drop(columns="division")
    towns = towns[(towns.lat < MAP_BOX[3]) & (towns.weight > 0)].assign(group="Harbours and centre")
    towns.loc[towns.lat < SOUTH_BELOW_LATITUDE, "group"] = "South"
    towns.loc[towns.lon < NORTH_BELOW_LONGITUDE, "group"] = "North and west"
    return towns
