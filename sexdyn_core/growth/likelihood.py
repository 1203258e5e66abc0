"""The joint likelihood of lengths, maturity and sex, from sums whose size does not grow with the fish.

The parameter vector is free of units: lengths are counted in mean lengths, and all but the age at zero
length is a logarithm. Its first entry is the growth rate of the youngest fish, which data pin down even
when they say little about the asymptote.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core.biology import Array
from sexdyn_core.fitting.ogives import yes_and_no
from sexdyn_core.growth.curves import OGIVE_NAMES, LifeHistory

CURVE = {
    "von-bertalanffy": ("slope", "k", "t0"),
    "biphasic": ("h", "g", "t1", "age_at_maturity"),
    "triphasic": ("h", "g", "t1", "g_second", "age_at_maturity", "age_at_sex_change"),
}
LINEAR = ("t0", "t1")
IN_LENGTHS = ("slope", "h", "sd")


@dataclass(frozen=True)
class Sums:
    """For each distinct age and size limit: the count, mean length and sum of squares about it."""

    age: Array
    limit: Array
    count: Array
    mean: Array
    squares: Array
    # For "mature" and "changed": each distinct age, with the numbers of yes and of no.
    ogives: dict[str, tuple[Array, Array, Array]]

    @classmethod
    def of(cls, fish: pd.DataFrame, traits: tuple[str, ...]) -> "Sums":
        both = fish.dropna(subset=["age", "length"])
        keys = [both["age"], both["limit"]]
        count = both["count"].groupby(keys).sum()
        weighted = (both["count"] * both["length"]).groupby(keys)
        own_mean = weighted.transform("sum") / both["count"].groupby(keys).transform("sum")
        # A row that is a mean brings the scatter of its own fish.
        within = (both["count"] - 1).clip(lower=0) * both["length_sd"].fillna(0) ** 2
        squares = (both["count"] * (both["length"] - own_mean) ** 2 + within).groupby(keys).sum()
        age, limit = (count.index.get_level_values(level).to_numpy() for level in (0, 1))
        ogives = {trait: yes_and_no(fish, "age", trait) for trait in traits}
        return cls(
            age, limit, count.to_numpy(), (weighted.sum() / count).to_numpy(), squares.to_numpy(), ogives
        )


class Likelihood:
    def __init__(self, sums: Sums, model: str, error: str) -> None:
        self.sums, self.model = sums, model
        ogives = [name for trait in sums.ogives for name in OGIVE_NAMES[trait]]
        self.names = list(dict.fromkeys([*CURVE[model], "cv" if error == "cv" else "sd", *ogives]))
        self.fish = float(sums.count.sum())
        self.unit = float(np.average(sums.mean, weights=sums.count))
        self.mean_age = max(float(np.average(sums.age, weights=sums.count)), 0.1)

    def parameters(self, theta: Array, xp: Any = np) -> dict[str, Array]:
        """By name and in the fish's own units, for vectors on the last axis. Each broadcasts against age."""
        p = {}
        for index, name in enumerate(self.names):
            value = theta[..., index, None]
            p[name] = value if name in LINEAR else xp.exp(value) * (self.unit if name in IN_LENGTHS else 1)
        if "slope" in p:
            p["linf"] = p.pop("slope") / p["k"]
        return p

    def life(self, theta: Array, xp: Any = np) -> LifeHistory:
        return LifeHistory.from_names(self.model, self.parameters(theta, xp))

    def vector(self, p: dict[str, float]) -> Array:
        scaled = [p[name] / (self.unit if name in IN_LENGTHS else 1) for name in self.names]
        return np.array(
            [
                value if name in LINEAR else np.log(value)
                for name, value in zip(self.names, scaled, strict=True)
            ]
        )

    def spread(self, life: LifeHistory, expected: Array, xp: Any = np) -> Array:
        """The s.d. of length. It stays positive where a trial curve dips below zero."""
        if life.sd is not None:
            return life.sd + 0 * expected
        return life.cv * xp.maximum(expected, 1e-3 * self.unit)

    def __call__(
        self, theta: Array, expected: Array = None, xp: Any = np, log_ndtr: Any = special.log_ndtr
    ) -> Array:
        """The negative log-likelihood. `expected` replaces the curve's lengths.

        The n fish of an age, with mean m and sum of squares Q, add n ln(σ √2π) + (Q + n (m − L)²) / 2σ², and
        n ln Φ((L − limit) / σ) where a size limit hid the shorter ones. Each gonad reading is Bernoulli.
        """
        sums, life = self.sums, self.life(theta, xp)
        expected = life.curve.length(sums.age, xp) if expected is None else expected
        sd = self.spread(life, expected, xp)
        squares = sums.squares + sums.count * (sums.mean - expected) ** 2
        terms = sums.count * (xp.log(sd) + 0.5 * np.log(2 * np.pi)) + squares / (2 * sd**2)
        if sums.limit.any():
            terms += sums.count * (sums.limit > 0) * log_ndtr((expected - sums.limit) / sd)
        total = terms.sum(axis=-1)
        for trait, (age, yes, no) in sums.ogives.items():
            logit = life.ogives[trait].logit(age)
            total += ((yes + no) * xp.logaddexp(0.0, logit) - yes * logit).sum(axis=-1)
        return total

    def each_fish(self, theta: Array, fish: pd.DataFrame) -> Array:
        """Log-likelihoods with axes (draw, fish). A fish counts for whatever was recorded on it."""
        life = self.life(theta)
        age, length, limit = (fish[name].to_numpy() for name in ("age", "length", "limit"))
        ages, index = np.unique(age, return_inverse=True)
        expected = life.curve.length(ages)
        sd = self.spread(life, expected)
        total = (
            -0.5 * ((length - expected[:, index]) / sd[:, index]) ** 2
            - np.log(sd * np.sqrt(2 * np.pi))[:, index]
        )
        if limit.any():
            total -= (limit > 0) * special.log_ndtr((expected[:, index] - limit) / sd[:, index])
        total[:, np.isnan(length)] = 0
        for trait, ogive in life.ogives.items():
            read = fish[trait].notna().to_numpy()
            total[:, read] -= np.logaddexp(0, (1 - 2 * fish[trait].to_numpy()[read]) * ogive.logit(age[read]))
        return total

    def prior(self) -> tuple[Array, Array]:
        """Means and s.d. of weak normal priors on the vector, scaled by the sample's mean age and length."""
        age = self.mean_age
        rate, spread = (-np.log(age), 1.5), (np.log(age / 4), 1.5)
        known = {
            "slope": rate,
            "h": rate,
            "k": rate,
            "g": rate,
            "g_second": rate,
            "t0": (0, age),
            "t1": (0, age),
            "cv": (np.log(0.15), 1),
            "sd": (np.log(0.15), 1),
            "maturity_spread": spread,
            "sex_change_spread": spread,
            "age_at_maturity": (np.log(age), 1.5),
            "age_at_sex_change": (np.log(age), 1.5),
        }
        mean, sd = np.array([known[name] for name in self.names]).T
        return mean, sd

    def bounds(self) -> tuple[Array, Array]:
        """So wide that an estimate on one is simply not determined."""
        mean, sd = self.prior()
        reach = np.array([14 if name in ("cv", "sd") else 4.5 for name in self.names])
        return mean - reach * sd, mean + 4.5 * sd
