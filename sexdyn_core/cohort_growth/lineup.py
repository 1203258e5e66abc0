"""How the two tables line up in time: what there is to see before any fit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.cohort_growth.covariates import Covariate
from sexdyn_core.cohort_growth.design import Design
from sexdyn_core.data.log import quoted
from sexdyn_core.fitting.intervals import Z95


def _gaps(covariate: Covariate, design: Design) -> list[str]:
    matters = (covariate.time >= design.years[0] - 1) & (covariate.time < design.years[-1] + 1)
    return [covariate.when(int(index)) for index in np.flatnonzero(covariate.filled & matters)]


def warnings(covariates: Sequence[Covariate], design: Design) -> list[str]:
    return [
        f"Gaps in {quoted(covariate.name)} were filled from the neighbouring values: "
        f"{text.listed(gaps, most=5)}."
        for covariate in covariates
        if (gaps := _gaps(covariate, design))
    ]


def tables(placed: pd.DataFrame, covariates: Sequence[Covariate], design: Design) -> dict[str, pd.DataFrame]:
    caught, used = (fish.groupby(fish["time"].astype(int))["count"].sum() for fish in (placed, design.fish))
    used = used.reindex(caught.index, fill_value=0)
    groups = design.groups
    pooled = np.sqrt((groups["squares"] / groups["length"] ** 2).sum() / max((groups["fish"] - 1).sum(), 1))
    reach = Z95 * pooled * groups["length"] / np.sqrt(groups["fish"])
    found = {
        "by_sampling_year": pd.DataFrame({"fish": used, "left_out": caught - used})
        .rename_axis("year")
        .reset_index(),
        "samples": groups[["cohort", "time", "age", "gear", "fish", "length"]].assign(
            lower=groups["length"] - reach, upper=groups["length"] + reach
        ),
    }
    if not covariates:
        return found
    summary, series, yearly = [], [], []
    for covariate, term in zip(covariates, design.linear, strict=True):
        by = "cohort" if covariate.kind == "cohort value" else "month" if covariate.per_year > 1 else "year"
        gaps = len(_gaps(covariate, design))
        summary.append(
            (covariate.name, covariate.kind, by, covariate.span, gaps, term.mean, term.sd, covariate.unit)
        )
        name, middle = {"covariate": covariate.name}, covariate.time + 0.5 / covariate.per_year
        series.append(
            pd.DataFrame(name | {"time": middle, "value": covariate.values, "filled": covariate.filled})
        )
        years = np.unique(covariate.time.astype(int))
        filled = covariate.filled.reshape(len(years), -1).any(axis=1)
        yearly.append(
            pd.DataFrame(name | {"year": years, "standardised": term.yearly(years), "filled": filled})
        )
    columns = ["covariate", "taken_as", "by", "span", "gaps_filled", "mean", "standard_deviation", "unit"]
    return found | {
        "covariates": pd.DataFrame(summary, columns=columns),
        "covariate_values": pd.concat(series, ignore_index=True),
        "covariates_by_year": pd.concat(yearly, ignore_index=True),
    }


def inventory(design: Design) -> str:
    caught, names = design.fish["time"], [term.covariate.name for term in design.linear]
    against = f"line up with {text.listed(names, most=5)}" if names else "are ready, with no covariates"
    return (
        f"Not fitted yet: {design.fish['count'].sum():,.0f} fish of {len(design.cohorts)} cohorts, caught from "
        f"{int(caught.min())} to {int(caught.max())}, {against}."
    )
