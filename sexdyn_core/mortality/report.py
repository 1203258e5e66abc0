"""A mortality result's estimates, tables and finding."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy import special

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.fitting import intervals
from sexdyn_core.mortality.catch_curve import CatchCurve
from sexdyn_core.mortality.groups import Group
from sexdyn_core.result import Estimate
from sexdyn_core.species.unknown_m import DRAWS, Total


def draws(group: Group) -> dict[str, Array]:
    """Evenly spread quantiles of Z and M in a fixed random order, so that the same fish give the same answer."""
    rng, natural = np.random.default_rng(0), group.natural
    z = group.curve.draws(DRAWS, rng) if group.curve else np.full(DRAWS, np.nan)
    m = natural.m * np.exp(natural.log_sd * special.ndtri((rng.permutation(DRAWS) + 0.5) / DRAWS))
    m = natural.suggested.draws if natural.suggested else m
    return {"z": z, "m": m, "f": group.f_at(z, m)}


def total(group: Group) -> Total | None:
    return Total(group.curve.z, group.curve.draws(DRAWS, np.random.default_rng(0))) if group.curve else None


def estimates(groups: Mapping[str, Group]) -> dict[str, Estimate]:
    found = {}
    for quantity, label in (
        ("z", "Total mortality Z"),
        ("m", "Natural mortality M"),
        ("f", "Fishing mortality F"),
    ):
        for sex, group in groups.items():
            name, words = (f"{sex}.{quantity}", f"{label}, {sex}s") if sex else (quantity, label)
            found[name] = _estimate(group, quantity, words)
        if quantity == "z" and len(groups) == 3:
            found["z_ratio"] = _ratio(groups["female"].curve, groups["male"].curve)
    return found


def _estimate(group: Group, quantity: str, label: str) -> Estimate:
    if quantity == "m":
        return Estimate(group.natural.m, *group.natural.limits, label, "per year")
    if quantity == "z" and group.curve:
        return group.curve.estimate(label)
    if quantity == "f" and 0 < group.f < np.inf:
        lower, upper = np.quantile(draws(group)["f"], [0.025, 0.975], method="nearest")
        return Estimate(group.f, lower, upper, label, "per year")
    return Estimate(None, label=label, unit="per year")


def _ratio(female: CatchCurve | None, male: CatchCurve | None) -> Estimate:
    """The sexes' errors are taken as independent, which errs on the wide side where they share year classes."""
    label = "Z of females over Z of males"
    if not (female and male):
        return Estimate(None, label=label)
    variances = np.array([(curve.error / curve.z) ** 2 for curve in (female, male)])
    df = variances.sum() ** 2 / (variances**2 @ [1 / female.df, 1 / male.df])
    ratio, spread = female.z / male.z, np.exp(intervals.student(df) * np.sqrt(variances.sum()))
    return Estimate(ratio, ratio / spread, ratio * spread, label)


def by_age(group: Group) -> dict[str, Array]:
    found, fitted = group.composition, np.full(len(group.composition.numbers), np.nan)
    if group.curve:
        fitted[group.first_age :] = group.curve.fitted
    error = np.sqrt(np.maximum(np.diag(found.covariance), 0)) / np.maximum(found.numbers, 1e-12)
    spread, seen = np.exp(np.minimum(intervals.Z95 * error, 4)), np.flatnonzero(found.aged)
    columns = {
        "age": found.ages,
        "fish": found.numbers,
        "lower": found.numbers / spread,
        "upper": found.numbers * spread,
        "aged": found.aged if found.is_sample else found.numbers,
        "fitted": fitted,
        "plus_group": found.has_plus_group & (found.ages == found.ages[-1]),
    }
    return {
        name: values[seen[0] : seen[-1] + 1] if len(seen) else values[:0] for name, values in columns.items()
    }


def summary(group: Group) -> dict[str, Array]:
    curve, found = group.curve, group.composition
    return {
        "first_age": [group.first_age],
        "aged_fish": [found.aged[group.first_age :].sum() if found.is_sample else np.nan],
        "survival": [np.exp(-curve.z) if curve else np.nan],
        "overdispersion": [curve.overdispersion if curve else np.nan],
        "partly_under_limit": [group.is_solved],
    }


def fitted(groups: Mapping[str, Group]) -> str:
    drawn = {f"{sex}s": group for sex, group in groups.items() if sex} or {"fish": groups[""]}
    counts = {who: summary(group)["aged_fish"][0] for who, group in drawn.items()}
    return text.fish(counts, "of the ages on the catch curve")


def by_sex(groups: Mapping[str, Group], columns_of: Callable[[Group], Mapping[str, Array]]) -> pd.DataFrame:
    parts = {sex or "all": columns_of(group) for sex, group in groups.items()}
    names = list(parts["all"])
    sexes = np.repeat(list(parts), [len(part[names[0]]) for part in parts.values()])
    return pd.DataFrame(
        {"sex": sexes} | {name: np.concatenate([part[name] for part in parts.values()]) for name in names}
    )


def without_sample_size(counted: str, method: str) -> str:
    numbers = "Rates and shares" if counted == "rates" else "Raised numbers"
    how = "Z is by regression, and its" if method == "regression" else "the"
    return f"{numbers} are no sample size, so {how} interval is from the scatter."


def finding(found: Mapping[str, Estimate], changes_sex: bool, has_limit: bool) -> str:
    if found.get("z_ratio", Estimate(None)).value:
        words = f"Z is {text.with_interval(found['female.z'], 'a year in females')}"
        words += f" and {text.with_interval(found['male.z'], 'in males', is_first=False)}"
    else:
        pooled = ", with the sexes pooled since they change sex" if changes_sex else ""
        words = f"Z is {text.with_interval(found['z'], 'a year')}{pooled}"
    if found["f"].value is None:
        return f"{words}."
    doubt = "" if has_limit else ", which may be too low"
    return f"{words}; F is {text.with_interval(found['f'], is_first=False)}{doubt}."
