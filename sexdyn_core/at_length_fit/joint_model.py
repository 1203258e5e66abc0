"""Numbers at length by sex, from a life history in which each sex grows and dies as a juvenile and then as an adult.

It is the life history of Cerviño (2014). Fish are followed by age, with a normal spread of length at each, where
the source steps them through length classes: that makes the spread one number, which a fit can leave open.
Arrays have axes (trial, sex, age), and females come first.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr

from sexdyn_core.arrays import Array
from sexdyn_core.population.curves import grow, von_bertalanffy

# The ages that are followed, as multiples of 1 / k. They lie closer together where growth is fast.
AGES = np.geomspace(0.03, 9, 48)
# The spread of the age at maturity, as a share of it.
MATURING = 0.15


@dataclass(frozen=True)
class Life:
    """Each has axes (trial, sex, 1), or (trial, 1, 1) where the sexes share it. Rates are per year.

    Attributes:
        recruits: Each sex's share.
        cv: The s.d. of length at age, over its mean.
        l50, slope: Of the fishery's logistic selectivity.
        sampled_l50: The same length for the gear that took the sample.
    """

    juvenile_linf: Array
    juvenile_k: Array
    juvenile_m: Array
    lmat: Array
    linf: Array
    k: Array
    m: Array
    recruits: Array
    cv: Array
    f: Array
    l50: Array
    slope: Array
    sampled_l50: Array

    @property
    def ages(self) -> Array:
        return AGES / self.k

    @property
    def years_as_juvenile(self) -> Array:
        """The lesser of the age and the age at maturity, rounded off where the two meet."""
        matures = -np.log1p(-np.minimum(self.lmat / self.juvenile_linf, 0.98)) / self.juvenile_k
        width = MATURING * matures
        return matures - width * np.logaddexp(0, (matures - self.ages) / width)

    @property
    def mean_length(self) -> Array:
        young = self.years_as_juvenile
        juvenile = von_bertalanffy(young, self.juvenile_linf, self.juvenile_k, 0.0)
        return np.maximum(grow(juvenile, self.linf, self.k, self.ages - young), 1e-3 * self.linf)


def numbers_at_age(life: Life, length: Array, f: Array) -> Array:
    """Fish-years per recruit around each age: exp(−∫ (M + F S) da). The last age holds all older fish too.

    Args:
        length: The mean length at each age.
        f: F, at full selection. S is the mean selectivity of an age.
    """
    age, young = life.ages, life.years_as_juvenile
    # A logistic averaged over a normal spread is nearly a flatter logistic.
    selected = expit(
        life.slope * (length - life.l50) / np.sqrt(1 + np.pi / 8 * (life.slope * life.cv * length) ** 2)
    )
    steps = np.diff(age, prepend=0.0)
    exposure = np.cumsum(steps * (selected - np.diff(selected, prepend=0.0) / 2), axis=-1)
    alive = np.exp(-life.juvenile_m * young - life.m * (age - young) - f * exposure)
    years = np.gradient(AGES) / life.k + (AGES[-1] == AGES) / (life.m + f * selected)
    return life.recruits * alive * years


def shares_at_length(life: Life, length: Array, edges: Array) -> Array:
    """The share of each age between each pair of `edges`, on a new last axis."""
    # The ages stand for all those between them, which adds a little spread.
    sd = np.hypot(life.cv * length, 0.4 * np.gradient(length, axis=-1))
    return np.diff(ndtr((edges - length[..., None]) / sd[..., None]), axis=-1)


def sampled(life: Life, edges: Array, middles: Array) -> Array:
    """The relative numbers in the sample, with axes (trial, sex, bin)."""
    length = life.mean_length
    numbers = np.einsum(
        "tsa,tsab->tsb", numbers_at_age(life, length, life.f), shares_at_length(life, length, edges)
    )
    return numbers * expit(life.slope * (middles - life.sampled_l50))
