"""The weighed fish as sums, from which their likelihood follows for any exponent."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import factorial

from sexdyn_core.arrays import Array
from sexdyn_core.cohort_growth.choices import Choices
from sexdyn_core.cohort_growth.design import MOST_INFLATION, SPARE_YEARS, Design, inflation, met
from sexdyn_core.data.dataset import MILLIMETRES

FEWEST_WEIGHED = 30
# Terms of the series for exp(−δ d). Both δ and d are well under 1, so the rest is lost in rounding.
TERMS = 10
# Millimetres that the typical fish is taken to measure where the file gives no unit.
TYPICAL_MM = 200


@dataclass(frozen=True)
class Weighed:
    """Arrays with a row for each cohort and event.

    A least-squares line, ln W = `level` + `slope` (ln L − `centre`), is the origin. With r a fish's weight
    over that line's, and d its ln L less its group's mean, `first` and `second` hold the coefficients
    of Σ r exp(−δ d) and Σ r² exp(−2 δ d) as series in δ.
    """

    fish: Array
    cohort: Array
    year: Array
    # Mean ln L, in mm: an effect on the exponent depends on the unit, and the source's is mm.
    size: Array
    covariates: Array
    first: Array
    second: Array
    level: float
    slope: float
    centre: float
    millimetres: float


def summed(design: Design, unit: str | None, choices: Choices) -> Weighed | None:
    fish = design.fish[design.fish["weight"] > 0]
    if fish.empty or not choices.settings.weights:
        return None
    fish = fish.merge(design.steps[["cohort", "event", "end"]])
    known = ~np.isnan(met(design.linear, fish.assign(start=fish["end"] - 1))).any(axis=1)
    if lost := fish["count"][~known].sum():
        choices.warnings.append(
            f"{lost:,.0f} weights are not used, since the covariates do not cover the year before."
        )
    fish = fish[known]
    if fish["count"].sum() < FEWEST_WEIGHED or fish["length"].nunique() < 5:
        choices.warnings.append(f"Weight is not fitted: it takes {FEWEST_WEIGHED} weighed fish of 5 lengths.")
        return None

    count = fish["count"].to_numpy()
    typical = np.exp(np.average(np.log(fish["length"]), weights=count))
    millimetres = MILLIMETRES[unit] if unit else TYPICAL_MM / typical
    size, centre = np.log(fish["length"].to_numpy() * millimetres), np.log(typical * millimetres)
    slope, level = np.polyfit(size - centre, np.log(fish["weight"]), 1, w=np.sqrt(count))
    ratio = fish["weight"].to_numpy() / np.exp(level + slope * (size - centre))
    if odd := count[(ratio > 3) | (ratio < 1 / 3)].sum():
        choices.warnings.append(
            f"The weight of {odd:,.0f} fish is over three times, or under a third of, the usual at that "
            "length. Such weights are kept: check them for slips."
        )
    grouped = fish.groupby(["cohort", "event"], as_index=False)
    index, groups = grouped.ngroup().to_numpy(), grouped.agg(fish=("count", "sum"), end=("end", "first"))
    mean = np.bincount(index, count * size) / groups["fish"].to_numpy()

    def series(power: int) -> Array:
        offset = -power * (size - mean[index])
        return np.transpose(
            [np.bincount(index, count * ratio**power * offset**j) / factorial(j) for j in range(TERMS)]
        )

    values = _covariates(design, groups, choices)
    if unit is None and values.size:
        choices.warnings.append(
            "The length unit is unknown, so the weight effects are scaled as if the typical fish were "
            f"{TYPICAL_MM} mm. Give the unit to compare them with other studies."
        )
    cohort, year = (
        np.unique(column, return_inverse=True)[1] for column in (groups["cohort"], groups["end"] // 1)
    )
    return Weighed(
        groups["fish"].to_numpy(),
        cohort,
        year,
        mean,
        values,
        series(1),
        series(2),
        level,
        slope,
        centre,
        millimetres,
    )


def _covariates(design: Design, groups: pd.DataFrame, choices: Choices) -> Array:
    values, years = met(design.linear, groups.assign(start=groups["end"] - 1)), (groups["end"] // 1).nunique()
    if values.size and (
        years < values.shape[1] + SPARE_YEARS
        or inflation(values, np.ones(len(values)))[0].max() > MOST_INFLATION
    ):
        choices.warnings.append(
            f"No weight effects are fitted: the years with weights, {years}, cannot tell the covariates from "
            "chance or from each other."
        )
        return values[:, :0]
    return values
