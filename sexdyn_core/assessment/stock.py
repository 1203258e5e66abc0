"""An assessment's data, in one form whatever file they came from."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from sexdyn_core import text
from sexdyn_core.biology import Array
from sexdyn_core.errors import InputError
from sexdyn_core.result import Check

FLEET = ["fleet", "fishes", "catch_in_numbers", "index_in_numbers", "equilibrium_catch"]
# `where` is the row's place in the file, for messages. `time` is the fraction of the year.
CATCH = ["year", "fleet", "catch", "where"]
INDEX = ["year", "fleet", "time", "value", "se", "where"]
CELL = ["source", "sample", "year", "fleet", "time", "sex", "low", "high", "age", "error", "count", "where"]
MOST_YEARS, MOST_FLEETS, MOST_CELLS = 1000, 40, 1_000_000


@dataclass(frozen=True, eq=False)
class Stock:
    """Lengths are in cm, catches in tonnes or thousands of fish.

    `cells` holds every composition. The cells of one `sample` are one multinomial, whose counts add up to its
    sample size. A cell is the fish of a `sex` ("female", "male" or "both") with lengths from `low` to `high`,
    and in keys and age compositions also of the read age whose bin starts at `age`.
    """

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
        if self.indices.empty and self.cells.empty:
            refuse("There are catches but nothing to fit: add an index or compositions.")
        for table, column, zero_is_fine in (
            (self.catch, "catch", True),
            (self.indices, "value", False),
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
            self.catch.duplicated(["year", "fleet"]),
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

    def coverage(self) -> pd.DataFrame:
        """Which data exist in which years."""
        parts = [
            self.catch[self.catch["catch"] > 0].assign(source="catch"),
            self.indices.assign(source="index"),
            self.cells,
        ]
        return pd.concat([part[["source", "fleet", "year"]] for part in parts if len(part)]).drop_duplicates(
            ignore_index=True
        )

    def checks(self, using: Collection[str]) -> list[Check]:
        """There are none: what cannot be read for certain is refused."""
        return []

    def to_dict(self) -> dict[str, Any]:
        return self.totals()

    def totals(self) -> dict[str, Any]:
        rows = len(self.catch) + len(self.indices) + self.cells["sample"].nunique()
        return {"rows": rows, "females": 0, "males": 0, "unsexed": 0, "transitional": 0}

    def describe(self) -> str:
        return (
            f"{self.first_year} to {self.last_year}, for {text.listed(self.fleets['fleet'])}: "
            f"{text.counted(len(self.indices), 'index value')} and "
            f"{text.counted(self.cells['sample'].nunique(), 'composition')}."
        )


def refuse(message: str) -> Any:
    raise InputError(message, "data")


def first_fault(table: pd.DataFrame, wrong: pd.Series, message: str) -> None:
    if wrong.any():
        refuse(f"{table['where'][wrong].iloc[0]}: {message}")
