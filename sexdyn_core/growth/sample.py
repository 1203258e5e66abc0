"""From a data set to the fish that a growth fit uses, with an account of those that it does not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sexdyn_core import text, times
from sexdyn_core.data import Dataset
from sexdyn_core.errors import InputError
from sexdyn_core.growth import ageing, marks, outliers, weights
from sexdyn_core.growth.settings import Settings
from sexdyn_core.population.natural_mortality import LONGEVITY_FACTOR
from sexdyn_core.population.types import Floats, SexChange
from sexdyn_core.result import Housekeeping
from sexdyn_core.sex_change import evidence

COLUMNS = """row count sex transitional age second_age length weight mature size_limit length_sd haul year month date"""


def _fish(count: float) -> str:
    return text.counted(count, "fish", "fish")


def prepare(settings: Settings, data: Dataset, sex_change: str) -> tuple[pd.DataFrame, list[str]]:
    """The fish with `age`, `length`, `limit`, and `mature` and `changed` as 0, 1 or NaN for not recorded.

    `read_age` is the age before any time of year was added, and `gonad_weight` what a gonad reading counts for.
    """
    if data.kind == "table" or not (data.has("length") or data.has("age")):
        raise InputError(
            f"{data.name} holds no lengths or ages of fish. Its columns are "
            f"{text.listed(data.source.columns)}.{data.why_no('length', 'age')} "
            "Add them, or say which columns they are.",
            "columns",
            "Use --column length=HEADER and --column age=HEADER.",
        )
    fish = data.table.reindex(columns=COLUMNS.split()).query("count > 0").reset_index(drop=True)
    fish["sex"] = fish["sex"].astype(str)
    fish = fish.assign(year=fish["year"].fillna(0), gonad_weight=1.0)
    warnings = _without_outliers(fish, settings.keep_outliers)
    fish["read_age"], outlying = fish["age"], len(warnings)
    if settings.birthday and fish["age"].notna().any():
        times.refuse_doubtful_dates(data, "birthday")
        fish["age"], notes = ageing.since_hatching(fish, settings.birthday, settings.ages_advance)
        warnings += notes
    if ((rounded := fish["age"].round(2)) - fish["age"]).abs().max() > 1e-9 and not settings.birthday:
        warnings.append("Ages are rounded to a hundredth of a year.")
    fish["age"] = rounded

    classes = marks.of(data, settings.length_marks)
    fish["length"] += classes.added
    warnings += classes.notes
    fish["limit"] = fish["size_limit"].fillna(settings.size_limit or 0)
    if (short := fish["length"] < fish["limit"]).any():
        if short[fish["length"].notna()].all():
            raise InputError(
                "Every fish is shorter than the size limit. Give it in the unit of the lengths.", "size_limit"
            )
        warnings.append(f"Left out as shorter than their size limit: {_fish(fish['count'][short].sum())}.")
        fish = fish[~short]

    fish["changed"] = np.nan
    if sex_change != "none":
        first, second = ("female", "male") if sex_change == "female-first" else ("male", "female")
        fish["changed"] = fish["sex"].map({first: 0.0, "immature": 0.0, second: 1.0})
        as_chosen = {"first": 0.0, "second": 1.0, "exclude": np.nan}[settings.transitional]
        fish.loc[fish["transitional"], "changed"] = as_chosen
        if count := fish["count"][fish["transitional"]].sum():
            fate = (
                "are left out of the sex-change ogive"
                if np.isnan(as_chosen)
                else f"count as {second if as_chosen else first}"
            )
            warnings.append(f"The {_fish(count)} caught while changing {fate}.")
    for column in ("age", "length"):
        missing = fish[column].isna()
        if missing.any() and not missing.all():
            warnings.append(
                f"With no {column}, and so not in the growth curve: {_fish(fish['count'][missing].sum())}."
            )
    return fish, [*warnings[:outlying], *map(Housekeeping, warnings[outlying:])]


def _without_outliers(fish: pd.DataFrame, keep: bool) -> list[str]:
    """Blank the gross outliers, and name them."""
    warnings = []
    for column, find in (("age", outliers.ages), ("length", outliers.lengths)):
        odd = find(fish)
        if odd.any():
            named = fish.loc[odd, ["row", column]].itertuples(index=False)
            rows = text.listed((f"{value:g} in row {row}" for row, value in named), most=10)
            fate = (
                "Kept, as you chose, although far from all others" if keep else "Left out as gross outliers"
            )
            warnings.append(f"{fate}: the {column} of {_fish(fish['count'][odd].sum())} ({rows}).")
            if not keep:
                fish.loc[odd, column] = np.nan
    return warnings


def suggest_sex_change(data: Dataset) -> tuple[SexChange, str]:
    """Sex change is taken from the data only where they show it."""
    found = evidence(data)
    return found.direction if found.strength == "shown" else "none", found.reason


def groups(fish: pd.DataFrame, sex_change: str) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The fish that share a curve: each sex, or all of them under the name ""."""
    sexes = {sex: fish[fish["sex"] == sex] for sex in ("female", "male")}
    if sex_change != "none" or any(rows.empty for rows in sexes.values()):
        return {"": fish}, []
    others = fish["count"][~fish["sex"].isin(sexes)].sum()
    return sexes, [
        f"Left out of the fits by sex, as neither female nor male: {_fish(others)}."
    ] if others else []


def old_age(age: Floats, count: Floats) -> float:
    """The oldest age as the rule for M means it, which exp(−5.4) of the fish pass. A larger sample finds older ones."""
    is_aged = np.isfinite(age) & (count > 0)
    share = 1 - np.exp(-LONGEVITY_FACTOR)
    return float(np.quantile(age[is_aged], share, weights=count[is_aged], method="inverted_cdf"))


@dataclass(frozen=True)
class Summary:
    """What later analyses draw their suggestions from."""

    model: str
    cv: float
    oldest_age: float
    longest: float
    # A tenth of the fish are shorter.
    short_length: float
    length_unit: str | None = None
    weight_unit: str | None = None
    size_limit: float | None = None
    weight_a: float | None = None
    weight_b: float | None = None
    # All but a hundredth of the fish are longer.
    shortest: float | None = None
    # What the fitted ages add to the whole ones, on average.
    part_of_year: float = 0.0
    old_age: float | None = None

    @classmethod
    def of(cls, fish: pd.DataFrame, data: Dataset, model: str, cv: float) -> "Summary":
        measured, limits = fish.dropna(subset="length"), fish["limit"][fish["limit"] > 0]
        shortest, short = np.quantile(
            measured["length"], [0.01, 0.1], weights=measured["count"], method="inverted_cdf"
        )
        pooled = weights.fit(measured)
        return cls(
            model=model,
            cv=cv,
            oldest_age=fish["age"].max(),
            old_age=old_age(fish["age"].to_numpy(), fish["count"].to_numpy()),
            longest=measured["length"].max(),
            short_length=float(short),
            shortest=float(shortest),
            part_of_year=float((fish["age"] - np.floor(fish["read_age"])).mean()),
            length_unit=data.length_unit,
            weight_unit=data.weight_unit,
            size_limit=limits.median() if len(limits) else None,
            weight_a=float(np.exp(pooled.coefficients[0])) if pooled else None,
            weight_b=float(pooled.coefficients[1]) if pooled else None,
        )
