"""A logistic ogive of maturity or sex, by length or by age, fitted on its own."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core.arrays import Array
from sexdyn_core.fitting import curvature, hauls, optimiser
from sexdyn_core.fitting.intervals import student, wilson
from sexdyn_core.fitting.regression import quasi_binomial
from sexdyn_core.population.curves import log_shares, logistic

MOST_POINTS = 24
# Whether an ogive starts above 0, or levels off below 1.
Level = Literal["", "floor", "ceiling"]
# A level is taken from the data only if it lowers the deviance this much, and is this far from 0 or 1.
CLEAR_GAIN, CLEAR_LEVEL = 10.8, 0.1


@dataclass(frozen=True)
class Ogive:
    """floor + (ceiling − floor) logistic(b0 + b1 x). A third coefficient is the logit of the floor or ceiling."""

    coefficients: Array
    covariance: Array
    level: Level = ""
    df: int = 0

    @property
    def half(self) -> float:
        """Where half of the rise is done."""
        return float(-self.coefficients[0] / self.coefficients[1])

    @property
    def spread(self) -> float:
        return float(1 / self.coefficients[1])

    def limits(self) -> tuple[float | None, float | None]:
        """Fieller's 95% interval of `half`. There is none unless the slope is clearly positive."""
        b = self.coefficients
        q = np.outer(b, b) - student(self.df) ** 2 * self.covariance
        if q[1, 1] <= 0:
            return None, None
        reach = np.sqrt(max(q[0, 1] ** 2 - q[0, 0] * q[1, 1], 0))
        return (-q[0, 1] - reach) / q[1, 1], (-q[0, 1] + reach) / q[1, 1]

    def level_interval(self) -> Array:
        reach = student(self.df) * np.sqrt(self.covariance[2, 2])
        return logistic(self.coefficients[2] + np.array([0, -reach, reach]))

    def curve(self, x: Array) -> dict[str, Array]:
        logit, slopes = curvature.slopes(lambda b: _logit(b, self.level, x), self.coefficients)
        reach = student(self.df) * np.sqrt(np.maximum(np.sum(self.covariance @ slopes * slopes, axis=0), 0))
        return {"share": logistic(logit), "lower": logistic(logit - reach), "upper": logistic(logit + reach)}

    def deviance(self, x: Array, yes: Array, no: Array) -> float:
        return 2 * float(_costs(self.coefficients, self.level, x, yes, no).sum())

    def by_haul(self, fish: pd.DataFrame, by: str, trait: str) -> "Ogive":
        known = fish.dropna(subset=[by, trait])
        x, yes = known[by].to_numpy(), known[trait].to_numpy()
        if known["haul"].isna().all():
            return self
        scores = curvature.slopes(lambda b: _costs(b, self.level, x, yes, 1 - yes), self.coefficients)[1].T
        found = hauls.jackknife(self.covariance, scores, known, np.round((x - self.half) / self.spread))
        return replace(self, covariance=found.covariance(self.covariance), df=found.df) if found else self


def _log_shares(b: Array, level: Level, x: Array) -> tuple[Array, Array]:
    levels: dict[str, Array] = {level: logistic(np.clip(b[..., 2, None], -30, 30))} if level else {}
    return log_shares(b[..., 0, None] + b[..., 1, None] * x, **levels)


def _logit(b: Array, level: Level, x: Array) -> Array:
    return np.subtract(*_log_shares(b, level, x))


def _costs(b: Array, level: Level, x: Array, yes: Array, no: Array) -> Array:
    log_yes, log_no = _log_shares(b, level, x)
    return -(yes * log_yes + no * log_no)


def yes_and_no(fish: pd.DataFrame, by: str, trait: str) -> tuple[Array, Array, Array]:
    """Each distinct value of the column `by`, with the numbers of fish whose `trait` is 1 and 0."""
    x, has, count = (fish[name].to_numpy(dtype=float) for name in (by, trait, "count"))
    known = ~np.isnan(x + has)
    index, values = pd.factorize(x[known], sort=True)
    yes, no = (np.bincount(index, (count * part)[known], len(values)) for part in (has, 1 - has))
    return values, yes, no


def fit(x: Array, yes: Array, no: Array) -> Ogive | None:
    """None where the counts do not rise along `x`, or part so cleanly that the slope is infinite."""
    if obstacle(x, yes, no) or x[yes > 0].min() >= x[no > 0].max():
        return None
    found = quasi_binomial(np.column_stack([np.ones(len(x)), x]), yes, no, overdispersed=False)
    return Ogive(found.coefficients, found.covariance) if found and found.coefficients[1] > 0 else None


def fit_levelled(x: Array, yes: Array, no: Array, level: Level, unasked: bool) -> Ogive | None:
    """With a floor or a ceiling. If that is `unasked`, it must be plain to see, or the ogive goes without."""
    plain = fit(x, yes, no)
    if plain is None or len(x) < 4:
        return plain
    # In units of the sample's own spread, so that mm and years are searched alike.
    centre = np.average(x, weights=yes + no)
    scale = np.sqrt(np.average((x - centre) ** 2, weights=yes + no))
    standard = (x - centre) / scale
    seen = binned(standard, yes, no)
    is_ceiling = level == "ceiling"
    end = seen.tail(max(len(seen) // 3, 1)) if is_ceiling else seen.head(max(len(seen) // 4, 1))
    guess = float(np.clip(np.average(end["share"], weights=end["fish"]), 0.02, 0.98))
    if unasked and min(guess, 1 - guess) < CLEAR_LEVEL / 2:
        return plain

    def objective(b: Array) -> tuple[float, Array]:
        return curvature.slopes(lambda at: _costs(at, level, standard, yes, no).sum(axis=-1), b)

    halfway = guess / 2 if is_ceiling else (1 + guess) / 2
    middle = np.interp(halfway, np.maximum.accumulate(seen["share"]), seen["x"])
    found = optimiser.minimise(objective, np.array([-3 * middle, 3, special.logit(guess)]))
    back = np.array([[1, -centre / scale, 0], [0, 1 / scale, 0], [0, 0, 1]])
    covariance = back @ curvature.covariance(found.hessian, widest=100) @ back.T
    levelled, height = Ogive(back @ found.x, covariance, level), logistic(found.x[2])
    is_clear = (
        plain.deviance(x, yes, no) - 2 * found.cost > CLEAR_GAIN
        and (1 - height if is_ceiling else height) > CLEAR_LEVEL
        and x.min() < levelled.half < x.max()
    )
    return levelled if found.x[1] > 0 and (is_clear or not unasked) else plain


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
