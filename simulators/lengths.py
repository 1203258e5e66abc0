"""Catches in which each fish has its own L∞, k, birthday and fate; and what `status` makes of them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sexdyn_core import Result, status

LAST_YEAR = 2020


def rising(length: np.ndarray, half: float, width: float) -> np.ndarray:
    return 1 / (1 + np.exp(np.clip(-np.log(19) * (length - half) / width, -50, 50)))


@dataclass(frozen=True)
class Fishery:
    """Lengths are in cm. `male_linf` makes the sexes separate."""

    linf: float = 58
    male_linf: float | None = None
    k: float = 0.2
    m_over_k: float = 1.3
    mature: float = 29
    changes: float = 44
    sex_change: str = "female-first"
    caught_from: float = 27
    f_over_m: float = 0.85
    recruitment_sd: float = 0.6
    k_cv: float = 0.1
    # What the method leaves out: F/M until three years ago, a gear that falls off, and one that prefers males.
    earlier_f_over_m: float | None = None
    dome: tuple[float, float] | None = None
    on_males: float = 1.0
    size_limit: float = 0.0
    release_mortality: float = 0.0

    @property
    def m(self) -> float:
        return self.k * self.m_over_k

    @property
    def known(self) -> dict[str, object]:
        """Its true life history, as settings."""
        sizes = (
            {"female.linf": self.linf, "male.linf": self.male_linf} if self.male_linf else {"linf": self.linf}
        )
        return sizes | {"m_over_k": self.m_over_k, "sex_change": self.sex_change}

    def born(self, rng: np.random.Generator, count: int) -> pd.DataFrame:
        """Each fish matures, and turns or is male, from a length of its own."""
        is_male = rng.random(count) < 0.5
        linf = np.where(is_male, self.male_linf, self.linf) if self.male_linf else self.linf
        spread = rng.logistic(0, 1 / np.log(19), (2, count))
        return pd.DataFrame(
            {
                "linf": linf * (1 + 0.1 * rng.standard_normal(count)),
                "k": self.k * rng.lognormal(-(self.k_cv**2) / 2, self.k_cv, count),
                "matures": self.mature + 4 * spread[0],
                "turns": np.where(is_male, 0, np.inf)
                if self.sex_change == "none"
                else self.changes + 6 * spread[1],
            }
        )

    def is_male(self, length: np.ndarray, turns: np.ndarray) -> np.ndarray:
        return (length > turns) != (self.sex_change == "male-first")

    def met(self, length: np.ndarray, is_male: np.ndarray) -> np.ndarray:
        """The share of F that meets such a fish."""
        start, width = self.dome or (np.inf, 1)
        fall = np.exp(-((np.maximum(length - start, 0) / width) ** 2) / 2)
        return rising(length, self.caught_from, 3) * fall * np.where(is_male, self.on_males, 1)

    def true_spr(self) -> dict[str, float]:
        """At the present F, by following 3,000 fish in steps of a few weeks."""
        fish = self.born(np.random.default_rng(0), 3000)
        linf, k, matures, turns = (fish[name].to_numpy()[:, None] for name in fish)
        step = 0.03 / self.m
        age = (np.arange(400) + 0.5) * step
        length = linf * (1 - np.exp(-k * age))
        is_male = self.is_male(length, turns)
        dies = np.where(length < self.size_limit, self.release_mortality, 1)
        f = self.f_over_m * self.m * self.met(length, is_male) * dies * step
        output, spared = (
            np.exp(-self.m * age) * length**3 * (length > matures),
            np.exp(f / 2 - f.cumsum(axis=1)),
        )
        return {
            sex: float((output * spared * own).sum() / (output * own).sum())
            for sex, own in (("female", ~is_male), ("male", is_male))
        }

    def catch(self, rng: np.random.Generator, count: int = 1000, years: int = 1) -> pd.DataFrame:
        ages, landed = int(9 / self.m) + years, []
        strength = rng.lognormal(0, self.recruitment_sd, ages)
        while sum(map(len, landed)) < count:
            fish = self.born(rng, 60_000)
            fish["birth"] = LAST_YEAR - rng.choice(ages, len(fish), p=strength / strength.sum())
            landed.append(self._landed(rng, fish).query(f"{LAST_YEAR - years} < Year <= {LAST_YEAR}"))
        return pd.concat(landed).sample(count, random_state=rng).reset_index(drop=True)

    def _landed(self, rng: np.random.Generator, fish: pd.DataFrame) -> pd.DataFrame:
        """The gear passes each fish at random moments, until it is taken or dies."""
        linf, k, matures, turns, birth = (fish[name].to_numpy() for name in fish)
        before = self.f_over_m if self.earlier_f_over_m is None else self.earlier_f_over_m
        most = max(self.f_over_m, before) * max(self.on_males, 1)
        age, lives, alive, found = (
            np.zeros(len(fish)),
            rng.exponential(1 / self.m, len(fish)),
            np.arange(len(fish)),
            [],
        )
        while len(alive):
            age[alive] += rng.exponential(1 / (most * self.m), len(alive))
            alive = alive[age[alive] < lives[alive]]
            length, year = linf[alive] * (1 - np.exp(-k[alive] * age[alive])), birth[alive] + age[alive]
            is_male, rate = (
                self.is_male(length, turns[alive]),
                np.where(year < LAST_YEAR - 2, before, self.f_over_m),
            )
            is_met = rng.random(len(alive)) * most < rate * self.met(length, is_male)
            is_legal = length >= self.size_limit
            columns = year // 1, length.round(1), is_male, length > matures[alive], age[alive] // 1
            found.append(np.column_stack(columns)[is_met & is_legal])
            alive = alive[~(is_met & (is_legal | (rng.random(len(alive)) < self.release_mortality)))]
        year, length, is_male, is_mature, age = np.vstack(found).T
        table = {"Year": year.astype(int), "Length_cm": length, "Sex": np.where(is_male, "M", "F")}
        return pd.DataFrame(table | {"Maturity": np.where(is_mature, "mature", "immature"), "Age": age})


CHANGING = Fishery()
SEPARATE = Fishery(linf=70, male_linf=52, mature=38, caught_from=30, sex_change="none")
STOCKS = {
    "female first": CHANGING,
    "male first": replace(CHANGING, sex_change="male-first", changes=38),
    "separate sexes": SEPARATE,
}
LEFT_OUT = {
    "a dome from 40 cm": replace(CHANGING, dome=(40, 12)),
    "F doubled three years ago": replace(CHANGING, earlier_f_over_m=0.85, f_over_m=1.7),
    "males caught twice as readily, female first": replace(CHANGING, on_males=2),
    "males caught twice as readily, separate sexes": replace(SEPARATE, on_males=2),
}
EXACTLY = {"linf_cv": 0, "m_over_k_cv": 0}


def trial(fishery: Fishery, seed: int, is_off: bool = False, years: int = 1) -> Result:
    """With the true L∞ and M/k, stated as exact; or with each off by its usual uncertainty."""
    rng, known = np.random.default_rng(seed), fishery.known
    if is_off:
        linf, ratio = rng.lognormal(0, [0.05, 0.2])
        known = {name: value * linf if "linf" in name else value for name, value in known.items()}
        known["m_over_k"] = ratio * fishery.m_over_k
    fish = fishery.catch(rng, 1000, years).drop(columns="Age")
    return status.run(status.Settings.build(known | ({} if is_off else EXACTLY)), fish)


def summary(results: list, truth: dict[str, float]) -> dict[str, float]:
    found = {}
    for sex, true in truth.items():
        value, lower, upper = np.array(
            [
                [getattr(result.estimates[f"spr_{sex}"], end) for end in ("value", "lower", "upper")]
                for result in results
            ]
        ).T
        found |= {
            f"{sex} bias": np.median(value / true - 1),
            f"{sex} error": np.median(np.abs(value / true - 1)),
            f"{sex} cover": np.mean((lower <= true) & (true <= upper)),
            f"{sex} width": np.median(upper / lower),
        }
    return found | {"supported": np.mean([result.verdict == "supported" for result in results])}
