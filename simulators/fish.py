"""Simulated fish for the studies. It shares no code with the fits that it tests."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr


@dataclass(frozen=True)
class TrueStock:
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


def caught(stock: TrueStock, count: int, rng: np.random.Generator) -> pd.DataFrame:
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


@dataclass(frozen=True)
class Sampling:
    """How a survey takes fish from a stock. As it stands: at random, on their birthday, and aged exactly."""

    measured: int = 1000
    # Otoliths from each cm, or all.
    quota: int | None = None
    is_quota_by_haul: bool = False
    # A gillnet's mode and s.d., or a trawl's L50 and L95.
    gillnet: tuple[float, float] | None = None
    trawl: tuple[float, float] | None = None
    ageing_cv: float = 0
    hauls: int = 0
    all_year: bool = False
    # The s.d. of log recruitment.
    recruitment: float = 0

    def kept(self, length: np.ndarray) -> np.ndarray:
        if self.gillnet:
            return np.exp(-((length - self.gillnet[0]) ** 2) / (2 * self.gillnet[1] ** 2))
        if self.trawl:
            return 1 / (1 + 19 ** ((self.trawl[0] - length) / (self.trawl[1] - self.trawl[0])))
        return np.ones(len(length))


def surveyed(stock: TrueStock, sampling: Sampling, rng: np.random.Generator) -> pd.DataFrame:
    """Fish that hatch on 1 January. A haul has its own mix of ages, and a third of the variance in length."""
    count = sampling.measured * (8 if sampling.gillnet or sampling.trawl else 1)
    strength = np.exp(sampling.recruitment * rng.standard_normal(len(stock.ages)))
    numbers = np.array([stock.alive(False), stock.alive(True)]) * strength
    is_male, place = np.divmod(
        rng.choice(numbers.size, count, p=numbers.ravel() / numbers.sum()), len(stock.ages)
    )
    age, deviation = stock.ages[place], rng.standard_normal(count)
    fish = {}
    if sampling.hauls:
        sizes = rng.lognormal(0, 0.8, sampling.hauls)
        haul = np.sort(rng.choice(sampling.hauls, count, p=sizes / sizes.sum()))
        fish["haul"] = haul[np.argsort(np.argsort(np.log(age) + rng.normal(0, 1, count)))]
        deviation = (
            np.sqrt(2 / 3) * deviation + np.sqrt(1 / 3) * rng.standard_normal(sampling.hauls)[fish["haul"]]
        )
    since_birthday = rng.random(count) * sampling.all_year
    if sampling.all_year and sampling.hauls:
        since_birthday = rng.random(sampling.hauls)[fish["haul"]]
    if sampling.all_year:
        fish["month"] = (12 * since_birthday).astype(int) + 1
    length = (stock.mean_length(age + since_birthday, is_male) * (1 + stock.cv * deviation)).round(1)
    mature = rng.random(count) < stock.mature(age)
    if stock.age_at_sex_change:
        is_male = rng.random(count) < stock.changed(age)
    table = pd.DataFrame(
        {
            "age": np.maximum(np.round(age * (1 + sampling.ageing_cv * rng.standard_normal(count))), 0),
            "length_cm": length,
            "sex": np.where(is_male, "M", "F"),
            "maturity": np.where(mature, "mature", "immature"),
            **fish,
        }
    )
    table = table[rng.random(count) < sampling.kept(length)].head(sampling.measured)
    if sampling.quota:
        classes = [table["length_cm"] // 1, *["haul"] * sampling.is_quota_by_haul]
        table.loc[table.groupby(classes).cumcount() >= sampling.quota, "age"] = np.nan
    return table
