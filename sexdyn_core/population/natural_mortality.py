"""Natural mortality M, per year: the published rules that suggest it, and how it falls as a fish grows."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtr

from sexdyn_core.population.curves import lorenzen
from sexdyn_core.population.growth import Curve, Gompertz, Logistic, Triphasic
from sexdyn_core.population.types import Floats, Value

# Hamel and Cope (2022): M is this over the oldest age, and ln M scatters about that with this s.d.
LONGEVITY_FACTOR, LOG_SD = 5.4, 0.31
# The rules from growth miss by far more. This s.d. of ln M is our own choice: a factor of five either way.
GROWTH_LOG_SD = 0.85
# No fish is followed for longer than this.
OLDEST = 200
# "lorenzen-by-sex" is the rule of the Gag source, under which M steps down at sex change.
Shape = Literal["constant", "lorenzen", "lorenzen-by-sex"]
# The mean length at some ages.
LengthAt = Callable[[Floats], Floats]


def hamel_cope(oldest: float) -> float:
    """M = 5.40 / tmax, where tmax is the oldest age in years. Source: Hamel and Cope (2022)."""
    return LONGEVITY_FACTOR / oldest


def then_by_age(oldest: float) -> float:
    """M = 4.899 tmax^−0.916. Source: Then et al. (2015)."""
    return 4.899 * oldest**-0.916


def then_by_growth(k: float, linf_cm: float) -> float:
    """M = 4.118 k^0.73 L∞^−0.33, with von Bertalanffy's k per year and L∞ in cm. Source: Then et al. (2015)."""
    return 4.118 * k**0.73 * linf_cm**-0.33


def jensen(k: float) -> float:
    """M = 1.5 k. Source: Jensen (1996)."""
    return 1.5 * k


class Guess(NamedTuple):
    """What the rules say of an M that is not known: it is lognormal, perhaps with a soft ceiling.

    The oldest fish of a fished stock is too young, so its rule is no estimate of M. It says only that M is unlikely
    to be much higher, by that rule's own scatter.
    """

    median: float
    log_sd: float
    ceiling: float = np.inf

    def quantiles(self, shares: Value, z: Value = np.inf) -> Floats:
        """Given that M is below Z."""
        log_m = np.linspace(np.log(0.001), np.log(10), 801)
        middle = (log_m[1:] + log_m[:-1]) / 2
        density = np.exp(-(((middle - np.log(self.median)) / self.log_sd) ** 2) / 2) + 1e-200
        below = np.append(0, np.cumsum(density * ndtr((np.log(self.ceiling) - middle) / LOG_SD)))
        highest = np.log(np.maximum(np.nan_to_num(z, nan=np.inf), 0.002))
        return np.exp(np.interp(shares * np.interp(highest, log_m, below), below, log_m))


class NaturalMortality(NamedTuple):
    """One number, what it is the M of, and the shape that spreads it over the ages.

    Attributes:
        basis: Whether `m` is the mean over the adult ages, the M of a fish at L∞, or that M as a multiple of k.
        factor: On M at every age. Each draw may have its own.
    """

    m: float
    basis: Literal["adult-mean", "at-linf", "times-k"] = "adult-mean"
    shape: Shape = "constant"
    factor: Value = 1.0

    def at_age(self, age: Floats, curve: Curve, length_at: LengthAt, matures: Value) -> Floats:
        """`matures` is the age at maturity."""
        at_age = self.factor * self._as_at_linf(age, curve, length_at)
        if self.basis == "adult-mean" and self.shape != "constant":
            return at_age * self.m / self._mean_as_at_linf(curve, length_at, matures)
        return at_age

    def adult_mean(self, curve: Curve, length_at: LengthAt, matures: Value) -> Floats:
        """The plain mean of M, from the age at maturity to the age 5.4 / m."""
        mean = self.m if self.basis == "adult-mean" else self._mean_as_at_linf(curve, length_at, matures)
        return np.asarray(self.factor * mean)

    def _mean_as_at_linf(self, curve: Curve, length_at: LengthAt, matures: Value) -> Floats:
        rate = self.m * np.median(curve.k) if self.basis == "times-k" else self.m
        first = np.clip(np.ceil(matures), 1, OLDEST)
        last = np.maximum(min(LONGEVITY_FACTOR / rate + 1e-9, OLDEST), first)
        age = np.arange(1.0, np.floor(last.max()) + 1)
        at_age, is_adult = np.broadcast_arrays(
            self._as_at_linf(age, curve, length_at), (first <= age) & (age <= last)
        )
        return at_age.mean(axis=-1, where=is_adult, keepdims=True)

    def _as_at_linf(self, age: Floats, curve: Curve, length_at: LengthAt) -> Floats:
        """M at age if `m` is that of a fish at L∞. Where it falls with length, it is by `curves.lorenzen`."""
        linf, k, length = curve.linf, curve.k, length_at(age)
        if isinstance(curve, Triphasic) and self.shape == "lorenzen-by-sex":
            changed = age > curve.age_at_sex_change
            linf, k = np.where(changed, curve.second.linf, linf), np.where(changed, curve.second.k, k)
        rate = self.m * k if self.basis == "times-k" else self.m
        if self.shape == "constant":
            return rate + 0 * length
        if isinstance(curve, Gompertz | Logistic):
            # Lorenzen's integral is for von Bertalanffy growth, so the year's mean of 1 / L is by Simpson's rule.
            return rate * linf * (1 / length + 4 / length_at(age + 0.5) + 1 / length_at(age + 1)) / 6
        return lorenzen(length, rate, linf, k)
