"""A simulated stock with separate sexes, whose males die sooner and stay smaller."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core.data import Dataset, read
from sexdyn_core.population.curves import survivorship, von_bertalanffy

SETTINGS = {"female.m": 0.2, "male.m": 0.3, "size_limit": 40.0}
F, CV = 0.25, 0.09
LINF = {"female": 90.0, "male": 75.0}


def simulate(fish: int = 3000, seed: int = 1) -> pd.DataFrame:
    """A survey whose gear misses most of the youngest fish."""
    rng, age = np.random.default_rng(seed), np.arange(1.0, 41)
    length = np.array([von_bertalanffy(age, linf, 0.25, -0.5) for linf in LINF.values()])
    over = special.ndtr((length - SETTINGS["size_limit"]) / (CV * length))
    m = np.array([[SETTINGS[f"{sex}.m"]] for sex in LINF])
    caught = survivorship(m + F * over) * np.interp(age, [1, 2, 3], [0.15, 0.55, 1])
    sex, place = np.divmod(rng.choice(caught.size, fish, p=caught.ravel() / caught.sum()), len(age))
    measured = length[sex, place] * (1 + CV * rng.standard_normal(fish))
    return pd.DataFrame({"sex": np.where(sex, "M", "F"), "age": age[place], "length_cm": measured.round(1)})


@cache
def example() -> Dataset:
    return read(simulate(), name=f"A simulated survey, of a stock fished at F = {F}").sealed()
