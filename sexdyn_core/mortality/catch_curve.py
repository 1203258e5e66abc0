"""Total mortality Z, per year, from how the numbers of fish fall with age."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from sexdyn_core.arrays import Array
from sexdyn_core.fitting import intervals
from sexdyn_core.fitting.regression import Regression, linear
from sexdyn_core.mortality.composition import Composition
from sexdyn_core.result import Estimate

FEWEST_AGES, FEWEST_FISH = 3, 10
# An age at which fewer fish than this are expected says little of how the counts scatter.
FEWEST_EXPECTED = 1.5
MOST_DF = 1000.0


def chapman_robson(numbers: Array, has_plus_group: bool = False) -> tuple[float, float]:
    """Survival S = T / (n + T − 1), and Z = −ln S − (n − 1)(n − 2) / (n (T + 1)(n + T − 1)).

    There are n fish, whose ages sum to T when the first is counted as 0. The fish of a plus group have not been
    seen to die, so they are left out of n.

    Source: Chapman and Robson (1960), as Smith et al. (2012) recommend it.
    """
    total = float(numbers @ np.arange(len(numbers)))
    n = float(numbers.sum() - has_plus_group * numbers[-1])
    survival = total / (n + total - 1)
    return survival, -np.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))


def within_ages(numbers: Array) -> float:
    """The Z at which fish of just these ages would have the mean age that they do. It assumes nothing of older ones."""
    age = np.arange(len(numbers))
    mean = np.average(age, weights=numbers)
    return optimize.brentq(lambda z: special.softmax(-z * age) @ age - mean, -30, 30)


def regression(numbers: Array, weights: Array = None) -> Regression:
    """The least-squares line of ln count on age, over the ages with fish, whose slope is −Z."""
    age = np.flatnonzero(numbers > 0)
    root = np.ones(len(age)) if weights is None else np.sqrt(weights[age])
    return linear(root[:, None] * np.vander(age, 2), root * np.log(numbers[age]))


@dataclass(frozen=True)
class Scatter:
    """A weighted regression of the counts' relative misfits on age.

    Attributes:
        variance: τ², what year classes of unequal strength must add to each age's relative variance.
        df: How many ages are full enough to tell of τ².
    """

    variance: float
    df: float
    coefficients: Array
    covariance: Array

    @classmethod
    def of(cls, misfit: Array, sampling: Array, degree: int) -> "Scatter":
        """τ² is the value at which the weighted sum of squares equals its degrees of freedom."""
        design, free = np.vander(np.arange(len(misfit)), degree + 1), len(misfit) - degree - 1

        def fitted(variance: float) -> tuple[float, Array, Array]:
            weight = 1 / (sampling + variance)
            covariance = np.linalg.pinv(design.T * weight @ design)
            coefficients = covariance @ design.T @ (weight * misfit)
            return weight @ (misfit - design @ coefficients) ** 2 - free, coefficients, covariance

        variance = 0.0
        if free > 0 and fitted(0)[0] > 0:
            variance = optimize.brentq(
                lambda trial: fitted(trial)[0], 0, misfit @ misfit / free + 1e-9, rtol=1e-4
            )
        weight = 1 / (sampling + variance)
        df = max(min(weight.sum() ** 2 / (weight @ weight), free), 1)
        return cls(variance, df, *fitted(variance)[1:])


@dataclass(frozen=True)
class CatchCurve:
    """Arrays run over the ages from `first_age`.

    Attributes:
        error: The standard error of `z`, with `df` degrees of freedom.
        fish: How many aged fish it rests on.
        fitted: The numbers that this Z would give.
        chapman_robson: Z by that method, whichever was asked for.
        influence: How far Z moves when the number of one age is raised by a share of itself, for each unit share.
        relative_variance: Of each age's number, from sampling and from year classes together.
        overdispersion: The counts' variance about the curve, over what sampling alone would give.
        bend: The curvature of ln count, per year², and the chance of so much in a straight curve.
    """

    first_age: int
    z: float
    error: float
    df: float
    fish: float
    fitted: Array
    chapman_robson: float
    influence: Array
    relative_variance: Array
    overdispersion: float
    bend: tuple[float, float]

    def estimate(self, label: str) -> Estimate:
        spread = np.exp(intervals.student(self.df) * self.error / self.z)
        return Estimate(self.z, self.z / spread, self.z * spread, label, "per year")

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        steps = rng.permutation(_student_steps(self.df, count))
        return self.z * np.exp(np.clip(steps * self.error / self.z, -5, 5))


@lru_cache(maxsize=32)
def _student_steps(df: float, count: int) -> Array:
    return special.stdtrit(df, (np.arange(count) + 0.5) / count)


def is_enough(found: Composition, first_age: int, ages: int = FEWEST_AGES, fish: float = FEWEST_FISH) -> bool:
    aged = found.aged[first_age : len(found.aged) - found.has_plus_group]
    return bool(np.count_nonzero(aged) >= ages and (aged.sum() >= fish or not found.is_sample))


def _falls(found: Composition, first_age: int) -> bool:
    """Whether the older half of the ages holds fewer fish than the younger. Chapman–Robson never asks."""
    numbers = np.trim_zeros(found.numbers[first_age : len(found.numbers) - found.has_plus_group], "b")
    return bool(numbers @ (np.arange(len(numbers)) - (len(numbers) - 1) / 2) < 0)


def if_possible(found: Composition, first_age: int, method: str) -> CatchCurve | None:
    if not (is_enough(found, first_age) and _falls(found, first_age)):
        return None
    curve = fit(found, first_age, method)
    return curve if curve.z > 0 else None


def fit(found: Composition, first_age: int, method: str) -> CatchCurve:
    if (first_age, method) not in found.curves:
        found.curves[first_age, method] = _fit(found, first_age, method)
    return found.curves[first_age, method]


def _fit(found: Composition, first_age: int, method: str) -> CatchCurve:
    """The error is Chapman and Robson's (1 − S) / √(n S), widened for the key, the hauls and the counts' scatter.

    That scatter is taken both as a factor on the variance and as year classes of unequal strength. The second
    gives the greater error in a large sample, where the few full ages decide Z.
    """
    fish, plus = float(found.aged[first_age:].sum()), found.has_plus_group
    if not found.is_sample:
        fish = max(fish, FEWEST_FISH)
    # On the scale of the aged fish, since they are what is known.
    scale = fish / found.numbers[first_age:].sum()
    numbers = scale * found.numbers[first_age:]
    # The correction for small samples needs a real sample size.
    survival, z = chapman_robson(numbers if found.is_sample else 1e9 * numbers, plus)
    # Ages beyond the oldest fish count too: that none was seen there is evidence.
    beyond = 0 if plus else int(min(np.log(fish) / z, 200))
    age = np.arange(len(numbers) + beyond)
    is_open = plus & (age == age[-1])
    expected = fish * survival**age * np.where(is_open, 1, 1 - survival)
    deaths = expected[~is_open].sum()
    influence = expected * (1 - survival) * (~is_open - age * (1 - survival) / survival) / deaths

    slopes = (influence / np.maximum(expected, 1e-300))[: len(numbers)]
    plain = slopes**2 @ numbers
    covariance, df = scale**2 * found.covariance[first_age:, first_age:], MOST_DF
    if found.by_haul is not None:
        by_haul = scale**2 * found.by_haul[first_age:, first_age:]
        if slopes @ by_haul @ slopes > slopes @ covariance @ slopes:
            covariance, df = by_haul, found.hauls - 1
    sampling = (1 - survival) ** 2 / (deaths * survival) * (slopes @ covariance @ slopes) / plain

    seen = np.flatnonzero(numbers)
    of_age = np.maximum(np.diag(covariance), scale**2 * np.diag(found.covariance)[first_age:])
    relative = np.interp(age, seen, of_age[seen] / numbers[seen]) / np.maximum(expected, 1e-300)
    told = max(FEWEST_AGES, int(np.sum((relative < 1 / FEWEST_EXPECTED) & ~is_open)))
    misfit = np.pad(numbers, (0, beyond))[:told] / expected[:told] - 1
    overdispersion = float(misfit**2 @ (1 / relative[:told]) / (told - 2))
    scatter = Scatter.of(misfit, relative[:told], 1)
    extra = max(sampling * (overdispersion - 1), scatter.variance * influence @ influence, 0)
    variance = sampling + extra
    # Satterthwaite's rule, for a variance of which one part rests on the few ages.
    df = min(variance**2 / (sampling**2 / df + extra**2 / scatter.df), df)

    error, reported = np.sqrt(variance), z
    relative_variance = np.minimum(relative, 1e12) + scatter.variance
    if method == "regression":
        # Unweighted, the few old fish pull Z down by a tenth or more. Only counts keep the textbook's line.
        line = regression(numbers[: len(numbers) - plus], None if found.is_sample else 1 / relative_variance)
        reported, expected = -line.coefficients[0], np.exp(np.polyval(line.coefficients, age))
        error = max(line.error([1, 0]), np.sqrt(sampling if found.is_sample else variance))
        df = line.df if found.is_sample else min(df, line.df)
    return CatchCurve(
        first_age=first_age,
        z=float(reported),
        error=float(error),
        df=float(df),
        fish=fish,
        fitted=expected[: len(numbers)] / scale,
        chapman_robson=float(z),
        influence=influence,
        relative_variance=relative_variance,
        overdispersion=overdispersion,
        bend=_bend(misfit, relative[:told]),
    )


def _bend(misfit: Array, sampling: Array) -> tuple[float, float]:
    if len(misfit) < 5:
        return 0.0, 1.0
    curved = Scatter.of(misfit, sampling, 2)
    t = curved.coefficients[0] / np.sqrt(curved.covariance[0, 0])
    df = len(misfit) - 3 if curved.variance else MOST_DF
    return 2 * float(curved.coefficients[0]), float(2 * special.stdtr(df, -abs(t)))


def error_of_gap(early: CatchCurve, late: CatchCurve) -> float:
    """The standard error of the difference between two curves of the same fish, one of which starts later."""
    skipped = late.first_age - early.first_age
    shifted = np.pad(late.influence, (skipped, len(early.influence)))[: len(early.influence)]
    return float(np.sqrt((early.influence - shifted) ** 2 @ early.relative_variance))
