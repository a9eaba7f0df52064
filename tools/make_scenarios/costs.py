"""Made-up one-off costs, by the same rule in every scenario."""

import pandas as pd

OPENING_YEARS, CLOSING_YEARS = 2, 0.25  # of the site's own yearly cost


def one_off_costs(sites: pd.DataFrame) -> pd.DataFrame:
    return sites.assign(
        opening_cost=(sites.cost * OPENING_YEARS).astype(int),
        closing_cost=(sites.cost * CLOSING_YEARS).astype(int),
    )
