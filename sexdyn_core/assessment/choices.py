"""Fills the empty settings from the data, and reads those that name fleets."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from sexdyn_core import text
from sexdyn_core.assessment.settings import SOURCES, Settings
from sexdyn_core.assessment.stock import StockData
from sexdyn_core.errors import InputError
from sexdyn_core.population.curves import von_bertalanffy
from sexdyn_core.population.natural_mortality import hamel_cope
from sexdyn_core.result import Suggestions

# No data file holds these, and the answer rests on them.
BIOLOGY = ("m", "weight_a", "weight_b", "maturity.age", "maturity.slope")
GROWTH = tuple(f"{sex}.{name}" for sex in ("female", "male") for name in ("linf", "k", "t0"))


def middles(cells: pd.DataFrame) -> pd.Series:
    """A length to stand for each cell. An open end counts as one usual bin wide."""
    widths = (cells["high"] - cells["low"])[(cells["low"] > 0) & np.isfinite(cells["high"])]
    half = widths.median() / 2 if len(widths) else 1.0
    middle = ((cells["low"] + cells["high"]) / 2).mask(
        cells["low"] == 0, np.maximum(cells["high"] - half, cells["high"] / 2)
    )
    return middle.mask(np.isinf(cells["high"]), cells["low"] + half)


def quantiles(cells: pd.DataFrame, shares: list[float]) -> np.ndarray | None:
    measured = cells[(cells["source"] != "ages") & (cells["count"] > 0)]
    return (
        np.quantile(middles(measured), shares, weights=measured["count"], method="inverted_cdf")
        if len(measured)
        else None
    )


def suggest(stock: StockData, settings: Settings) -> Suggestions:
    oldest = settings.max_age or stock.max_age or 20
    found: Suggestions = {
        # The model's last age is a plus group, which fish outlive.
        "m": (float(f"{hamel_cope(max(1.3 * oldest, 1)):.3g}"), "A placeholder, from the oldest age."),
        "weight_a": (1e-5, "A placeholder."),
        "weight_b": (3.0, "The cube law."),
        "maturity.age": (round(oldest / 4, 1), "A placeholder: a quarter of the oldest age."),
        "maturity.slope": (round(20 / oldest, 2), "A placeholder."),
        "max_age": (oldest, "The file's oldest age." if stock.max_age else "A placeholder."),
        "recruitment.first_year": (stock.first_year, "The first year of the data."),
        "recruitment.last_year": (stock.last_year, "The last year of the data."),
    }
    for sex, given in (("female", settings.female), ("male", settings.male)):
        if None in (given.linf, given.k, given.t0):
            # A fish that changes sex grows along one curve, of which each sex shows only a part.
            sexes = (sex,) if settings.sex_change == "none" else ("female", "male")
            growth = zip(("linf", "k", "t0"), _rough_growth(stock, sexes, oldest, given.linf), strict=True)
            found |= {
                f"{sex}.{name}": (float(f"{value:.3g}"), "A rough fit to the data.") for name, value in growth
            }
    return {name: suggestion for name, suggestion in found.items() if name not in settings.chosen()}


def _rough_growth(
    stock: StockData, sexes: tuple[str, ...], oldest: int, given_linf: float | None
) -> tuple[float, float, float]:
    sex, cells = sexes[0], stock.cells[stock.cells["sex"].isin((*sexes, "both"))]
    longest = quantiles(cells if len(cells) else stock.cells, [0.99])
    linf = given_linf if longest is None else longest[0]
    if linf is None:
        raise InputError(
            f"The data hold no lengths, so growth cannot be estimated. Give {sex}.linf and {sex}.k.",
            f"{sex}.linf",
        )
    keys = cells[(cells["source"] == "keys") & (cells["count"] > 0)]
    if keys["age"].nunique() < 3:
        return linf, 3 / oldest, -0.5
    age, length, weight = (
        np.asarray(part, dtype=float)
        for part in (keys["age"] + keys["time"], middles(keys), keys["count"] ** 0.5)
    )
    fit = least_squares(
        lambda p: weight * (von_bertalanffy(age, *p) - length),
        [linf, 3 / oldest, -0.5],
        bounds=([linf / 2, 0.02, -5], [2 * linf, 2, 0.2]),
    )
    return fit.x[0], fit.x[1], fit.x[2]


def by_fleet(stock: StockData, entries: str, name: str) -> list[tuple[str, str, float]]:
    """The fleet, source and number in each entry of a setting such as "Survey.lengths=0.1, Trawl.keys=2"."""
    fleets, found = {fleet.lower(): fleet for fleet in stock.fleets["fleet"]}, []
    for entry in filter(None, map(str.strip, entries.split(","))):
        fleet, _, number = entry.partition("=")
        fleet, _, source = fleet.rpartition(".") if name == "weight.by_fleet" else (fleet, "", "index")
        try:
            value = 1.0 if name == "dome" and not number else float(number)
        except ValueError:
            value = np.nan
        if fleet.strip().lower() not in fleets or source.strip() not in SOURCES:
            sources = (
                f", each with one of {text.listed(SOURCES, 'or')} after a dot"
                if name == "weight.by_fleet"
                else ""
            )
            raise InputError(
                f"“{entry[:60]}” in {name} names no fleet. They are {text.listed(fleets.values())}{sources}.",
                name,
            )
        if not (0 < value < 1e15 or (value == 0 and name == "weight.by_fleet")):
            raise InputError(f"“{entry[:60]}” in {name} needs a positive number after an equals sign.", name)
        found.append((fleets[fleet.strip().lower()], source.strip(), value))
    return found
