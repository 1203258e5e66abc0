"""A simulated hake-like stock, with a trawl, a longline that takes large and so female fish, and a survey.

With sex change it is more like a grouper, and the longline takes the second sex.
It is simulated the literal way, by sex, age and length, and shares no code with the model that is fitted to it.
"""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from sexdyn_core.assessment import template
from sexdyn_core.assessment.stock import StockData
from sexdyn_core.data import Reading
from sexdyn_core.data.loading import load_frame
from sexdyn_core.population.types import SexChange

SETTINGS = {
    "m": 0.3,
    "steepness": 0.75,
    "weight_a": 6e-6,
    "weight_b": 3.05,
    "maturity.age": 4.0,
    "maturity.slope": 1.5,
    "recruitment.sigma": 0.4,
}
GROWTH = {"female": (110.0, 0.14, -0.5), "male": (72.0, 0.22, -0.5)}
# For fish that change sex: the first sex's growth and the second's, their M, and the logistic of their change.
CHANGING_GROWTH, CHANGING_M, CHANGE = ((96.0, 0.17, -0.5), (102.0, 0.17, -0.5)), 0.2, (8.0, 1.3)
# The length at half selection, and the width of the logistic.
FLEETS = {"Trawl": (38.0, 3.0), "Longline": (66.0, 4.0), "Survey": (24.0, 3.0)}
R0, OLDEST, FIRST_YEAR = 400_000.0, 14, 1985
EDGES = np.arange(0.0, 142, 2)


def settings_of(sex_change: SexChange) -> dict[str, float]:
    return SETTINGS | ({} if sex_change == "none" else {"m": CHANGING_M})


def _at_length(time: float, sex_change: SexChange) -> np.ndarray:
    """The share of each sex and age in each length class."""
    growth = {"none": GROWTH.values(), "female-first": CHANGING_GROWTH, "male-first": CHANGING_GROWTH[::-1]}
    shares, m = [], settings_of(sex_change)["m"]
    for linf, k, t0 in growth[sex_change]:
        mean = linf * (1 - np.exp(-k * (np.arange(OLDEST + 1) + time - t0)))
        older = np.arange(400)
        mean[-1] = np.average(
            linf * (1 - np.exp(-k * (OLDEST + older + time - t0))), weights=np.exp(-m * older)
        )
        sd = mean * np.interp(mean, linf * (1 - np.exp(-k * (np.array([1, OLDEST]) - t0))), [0.12, 0.09])
        shares.append(np.diff(ndtr((EDGES[1:-1] - mean[:, None]) / sd[:, None]), prepend=0, append=1))
    return np.array(shares)


def _year_on(survivors: np.ndarray, sex_change: SexChange) -> np.ndarray:
    if sex_change != "none":
        unchanged, first = (
            expit((CHANGE[0] - np.arange(OLDEST + 2)) / CHANGE[1]),
            int(sex_change == "male-first"),
        )
        moved = survivors[first] * (1 - unchanged[1:] / unchanged[:-1])
        survivors = survivors + np.outer([-1, 1][:: 1 - 2 * first], moved)
    return np.column_stack([np.zeros(2), survivors[:, :-2], survivors[:, -2:].sum(axis=1)])


def simulate(
    seed: int = 1, years: int = 40, noise: bool = True, sex_change: SexChange = "none"
) -> tuple[dict[str, pd.DataFrame], np.ndarray]:
    """The template's tables, and the true female spawning biomass. Without `noise`, the data are exact."""
    rng, sigma, h, half = (
        np.random.default_rng(seed),
        SETTINGS["recruitment.sigma"],
        SETTINGS["steepness"],
        np.exp(-settings_of(sex_change)["m"] / 2),
    )
    length, age = EDGES[:-1] + 1, np.arange(OLDEST + 1)
    weight, mid_year = SETTINGS["weight_a"] * length ** SETTINGS["weight_b"], _at_length(0.5, sex_change)
    eggs = (
        _at_length(0, sex_change)[0]
        @ weight
        * expit(SETTINGS["maturity.slope"] * (age - SETTINGS["maturity.age"]))
        * (age > 0)
    )
    selectivity = {fleet: expit((length - l50) / width) for fleet, (l50, width) in FLEETS.items()}
    unchanged, numbers = expit(CHANGE[0] / CHANGE[1]), np.zeros((2, OLDEST + 1))
    female = {"none": 0.5, "female-first": unchanged, "male-first": 1 - unchanged}[sex_change]
    born = R0 * np.array([female, 1 - female])
    for _ in range(400):
        numbers = _year_on(numbers * half**2, sex_change)
        numbers[:, 0] = born
    unfished, biomass = numbers[0] @ eggs, []
    rows: dict[str, list[Any]] = {kind: [] for kind in ("catch", "indices", "lengths", "ages", "sexes")}

    def sampled(expected: np.ndarray, fish: float) -> np.ndarray:
        shares = expected / expected.sum()
        return (
            rng.multinomial(int(fish), shares.ravel()).reshape(shares.shape) if noise else 1e4 * fish * shares
        )

    def binned(by_length: np.ndarray, size: int) -> np.ndarray:
        return by_length.reshape(*by_length.shape[:-1], -1, size).sum(axis=-1)

    for index, year in enumerate(range(FIRST_YEAR, FIRST_YEAR + years)):
        biomass.append(spawners := numbers[0] @ eggs)
        numbers[:, 0] = (
            4
            * h
            * born
            * spawners
            / (unfished * (1 - h) + (5 * h - 1) * spawners)
            * rng.lognormal(-(sigma**2) / 2, sigma)
        )
        stage = index / (years - 1)
        shares = {
            "Trawl": np.interp(stage, [0, 0.5, 1], [0.03, 0.22, 0.11]),
            "Longline": np.interp(stage, [0.25, 0.55], [0, 0.12]),
        }
        fish = (numbers * half)[..., None] * mid_year
        seen = {fleet: share * fish * selectivity[fleet] for fleet, share in shares.items()}
        left = 1 - np.sum(list(seen.values()), axis=(0, -1)) / (numbers * half)
        rows["catch"] += [(year, fleet, (caught @ weight).sum()) for fleet, caught in seen.items()]
        seen["Survey"] = fish * np.sqrt(left)[..., None] * selectivity["Survey"]
        if index >= 3 and index % 9 != 8:
            value = 0.6 * (seen["Survey"] @ weight).sum() * (rng.lognormal(0, 0.15) if noise else 1)
            rows["indices"].append((year, "Survey", value, 0.15 if noise else 0.0015))
            for sex, counts in zip("FM", sampled(binned(seen["Survey"].sum(axis=1), 2), 200), strict=True):
                rows["lengths"] += [
                    (year, "Survey", sex, 4 * bin, 4 * bin + 4, n) for bin, n in enumerate(counts)
                ]
            for sex, key in (
                zip("FM", sampled(binned(seen["Survey"], 2), 400), strict=True) if index % 3 == 0 else ()
            ):
                rows["ages"] += [
                    (year, "Survey", sex, 4 * bin, 4 * bin + 4, a, key[a, bin])
                    for a, bin in np.argwhere(key > (not noise) * 1e-3)
                ]
        for fleet in (fleet for fleet, share in shares.items() if share and index % 2):
            counts = sampled(binned(seen[fleet].sum(axis=(0, 1)), 2), 120)
            rows["lengths"] += [(year, fleet, "U", 4 * bin, 4 * bin + 4, n) for bin, n in enumerate(counts)]
            by_sex = sampled(binned(seen[fleet].sum(axis=1), 5), 150).T
            rows["sexes"] += [
                (year, fleet, 10 * bin, 10 * bin + 10, *pair)
                for bin, pair in enumerate(by_sex)
                if pair.sum() >= 1
            ]
        numbers = _year_on(numbers * half**2 * left, sex_change)

    span = ["length_from", "length_to"]
    columns = {
        "catch": ["catch"],
        "indices": ["index", "se"],
        "lengths": ["sex", *span, "count"],
        "ages": ["sex", *span, "age", "count"],
        "sexes": [*span, "females", "males"],
    }
    tables = {
        kind: pd.DataFrame(rows[kind], columns=["year", "fleet", *names]) for kind, names in columns.items()
    }
    if noise:
        tables["catch"], tables["indices"] = (
            tables["catch"].round({"catch": 0}),
            tables["indices"].round({"index": 0}),
        )
    fleets = {
        "fleet": list(FLEETS),
        "type": ["fishery", "fishery", "survey"],
        "month": 7,
        "index_unit": "biomass",
        "equilibrium_catch": 0,
    }
    return {
        "fleets": pd.DataFrame(fleets),
        **tables,
        "ageing_error": pd.DataFrame({"age": [0, OLDEST], "sd": 0}),
    }, np.array(biomass)


def as_stock(tables: dict[str, pd.DataFrame], name: str = "Simulated hake-like stock") -> StockData:
    sheets = {kind: load_frame(table, kind, Reading()) for kind, table in tables.items()}
    return template.read(sheets, name, [])


@cache
def example(sex_change: SexChange = "none") -> StockData:
    tables = simulate(sex_change=sex_change)[0]
    return as_stock(tables) if sex_change == "none" else as_stock(tables, "Simulated sex-changing stock")
