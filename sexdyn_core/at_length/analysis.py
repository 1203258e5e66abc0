"""From settings to the curve of proportion female, and what is read off it."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.at_length import model
from sexdyn_core.at_length.inputs import Inputs
from sexdyn_core.at_length.settings import Settings
from sexdyn_core.errors import InputError
from sexdyn_core.result import Check, Estimate, Progress, Result, no_progress
from sexdyn_core.settings import split_multiple


def run(settings: Settings | None = None, data: None = None, progress: Progress = no_progress) -> Result:
    """The share of females at each length, at equilibrium."""
    settings = Settings.or_defaults(settings)
    if data is not None:
        raise InputError("This analysis takes no file. To compare the curve with fish, use at-length-fit.")
    inputs = Inputs.of(settings)
    estimates, tables, warnings = describe(inputs, model.stock(inputs), settings.f)
    used = settings.build(settings.flat() | inputs.adult_settings())
    if used.male != settings.male:
        warnings.append("The sexes are linked, so adult males take the females' L∞, k and M.")
    checks = plausible(inputs, settings.reproduction_cost)
    return Result("at-length", used, _finding(estimates), estimates, tables, warnings, checks=checks).judged()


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
    inputs: Inputs, stock: model.LengthModel, fishing: float | str, unit: str = "cm"
) -> tuple[dict[str, Estimate], dict[str, pd.DataFrame], list[str]]:
    """The estimates, tables and warnings of one curve."""
    fmax = stock.fmax()
    f = fishing_mortality(fishing, fmax)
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
            stock.lengths[lowest] if dips else None, label="Length at the lowest", unit=unit
        ),
        "length_all_female": Estimate(
            all_female[0] if all_female.size else None, label="At least 99% female from", unit=unit
        ),
    }
    ages = np.linspace(0, math.ceil(3 / inputs.juvenile.k), 61)
    tables = {
        "at_length": pd.DataFrame(
            {"length": stock.lengths, "females": numbers[0], "males": numbers[1], "proportion_female": share}
        ),
        "growth": pd.DataFrame(
            {
                "age": ages,
                **{
                    f"{sex}_length": model.mean_length(ages, inputs.juvenile, adult)
                    for sex, adult in inputs.adults.items()
                },
            }
        ),
        "by_f": _by_f(stock, max(2, math.ceil(max(f, fmax or 0)))),
    }
    warnings = []
    if fmax is None:
        warnings.append(f"Yield has no peak at any F up to {model.F_SEARCH[-1]:g}, so there is no Fmax.")
    return estimates, tables, warnings


def _by_f(stock: model.LengthModel, highest: float) -> pd.DataFrame:
    # Denser near zero, where yield bends most.
    levels = highest * np.linspace(0, 1, 33) ** 2
    numbers = [stock.numbers(f) for f in levels]
    catch = np.array([stock.catch_weight(f, n) for f, n in zip(levels, numbers, strict=True)])
    osr = [stock.operational_sex_ratio(n) for n in numbers]
    return pd.DataFrame({"f": levels, "relative_yield": catch / (catch.max() or 1), "osr": osr})


def plausible(inputs: Inputs, reproduction_cost: bool) -> list[Check]:
    """Whether the settings make a life history. They are used as given even if they do not."""
    juvenile, gains, late = inputs.juvenile, [], []
    for sex, adult in inputs.adults.items():
        better = {"linf": adult.linf - juvenile.linf, "k": adult.k - juvenile.k, "m": juvenile.m - adult.m}
        gains += [f"{sex}.{name}" for name, by in better.items() if by > 1e-9]
        if adult.lmat >= min(adult.linf, juvenile.linf):
            late.append(f"{sex}.lmat")
    return [
        Check(
            "matures_below_linf",
            "Each sex matures below its L∞",
            not late,
            f"The length at maturity ({text.listed(late)}) is not below L∞, so those fish never mature or stop "
            "growing when they do.",
            "Lower it, or raise L∞.",
        ),
        Check(
            "reproduction_cost",
            "Adults do no better than juveniles",
            not (gains and reproduction_cost),
            f"Adults do better than juveniles in {text.listed(gains)}, although reproduction is normally a cost.",
            "The values are used as given.",
        ),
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
