"""Intervals for a series whose years are not independent, since a strong year class moves several at once.

The errors of years that lie g apart have the correlation ρ^g. The t distribution of generalised least squares is
averaged over ρ, by its restricted likelihood and a flat prior from 0 to 0.95. Arrays may have a row for each series.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from sexdyn_core.arrays import Array
from sexdyn_core.fitting.regression import Regression

RHOS = np.linspace(0, 0.95, 20)


def lag_one(residuals: Array) -> Array:
    """The correlation of each year's residual with the next."""
    return np.sum(residuals[..., 1:] * residuals[..., :-1], axis=-1) / np.maximum(
        np.sum(residuals**2, axis=-1), 1e-20
    )


@dataclass(frozen=True)
class Runs:
    """For each ρ, on the first axis: how far the coefficients move from the plain fit's, and their covariance.

    That covariance is `variance` × `shape`, and `chance` is the posterior of ρ.
    """

    shifts: Array
    shape: Array
    variance: Array
    chance: Array
    df: int

    @classmethod
    def of(cls, years: Array, design: Array, residuals: Array) -> "Runs":
        """Each year is made independent of the last as (now − carried × before) / fresh."""
        carried = RHOS[:, None] ** np.diff(years)
        fresh, df = np.sqrt(1 - carried**2), len(years) - design.shape[1]
        own, past = 1 / fresh, carried / fresh
        x = own[:, None] * design[1:].T - past[:, None] * design[:-1].T
        information = np.outer(design[0], design[0]) + x @ x.swapaxes(1, 2) + 1e-12 * np.eye(design.shape[1])
        # The residuals' products are multiplied out, which spares a copy of every series for each ρ.
        series = np.atleast_2d(residuals).T
        first, now, before = series[0], series[1:], series[:-1]
        pulls = np.outer(design[0], first) + (x * own[:, None]) @ now - (x * past[:, None]) @ before
        total = first**2 + own**2 @ now**2 - 2 * (own * past) @ (now * before) + past**2 @ before**2
        shape = np.linalg.inv(information)
        shifts = shape @ pulls
        squares = np.maximum(total - np.sum(pulls * shifts, axis=1), 1e-300)
        volume = np.log(fresh).sum(axis=1) + np.linalg.slogdet(information)[1] / 2
        return cls(
            shifts,
            shape,
            squares / df,
            special.softmax(-volume[:, None] - df / 2 * np.log(squares), axis=0),
            df,
        )

    def chance_below(self, weights: Array, offset: Array) -> Array:
        """That a weighted sum of the coefficients lies below the plain fit's value plus `offset`."""
        errors = np.sqrt(self.variance * (weights @ self.shape @ weights)[:, None]) + 1e-150
        return np.sum(self.chance * special.stdtr(self.df, (offset - weights @ self.shifts) / errors), axis=0)

    def offsets(self, weights: Array) -> tuple[float, float]:
        """From the plain fit's value to the ends of the 95% interval, for one series."""
        errors = np.sqrt(self.variance[:, 0] * (weights @ self.shape @ weights))
        reach = np.max(np.abs(weights @ self.shifts)[:, 0] + 13 * errors) + 1e-12
        lower, upper = (
            scipy.optimize.brentq(
                lambda at, end=end: self.chance_below(weights, at).item() - end,
                -reach,
                reach,
                xtol=1e-7 * reach,
            )
            for end in (0.025, 0.975)
        )
        return lower, upper


def if_seen(year_errors: str, years: Array, design: Array, residuals: Array) -> Runs | None:
    """None unless the residuals come in runs."""
    is_seen = year_errors == "auto" and len(years) > design.shape[1] and lag_one(residuals) > 0
    return Runs.of(np.asarray(years, dtype=float), design, residuals) if is_seen else None


@dataclass(frozen=True)
class Trend:
    """A regression on year. The estimate is the plain one, and each interval also holds the plain one."""

    plain: Regression
    runs: Runs | None

    def interval(self, weights: Array) -> Array:
        """The value and its limits on the first axis, for one row of weights or several."""
        value, lower, upper = self.plain.interval(weights)
        if self.runs:
            below, above = np.apply_along_axis(self.runs.offsets, -1, np.asarray(weights, dtype=float)).T
            lower, upper = np.minimum(lower, value + below), np.maximum(upper, value + above)
        return np.array([value, lower, upper])

    @property
    def slope_p(self) -> float | None:
        slope, error = self.plain.coefficients[1], self.plain.error([0, 1])
        if error <= 1e-12:
            return None
        below = self.runs.chance_below(np.array([0, 1]), -slope).item() if self.runs else 0
        return 2 * max(special.stdtr(self.plain.df, -abs(slope) / error), min(below, 1 - below))
