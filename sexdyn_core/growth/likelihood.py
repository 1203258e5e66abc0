"""The joint likelihood of lengths, maturity and sex.

The parameter vector is free of units: lengths are counted in mean lengths, shares are logits, and all else but
the age at zero length is a logarithm. Its first entry is the growth rate of the youngest fish, which data pin
down even when they say little about the asymptote.
"""

from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core.arrays import Array
from sexdyn_core.fitting import ogives as gonad_fits
from sexdyn_core.fitting.ogives import yes_and_no
from sexdyn_core.growth import naming
from sexdyn_core.growth.lengths import Lengths, Misread, Random
from sexdyn_core.growth.naming import LEVEL_NAMES, LEVELS, OGIVE_NAMES, SMOOTH
from sexdyn_core.population.curves import logistic
from sexdyn_core.population.growth import Ogive
from sexdyn_core.population.life_history import Kind

CURVE = {
    **dict.fromkeys(SMOOTH, ("slope", "k", "t0")),
    "biphasic": ("h", "g", "t1", "age_at_maturity"),
    "triphasic": ("h", "g", "t1", "g_second", "age_at_maturity", "age_at_sex_change"),
}
LINEAR = ("t0", "t1")
SHARES = tuple(LEVEL_NAMES.values())
IN_LENGTHS = ("slope", "h", "sd")
# The search stays within this many s.d. of the priors: for a rate, a factor of 8,000 either way.
REACH = 6
# Draws whose arrays are in memory together.
BATCH = 50


@dataclass(frozen=True)
class Sums:
    """All that the likelihood needs of one group of fish.

    Attributes:
        plain: The lengths as if they were a random sample, read without error.
        lengths: The lengths as they were really sampled.
        ogives: For "mature" and "changed": each distinct age, with the numbers of yes and of no.
        levels: A first guess of the floor or ceiling, for each ogive that has one.
        dues: What the intervals by haul need of the measured fish, where ageing was stratified.
    """

    plain: Random
    lengths: Lengths
    ogives: dict[str, tuple[Array, Array, Array]]
    levels: dict[str, float] = field(default_factory=dict)
    dues: pd.DataFrame | None = None

    @classmethod
    def of(cls, fish: pd.DataFrame, traits: tuple[str, ...], lengths: Lengths | None = None) -> "Sums":
        plain, gonads = Random.of(fish), fish.assign(count=fish["count"] * fish["gonad_weight"])
        if isinstance(lengths, Misread):
            by_place = {trait: yes_and_no(gonads, "place", trait) for trait in traits}
            ogives = {
                trait: (lengths.ages[at.astype(int)], yes, no) for trait, (at, yes, no) in by_place.items()
            }
        else:
            ogives = {trait: yes_and_no(gonads, "age", trait) for trait in traits}
        return cls(plain, lengths or plain, ogives)

    @property
    def is_corrected(self) -> bool:
        return self.lengths is not self.plain

    def uncorrected(self) -> "Sums":
        return replace(self, lengths=self.plain)

    def ogive_alone(self, trait: str) -> gonad_fits.Ogive | None:
        """From the gonads, without the lengths."""
        counts = self.ogives[trait]
        if trait in self.levels:
            return gonad_fits.fit_levelled(*counts, LEVELS[trait], unasked=False)
        return gonad_fits.fit(*counts)

    def log_shares(self, ogive: Ogive, age: Array, xp: Any = np) -> tuple[Array, Array]:
        """Of the fish that were read as each of these ages: those that have matured or changed, and the others."""
        if not isinstance(self.lengths, Misread):
            return ogive.log_shares(age, xp)
        ages = self.lengths.ages
        nearest = np.abs(ages - age[:, None]).argmin(axis=1)
        as_read = self.lengths.as_read(xp.exp(xp.stack(ogive.log_shares(ages, xp), axis=-1)))
        found = xp.log(as_read[..., nearest, :] + 1e-200)
        return found[..., 0], found[..., 1]


class Likelihood:
    def __init__(self, sums: Sums, model: str, error: str) -> None:
        self.sums, self.model, self.error = sums, model, error
        ogives = [name for trait in sums.ogives for name in OGIVE_NAMES[trait]]
        levels = [LEVEL_NAMES[trait] for trait in sums.ogives if trait in sums.levels]
        self.names = list(dict.fromkeys([*CURVE[model], "cv" if error == "cv" else "sd", *ogives, *levels]))
        plain, self.ages = sums.plain, sums.lengths.ages
        self.fish = float(plain.count.sum())
        self.unit = float(np.average(plain.mean, weights=plain.count))
        # A sample of mostly young fish has the time scale of its few old ones.
        self.mean_age = max(float(np.average(plain.age, weights=plain.count)), plain.age.max() / 8, 0.1)

    def parameters(self, theta: Array, xp: Any = np) -> dict[str, Array]:
        """By name and in the fish's own units, for vectors on the last axis. Each broadcasts against age."""
        p = {}
        for index, name in enumerate(self.names):
            value = theta[..., index, None]
            if name in SHARES:
                p[name] = logistic(value, xp)
            else:
                p[name] = (
                    value if name in LINEAR else xp.exp(value) * (self.unit if name in IN_LENGTHS else 1)
                )
        if "slope" in p:
            p["linf"] = p.pop("slope") / p["k"]
        return p

    def life(self, theta: Array, xp: Any = np) -> Kind:
        return naming.kind_from(self.model, self.parameters(theta, xp))

    def vector(self, p: dict[str, float]) -> Array:
        return np.array(
            [scaled(name, p[name] / (self.unit if name in IN_LENGTHS else 1)) for name in self.names]
        )

    def spread(self, life: Kind, expected: Array, xp: Any = np) -> Array:
        """The s.d. of length. It stays positive where a trial curve dips below zero."""
        if life.sd is not None:
            return life.sd + 0 * expected
        return life.cv * xp.maximum(expected, 1e-3 * self.unit)

    def __call__(
        self, theta: Array, expected: Array = None, xp: Any = np, functions: ModuleType = special
    ) -> Array:
        """The negative log-likelihood. `expected` replaces the curve's lengths. Each gonad reading is Bernoulli."""
        life = self.life(theta, xp)
        expected = life.curve.length(self.ages, xp) if expected is None else expected
        total = self.sums.lengths.cost(expected, self.spread(life, expected, xp), xp, functions)
        for trait, (age, yes, no) in self.sums.ogives.items():
            log_yes, log_no = self.sums.log_shares(naming.ogives(life)[trait], age, xp)
            total -= (yes * log_yes + no * log_no).sum(axis=-1)
        return total

    def each_fish(self, theta: Array, fish: pd.DataFrame) -> Array:
        """Log-likelihoods with axes (draw, aged fish). A fish counts for whatever was recorded on it."""
        total, is_measured = np.zeros((len(theta), len(fish))), fish["length"].notna().to_numpy()
        measured, (ages, index) = fish[is_measured], np.unique(fish["age"], return_inverse=True)
        for start in range(0, len(theta), BATCH):
            life, part = self.life(theta[start : start + BATCH]), total[start : start + BATCH]
            expected = life.curve.length(self.ages)
            part[:, is_measured] = self.sums.lengths.each(expected, self.spread(life, expected), measured)
            for trait in self.sums.ogives:
                log_yes, log_no = self.sums.log_shares(naming.ogives(life)[trait], ages)
                yes, no = (
                    np.nan_to_num(fish["gonad_weight"] * has) for has in (fish[trait], 1 - fish[trait])
                )
                part += yes * log_yes[:, index] + no * log_no[:, index]
        return total

    def prior(self) -> tuple[Array, Array]:
        """Means and s.d. of weak normal priors on the vector, scaled by the sample's mean age and length."""
        age = self.mean_age
        known = {
            **dict.fromkeys(("slope", "h", "k", "g", "g_second"), (-np.log(age), 1.5)),
            **dict.fromkeys(LINEAR, (0, max(age, self.sums.plain.age.max() / 4))),
            **dict.fromkeys(("cv", "sd"), (np.log(0.15), 1)),
            **dict.fromkeys(("maturity_spread", "sex_change_spread"), (np.log(age / 4), 1.5)),
            **dict.fromkeys(("age_at_maturity", "age_at_sex_change"), (np.log(age), 1.5)),
            **dict.fromkeys(SHARES, (0, 1.5)),
        }
        mean, sd = np.array([known[name] for name in self.names]).T
        return mean, sd

    def bounds(self) -> tuple[Array, Array]:
        """They only keep the arithmetic finite. An estimate that ends on one fails a check."""
        mean, sd = self.prior()
        below = [14 if name in ("cv", "sd") else 100 if name in LINEAR else REACH for name in self.names]
        above = [100 if name in LINEAR else REACH for name in self.names]
        return mean - below * sd, mean + above * sd


def scaled(name: str, value: Array) -> Array:
    """On the scale on which a parameter's error is nearest to normal."""
    return value if name in LINEAR else special.logit(value) if name in SHARES else np.log(value)


def unscaled(name: str, value: Array) -> Array:
    return value if name in LINEAR else special.expit(value) if name in SHARES else np.exp(value)
