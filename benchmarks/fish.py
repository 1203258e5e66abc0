"""Simulated fish for the studies. It shares no code with the fits that it tests."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr


@dataclass(frozen=True)
class Stock:
    """Von Bertalanffy growth in cm, with normal spread. Fishing takes the fish above the size limit."""

    linf: float = 100
    k: float = 0.2
    t0: float = -0.5
    cv: float = 0.1
    m: float = 0.2
    f: float = 0.1
    size_limit: float = 45
    age_at_maturity: float = 3.5
    # With separate sexes, male over female L∞.
    size_ratio: float = 1
    # Female first, if it is given.
    age_at_sex_change: float | None = None

    @property
    def ages(self) -> np.ndarray:
        return np.arange(1, int(12 / self.m) + 1)

    def mean_length(self, age: np.ndarray, is_male: np.ndarray | bool = False) -> np.ndarray:
        return self.linf * np.where(is_male, self.size_ratio, 1) * (1 - np.exp(-self.k * (age - self.t0)))

    def mature(self, age: np.ndarray) -> np.ndarray:
        return expit((age - self.age_at_maturity) / (0.15 * self.age_at_maturity))

    def changed(self, age: np.ndarray) -> np.ndarray:
        return expit((age - self.age_at_sex_change) / (0.15 * self.age_at_sex_change))

    def vulnerable(self, is_male: bool) -> np.ndarray:
        mean = self.mean_length(self.ages, is_male)
        return ndtr((mean - self.size_limit) / (self.cv * mean))

    def alive(self, is_male: bool = False) -> np.ndarray:
        z = self.m + self.f * self.vulnerable(is_male)
        return np.exp(-np.append(0, np.cumsum(z)[:-1]))


def caught(stock: Stock, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """A random sample of the stock, aged without error."""
    numbers = np.array([stock.alive(False), stock.alive(True)])
    is_male, place = np.divmod(
        rng.choice(numbers.size, count, p=numbers.ravel() / numbers.sum()), len(stock.ages)
    )
    age = stock.ages[place]
    length = stock.mean_length(age, is_male) * (1 + stock.cv * rng.standard_normal(count))
    mature = rng.random(count) < stock.mature(age)
    if stock.age_at_sex_change:
        is_male = rng.random(count) < stock.changed(age)
    return pd.DataFrame(
        {
            "age": age,
            "length_cm": length.round(1),
            "sex": np.where(is_male, "M", "F"),
            "maturity": np.where(mature, "mature", "immature"),
        }
    )
