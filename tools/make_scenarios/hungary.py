"""Outpatient clinics in Hungary. Costs, failure probabilities and today's network are made up."""

import pandas as pd

from .costs import one_off_costs
from .places import by_town_size, sites_in, spread_out, towns_of, with_remote_towns

COUNTRY = "Hungary"
MAP_BOX = None

LEAST_POPULATION = 1_000
BUDAPEST = "05"
COUNTIES = {
    "01": "Bács-Kiskun",
    "02": "Baranya",
    "03": "Békés",
    "04": "Borsod-Abaúj-Zemplén",
    BUDAPEST: "Budapest",
    "06": "Csongrád-Csanád",
    "08": "Fejér",
    "09": "Győr-Moson-Sopron",
    "10": "Hajdú-Bihar",
    "11": "Heves",
    "12": "Komárom-Esztergom",
    "14": "Nógrád",
    "16": "Pest",
    "17": "Somogy",
    "18": "Szabolcs-Szatmár-Bereg",
    "20": "Jász-Nagykun-Szolnok",
    "21": "Tolna",
    "22": "Vas",
    "23": "Veszprém",
    "24": "Zala",
}
# GeoNames lists these beside the city that already counts their people.
CITY_DISTRICTS = {
    "Budapest": [
        "Albertfalva",
        "Árpádföld",
        "Felsőtag",
        "Kelenvölgy",
        "Lágymányos",
        "Mártonhegy",
        "Nagytétény",
        "Naphegy",
        "Rákoscsaba-Újtelep",
        "Rákoskeresztúr",
        "Remetekertváros",
        "Rómaifürdő",
        "Újpalota",
        "Zugliget",
    ],
    "Miskolc": ["Diósgyőr", "Martin Kertváros", "Miskolctapolca"],
    "Nagykanizsa": ["Kiskanizsa"],
    "Szeged": ["Újszeged"],
    "Szigetszentmiklós": ["Lakihegy"],
}

SITE_LEAST_POPULATION = 8_000
SITE_GAP_KM = 25
REACH_KM = 30  # the radius in scenario.toml, as a straight line
REQUIRED = ["budapest"]
EXISTING = [
    "bekescsaba",
    "debrecen",
    "eger",
    "gyor",
    "kaposvar",
    "kecskemet",
    "miskolc",
    "nyiregyhaza",
    "pecs",
    "szeged",
    "szekesfehervar",
    "szolnok",
    "szombathely",
    "veszprem",
]
YEARLY_COST = {0: 600_000, 20_000: 800_000, 100_000: 1_000_000, 1_000_000: 2_000_000}
FAILURE_PROBABILITY = {0: 0.08, 20_000: 0.05, 100_000: 0.02}  # a small clinic has fewer staff to spare


def tables() -> tuple[pd.DataFrame, pd.DataFrame]:
    towns = _towns()
    hosts = spread_out(towns[towns.weight >= SITE_LEAST_POPULATION], SITE_GAP_KM)
    sites = sites_in(with_remote_towns(hosts, towns, REACH_KM), EXISTING, REQUIRED).assign(
        cost=by_town_size(towns, YEARLY_COST),
        failure_probability=by_town_size(towns, FAILURE_PROBABILITY),
    )
    return towns, one_off_costs(sites)


def _towns() -> pd.DataFrame:
    towns = towns_of("HU")
    districts = [district for city in CITY_DISTRICTS.values() for district in city]
    is_district = towns.name.isin(districts) | ((towns.division == BUDAPEST) & (towns.name != "Budapest"))
    towns = towns[~is_district & (towns.weight >= LEAST_POPULATION)]
    return towns.assign(group=towns.division.map(COUNTIES)).drop(columns="division")
