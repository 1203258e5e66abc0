"""How often the change in ratio finds a change that is not there, how often one that is, and what it promises."""

from itertools import product

import numpy as np
import pandas as pd

from sexdyn_core import Estimate, change_in_ratio
from sexdyn_core.change_in_ratio import planning, runs_of_years
from sexdyn_core.fitting.regression import linear

# The model's own trial, of 1,000 series a cell: false changes at ρ 0, 0.5 and 0.8, and the power for a doubling.
TRIAL = {20: (0.05, 0.03, 0.10, 0.90), 10: (0.04, 0.13, 0.22, 0.72)}
Rng = np.random.Generator


def in_runs(years: int, rho: float, scatter: float, rng: Rng) -> np.ndarray:
    noise = rng.standard_normal(years)
    for year in range(1, years):
        noise[year] = rho * noise[year - 1] + np.sqrt(1 - rho**2) * noise[year]
    return scatter * noise


def finds_change(log_ratio: np.ndarray, year_errors: str = "auto") -> bool:
    years = np.arange(len(log_ratio))
    design = np.vander(years, 2, increasing=True)
    fit = linear(design, log_ratio)
    runs = runs_of_years.if_seen(year_errors, years, design, log_ratio - design @ fit.coefficients)
    return runs_of_years.Trend(fit, runs).slope_p < 0.05


def stock(
    years: int, z: float, rise: float, recruitment: float, rng: Rng, is_step: bool = False
) -> np.ndarray:
    """Numbers of females and males, followed by age. Females die faster, and the share of them that die rises."""
    at_age, counted = np.zeros((2, 60)), []
    for year in range(-80, years):
        progress = float(year >= years // 3) if is_step else np.clip(year / (years - 1), 0, 1)
        at_age[:, 0] = np.exp(recruitment * rng.standard_normal())
        counted.append(at_age.sum(axis=1))
        survival = np.array([1 + np.expm1(-z) * rise**progress, np.exp(-0.6 * z)])
        at_age[:, 1:] = at_age[:, :-1] * survival[:, None]
    return np.array(counted[-years:]).T


def surveyed(numbers: np.ndarray, scatter: float, rng: Rng) -> pd.DataFrame:
    ratio = numbers[0] / numbers[1] * np.exp(scatter * rng.standard_normal(numbers.shape[1]))
    males = rng.poisson(5000, len(ratio))
    return pd.DataFrame(
        {"year": 2000 + np.arange(len(ratio)), "females": rng.poisson(males * ratio), "males": males}
    )


def holds(estimate: Estimate, truth: float) -> bool:
    return (
        (-np.inf if estimate.lower is None else estimate.lower)
        <= truth
        <= (np.inf if estimate.upper is None else estimate.upper)
    )


def on_stock(method: str, years: int, rise: float, recruitment: float, seed: int) -> tuple[bool, bool, bool]:
    """Whether the plain interval and ours claim a change, and whether ours does with a supported verdict."""
    rng = np.random.default_rng(seed)
    counts = surveyed(stock(years, 0.4, rise, recruitment, rng, method == "transition"), 0.1, rng)
    known = {"method": method, "z_unfished": 0.24, "step_year": 2000 + years // 3}
    plain, ours = (
        change_in_ratio.run(change_in_ratio.Settings(**known, year_errors=errors), counts)
        for errors in ("independent", "auto")
    )
    claims = [not holds(result.estimates["mortality_ratio"], 1) for result in (plain, ours)]
    return *claims, claims[1] and ours.verdict == "supported"


def cohorts_cover(seed: int) -> bool:
    """Twelve years of six ages, with an effect of the year on all of them."""
    rng, (year, age) = np.random.default_rng(seed), np.divmod(np.arange(72), 6)
    females = rng.poisson(300 * np.exp(-0.2 * age + rng.normal(0, 0.25, 12)[year]))
    counts = pd.DataFrame(
        {"year": 2000 + year, "age": age, "females": females, "males": rng.poisson(300, 72)}
    )
    return holds(
        change_in_ratio.run(change_in_ratio.Settings(method="cohort"), counts).estimates["z_difference"], -0.2
    )


def removal_covers(seed: int) -> bool:
    """Twenty hauls of unequal size before and after, in which the sexes school."""
    rng, rows = np.random.default_rng(seed), [("harvest", "", 500, 3000)]
    for (stage, share), haul in product({"before": 0.5, "after": 2000 / 6500}.items(), range(20)):
        animals = 1 + rng.poisson(rng.lognormal(4.3, 0.6))
        males = rng.binomial(animals, rng.beta(30 * share, 30 * (1 - share)))
        rows.append((stage, f"{stage} {haul}", animals - males, males))
    counts = pd.DataFrame(rows, columns=["stage", "haul", "females", "males"])
    return holds(change_in_ratio.run(data=counts).estimates["abundance_before"], 10_000)


def promised_and_true(z: float, scatter: float, years: int, samples: int) -> tuple[float, float]:
    rng = np.random.default_rng(1)
    signal = np.log(np.divide(*stock(years, z, 2, 0, rng)))
    true = np.mean([finds_change(signal + scatter * rng.standard_normal(years)) for _ in range(samples)])
    return np.interp(years, planning.LENGTHS, planning.power(scatter, 0, z, 2, "auto")), true
