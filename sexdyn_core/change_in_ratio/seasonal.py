"""Each sex's Z, from how the ratio moves between one pulse of recruits and the next."""

import math

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.change_in_ratio import counts, theory
from sexdyn_core.change_in_ratio.settings import RATES, Settings
from sexdyn_core.data.dataset import Dataset
from sexdyn_core.data.tally import require
from sexdyn_core.errors import InputError
from sexdyn_core.fitting import profiles
from sexdyn_core.fitting.regression import Regression, quasi_binomial
from sexdyn_core.result import Check, Estimate, Result

Z = profiles.LogRange(*RATES)
ASSUMPTIONS = (
    (
        "All recruits arrive in one pulse a year.",
        "Spread-out recruitment flattens the line, and Z comes out too low.",
    ),
    ("The sexes recruit in the given ratio and are equally catchable all year.", "Either Z can be far off."),
    (
        "Mortality is even through the year, and the stock is at equilibrium.",
        "A short fishing season bends the line.",
    ),
)


def solve(intercept: float, slope: float) -> tuple[float, float] | None:
    """Female and male Z, per year, from the line of ln R through the year; None where no positive pair fits.

    The females' survival is exp(−Zf) = (exp(a) − 1) / (exp(a) − exp(−b)), and Zm = Zf + b.

    Args:
        intercept: a = ln(Am / Af), where A is the share that dies in a year.
        slope: b = Zm − Zf, per year.

    Source: Hoenig and Hewitt (2005).
    """
    if max(abs(intercept), abs(slope)) > 50 or abs(intercept + slope) < 1e-12:
        return None
    survival = math.expm1(intercept) / (math.exp(intercept) - math.exp(-slope))
    if not 0 < survival < 1 or slope - math.log(survival) <= 0:
        return None
    return -math.log(survival), slope - math.log(survival)


def estimate(settings: Settings, data: Dataset) -> Result:
    by = ["season", "year"] if data.has("year") else ["season"]
    table, warnings = counts.ratios(_timed(settings, data), by)
    design = np.column_stack([np.ones(len(table)), table["season"] + settings.delay])
    fit = quasi_binomial(design, table["females"], table["males"]) if table["season"].nunique() > 1 else None
    if fit is None:
        raise InputError(
            "This method needs both sexes at two or more times of year. Add another time.", "data"
        )
    table["fitted"], table["fitted_lower"], table["fitted_upper"] = np.exp(
        np.clip(fit.interval(design), -50, 50)
    )
    warnings.append("This method leans hard on recruits arriving in one pulse a year.")

    line = fit.coefficients - [math.log(settings.recruit_ratio), 0]
    solution = solve(*line)
    estimates = _with_intervals(solution, line, fit)
    value, lower, upper = fit.interval([0, 1])
    estimates["z_difference"] = Estimate(value, lower, upper, "Male Z less female Z", "per year")
    female, male = estimates["female.z"], estimates["male.z"]
    finding = (
        f"Male Z is {text.with_interval(male)} and female Z is {text.with_interval(female, is_first=False)}."
    )
    if solution is None:
        finding = f"Male Z less female Z is {text.with_interval(estimates['z_difference'])}."
    checks = [
        Check(
            "positive_mortality",
            "Positive mortalities explain the ratios",
            solution is not None,
            "No pair of positive mortalities gives both this level and this slope of the ratio, so only their "
            "difference is estimated.",
            "Check the ratio at recruitment and the month in which recruits arrive.",
        ),
        counts.scatter_is_known(fit),
        Check(
            "determined",
            "The counts set limits on each Z",
            solution is None or None not in (female.upper, male.upper),
            "The counts set no upper limit on Z: only the difference between the sexes is known.",
        ),
    ]
    tables = {"by_season": table, "assumptions": counts.assumptions(*ASSUMPTIONS)}
    return Result("change-in-ratio", settings, finding, estimates, tables, warnings, checks=checks)


def _with_intervals(
    solution: tuple[float, float] | None, line: Array, fit: Regression
) -> dict[str, Estimate]:
    labels = {"female.z": "Female Z", "male.z": "Male Z"}
    if solution is None:
        return {name: Estimate(None, label=label, unit="per year") for name, label in labels.items()}
    whiten = np.linalg.inv(np.linalg.cholesky(fit.covariance))
    span = profiles.LogRange(min(Z.low, *solution), max(Z.high, *solution))

    def residuals(x: Array) -> Array:
        female, male = span.value(x)
        return whiten @ (line - [np.log(theory.after_pulse(female, male)), male - female])

    best = profiles.Fit(np.array([span.position(z) for z in solution]), 0.0)
    estimates = {}
    for index, (name, label) in enumerate(labels.items()):
        found = profiles.profile(residuals, [best], index, fit.quantile**2)
        estimates[name] = Estimate(
            solution[index], span.value(found.lower), span.value(found.upper), label, "per year"
        )
    return estimates


def _timed(settings: Settings, data: Dataset) -> pd.DataFrame:
    require(data, "sex")
    fish = counts.in_years(settings, data.table)
    if data.has("season") or not data.has("month"):
        require(data, "season")
        if len(odd := fish[(fish["season"] < 0) | (fish["season"] > 1)]):
            raise InputError(
                f"Row {odd['row'].iloc[0]} has a season of {odd['season'].iloc[0]:g}. Give the fraction of a year "
                "since recruits arrived, from 0 to 1.",
                "data",
            )
        return fish
    if settings.pulse_month is None:
        raise InputError(
            "The file gives months, so this method needs the month in which recruits arrive (pulse_month).",
            "pulse_month",
        )
    # A month's samples stand at its middle.
    return fish.assign(season=((fish["month"] + 0.5 - settings.pulse_month) % 12 / 12).round(4))
