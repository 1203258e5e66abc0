"""From settings to the curve of proportion female, and what is read off it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.at_length import model
from sexdyn_core.at_length.settings import Settings
from sexdyn_core.errors import InputError
from sexdyn_core.result import Estimate, Progress, Result, no_progress
from sexdyn_core.settings import split_multiple


def run(settings: Settings | None = None, data: None = None, progress: Progress = no_progress) -> Result:
    """The share of females at each length, at equilibrium."""
    settings = settings or Settings()
    if data is not None:
        raise InputError("This analysis takes no file. To compare the curve with fish, use at-length-fit.")
    values = model.linked(settings.flat())
    estimates, tables, warnings = describe(values)
    if values != settings.flat():
        warnings.append("The sexes are linked, so adult males take the females' L∞, k and M.")
    return Result("at-length", settings.build(values), _finding(estimates), estimates, tables, warnings)


def fishing_mortality(f: float | str, fmax: float | None) -> float:
    number, relative = split_multiple(f, "fmax")
    if not relative:
        return number
    if fmax is None:
        raise InputError(
            "Yield has no peak with these settings, so there is no Fmax to multiply. "
            "Give F as a rate per year, or lower the length at 50% selection.",
            "f",
        )
    return number * fmax


def describe(
    values: Mapping[str, Any], longest: float = 0.0
) -> tuple[dict[str, Estimate], dict[str, pd.DataFrame], list[str]]:
    """The estimates, tables and warnings of one curve."""
    stock = model.stock(values, longest)
    fmax = stock.fmax()
    f = fishing_mortality(values["f"], fmax)
    numbers = stock.numbers(f)
    share = model.proportion_female(numbers)
    # Rounded, so that a flat curve does not find its lowest point in rounding error.
    lowest = int(np.nanargmin(share.round(9)))
    dips = share[lowest] < 0.5 - 1e-9
    all_female = stock.lengths[share >= 0.99]
    estimates = {
        "osr": Estimate(stock.operational_sex_ratio(numbers), label="Share of mature fish that are female"),
        "f": Estimate(f, label="Fishing mortality F", unit="per year"),
        "fmax": Estimate(fmax, label="Fmax", unit="per year"),
        "min_proportion_female": Estimate(share[lowest], label="Lowest proportion female"),
        "length_at_min": Estimate(
            stock.lengths[lowest] if dips else None, label="Length at the lowest", unit="cm"
        ),
        "length_all_female": Estimate(
            all_female[0] if all_female.size else None, label="At least 99% female from", unit="cm"
        ),
    }
    ages = np.linspace(0, math.ceil(3 / values["juvenile.k"]), 61)
    tables = {
        "at_length": pd.DataFrame(
            {"length": stock.lengths, "females": numbers[0], "males": numbers[1], "proportion_female": share}
        ),
        "growth": pd.DataFrame(
            {"age": ages, **{f"{sex}_length": model.mean_length(ages, values, sex) for sex in model.SEXES}}
        ),
        "by_f": _by_f(stock, max(2, math.ceil(max(f, fmax or 0)))),
    }
    warnings = _against_cost(values)
    if fmax is None:
        warnings.append(f"Yield has no peak at any F up to {model.F_SEARCH[-1]:g}, so there is no Fmax.")
    return estimates, tables, warnings


def _by_f(stock: model.Stock, highest: float) -> pd.DataFrame:
    # Denser near zero, where yield bends most.
    levels = highest * np.linspace(0, 1, 33) ** 2
    numbers = [stock.numbers(f) for f in levels]
    catch = np.array([stock.catch_weight(f, n) for f, n in zip(levels, numbers, strict=True)])
    osr = [stock.operational_sex_ratio(n) for n in numbers]
    return pd.DataFrame({"f": levels, "relative_yield": catch / (catch.max() or 1), "osr": osr})


def _against_cost(values: Mapping[str, Any]) -> list[str]:
    gains = [
        f"{sex}.{name}"
        for sex in model.SEXES
        for name, sign in (("linf", 1), ("k", 1), ("m", -1))
        if sign * (values[f"{sex}.{name}"] - values[f"juvenile.{name}"]) > 1e-9
    ]
    if not gains or not values["reproduction_cost"]:
        return []
    return [
        f"Adults do better than juveniles in {text.listed(gains)}, although reproduction is normally a cost. "
        "The values are used as given."
    ]


def _finding(estimates: Mapping[str, Estimate]) -> str:
    value = {name: estimate.value for name, estimate in estimates.items()}
    lowest, osr = value["min_proportion_female"] or 0.0, value["osr"]
    if value["length_at_min"] is None:
        shape = "Females never fall below half of the fish"
    else:
        shape = (
            f"Females fall to {text.percent(lowest)} of the fish at {text.number(value['length_at_min'])} cm"
        )
    if value["length_all_female"] is not None:
        shape += f" and first reach 99% at {text.number(value['length_all_female'])} cm"
    mature = "no fish matures" if osr is None else f"{text.percent(osr)} of mature fish are female"
    return f"{shape}; at F = {text.number(value['f'])}, {mature}."
