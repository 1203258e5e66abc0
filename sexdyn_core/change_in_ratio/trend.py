"""The change in the fished sex's mortality, from the trend of ln R over years."""

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.change_in_ratio import counts, planning, runs_of_years
from sexdyn_core.change_in_ratio.runs_of_years import Trend
from sexdyn_core.change_in_ratio.settings import Settings
from sexdyn_core.data.dataset import Dataset
from sexdyn_core.fitting.regression import Regression, linear, quasi_binomial
from sexdyn_core.result import Check, Estimate, Result, suggestions

ASSUMPTIONS = (
    ("The stock is at equilibrium in the first and the last year.", "The change is understated."),
    ("The unfished sex's mortality did not change.", "If it rose too, the change is understated."),
    (
        "Recruitment is steady.",
        "New recruits dilute the signal, and falling recruitment mimics rising mortality.",
    ),
    (
        "Any difference in catchability between the sexes is constant.",
        "A drift can push the answer either way.",
    ),
    (
        "Runs of high or low years show in the scatter around the trend.",
        "A run as long as the series passes for a trend, and the interval is too narrow.",
    ),
)


def estimate(settings: Settings, data: Dataset) -> Result:
    years, warnings, checks = counts.by_year(settings, data)
    chosen, used = years[counts.chosen_years(settings, years["year"])], years[years["used"]]
    start = chosen["year"].min()
    logistic = None
    if len(chosen) >= 3:
        logistic = quasi_binomial(_design(chosen["year"], start), chosen["females"], chosen["males"])
    if logistic is None:
        counts.require_years(len(used), 3, settings)
    line = linear(_design(used["year"], start), np.log(used["ratio"].to_numpy())) if len(used) >= 3 else None
    sign = -1 if settings.fished_sex == "female" else 1

    of_line = runs = None
    if line:
        design = _design(used["year"], start)
        residuals = np.log(used["ratio"].to_numpy()) - design @ line.coefficients
        runs = runs_of_years.if_seen(settings.year_errors, used["year"], design, residuals)
        of_line = Trend(line, runs)
    of_logistic = _with_runs(settings, logistic, chosen, start) if logistic else None

    estimates = _from_fit(of_line, used["year"], start, sign, "")
    estimates |= _from_fit(of_logistic, chosen["year"], start, sign, "logistic.")
    estimates["logistic.dispersion"] = Estimate(
        logistic.dispersion if logistic else None, label="Scatter between years, over binomial", unit="times"
    )
    for prefix, fit, rows in (("fitted", of_line, used), ("logistic", of_logistic, chosen)):
        if fit is not None:
            spanned = years["year"].between(rows["year"].min(), rows["year"].max())
            limits = _exp(fit.interval(_design(years["year"][spanned], start)))
            years.loc[spanned, [prefix, f"{prefix}_lower", f"{prefix}_upper"]] = np.column_stack(limits)
    tables = {"by_year": years}

    unfished = "males" if settings.fished_sex == "female" else "females"
    catch_estimates, catch, steady_catch = _unfished_catch(chosen, unfished)
    estimates |= catch_estimates
    years["unfished_fitted"] = catch
    checks.append(steady_catch)
    doubt = _doubt(line, chosen, used) if logistic else ""
    if doubt:
        warnings.append(f"{doubt}, so the finding is the logistic fit's.")
    if line is not None:
        z = settings.z_before or settings.z_unfished or planning.USUAL_Z
        rho = float(np.clip(runs_of_years.lag_one(residuals), 0, 0.95)) if runs else 0.0
        estimates["years_to_detect"], tables["planning"] = planning.plan(settings, z, line, rho)
        if not (settings.z_before or settings.z_unfished):
            tables["suggestions"] = suggestions({"z_before": (z, "A placeholder, which only the plan uses.")})
        settings = settings.changed({"z_before": z})
    if not _are_counts(chosen):
        warnings.append(
            "The numbers are not whole counts, so the points' intervals and the logistic fit mean little. "
            "The trend holds."
        )
    tables["assumptions"] = counts.assumptions(*ASSUMPTIONS)

    span, ratio = (chosen, "logistic.mortality_ratio") if doubt else (used, "mortality_ratio")
    first, last = span["year"].min(), span["year"].max()
    finding = (
        f"{settings.fished_sex.capitalize()} mortality in {last} was "
        f"{counts.times(estimates[ratio], f'that in {first}')}."
    )
    headline = of_logistic if doubt else of_line
    has_runs = headline is not None and headline.runs is not None
    checks.append(counts.long_enough(len(span), has_runs, estimates[ratio]))
    warnings += [counts.RUNS_SEEN] * has_runs
    if doubt:
        finding = f"By the logistic fit, {finding[0].lower()}{finding[1:]}"
    settings = settings.changed({"first_year": int(start), "last_year": int(chosen["year"].max())})
    return Result("change-in-ratio", settings, finding, estimates, tables, warnings, checks=checks)


def _design(years: Array, start: float) -> Array:
    return np.column_stack([np.ones(len(years)), np.asarray(years, dtype=float) - start])


def _with_runs(settings: Settings, fit: Regression, years: pd.DataFrame, start: float) -> Trend:
    """The logistic fit is a weighted regression, whose residuals are Pearson's."""
    design, fish = _design(years["year"], start), (years["females"] + years["males"]).to_numpy()
    share = special.expit(design @ fit.coefficients).clip(1e-12, 1 - 1e-12)
    sd = np.sqrt(fish * share * (1 - share))
    residuals = (years["females"].to_numpy() - fish * share) / sd
    return Trend(
        fit, runs_of_years.if_seen(settings.year_errors, years["year"], design * sd[:, None], residuals)
    )


def _exp(values: Array) -> Array:
    # Three wild years can put a limit past the largest float; it is then reported as undefined.
    with np.errstate(over="ignore"):
        return np.exp(values)


def _from_fit(
    fit: Trend | None, years: pd.Series, start: float, sign: int, prefix: str
) -> dict[str, Estimate]:
    suffix = ", logistic fit" if prefix else ""
    first, last = (years.min(), years.max()) if len(years) else (start, start)
    who = "Female" if sign < 0 else "Male"
    wanted = {
        "mortality_ratio": (
            [0, sign * (last - first)],
            f"{who} mortality in {last}",
            f"times that in {first}",
        ),
        "slope": ([0, 1], "Slope of ln(females per male)", "per year"),
    }
    if not prefix:
        wanted["ratio_first"] = ([1, first - start], f"Fitted ratio in {first}", "females per male")
        wanted["ratio_last"] = ([1, last - start], f"Fitted ratio in {last}", "females per male")
    found = {}
    for name, (weights, label, unit) in wanted.items():
        limits = np.array(fit.interval(weights) if fit else (np.nan,) * 3)
        value, lower, upper = limits if name == "slope" else _exp(limits)
        found[prefix + name] = Estimate(value, lower, upper, label + suffix, unit)
    if fit is not None and not prefix:
        found["slope_p"] = Estimate(fit.slope_p, label="p-value of the slope")
    return found


def _unfished_catch(years: pd.DataFrame, sex: str) -> tuple[dict[str, Estimate], pd.Series, Check]:
    """The trend in the unfished sex's catch, since falling recruitment mimics rising mortality."""
    steady = years[sex].nunique() == 1
    design, catch = _design(years["year"], years["year"].min()), years[sex].to_numpy(dtype=float)
    fit = linear(design, catch)
    fitted, p = (
        pd.Series(design @ fit.coefficients, years.index),
        1.0 if steady else Trend(fit, None).slope_p or 0.0,
    )
    change = fitted.iloc[-1] / fitted.iloc[0] - 1 if fitted.min() > 0 else None
    estimates = {
        "unfished.change": Estimate(
            None if change is None else 100 * change, label=f"Fitted change in the catch of {sex}", unit="%"
        ),
        "unfished.r": Estimate(
            None if steady else np.corrcoef(design[:, 1], catch)[0, 1], label="Its correlation with year"
        ),
        "unfished.p": Estimate(None if steady else p, label="Its p-value"),
    }
    check = Check(
        "steady_recruitment",
        "The catch of the unfished sex has no trend",
        p >= 0.05,
        f"The catch of {sex} {'fell' if fit.coefficients[1] < 0 else 'rose'} over these years (p = "
        f"{text.number(p, 2)}).",
        "Unless sampling effort explains it, recruitment changed, and that moves the ratio without any change "
        "in mortality.",
    )
    return estimates, fitted, check


def _are_counts(years: pd.DataFrame) -> bool:
    return bool((years[["females", "males"]] % 1 == 0).all(axis=None))


def _doubt(line: Regression | None, chosen: pd.DataFrame, used: pd.DataFrame) -> str:
    """Why the trend should not be the headline, if there is a reason."""
    if line is None:
        return "Fewer than three years hold both sexes"
    if not _are_counts(chosen):
        return ""
    if len(used) < len(chosen):
        return "Leaving out the most lopsided years biases the trend"
    if line.dispersion < float(np.mean(1 / used["females"] + 1 / used["males"])) / 2:
        return (
            "The years lie closer to the trend than counting error would put them, which makes its "
            "interval too narrow"
        )
    return ""
