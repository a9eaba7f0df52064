"""Ambulance stations in Fès-Meknès. Costs, failure probabilities and today's network are made up."""

import pandas as pd

from .costs import one_off_costs
from .places import by_town_size, sites_in, spread_out, towns_of, with_remote_towns

COUNTRY = "Morocco"
# Northern Morocco: the one straight cut lies far enough south to stay off a map of the region.
MAP_BOX = (-11.0, 30.5, 0.0, 36.5)

FES_MEKNES = "03"
CITY_DISTRICTS = ["Fès al Bali", "New Fes", "Al Machouar - Stinia"]
IN_ANOTHER_REGION = ["Guercif"]
SPELLINGS = {"Fes": "Fès", "Meknes": "Meknès", "Ain Aicha": "Aïn Aïcha", "Ain Karma": "Aïn Karma"}
# GeoNames gives Ifrane 73,782 people, several times the size of the town.
ESTIMATED_POPULATION = {"Ifrane": 15_000}

SITE_LEAST_POPULATION = 4_000
SITE_GAP_KM = 12
REACH_KM = 23  # the radius in scenario.toml, as a straight line
REQUIRED = ["fes"]
EXISTING = ["el-hajeb", "ifrane", "meknes", "moulay-yacoub", "sefrou", "taounate", "taza"]
YEARLY_COST = {0: 120_000, 20_000: 160_000, 100_000: 240_000}
FAILURE_PROBABILITY = {0: 0.10, 20_000: 0.15, 100_000: 0.25}  # a busier crew is more often out


def tables() -> tuple[pd.DataFrame, pd.DataFrame]:
    towns = _towns()
    hosts = spread_out(towns[towns.weight >= SITE_LEAST_POPULATION], SITE_GAP_KM)
    sites = sites_in(with_remote_towns(hosts, towns, REACH_KM), EXISTING, REQUIRED).assign(
        cost=by_town_size(towns, YEARLY_COST),
        failure_probability=by_town_size(towns, FAILURE_PROBABILITY),
    )
    return towns, one_off_costs(sites)


def _towns() -> pd.DataFrame:
    towns = towns_of("MA").replace({"name": SPELLINGS})
    # A population of 0 means that GeoNames has no figure.
    towns = towns[(towns.division == FES_MEKNES) & (towns.weight > 0)]
    towns = towns[~towns.name.isin(CITY_DISTRICTS + IN_ANOTHER_REGION)].drop(columns="division")
    towns["weight"] = towns.name.map(ESTIMATED_POPULATION).fillna(towns.weight).astype(int)
    return towns.sort_values("weight", ascending=False, kind="stable")
