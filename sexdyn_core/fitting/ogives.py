"""A logistic ogive of maturity or sex, by length or by age, fitted on its own."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from sexdyn_core.biology import Array, logistic
from sexdyn_core.fitting.intervals import wilson
from sexdyn_core.fitting.regression import Regression, quasi_binomial

MOST_POINTS = 24


@dataclass(frozen=True)
class Ogive:
    regression: Regression

    @property
    def half(self) -> float:
        return float(-self.regression.coefficients[0] / self.regression.coefficients[1])

    @property
    def spread(self) -> float:
        return float(1 / self.regression.coefficients[1])

    def limits(self) -> tuple[float | None, float | None]:
        """Fieller's 95% interval of `half`. There is none unless the slope is clearly positive."""
        b = self.regression.coefficients
        q = np.outer(b, b) - self.regression.quantile**2 * self.regression.covariance
        if q[1, 1] <= 0:
            return None, None
        reach = np.sqrt(max(q[0, 1] ** 2 - q[0, 0] * q[1, 1], 0))
        return (-q[0, 1] - reach) / q[1, 1], (-q[0, 1] + reach) / q[1, 1]

    def curve(self, x: Array) -> dict[str, Array]:
        limits = self.regression.interval(np.column_stack([np.ones(len(x)), x]))
        return dict(zip(("share", "lower", "upper"), map(logistic, limits), strict=True))


def yes_and_no(fish: pd.DataFrame, by: str, trait: str) -> tuple[Array, Array, Array]:
    """Each distinct value of the column `by`, with the numbers of fish whose `trait` is 1 and 0."""
    known = fish.dropna(subset=[by, trait])
    yes, every = ((known["count"] * part).groupby(known[by]).sum() for part in (known[trait], 1))
    return every.index.to_numpy(), yes.to_numpy(), (every - yes).to_numpy()


def fit(x: Array, yes: Array, no: Array) -> Ogive | None:
    """None where the counts do not rise along `x`, or part so cleanly that the slope is infinite."""
    if obstacle(x, yes, no) or x[yes > 0].min() >= x[no > 0].max():
        return None
    found = quasi_binomial(np.column_stack([np.ones(len(x)), x]), yes, no, overdispersed=False)
    return Ogive(found) if found and found.coefficients[1] > 0 else None


def obstacle(x: Array, yes: Array, no: Array) -> Literal["unread", "none", "all", "flat", "falls", ""]:
    """Why no ogive can be fitted. Empty if one can."""
    if not len(x):
        return "unread"
    if not yes.sum() or not no.sum():
        return "all" if yes.sum() else "none"
    if len(x) < 2:
        return "flat"
    return "falls" if np.average(x, weights=yes) <= np.average(x, weights=no) else ""


def binned(x: Array, yes: Array, no: Array) -> pd.DataFrame:
    """Observed shares with intervals, in few enough groups to be read."""
    total = yes + no
    groups = (
        np.arange(len(x))
        if len(x) <= MOST_POINTS
        else np.floor((x - x.min()) / np.ptp(x) * (MOST_POINTS - 1e-9))
    )
    sums = pd.DataFrame({"x": x * total, "yes": yes, "fish": total}).groupby(groups).sum()
    lower, upper = wilson(sums["yes"], sums["fish"])
    shares = {"share": sums["yes"] / sums["fish"], "lower": lower, "upper": upper}
    return pd.DataFrame({"x": sums["x"] / sums["fish"], "fish": sums["fish"], **shares})
