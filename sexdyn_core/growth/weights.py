"""Weight at length, W = a L^b, by least squares on the logarithms."""

import numpy as np
import pandas as pd

from sexdyn_core.fitting import hauls
from sexdyn_core.fitting.regression import Regression, linear

FEWEST_FISH, FEWEST_LENGTHS = 20, 5
# An exponent beyond these is no fish's: the column holds something else.
EXPONENTS = (2, 4)


def fit(fish: pd.DataFrame) -> Regression | None:
    """The coefficients are ln a and b."""
    weighed = fish[(fish["weight"] > 0) & (fish["length"] > 0)].assign(count=1.0)
    if len(weighed) < FEWEST_FISH or weighed["length"].nunique() < FEWEST_LENGTHS:
        return None
    x, y = np.log(weighed["length"].to_numpy()), np.log(weighed["weight"].to_numpy())
    design = np.column_stack([np.ones(len(x)), x])
    found = linear(design, y)
    if not EXPONENTS[0] < found.coefficients[1] < EXPONENTS[1]:
        return None
    if weighed["haul"].isna().all() or found.dispersion < 1e-12:
        return found
    scores = design * ((y - design @ found.coefficients) / found.dispersion)[:, None]
    if wider := hauls.jackknife(found.covariance, scores, weighed, np.round(10 * x)):
        return Regression(found.coefficients, wider.covariance(found.covariance), wider.df, found.dispersion)
    return found
