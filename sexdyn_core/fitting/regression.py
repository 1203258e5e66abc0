"""Linear and logistic regression."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from sexdyn_core.arrays import Array
from sexdyn_core.fitting.intervals import student

MOST_STEPS = 100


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
        return student(self.df)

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
    successes, failures = np.asarray(successes, dtype=float), np.asarray(failures, dtype=float)
    trials = successes + failures
    share, deviance = (successes / trials + 0.5) / 2, np.inf
    logit = special.logit(share)
    # Iteratively reweighted least squares.
    for _ in range(MOST_STEPS):
        root = np.sqrt(trials * share * (1 - share))
        inverse = np.linalg.pinv(design * root[:, None])
        coefficients = inverse @ (root * logit + (successes - trials * share) / root)
        logit = design @ coefficients
        share = special.expit(logit).clip(1e-15, 1 - 1e-15)
        gaps = special.rel_entr(successes, trials * share) + special.rel_entr(failures, trials * (1 - share))
        before, deviance = deviance, 2 * gaps.sum()
        if abs(before - deviance) < 1e-10 * max(deviance / 100, 1):
            break
    covariance = inverse @ inverse.T
    chi_squared = np.sum((successes - trials * share) ** 2 / (trials * share * (1 - share)))
    df = len(successes) - design.shape[1] if overdispersed else 0
    dispersion = float(chi_squared / df) if df > 0 else 1.0
    plain = Regression(coefficients, covariance, df, dispersion)
    # Where the sexes part cleanly, the coefficients run off and their errors with them.
    if not np.isfinite(covariance).all() or plain.error(design).max() > 100:
        return None
    return Regression(coefficients, covariance * max(dispersion, 1), df, dispersion)


def by_cluster(
    fit: Regression, design: Array, successes: Array, failures: Array, clusters: Array
) -> Regression:
    """A logistic fit with the errors of the leave-one-cluster-out jackknife, by one Newton step for each."""
    share, trials = special.expit(design @ fit.coefficients), successes + failures
    weighted, scores = (
        design * (trials * share * (1 - share))[:, None],
        design * (successes - trials * share)[:, None],
    )
    information = design.T @ weighted + 1e-8 * np.eye(design.shape[1])
    steps = np.array(
        [
            np.linalg.solve(information - design[own].T @ weighted[own], scores[own].sum(axis=0))
            for own in (clusters == cluster for cluster in np.unique(clusters))
        ]
    )
    steps -= steps.mean(axis=0)
    return Regression(
        fit.coefficients, steps.T @ steps * (1 - 1 / len(steps)), len(steps) - 1, fit.dispersion
    )
