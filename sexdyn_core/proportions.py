"""Intervals and regressions for counts of two kinds, such as females and males."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import stats

from sexdyn_core.biology import Array

Z95 = 1.959963984540054


def wilson(successes: Array, trials: Array) -> tuple[Array, Array]:
    """Wilson's 95% interval of a proportion, which also holds at none and at all."""
    centre = (successes + Z95**2 / 2) / (trials + Z95**2)
    half = Z95 * np.sqrt(successes * (trials - successes) / trials + Z95**2 / 4) / (trials + Z95**2)
    return np.where(successes > 0, centre - half, 0.0), np.where(successes < trials, centre + half, 1.0)


@dataclass(frozen=True)
class Regression:
    coefficients: Array
    covariance: Array
    # Residual degrees of freedom. With none, the errors are plain binomial.
    df: int
    # The residual variance of a least-squares fit, or Pearson's dispersion of a logistic one.
    dispersion: float

    @property
    def quantile(self) -> float:
        return float(stats.t.ppf(0.975, self.df)) if self.df > 0 else Z95

    def error(self, weights: Array) -> Array:
        weights = np.asarray(weights, dtype=float)
        return np.sqrt(np.maximum(np.sum(weights @ self.covariance * weights, axis=-1), 0))

    def interval(self, weights: Array) -> tuple[Array, Array, Array]:
        """A weighted sum of the coefficients, with its 95% limits."""
        value, half = np.asarray(weights) @ self.coefficients, self.quantile * self.error(weights)
        return value, value - half, value + half


def linear(design: Array, y: Array) -> Regression:
    """Ordinary least squares."""
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ y
    df = len(y) - design.shape[1]
    variance = float(np.sum((y - design @ coefficients) ** 2) / df)
    return Regression(coefficients, variance * inverse @ inverse.T, df, variance)


def quasi_binomial(
    design: Array, successes: Array, failures: Array, overdispersed: bool = True
) -> Regression | None:
    """Logistic regression whose errors are never narrower than binomial. None where no finite fit exists.

    Turn `overdispersed` off for single fish, where one surprising fish would swamp Pearson's statistic.
    """
    # Imported late: statsmodels adds a second to every command's start.
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    with warnings.catch_warnings():
        # It warns of separation whenever a fit is exact. True separation is caught below.
        warnings.simplefilter("ignore")
        fit = GLM(np.column_stack([successes, failures]), design, family=Binomial()).fit()
        covariance, chi_squared = fit.cov_params(), float(fit.pearson_chi2)
    df = len(successes) - design.shape[1] if overdispersed else 0
    dispersion = chi_squared / df if df > 0 else 1.0
    plain = Regression(fit.params, covariance, df, dispersion)
    if not np.isfinite(covariance).all() or plain.error(design).max() > 100:
        return None
    return Regression(fit.params, covariance * max(dispersion, 1), df, dispersion)
