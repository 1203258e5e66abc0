"""The change in the fished sex's mortality, from the trend of ln R over years."""

import numpy as np
import pandas as pd
from scipy import stats

from sexdyn_core import text
from sexdyn_core.biology import Array
from sexdyn_core.change_in_ratio import counts
from sexdyn_core.change_in_ratio.settings import Settings
from sexdyn_core.data.dataset import Dataset
from sexdyn_core.fitting.regression import Regression, linear, quasi_binomial
from sexdyn_core.result import Check, Estimate, Result

LONGEST_SURVEY = 200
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
        "Years scatter independently around the trend.",
        "Runs of high or low years make the interval too narrow.",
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

    estimates = _from_fit(line, used["year"], start, sign, "")
    estimates |= _from_fit(logistic, chosen["year"], start, sign, "logistic.")
    estimates["logistic.dispersion"] = Estimate(
        logistic.dispersion if logistic else None, label="Scatter between years, over binomial", unit="times"
    )
    for prefix, fit, rows in (("fitted", line, used), ("logistic", logistic, chosen)):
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
        estimates["years_to_detect"], tables["planning"] = _planning(settings, line.dispersion**0.5)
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
    if doubt:
        finding = f"By the logistic fit, {finding[0].lower()}{finding[1:]}"
    settings = settings.changed({"first_year": int(start), "last_year": int(chosen["year"].max())})
    return Result("change-in-ratio", settings, finding, estimates, tables, warnings, checks=checks)


def _design(years: Array, start: float) -> Array:
    return np.column_stack([np.ones(len(years)), np.asarray(years, dtype=float) - start])


def _exp(values: Array) -> Array:
    # Three wild years can put a limit past the largest float; it is then reported as undefined.
    with np.errstate(over="ignore"):
        return np.exp(values)


def _from_fit(
    fit: Regression | None, years: pd.Series, start: float, sign: int, prefix: str
) -> dict[str, Estimate]:
    suffix = ", logistic fit" if prefix else ""
    first, last = (years.min(), years.max()) if len(years) else (start, start)
    wanted = {
        "mortality_ratio": ([0, sign * (last - first)], f"Share dying a year, {last} over {first}", "times"),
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
        error = fit.error([0, 1])
        p = 2 * stats.t.sf(abs(fit.coefficients[1]) / error, fit.df) if error > 1e-12 else None
        found["slope_p"] = Estimate(p, label="p-value of the slope")
    return found


def _unfished_catch(years: pd.DataFrame, sex: str) -> tuple[dict[str, Estimate], pd.Series, Check]:
    """The trend in the unfished sex's catch, since falling recruitment mimics rising mortality."""
    steady = years[sex].nunique() == 1
    fit = stats.linregress(years["year"], years[sex])
    fitted = fit.intercept + fit.slope * years["year"]
    change = fitted.iloc[-1] / fitted.iloc[0] - 1 if fitted.min() > 0 else None
    estimates = {
        "unfished.change": Estimate(
            None if change is None else 100 * change, label=f"Fitted change in the catch of {sex}", unit="%"
        ),
        "unfished.r": Estimate(None if steady else fit.rvalue, label="Its correlation with year"),
        "unfished.p": Estimate(None if steady else fit.pvalue, label="Its p-value"),
    }
    check = Check(
        "steady_recruitment",
        "The catch of the unfished sex has no trend",
        steady or fit.pvalue >= 0.05,
        f"The catch of {sex} {'fell' if fit.slope < 0 else 'rose'} over these years (p = "
        f"{text.number(fit.pvalue, 2)}).",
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


def detection_power(scatter: float, ratio: float, years: Array) -> Array:
    """The chance that yearly surveys find a steady change, in a two-sided test at 5%.

    It is the tail of the noncentral F, with the shift b √(n (n² − 1) / 12) / σ and the slope b = ln c / (n − 1).

    Args:
        scatter: σ, the s.d. of ln R around its trend.
        ratio: c, the last year's mortality over the first's.
        years: n, the number of surveys.
    """
    slope = np.log(ratio) / (years - 1)
    shift = np.minimum(slope * np.sqrt(years * (years**2 - 1) / 12) / max(scatter, 1e-9), 100)
    return stats.ncf.sf(stats.f.ppf(0.95, 1, years - 2), 1, years - 2, shift**2)


def _planning(settings: Settings, scatter: float) -> tuple[Estimate, pd.DataFrame]:
    years = np.arange(3, LONGEST_SURVEY + 1)
    power = detection_power(scatter, settings.detect_ratio, years)
    enough = years[power >= settings.power]
    label = f"Survey years to detect a {settings.detect_ratio:g}-fold change"
    needed = (
        Estimate(enough[0], label=label, unit="years")
        if enough.size
        else Estimate(None, LONGEST_SURVEY, None, label, "years")
    )
    shown = years <= max(40, 1.25 * (needed.value or LONGEST_SURVEY))
    return needed, pd.DataFrame({"years": years[shown], "power": power[shown]})
