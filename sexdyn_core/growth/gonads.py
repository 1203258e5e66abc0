"""The gonadosomatic index, GSI: the weight of the gonads as a percentage of the fish's."""

import numpy as np
import pandas as pd

from sexdyn_core.data import Dataset, remembered
from sexdyn_core.fitting.intervals import student
from sexdyn_core.population.curves import logistic
from sexdyn_core.population.types import SEXES, Floats
from sexdyn_core.result import Estimate

# No fish's gonads are more of it than this.
HIGHEST = 50.0
FEWEST_FISH, CLASSES, RESAMPLES = 40, 14, 200
# The index has risen if that of the long fish is this many times that of the short ones.
CLEAR_RISE = 2.0


@remembered
def indexed(data: Dataset) -> tuple[pd.DataFrame, float]:
    """The fish that have an index, and how many others were weighed but give an impossible one."""
    fish = data.table.reindex(columns=["sex", "count", "length", "month", "weight", "gonad_weight"])
    sex = fish["sex"].astype(str)
    fish = fish.assign(
        gsi=100 * fish["gonad_weight"] / fish["weight"], sex=sex.where(sex.isin(SEXES), "unsexed")
    )
    fish = fish[fish["gsi"].notna() & (fish["count"] > 0)]
    return fish[fish["gsi"] <= HIGHEST], float(fish["count"][fish["gsi"] > HIGHEST].sum())


def _means(fish: pd.DataFrame, by: str) -> pd.DataFrame:
    found = fish.groupby(["sex", by])["gsi"].agg(fish="size", gsi="mean", error="sem").reset_index()
    reach = found.pop("error") * [student(count - 1) for count in found["fish"]]
    return found.assign(lower=(found["gsi"] - reach).clip(lower=0), upper=found["gsi"] + reach)


def tables(data: Dataset) -> dict[str, pd.DataFrame]:
    fish, found = indexed(data)[0], {}
    if fish["month"].notna().any():
        found["gsi_by_month"] = _means(fish.assign(month=fish["month"] // 1), "month").astype({"month": int})
    if fish["length"].nunique() > 1:
        width = np.ptp(fish["length"].dropna()) / CLASSES
        place = np.minimum((fish["length"] - fish["length"].min()) // width, CLASSES - 1)
        found["gsi_by_length"] = _means(
            fish.assign(length=fish["length"].groupby(place).transform("mean")), "length"
        )
    return found


def _females(data: Dataset) -> pd.DataFrame:
    """With the fish of no sex, which are mostly the immature ones. Testes swell too little to go by."""
    return indexed(data)[0].query("sex != 'male'").dropna(subset="length")


def spawning_months(data: Dataset) -> list[int]:
    """Those in which the longer females' index is at least half of its peak."""
    fish = _females(data)
    months = (
        fish[fish["length"] >= fish["length"].median()]
        .groupby(fish["month"] // 1)["gsi"]
        .agg(["mean", "size"])
    )
    months = months["mean"][months["size"] >= 3]
    return [int(month) for month in months.index[months >= months.max() / 2]]


@remembered
def rise_with_length(data: Dataset) -> Estimate | None:
    """The length at which the females' mean index in the spawning months is half way up, by a logistic curve.

    The interval is from resampling the fish. None where the index does not clearly rise within the sample.
    """
    if not data.has("gonad_weight", "weight", "length"):
        return None
    fish = _females(data)
    if months := spawning_months(data):
        fish = fish[(fish["month"] // 1).isin(months)]
    if len(fish) < FEWEST_FISH or fish["length"].nunique() < 6:
        return None
    fish = fish.sample(min(len(fish), 3000), random_state=0)
    length, gsi, rng = fish["length"].to_numpy(), fish["gsi"].to_numpy(), np.random.default_rng(0)
    tried = np.linspace(np.quantile(length, 0.02), np.quantile(length, 0.9), 80)
    half, spread = (
        grid.reshape(-1, 1) for grid in np.meshgrid(tried, np.ptp(tried) * np.geomspace(0.01, 0.2, 6))
    )
    weights = np.vstack([np.ones(len(gsi)), rng.poisson(1, (RESAMPLES, len(gsi)))])
    best, low, high = _best_step(
        logistic((length - half) / spread), gsi, weights / weights.sum(axis=1, keepdims=True)
    )
    found = half[best, 0]
    if (
        not (high[0] > CLEAR_RISE * max(low[0], 0) and tried[0] < found[0] < tried[-1])
        or np.mean(high > 1.3 * low) < 0.975
    ):
        return None
    lower, upper = np.quantile(found[1:], [0.025, 0.975])
    return Estimate(found[0], min(lower, found[0]), max(upper, found[0]))


def _best_step(curves: Floats, gsi: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """For each row of weights: which curve fits best by least squares, and the index at its foot and at its top."""
    mean_curve, mean_gsi = weights @ curves.T, (weights @ gsi)[:, None]
    covariance = (weights * gsi) @ curves.T - mean_curve * mean_gsi
    slope = covariance / np.maximum(weights @ (curves**2).T - mean_curve**2, 1e-12)
    best, rows = (slope * covariance * (slope > 0)).argmax(axis=1), np.arange(len(weights))
    low = (mean_gsi - slope * mean_curve)[rows, best]
    return best, low, low + slope[rows, best]
