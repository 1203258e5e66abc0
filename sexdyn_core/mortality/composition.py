"""The numbers of fish at each age, raised by an age-length key where only some were aged, and their errors."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sexdyn_core import stratification, text
from sexdyn_core.arrays import Array
from sexdyn_core.data import Dataset, remembered
from sexdyn_core.errors import InputError
from sexdyn_core.fitting import hauls
from sexdyn_core.growth import outliers
from sexdyn_core.population.types import SEXES

OLDEST = 400
# A length class with no aged fish borrows the ages of the nearest, within this share of all the classes.
REACH = 0.08
# The fewest and the most fish that a table of rates or raised numbers is taken to be worth.
WORTH = (30, 1000)
_COLUMNS = ["row", "count", "sex", "age", "least_age", "length", "year", "haul"]


@dataclass(frozen=True, eq=False)
class Composition:
    """Arrays run over the whole ages from 0.

    Attributes:
        numbers: The fish of each age, among all that were measured if there is a key.
        aged: How many of them were aged; or, where the file's numbers are no `is_sample`, what they are worth.
        covariance: Of `numbers`, if the fish are independent.
        by_haul: The same from the differences between hauls, where there are `hauls`.
        has_plus_group: Whether the last age also holds all older fish.
        unkeyed: The measured fish, by `length` and `count`, that are too far from any aged fish to be given ages.
    """

    numbers: Array
    aged: Array
    covariance: Array
    by_haul: Array
    hauls: int
    has_plus_group: bool
    oldest: float
    unkeyed: pd.DataFrame
    mean_lengths: Array
    is_sample: bool = True
    # The curves that have been fitted to it, since a slider asks for the same ones at every step.
    curves: dict[tuple[int, str], Any] = field(default_factory=dict, repr=False)

    @property
    def ages(self) -> Array:
        return np.arange(len(self.numbers))

    @property
    def plus_group(self) -> int | None:
        return len(self.numbers) - 1 if self.has_plus_group else None


@remembered
def aged_fish(data: Dataset) -> tuple[pd.DataFrame, list[str]]:
    """The aged fish with their `whole` age, and an account of those that are left out."""
    if data.kind == "table" and data.has("age"):
        words = f"{data.name} has ages, but no column that is known to count the fish.{data.why_no('age')}"
        raise InputError(f"{words} Say which one does.", "columns", "Use --column count=HEADER.")
    if data.kind == "table" or not data.has("age"):
        raise InputError(
            f"{data.name} holds no ages of fish, or no count of them. Its columns are "
            f"{text.listed(data.source.columns)}.{data.why_no('age')} Add the "
            "ages, or say which columns they are.",
            "columns",
            "Use --column age=HEADER, and --column count=HEADER if each row is several fish.",
        )
    fish, notes = data.table.reindex(columns=_COLUMNS).query("count > 0"), []
    if (odd := outliers.ages(fish)).any():
        named = (
            f"{age:g} in row {row}" for row, age in fish.loc[odd, ["row", "age"]].itertuples(index=False)
        )
        notes.append(f"Left out as gross outliers: the ages {text.listed(named, most=10)}.")
    fish = fish[~odd & fish[["age", "least_age"]].notna().any(axis=1)]
    if fish.empty or fish["age"].max() > OLDEST:
        raise InputError(
            f"{data.name} holds no ages that could be years of a fish's life. Give them in years, or say their unit.",
            "data",
            "Use --answer age_unit=days, or months.",
        )
    whole = np.floor(fish["age"].fillna(fish["least_age"]) + 1e-9)
    if (is_plus := fish["age"].isna()).any():
        whole = whole.clip(upper=whole[is_plus].min())
        notes.append(f"Fish of {whole.max():g} years or more count as a plus group.")
    if (fish["age"] % 1 > 0).any():
        notes.append("Ages are counted in whole years.")
    return fish.assign(whole=whole.astype(int), year=fish["year"].fillna(0)), notes


@remembered
def of(data: Dataset, sex: str, with_key: bool) -> Composition:
    """Of one sex, or with "" of all the fish."""
    everyone = aged_fish(data)[0]
    survey = stratification.survey(data) if with_key else None
    fish = everyone[everyone["sex"] == sex] if sex else everyone
    size, oldest = everyone["whole"].max() + 1, fish[["age", "least_age"]].max(axis=None)
    unkeyed = pd.DataFrame({"length": [], "count": []})
    if survey:
        fish = fish.dropna(subset="length")
        weight, unkeyed = _raising(everyone.dropna(subset="length"), survey, sex)
        fish = fish.assign(weight=weight[fish.index])
    else:
        fish = fish.assign(weight=1.0)
    whole, count, raised = (
        fish["whole"].to_numpy(),
        fish["count"].to_numpy(),
        (fish["count"] * fish["weight"]).to_numpy(),
    )
    numbers, is_measured = np.bincount(whole, raised, size), fish["length"].notna().to_numpy()
    worth = _worth(everyone["count"]) if data.raised and not survey else 1.0
    covariance, moved = np.diag(numbers / worth), None
    if survey and len(fish):
        of_key, moved = _error_of_key(fish, survey, sex, size)
        covariance += of_key
    hauls = fish["haul"].nunique() if fish["haul"].notna().all() else 0
    lengths = np.bincount(whole, raised * fish["length"].fillna(0), size)
    return Composition(
        numbers=numbers,
        aged=worth * np.bincount(whole, count, size),
        covariance=covariance,
        by_haul=_between_hauls(fish, size, moved) if hauls > 1 else None,
        hauls=hauls,
        has_plus_group=bool(everyone["age"].isna().any()),
        oldest=float(oldest),
        unkeyed=unkeyed,
        mean_lengths=lengths / np.maximum(np.bincount(whole, raised * is_measured, size), 1e-12),
        is_sample=not data.raised or survey is not None,
    )


def _worth(numbers: pd.Series) -> float:
    """The fish that one unit of a rate or a raised number stands for, whatever that unit is.

    The smallest number is taken as one fish. That only sets a floor to the error, which the scatter then raises.
    """
    return float(np.clip(numbers.sum() / numbers.min(), *WORTH) / numbers.sum())


def _raising(aged: pd.DataFrame, survey: stratification.Survey, sex: str) -> tuple[pd.Series, pd.DataFrame]:
    """How many measured fish each aged one stands for, within its year and length class, and those left over."""
    classes, weight, left_over = survey.classes, pd.Series(1.0, aged.index), 0.0
    by_year = dict(list(survey.measured.groupby("year")))
    for year, fish in aged.groupby("year"):
        measured = by_year.get(year, fish)
        whole = classes.counted(measured)
        if sex and survey.is_sexed_alike:
            # The unsexed fish are first shared out between the sexes.
            for_each_sexed = _ratios(classes.counted(measured[measured["sex"].isin(SEXES)]), whole)[0]
            whole = for_each_sexed * classes.counted(measured[measured["sex"] == sex])
            fish = fish[fish["sex"] == sex]
        elif sex:
            fish = fish[fish["sex"].isin(SEXES)]
        ratios, unmatched = _ratios(classes.counted(fish), whole)
        weight[fish.index] = ratios[classes.of(fish["length"])]
        left_over = left_over + unmatched
    middles = classes.start + classes.width * (np.arange(classes.count) + 0.5)
    return weight, pd.DataFrame({"length": middles, "count": left_over})


def _ratios(part: Array, whole: Array) -> tuple[Array, Array]:
    """Whole over part in each length class, and the whole in the classes that are out of any part's reach."""
    held, place = np.flatnonzero(part), np.arange(len(part))
    if not len(held):
        return np.ones(len(part)), whole
    distance = np.abs(place[:, None] - held)
    is_near = distance.min(axis=1) <= max(1, REACH * len(part))
    # A class that lies half-way between two is shared between them.
    nearest = distance == distance.min(axis=1, keepdims=True)
    ratios = np.ones(len(part))
    ratios[held] = np.maximum((whole * is_near / nearest.sum(axis=1)) @ nearest / part[held], 1)
    return ratios, whole * ~is_near


def _table(values: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> Array:
    return sparse.coo_array((values, (rows, columns)), shape=shape).toarray()


def _error_of_key(
    fish: pd.DataFrame, survey: stratification.Survey, sex: str, size: int
) -> tuple[Array, pd.DataFrame | None]:
    """The covariance that comes of ageing only some fish, and the ages that each haul's measured fish add.

    A fish that stands for w adds w (w − 1) d d′, where d is its age, as a row of 0 and 1, less the shares of the
    ages among the fish of about its length.
    """
    length, count, whole, weight = (fish[name].to_numpy() for name in ("length", "count", "whole", "weight"))
    edges = hauls.band_edges(length, count, fewest=1)
    band, shape = np.searchsorted(edges, length, side="right"), (len(edges) + 1, size)
    raised, in_band = _table(count * weight, band, whole, shape), np.bincount(band, count)
    shares = raised / raised.sum(axis=1, keepdims=True)
    spread = _table(
        count * weight * (weight - 1) * (in_band / np.maximum(in_band - 1, 1))[band], band, whole, shape
    )
    cross = spread.T @ shares
    covariance = np.diag(spread.sum(axis=0)) - cross - cross.T + shares.T * spread.sum(axis=1) @ shares

    measured = survey.measured[survey.measured["year"].isin(fish["year"])]
    measured = measured[measured["sex"] == sex] if sex and survey.is_sexed_alike else measured
    if measured.empty or measured["haul"].isna().any() or fish["haul"].isna().any():
        return covariance, None
    caught = measured.groupby(["haul", np.searchsorted(edges, measured["length"], side="right")])[
        "count"
    ].sum()
    caught = caught.unstack(fill_value=0).reindex(columns=range(shape[0]), fill_value=0)
    given = pd.Series(count * weight).groupby([fish["haul"].to_numpy(), band]).sum().unstack(fill_value=0)
    due = caught / caught.sum().clip(lower=1e-12) * raised.sum(axis=1)
    return covariance, due.sub(given, fill_value=0) @ shares


def _between_hauls(fish: pd.DataFrame, size: int, moved: pd.DataFrame | None) -> Array:
    totals = (
        (fish["count"] * fish["weight"]).groupby([fish["haul"], fish["whole"]]).sum().unstack(fill_value=0)
    )
    totals = totals.reindex(columns=range(size), fill_value=0)
    by_haul = (totals if moved is None else totals.add(moved, fill_value=0)).to_numpy()
    # The size of a haul says nothing of mortality, so each is compared with its share of the whole.
    gaps = by_haul - np.outer(by_haul.sum(axis=1), by_haul.sum(axis=0)) / by_haul.sum()
    # As in a jackknife, a haul that holds much of the catch is compared with the others alone.
    gaps /= np.maximum(1 - by_haul.sum(axis=1, keepdims=True) / by_haul.sum(), 0.05)
    return gaps.T @ gaps * (1 - 1 / len(gaps))
