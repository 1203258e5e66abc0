"""The difference in Z between the sexes, from the ratio in cohorts as they age."""

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.change_in_ratio import counts
from sexdyn_core.change_in_ratio.settings import Settings
from sexdyn_core.data.dataset import Dataset
from sexdyn_core.data.tally import require, tally
from sexdyn_core.errors import InputError
from sexdyn_core.fitting.regression import Regression, by_cluster, quasi_binomial
from sexdyn_core.result import Check, Estimate, Result

MOST_COHORTS = 300
ASSUMPTIONS = (
    ("The difference in Z is the same at all ages and in all years.", "The answer is an average over them."),
    (
        "The sexes' relative catchability does not change with age.",
        "The sex that grows into the gear seems to survive better.",
    ),
    (
        "No fish joins or leaves a cohort, or changes sex.",
        "Late recruits dilute the difference; leavers count as deaths.",
    ),
)


def estimate(settings: Settings, data: Dataset) -> Result:
    fish, assumed = _followed(settings, data)
    table, kept_out = counts.ratios(fish, ["cohort", "time"])
    groups = table.groupby("cohort")
    telling = groups["time"].transform("size") > 1
    telling &= (groups["females"].transform("sum") > 0) & (groups["males"].transform("sum") > 0)
    if len(idle := table[~telling]):
        kept_out.append(
            f"Left out: {text.counted(idle['cohort'].nunique(), 'cohort')} seen only once or in one sex "
            f"({(idle['females'] + idle['males']).sum():,.0f} fish)."
        )
    table = table[telling].reset_index(drop=True)
    if table["cohort"].nunique() > MOST_COHORTS:
        raise InputError(
            f"There are over {MOST_COHORTS} cohorts. Check the cohort and age columns.", "columns"
        )
    design = np.column_stack([table["time"], pd.get_dummies(table["cohort"], dtype=float)])
    fit = quasi_binomial(design, table["females"], table["males"]) if len(table) else None
    if fit is None:
        raise InputError(
            "The difference in mortality cannot be estimated: no cohort holds both sexes at two or more times. "
            "Add later samples of the same cohorts.",
            "data",
        )
    checks = [
        counts.scatter_is_known(fit),
        Check("cohorts_known", "Each fish's cohort is known", not assumed, assumed, "Add years and ages."),
    ]
    slope = np.eye(design.shape[1])[0]
    value, lower, upper = fit.interval(slope)
    for unit in ["year"] * (settings.year_errors == "auto") + ["haul"]:
        if wider := _by_unit(fit, fish, table, unit):
            lower, upper = min(lower, wider.interval(slope)[1]), max(upper, wider.interval(slope)[2])
            kept_out.append(f"The interval allows for the fish of one {unit} being alike.")
            checks.append(counts.enough_units(wider.df + 1, unit))
    with np.errstate(over="ignore"):
        survival = np.exp([value, lower, upper])
    estimates = {
        "z_difference": Estimate(value, lower, upper, "Male Z less female Z", "per year"),
        "survival_ratio": Estimate(
            survival[0], survival[1], survival[2], "Yearly survival, female over male", "times"
        ),
        "dispersion": Estimate(
            fit.dispersion if fit.df else None, label="Scatter, over binomial", unit="times"
        ),
    }
    table["fitted"] = np.exp(design @ fit.coefficients)
    survives = counts.times(estimates["survival_ratio"], "as well as males", "no difference")
    finding = f"Females survive a year {survives}."
    tables = {"by_cohort": table, "assumptions": counts.assumptions(*ASSUMPTIONS)}
    return Result("change-in-ratio", settings, finding, estimates, tables, kept_out, checks=checks)


def _by_unit(fit: Regression, fish: pd.DataFrame, table: pd.DataFrame, unit: str) -> Regression | None:
    """The same fit with the year or the haul as the unit of error. None where that would change nothing."""
    if unit not in fish or fish[unit].isna().any():
        return None
    rows = tally(
        fish.assign(unit=fish[unit] // 1 if unit == "year" else fish[unit]), ["cohort", "time", "unit"]
    )[0]
    rows = rows[rows["cohort"].isin(table["cohort"]) & (rows["females"] + rows["males"] > 0)]
    if rows["unit"].nunique() < 3 or rows["unit"].nunique() == len(rows) == len(table):
        return None
    design = np.column_stack([rows["time"], pd.get_dummies(rows["cohort"], dtype=float)])
    return by_cluster(
        fit, design, rows["females"].to_numpy(), rows["males"].to_numpy(), pd.factorize(rows["unit"])[0]
    )


def _followed(settings: Settings, data: Dataset) -> tuple[pd.DataFrame, str]:
    """The fish with their `cohort` and the `time` for which it has been followed, and what that assumes."""
    require(data, "sex")
    fish = counts.in_years(settings, data.table)
    if data.has("year", "cohort"):
        return fish.assign(time=fish["year"] - fish["cohort"]), ""
    if data.has("age", "cohort"):
        return fish.assign(time=fish["age"].round(1)), ""
    if data.has("year", "age"):
        age = np.floor(fish["age"])
        return fish.assign(cohort=np.floor(fish["year"]) - age, time=age), ""
    if data.has("age"):
        note = (
            "The file has no years, so its ages are read as one cohort: all must have begun with the "
            "same ratio."
        )
        return fish.assign(cohort=0.0, time=np.floor(fish["age"])), note
    require(data, "year")
    note = (
        "The file has no cohorts or ages, so it is read as one group that no fish joins, as with tag returns."
    )
    return fish.assign(cohort=fish["year"].min(), time=fish["year"] - fish["year"].min()), note
