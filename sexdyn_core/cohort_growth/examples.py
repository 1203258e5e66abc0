"""Black Crappie simulated from the estimates of Matthias (dissertation), chapter 2.

The real fish are not public. The covariates, the dates, the ages caught and the spreads between cohorts
are invented to resemble that study.
"""

from functools import cache

import numpy as np
import pandas as pd

from sexdyn_core import times
from sexdyn_core.arrays import Array
from sexdyn_core.data import Dataset, read

TRUTH = {
    "linf": 33.4,
    "k": 0.401,
    "t0": -0.272,
    "cv": 0.125,
    "gear_effect.angler": 0.65,
    "length_effect.density": -0.132,
    "length_effect.chlorophyll": 0.046,
    "length_effect.water_level": 0.063,
    "length_effect.temperature": -0.152,
    "length_effect.cohort_density": 0.0,
    "log_a": -12.5,
    "b": 3.23,
    "weight_cv": 0.131,
    "weight_effect.density": -0.004,
    "weight_effect.chlorophyll": -0.019,
    "weight_effect.water_level": -0.007,
    "weight_effect.temperature": 0.011,
    "weight_effect.cohort_density": 0.002,
}
SETTINGS = {"birthday": "03-01", "survey_index": ("density",), "reference_gear": "trawl"}
UNITS = {
    "density": "fish a minute",
    "chlorophyll": "µg/L",
    "water_level": "m",
    "temperature": "°C",
    "cohort_density": "fish a minute",
}
# These put 20 cohorts within about the published ranges, 28 to 38 cm and 0.09 to 0.23.
LINF_SD, LOG_CV_SD = 2.5, 0.22
YEARS = np.arange(1994, 2014)
# Mean, s.d. between years, and the height of the summer peak.
MONTHLY = {"chlorophyll": (80, 15, 12), "water_level": (17.3, 0.4, 0.1), "temperature": (22.5, 0.8, 7)}
# Gear: fish, first year, the months of each year's samplings, and the weights of ages 0 to 8.
GEARS: dict[str, tuple[int, int, list[tuple[int, int]], list[float]]] = {
    "trawl": (4156, 1998, [(10, 11)], [38, 30, 18, 7, 3, 2, 1, 0.6, 0.4]),
    "angler": (2039, 2006, [(1, 2), (3, 4)], [0, 0, 18, 30, 23, 14, 8, 4, 3]),
}


def _standard(values: Array) -> Array:
    yearly = values.reshape(len(YEARS), -1).mean(axis=1)
    return (values - yearly.mean()) / yearly.std(ddof=1)


def _weather(rng: np.random.Generator) -> Array:
    """Monthly departures from the usual, in standard deviations between years."""
    months = rng.standard_normal((len(YEARS), 1)) + 0.6 * rng.standard_normal((len(YEARS), 12))
    return _standard(months - months.mean(axis=0)).ravel()


def _catches(rng: np.random.Generator, scale: float) -> pd.DataFrame:
    samples = []
    for gear, (total, first, seasons, weights) in GEARS.items():
        dates = [
            pd.Timestamp(year, months[0], 20) + pd.Timedelta(days=rng.integers(20))
            for year in range(first, YEARS[-1] + 1)
            for months in seasons
        ]
        cells = pd.DataFrame(
            [(d, age, w) for d in dates for age, w in enumerate(weights)], columns=["date", "age", "w"]
        )
        cells = cells.assign(gear=gear, cohort=cells["date"].dt.year - cells["age"]).query(
            f"cohort >= {YEARS[0]}"
        )
        samples.append(cells.sample(round(total * scale), replace=True, weights="w", random_state=rng))
    fish = pd.concat(samples).sort_values(["date", "age"], ignore_index=True)
    return fish.assign(time=times.of_dates(fish["date"]))


def simulate(
    seed: int = 1, scale: float = 1, idle: bool = False, year_sd: float = 0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fish and covariates. `idle` adds one with no effect; `year_sd`, good and bad years with no cause."""
    rng = np.random.default_rng(seed)
    monthly = MONTHLY | ({"idle": (0, 1, 0)} if idle else {})
    weather = {name: _weather(rng) for name in monthly}
    counts = {name: rng.lognormal(1, 0.4, len(YEARS)) for name in ("density", "cohort_density")}
    density, cohort_density = map(_standard, counts.values())
    luck = np.repeat(year_sd * rng.standard_normal(len(YEARS)), 12)
    months = YEARS[0] + np.arange(12 * len(YEARS)) / 12

    def mean(series: Array, start: float, end: float) -> float:
        return np.average(
            series, weights=(np.minimum(end, months + 1 / 12) - np.maximum(start, months)).clip(0)
        )

    def effect(kind: str, start: float, end: float, cohort: int) -> float:
        met = {name: mean(weather[name], start, end) for name in MONTHLY}
        met |= {"density": density[int(end) - YEARS[0]], "cohort_density": cohort_density[cohort - YEARS[0]]}
        return sum(TRUTH[f"{kind}_effect.{name}"] * value for name, value in met.items())

    fish = _catches(rng, scale)
    length, weight = np.empty((2, len(fish)))
    for cohort, members in fish.groupby("cohort"):
        linf, cv = rng.normal(TRUTH["linf"], LINF_SD), TRUTH["cv"] * rng.lognormal(0, LOG_CV_SD)
        born = now = cohort + times.part_at("03-01")
        size = -linf * np.expm1(TRUTH["k"] * TRUTH["t0"])
        for time, caught in members.groupby("time"):
            for end in [*(time - back for back in range(20, 0, -1) if time - back > now + 0.25), time]:
                rate = np.exp(effect("length", now, end, cohort) + mean(luck, now, end))
                size, now = size - (linf - size) * np.expm1(-TRUTH["k"] * (end - now)) * rate, end
            bias = np.exp((caught["gear"] == "angler") * TRUTH["gear_effect.angler"] / (time - born) ** 2)
            length[caught.index] = rng.normal(size * bias, cv * size).clip(1).round(1)
            b = TRUTH["b"] + effect("weight", time - 1, time, cohort)
            usual = np.exp(TRUTH["log_a"]) * (10 * length[caught.index]) ** b
            weight[caught.index] = rng.normal(usual, TRUTH["weight_cv"] * usual).round(2)

    table = pd.DataFrame({"year": np.repeat(YEARS, 12), "month": np.tile(np.arange(1, 13), len(YEARS))})
    table.loc[table["month"] == 10, "density"] = counts["density"].round(3)
    for name, (level, sd, peak) in monthly.items():
        table[name] = (level + sd * weather[name] - peak * np.cos(np.pi * (table["month"] - 1) / 6)).round(3)
    table["cohort"] = table["year"].where(table["month"] == 3).astype("Int64")
    table.loc[table["month"] == 3, "cohort_density"] = counts["cohort_density"].round(3)
    fish = fish.assign(date=fish["date"].dt.strftime("%Y-%m-%d"), length_cm=length, weight_g=weight)
    return fish[["date", "gear", "age", "length_cm", "weight_g"]], table


@cache
def example() -> tuple[Dataset, Dataset]:
    fish, covariates = simulate()
    return (
        read(fish, name="Black Crappie, simulated from the published estimates"),
        read(covariates, name="Simulated covariates"),
    )
