"""How many yearly surveys it takes to see a change in mortality, which the sex ratio follows only slowly."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core.arrays import Array
from sexdyn_core.change_in_ratio import runs_of_years, theory
from sexdyn_core.change_in_ratio.settings import Settings
from sexdyn_core.fitting.intervals import student
from sexdyn_core.fitting.regression import Regression
from sexdyn_core.result import Estimate

# The lengths of survey that are simulated, in years, and how many times each.
LENGTHS = np.array([3, 5, 7, 10, 13, 16, 20, 25, 32, 40, 55, 75, 100, 140, 200])
SERIES = 400
USUAL_Z, MOST_DYING = 0.3, 0.99


def projected(z: float, ratio: float, years: int) -> Array:
    """ln N of the fished sex at each survey, from equilibrium: N(t + 1) = 1 + N(t) (1 − A(t)).

    Args:
        z: Its total mortality now, per year.
        ratio: The share dying a year, A, rises steadily to this many times its first value.
    """
    dying = np.minimum(theory.share_dying(z) * ratio ** np.linspace(0, 1, years), MOST_DYING)
    numbers = [1 / dying[0]]
    for share in dying[:-1]:
        numbers.append(1 + numbers[-1] * (1 - share))
    return np.log(numbers)


@lru_cache(maxsize=32)
def power(scatter: float, rho: float, z: float, ratio: float, year_errors: str) -> Array:
    """At each of `LENGTHS`: the share of simulated surveys in which the trend finds the change.

    Args:
        scatter, rho: The s.d. of ln R about its trend, and its correlation from year to year.
    """
    noise = np.random.default_rng(0).standard_normal((LENGTHS[-1], SERIES // 2))
    for year in range(1, len(noise)):
        noise[year] = rho * noise[year - 1] + np.sqrt(1 - rho**2) * noise[year]
    noise, found = scatter * np.hstack([noise, -noise]).T, np.ones(len(LENGTHS))
    for index, count in enumerate(LENGTHS):
        found[index] = _finds_fall(projected(z, ratio, count) + noise[:, :count], year_errors).mean()
        if found[index] > 0.995:
            break
    return np.maximum.accumulate(found)


def _finds_fall(series: Array, year_errors: str) -> Array:
    years = np.arange(series.shape[1]) - (series.shape[1] - 1) / 2
    slope, df = series @ years / (years @ years), len(years) - 2
    residuals = series - series.mean(axis=1, keepdims=True) - np.outer(slope, years)
    finds = slope < -student(df) * np.sqrt(np.sum(residuals**2, axis=1) / df / (years @ years))
    in_runs = finds & (runs_of_years.lag_one(residuals) > 0) & (year_errors == "auto")
    if in_runs.any():
        runs = runs_of_years.Runs.of(years, np.vander(years, 2, increasing=True), residuals[in_runs])
        finds[in_runs] = runs.chance_below(np.array([0, 1]), -slope[in_runs]) > 0.975
    return finds


def plan(settings: Settings, z: float, pilot: Regression, rho: float) -> tuple[Estimate, pd.DataFrame]:
    """The limits are those of the pilot's scatter, of which a few years say little."""
    years = np.arange(LENGTHS[0], LENGTHS[-1] + 1)
    factors = {
        "power": 1,
        "upper": pilot.df / special.chdtri(pilot.df, 0.025),
        "lower": pilot.df / special.chdtri(pilot.df, 0.975),
    }
    table, needed = pd.DataFrame({"years": years}), []
    for name, factor in factors.items():
        chances = power(
            float(np.sqrt(pilot.dispersion * factor)), rho, z, settings.detect_ratio, settings.year_errors
        )
        table[name] = np.interp(years, LENGTHS, chances)
        needed.append(next(iter(years[table[name] >= settings.power]), None))
    value, fewest, most = needed
    label = f"Survey years to detect a {settings.detect_ratio:g}-fold change"
    estimate = Estimate(value, fewest or LENGTHS[-1], most, label, "years")
    return estimate, table[years <= max(40, 1.25 * (value or LENGTHS[-1]))][
        ["years", "power", "lower", "upper"]
    ]
