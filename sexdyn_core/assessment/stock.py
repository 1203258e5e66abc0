"""An assessment's data, in one form whatever file they came from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Literal

import pandas as pd

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.errors import InputError
from sexdyn_core.result import Check

FLEET = ["fleet", "fishes", "catch_in_numbers", "equilibrium_catch"]
# `where` is the row's place in the file, for messages.
CATCH = ["year", "fleet", "catch", "where"]
# A sample is taken at a `time`, the fraction of the year, or from the catch of the `whole_year` (or season).
# Its `part` is the whole
# catch (0), the discards (1) or the retained fish (2).
PLACE = ["year", "fleet", "time", "whole_year", "part"]
INDEX = [*PLACE, "value", "se", "follows", "errors", "df", "where"]
CELL = ["source", "sample", *PLACE, "rules", "sex", "low", "high", "age", "error", "count", "where"]
MOST_YEARS, MOST_FLEETS, MOST_CELLS = 1000, 40, 1_000_000


@dataclass(frozen=True)
class Rules:
    """How a composition is compared with the model.

    Attributes:
        tail: Each tail is joined into one bin until it holds more than this share. Below 0, it is left alone.
        added: To observed and expected shares alike, so that one stray fish in an empty tail cannot steer the fit.
        joined_sexes: The number of small bins in which males count as females.
        joined_top: The number of top bins that are joined to the one below them.
        errors: "linear" and "saturating" are the two Dirichlet-multinomials, with this `parameter`'s number.
        least_size: The floor of a sample's size, after weighting.
    """

    tail: float = -1.0
    added: float = 1e-5
    joined_sexes: int = 0
    joined_top: int = 0
    errors: Literal["multinomial", "linear", "saturating"] = "multinomial"
    parameter: int = 0
    least_size: float = 0.0

    @property
    def joins(self) -> bool:
        return self.tail >= 0 or self.joined_sexes > 0 or self.joined_top > 0


@dataclass(frozen=True, eq=False)
class StockData:
    """Lengths are in cm, catches in tonnes or thousands of fish.

    `cells` holds every composition. The cells of one `sample` are one multinomial, whose counts add up to its
    sample size. A cell is the fish of a `sex` ("female", "male" or "both") with lengths from `low` to `high`,
    and in keys and age compositions also of the read age whose bin starts at `age`.
    """

    kind: ClassVar[str] = "An assessment"
    name: str
    first_year: int
    last_year: int
    fleets: pd.DataFrame
    catch: pd.DataFrame
    indices: pd.DataFrame
    cells: pd.DataFrame
    max_age: int | None = None
    age_bins: tuple[float, ...] = ()
    # For each `error` of the cells: the mean and the s.d. of the read age, at true ages 0, 1, 2 …
    ageing: dict[int, tuple[Array, Array]] = field(default_factory=dict)
    # The file's own length classes for the population, where it has them.
    length_edges: tuple[float, ...] = ()
    # What in the file is not used. They are warnings, under the name that every data set gives them.
    warnings: tuple[str, ...] = ()
    # For each number in the cells' column `rules`.
    rules: tuple[Rules, ...] = (Rules(),)
    # Discards, mean sizes and sizes at age, by those names. Only a whole Stock Synthesis model has them.
    others: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    doubts: tuple[Check, ...] = ()
    # Their lengths in years. With several, the catches have a `season`, from 0.
    seasons: tuple[float, ...] = (1.0,)

    def __post_init__(self) -> None:
        if not 2 <= self.last_year - self.first_year < MOST_YEARS:
            refuse(
                f"The years run from {self.first_year} to {self.last_year}. An assessment needs 3 to "
                f"{MOST_YEARS:,}."
            )
        if len(self.fleets) > MOST_FLEETS or len(self.cells) > MOST_CELLS:
            refuse(
                f"The data exceed {MOST_FLEETS} fleets or {MOST_CELLS:,} composition cells. Merge fleets or "
                "widen the bins."
            )
        if not self.catch["catch"].sum() > 0:
            refuse("There are no catches, and without them the stock has no scale.")
        if self.indices.empty and self.cells.empty and not self.others:
            refuse("There are catches but nothing to fit: add an index or compositions.")
        for table, column, zero_is_fine in (
            (self.catch, "catch", True),
            (self.indices[self.indices["errors"] != "normal"], "value", False),
            (self.indices, "se", False),
            (self.cells, "count", True),
        ):
            first_fault(
                table,
                ~(table[column] >= 0 if zero_is_fine else table[column] > 0),
                f"the {column} must be {'zero or more' if zero_is_fine else 'above zero'}.",
            )
        first_fault(
            self.catch,
            self.catch.duplicated(["year", "fleet", *["season"] * (len(self.seasons) > 1)]),
            "this fleet already has a catch in this year.",
        )
        first_fault(
            self.indices,
            self.indices.duplicated(["year", "fleet", "time"]),
            "this fleet already has an index in this year.",
        )
        first_fault(
            self.cells, ~(self.cells["low"] < self.cells["high"]), "the upper length must be above the lower."
        )
        for table in (self.indices, self.cells):
            first_fault(table, ~table["time"].between(0, 1), "the month must be from 1 to 13.")

    @cached_property
    def fisheries(self) -> list[str]:
        return list(self.fleets["fleet"][self.fleets["fishes"]])

    def catch_by_step(self, column: str = "catch", missing: float = 0.0) -> Array:
        """A column of the catches, with a row for each season of each year and a column for each fishery."""
        step = (self.catch["year"] - self.first_year) * len(self.seasons) + self.catch.get("season", 0)
        table = self.catch.assign(step=step).pivot(index="step", columns="fleet", values=column)
        steps = range((self.last_year - self.first_year + 1) * len(self.seasons))
        return table.reindex(index=steps, columns=self.fisheries).fillna(missing).to_numpy(dtype=float)

    def resized(self, factor: pd.Series) -> pd.DataFrame:
        """The cells with each sample's size multiplied, but not below the least that its rules allow."""
        size = self.cells.groupby("sample")["count"].transform("sum")
        least = self.cells["rules"].map(dict(enumerate(rules.least_size for rules in self.rules)))
        return self.cells.assign(count=self.cells["count"] * factor.clip(lower=least / size))

    def coverage(self) -> pd.DataFrame:
        """Which data exist in which years."""
        parts = [
            self.catch[self.catch["catch"] > 0].assign(source="catch"),
            self.indices.assign(source="index"),
            self.cells,
            *(table.assign(source=name) for name, table in self.others.items()),
        ]
        return pd.concat([part[["source", "fleet", "year"]] for part in parts if len(part)]).drop_duplicates(
            ignore_index=True
        )

    def checks(self, using: Collection[str]) -> list[Check]:
        return list(self.doubts)

    def to_dict(self) -> dict[str, Any]:
        return self.totals()

    def totals(self) -> dict[str, Any]:
        rows = len(self.catch) + len(self.indices) + self.cells["sample"].nunique()
        return {"rows": rows, "females": 0, "males": 0, "unsexed": 0, "transitional": 0}

    def scope(self) -> dict[str, Any]:
        return {}

    def describe(self) -> str:
        return (
            f"{self.kind} of {self.first_year} to {self.last_year}, for {text.listed(self.fleets['fleet'])}: "
            f"{text.counted(len(self.indices), 'index value')} and "
            f"{text.counted(self.cells['sample'].nunique(), 'composition')}."
        )


def refuse(message: str) -> Any:
    raise InputError(message, "data")


def first_fault(table: pd.DataFrame, wrong: pd.Series, message: str) -> None:
    if wrong.any():
        refuse(f"{table['where'][wrong].iloc[0]}: {message}")
