"""Gag simulated from the published triphasic curve. The real fish are not public."""

from functools import cache

import numpy as np
import pandas as pd

from sexdyn_core.data import Dataset, read
from sexdyn_core.growth import naming

GAG = naming.gag("triphasic")
TRUTH = naming.named(GAG)


def simulate(
    fish: int = 33_200, seed: int = 1, z: float = 0.2, gonads: float = 0.03, per_year: int = 12
) -> pd.DataFrame:
    """Ages thin out at the rate `z`, low enough to leave the old males that tell the curves apart."""
    rng = np.random.default_rng(seed)
    age = np.round((0.5 - np.log1p(rng.random(fish) * np.expm1(-z * 29.5)) / z) * per_year) / per_year
    age = age.round(2)
    length = GAG.curve.length(age) * (1 + GAG.cv * rng.standard_normal(fish))
    seen, chance = rng.random(fish) < gonads, rng.random((2, fish))
    sex = np.where(chance[0] < naming.ogives(GAG)["changed"].share(age), "M", "F")
    maturity = np.where(chance[1] < naming.ogives(GAG)["mature"].share(age), "mature", "immature")
    weight = 1.17e-8 * length**3.02 * np.exp(0.1 * rng.standard_normal(fish))
    return pd.DataFrame(
        {
            "age": age,
            "length_mm": length.round(),
            "weight_kg": weight.round(3),
            "sex": np.where(seen, sex, "U"),
            "maturity": np.where(seen, maturity, ""),
        }
    )


@cache
def example() -> Dataset:
    return read(simulate(), name="Simulated Gag, from the triphasic preset").sealed()
