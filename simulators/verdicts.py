"""The verdict must not cry wolf: how many clean simulated samples of a fair size each fit calls supported."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from sexdyn_core import (
    Result,
    assessment,
    at_length_fit,
    change_in_ratio,
    cohort_growth,
    growth,
    mortality,
    per_recruit,
    single_sex,
)
from sexdyn_core.assessment import examples as hake_stock
from sexdyn_core.cohort_growth import examples as crappie
from simulators.fish import Sampling, TrueStock, caught, surveyed

FISH = 1000
SEPARATE, CHANGING = TrueStock(size_ratio=0.8), TrueStock(age_at_sex_change=8)
KNOWN = {"m": 0.2, "size_limit": 45, "weight_a": 1e-5, "weight_b": 3}
Rng = np.random.Generator


def by_sex(rng: Rng, ratio: np.ndarray, fish: int = 1000) -> dict[str, np.ndarray]:
    """Each sex is caught in numbers of its own."""
    return {"males": rng.poisson(fish, len(ratio)), "females": rng.poisson(fish * ratio)}


def counts(rng: Rng, method: str) -> Result:
    year = np.arange(20)
    if method == "trend":
        table = {"year": 2000 + year, **by_sex(rng, np.exp(-0.03 * year + rng.normal(0, 0.15, 20)))}
    elif method == "transition":
        old, new = np.exp(-0.3), np.exp(-0.5)
        ratio = (1 - old) * ((1 - new**year) / (1 - new) + new**year / (1 - old))
        table = {"year": 2000 + year, **by_sex(rng, ratio * np.exp(rng.normal(0, 0.1, 20)))}
    elif method == "cohort":
        cohort, age = np.divmod(np.arange(36), 6)
        table = {"year": 2000 + cohort + age, "age": age, **by_sex(rng, np.exp(-0.2 * age), 200)}
    elif method == "seasonal":
        season = np.arange(0.5, 12) / 12
        table = {
            "season": season,
            **by_sex(rng, np.expm1(-0.7) / np.expm1(-0.3) * np.exp(0.4 * season), 2000),
        }
    else:
        males = rng.binomial(2000, [0.5, 2000 / 6500])
        table = {
            "stage": ["before", "harvest", "after"],
            "males": [males[0], 3000, males[1]],
            "females": [2000 - males[0], 500, 2000 - males[1]],
        }
    return change_in_ratio.run(change_in_ratio.Settings(method=method, z_unfished=0.3), pd.DataFrame(table))


def lengths(rng: Rng) -> Result:
    return at_length_fit.run(
        data=surveyed(SEPARATE, Sampling(3 * FISH, trawl=(30, 40), all_year=True), rng)[["sex", "length_cm"]]
    )


def dome(rng: Rng) -> Result:
    fishery = {"effort": 0.1, "rise_length": 45, "rise_slope": 0.3, "fall_length": 0, "fall_slope": 0}
    return single_sex.run(single_sex.Settings(m=0.2, fishery=fishery), caught(CHANGING, FISH, rng))


def lake(rng: Rng) -> Result:
    return cohort_growth.run(
        cohort_growth.Settings(**crappie.SETTINGS), crappie.simulate(int(rng.integers(2**31)))
    )


def assessed(rng: Rng) -> Result:
    tables, _ = hake_stock.simulate(int(rng.integers(2**31)))
    return assessment.run(assessment.Settings.build(hake_stock.SETTINGS), hake_stock.as_stock(tables))


QUICK: dict[str, Callable[[Rng], Result]] = {
    "growth, length and age alone": lambda rng: growth.run(
        data=caught(TrueStock(), FISH, rng)[["age", "length_cm"]]
    ),
    "growth, separate sexes": lambda rng: growth.run(data=caught(SEPARATE, FISH, rng)),
    "growth, female first": lambda rng: growth.run(data=caught(CHANGING, FISH, rng)),
    "per-recruit": lambda rng: per_recruit.run(per_recruit.Settings(**KNOWN), caught(CHANGING, FISH, rng)),
    "mortality": lambda rng: mortality.run(
        mortality.Settings(m=0.2, size_limit=45), caught(SEPARATE, FISH, rng)
    ),
    "single-sex": dome,
    "at-length-fit": lengths,
    **{
        f"change-in-ratio, {method}": lambda rng, method=method: counts(rng, method)
        for method in ("trend", "transition", "cohort", "seasonal", "removal")
    },
}
SLOW: dict[str, Callable[[Rng], Result]] = {
    "growth, Bayesian": lambda rng: growth.run(
        growth.Settings(method="bayes"), caught(TrueStock(), FISH, rng)[["age", "length_cm"]]
    ),
    "cohort-growth": lake,
    "assess": assessed,
}


def study(fit: Callable[[Rng], Result], samples: int) -> tuple[float, Counter[str]]:
    """The share that are supported, and the checks that failed."""
    supported, failures = 0, Counter[str]()
    for seed in range(samples):
        result = fit(np.random.default_rng(seed))
        supported += result.verdict == "supported"
        failures.update(check.key for check in result.checks if not check.passed)
    return supported / samples, failures
