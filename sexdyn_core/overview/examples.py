"""A simulated survey of a stock with separate sexes, which can answer most of sexdyn's questions."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core.data import Dataset, read
from sexdyn_core.population.curves import logistic, survivorship, von_bertalanffy

NAME = "Simulated survey"
M, F, SIZE_LIMIT, CV = 0.2, 0.3, 40.0, 0.09
YEARS = np.arange(2005, 2025)


def simulate(fish: int = 8000, seed: int = 3) -> pd.DataFrame:
    """Males stay smaller than females, and fish of the south smaller than those of the north. Half are aged."""
    rng, ages = np.random.default_rng(seed), np.arange(1.0, 41)
    linf = np.outer([1, 0.92], [95, 74]).reshape(4, 1)
    mean = von_bertalanffy(ages, linf, 0.22, -0.5)
    caught = survivorship(M + F * special.ndtr((mean - SIZE_LIMIT) / (CV * mean))) * logistic(
        0.3 * (mean - 18)
    )
    kind, place = np.divmod(rng.choice(caught.size, fish, p=caught.ravel() / caught.sum()), len(ages))
    length = mean[kind, place] * (1 + CV * rng.standard_normal(fish))
    is_mature = rng.random(fish) < logistic((ages[place] - np.where(kind % 2, 3, 4.5)) / 0.6)
    return pd.DataFrame(
        {
            "Year": np.sort(rng.choice(YEARS, fish)),
            "Area": np.where(kind < 2, "North", "South"),
            "Sex": np.where(kind % 2, "M", "F"),
            "Length_cm": length.round(),
            "Weight_kg": (9e-6 * length**3.05 * rng.lognormal(0, 0.1, fish)).round(2),
            "Age": pd.Series(ages[place], dtype="Int64").where(rng.random(fish) < 0.5),
            "Maturity": np.where(is_mature, "mature", "immature"),
        }
    )


@cache
def example() -> Dataset:
    return read(simulate(), name=NAME).sealed()
