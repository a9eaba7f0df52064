"""Relief depots for Turkey's 81 provincial capitals. Hazards, costs and today's network are made up."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from .costs import one_off_costs
from .places import KM_PER_DEGREE, by_town_size, sites_in, spread_out, towns_of

COUNTRY = "Turkey"
MAP_BOX = None

# Every other capital is the largest place in its province.
SMALLER_CAPITALS = ["Bitlis", "İzmit", "Kırklareli", "Mardin", "Şırnak", "Tekirdağ", "Tunceli"]
SPELLINGS = {"Istanbul": "İstanbul"}

SITE_GAP_KM = 80
REQUIRED = ["ankara"]
EXISTING = [
    "adana",
    "antalya",
    "bursa",
    "diyarbakir",
    "erzurum",
    "istanbul",
    "izmir",
    "kayseri",
    "konya",
    "samsun",
    "van",
]
YEARLY_COST = {0: 600_000, 250_000: 800_000, 1_000_000: 1_200_000, 5_000_000: 1_800_000}


@dataclass(frozen=True)
class Hazard:
    """A probability that falls from `peak` on its belts to `floor` far away from them."""

    floor: float
    peak: float
    fade_km: float
    belts: list[list[tuple[float, float]]]  # rough lines of (lon, lat)

    def at(self, towns: pd.DataFrame) -> np.ndarray:
        # A flat map, true at 39° N, is close enough for belts this rough.
        to_km = KM_PER_DEGREE * np.array([np.cos(np.radians(39)), 1])
        belts = shapely.MultiLineString([belt * to_km for belt in self.belts])
        distance = shapely.distance(shapely.points(towns[["lon", "lat"]].to_numpy() * to_km), belts)
        return np.round(self.floor + (self.peak - self.floor) * np.exp(-distance / self.fade_km), 3)


NORTH_ANATOLIAN_FAULT = [(26.5, 40.6), (29.0, 40.8), (31.6, 40.7), (34.5, 41.1), (37.0, 40.5), (41.0, 39.3)]
EAST_ANATOLIAN_FAULT = [(36.2, 36.2), (37.0, 37.5), (39.3, 38.4), (41.0, 39.3), (43.4, 38.7)]
AEGEAN_GRABENS = [(28.5, 38.5), (27.0, 38.5), (27.8, 37.8), (29.2, 37.8), (30.8, 38.6)]
BLACK_SEA_COAST = [(31.2, 41.1), (33.5, 42.0), (36.3, 41.3), (38.4, 40.9), (41.5, 41.4)]
MEDITERRANEAN_PLAINS = [(30.7, 36.9), (32.8, 36.1), (35.3, 37.0), (36.2, 36.3)]
PONTIC_SLOPES = [(37.5, 40.8), (39.7, 40.8), (41.9, 41.2)]
EASTERN_HIGHLANDS = [(41.3, 40.5), (40.3, 39.2), (42.1, 38.4), (43.8, 37.6)]

HAZARDS = {
    "earthquake": Hazard(0.04, 0.50, 70, [NORTH_ANATOLIAN_FAULT, EAST_ANATOLIAN_FAULT, AEGEAN_GRABENS]),
    "flood": Hazard(0.05, 0.35, 50, [BLACK_SEA_COAST, MEDITERRANEAN_PLAINS]),
    "landslide": Hazard(0.02, 0.30, 80, [PONTIC_SLOPES]),
    "avalanche": Hazard(0.00, 0.20, 60, [EASTERN_HIGHLANDS]),
}


def tables() -> tuple[pd.DataFrame, pd.DataFrame]:
    capitals = _capitals()
    hazards = pd.DataFrame({name: hazard.at(capitals) for name, hazard in HAZARDS.items()}, capitals.index)
    demand = capitals.drop(columns="division").assign(threat=(1 - (1 - hazards).prod(axis=1)).round(3))
    sites = sites_in(spread_out(capitals, SITE_GAP_KM), EXISTING, REQUIRED)
    return demand, one_off_costs(sites.assign(cost=by_town_size(capitals, YEARLY_COST))).join(hazards)


def _capitals() -> pd.DataFrame:
    # One place per province, since GeoNames lists the districts of large cities beside the cities.
    towns = towns_of("TR").replace({"name": SPELLINGS})
    named = towns[towns.name.isin(SMALLER_CAPITALS)].drop_duplicates("name")
    return pd.concat([named, towns]).drop_duplicates("division").sort_index()
