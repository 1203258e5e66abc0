"""95% intervals: of a proportion, of a function of the parameters, and from draws."""

from collections.abc import Callable

import numpy as np
from scipy import special

from sexdyn_core.arrays import Array
from sexdyn_core.fitting import curvature

Z95 = 1.959963984540054
# An L∞ more than this many times the longest fish is an extrapolation.
FARTHEST_LINF = 1.2


def student(df: float) -> float:
    """The half-width of a 95% interval in standard errors. With no degrees of freedom, the normal one."""
    return float(special.stdtrit(df, 0.975)) if df > 0 else Z95


def wilson(successes: Array, trials: Array, z: float = Z95) -> tuple[Array, Array]:
    """Wilson's interval of a proportion, which also holds at none and at all."""
    centre = (successes + z**2 / 2) / (trials + z**2)
    half = z * np.sqrt(successes * (trials - successes) / trials + z**2 / 4) / (trials + z**2)
    return np.where(successes > 0, centre - half, 0.0), np.where(successes < trials, centre + half, 1.0)


def delta_error(quantity: Callable[[Array], Array], x: Array, covariance: Array) -> float:
    """The standard error of a function of the parameters, which takes a row for each point."""
    gradient = curvature.slopes(quantity, x)[1].ravel()
    return float(np.sqrt(gradient @ covariance @ gradient))


def student_draws(x: Array, covariance: Array, df: float, count: int, seed: int | list[int]) -> Array:
    """Draws from the normal approximation, with Student's tails for a small sample."""
    rng = np.random.default_rng(seed)
    steps = rng.standard_normal((count, len(x))) / np.sqrt(rng.chisquare(df, (count, 1)) / df)
    return x + steps @ np.linalg.cholesky(covariance).T


def of_draws(draws: Array | None) -> tuple[float | None, float | None]:
    """A draw with no such value counts as lying above all the others, and so may leave the top open."""
    if draws is None:
        return None, None
    lower, upper = np.quantile(np.where(np.isnan(draws), np.inf, draws), [0.025, 0.975], method="nearest")
    return lower, upper
