"""Simulated landings of a small grouper that turns from female to male. Each fish is followed from its birth."""

from functools import cache

import numpy as np
import pandas as pd

from sexdyn_core.data import Dataset, read
from sexdyn_core.population.curves import LN_19, logistic

SETTINGS = {"sex_change": "female-first", "linf": 58.0, "m_over_k": 1.3, "k": 0.2, "sample": "catch"}
F_OVER_M, CAUGHT, MATURE, MALE = 0.85, 27.0, 29.0, 44.0


def simulate(fish: int = 2400, seed: int = 3) -> pd.DataFrame:
    rng, k, born = np.random.default_rng(seed), 0.2, 40 * fish
    m = 1.3 * k
    linf, caught_from = 58 * (1 + 0.1 * rng.standard_normal(born)), rng.logistic(CAUGHT, 3 / LN_19, born)
    open_at = -np.log(np.maximum(1 - caught_from / linf, 1e-30)) / k
    age = open_at + rng.exponential(1 / (F_OVER_M * m), born)
    is_landed = age < rng.exponential(1 / m, born)
    age, linf, year = age[is_landed], linf[is_landed], rng.integers(2019, 2025, is_landed.sum())
    strength = rng.lognormal(0, 0.3, 2100)[(year - age).astype(int)]
    kept = rng.choice(len(age), fish, replace=False, p=strength / strength.sum())
    length = -linf[kept] * np.expm1(-k * age[kept])
    is_male, is_mature = (rng.random(fish) < logistic(LN_19 * (length - half) / 5) for half in (MALE, MATURE))
    table = {
        "Year": year[kept],
        "Length_cm": length.round(),
        "Sex": np.where(is_male, "M", "F"),
        "Maturity": np.where(is_mature | is_male, "mature", "immature"),
    }
    return pd.DataFrame(table).sort_values("Year", kind="stable", ignore_index=True)


@cache
def example() -> Dataset:
    return read(simulate(), name="Simulated grouper landings").sealed()
