"""Weight at length, W = a L^b, by least squares on the logarithms."""

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core.fitting import hauls
from sexdyn_core.fitting.regression import Regression, linear
from sexdyn_core.population.types import SEXES, Floats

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


def by_sex(fish: pd.DataFrame) -> dict[str, Regression]:
    """Empty unless both sexes can be fitted."""
    found: dict[str, Regression] = {sex: own for sex in SEXES if (own := fit(fish[fish["sex"] == sex]))}
    return found if len(found) == 2 else {}


def compared(female: Regression, male: Regression, length: float) -> tuple[float, Floats]:
    """Wald's p-value that a and b are both the same; and males over females at this length, with its limits."""
    gap = Regression(
        male.coefficients - female.coefficients,
        male.covariance + female.covariance,
        min(male.df, female.df),
        1,
    )
    distance = gap.coefficients @ np.linalg.pinv(gap.covariance) @ gap.coefficients
    return float(special.fdtrc(2, gap.df, distance / 2)), np.exp(gap.interval([1, np.log(length)]))
