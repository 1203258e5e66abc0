"""The control file's variance adjustments and lambdas, and the data as they weight them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import calendar
from sexdyn_core.assessment.plan import Observed
from sexdyn_core.assessment.stock import StockData, first_fault
from sexdyn_core.assessment.synthesis.data import DataFile
from sexdyn_core.assessment.synthesis.lines import Lines

# Stock Synthesis's numbers for the variance adjustments, and for the parts of the likelihood.
INDEX, DISCARDS, MEAN_SIZES, LENGTHS, AGES, ADJUSTED_SIZES_AT_AGE = range(1, 7)
SIZES_AT_AGE, CATCH, EQUILIBRIUM_CATCH, YEAR_CLASSES, PRIORS, DEVIATIONS = range(7, 13)
SIZE_COMPOSITIONS, BALLPARK, REGIME = 6, 17, 18
LEAST_DISCARD_SD = 0.001


class Weighting(NamedTuple):
    """Both are by their number and their fleet. A lambda of the whole stock has no fleet's name."""

    adjustments: dict[tuple[int, str], float]
    lambdas: dict[tuple[int, str], float]
    counts_sd: bool

    def of_stock(self, part: int) -> float:
        return self.lambdas.get((part, ""), 1.0)

    def of_fleets(self, part: int, fleets: list[str]) -> Array:
        return np.array([self.lambdas.get((part, fleet), 1.0) for fleet in fleets])


def read(lines: Lines, final_phase: int) -> Weighting:
    """Only the lambdas of the final phase bear on the answer."""
    values, fleets = lines.values, list(lines.data.fleets["fleet"])

    def named(where: str, number: float) -> str:
        if not 1 <= number <= len(fleets):
            values.fault(f"names fleet {number:g}, but the data file has {len(fleets)}.", where)
        return fleets[int(number) - 1]

    adjustments = {
        (int(row[0]), named(where, row[1])): row[2]
        for where, row in values.rows(3, "variance adjustments")
        if row[0] <= ADJUSTED_SIZES_AT_AGE
    }
    last_phase = values.whole("the last phase of the lambdas", 1, 10_000)
    counts_sd = values.whole("the switch for the s.d. in the likelihood", 0, 1) == 1
    lambdas: dict[tuple[int, str], float] = {}
    for where, (part, fleet, phase, value, _) in values.rows(5, "lambdas"):
        if value < 0:
            values.fault("has a lambda below zero.", where)
        if min(phase, last_phase) <= final_phase and part != SIZE_COMPOSITIONS:
            # Before version 3.30.16 the equilibrium catch had one lambda for all fleets.
            is_for_all = part == EQUILIBRIUM_CATCH and (values.version < 16 or not 1 <= fleet <= len(fleets))
            names = [""] if part > EQUILIBRIUM_CATCH else fleets if is_for_all else [named(where, fleet)]
            lambdas |= {(int(part), name): value for name in names}
    return Weighting(adjustments, lambdas, counts_sd)


def observed(stock: StockData, weighting: Weighting, data: DataFile, dirichlet: tuple[int, ...]) -> Observed:
    def adjustment(table: pd.DataFrame, kind: int, usual: float) -> pd.Series:
        return table["fleet"].map(lambda fleet: weighting.adjustments.get((kind, fleet), usual)).astype(float)

    def of_lengths(table: pd.DataFrame) -> Array:
        return calendar.subseason(table["time"].to_numpy(dtype=float), data.seasons, data.subseasons)

    def periods(*kinds: str) -> pd.DataFrame:
        table = pd.DataFrame([row for row in data.periods if row["what"] in kinds])
        return table.assign(length_time=of_lengths) if len(table) else table

    def weighted(table: pd.DataFrame, part: int) -> pd.DataFrame:
        weight = table["fleet"].map(lambda fleet: weighting.lambdas.get((part, fleet), 1.0)).astype(float)
        return table.assign(weight=weight, length_time=of_lengths(table))

    indices = weighted(stock.indices, INDEX).assign(
        se=lambda table: table["se"] + adjustment(table, INDEX, 0)
    )
    first_fault(indices, indices["se"] <= 0, "the variance adjustment leaves this index no standard error.")
    by_age = stock.cells["age"].notna()
    cells = stock.resized(adjustment(stock.cells, LENGTHS, 1).mask(by_age, adjustment(stock.cells, AGES, 1)))
    cells = weighted(cells, LENGTHS)
    cells["weight"] = cells["weight"].mask(by_age, weighted(stock.cells, AGES)["weight"])
    others = {}
    if (table := stock.others.get("discards")) is not None:
        sd = table["spread"] * table["value"].where(table["is_cv"], 1) + adjustment(table, DISCARDS, 0)
        others["discards"] = weighted(table, DISCARDS).assign(sd=sd.clip(lower=LEAST_DISCARD_SD))
    if (table := stock.others.get("mean_sizes")) is not None:
        sd = (table["cv"] + adjustment(table, MEAN_SIZES, 0)) * table["value"]
        first_fault(table, sd <= 0, "the cv must be above zero.")
        others["mean_sizes"] = weighted(table, MEAN_SIZES).assign(sd=sd)
    if (table := stock.others.get("sizes_at_age")) is not None:
        fish = table["fish"] * adjustment(table, ADJUSTED_SIZES_AT_AGE, 1)
        others["sizes_at_age"] = weighted(table, SIZES_AT_AGE).assign(fish=fish)
    if "discards" in others:
        others["discards"] = _with_periods(others["discards"], periods("discards"))
    if len(of_cells := periods("length compositions", "age compositions")):
        factors = adjustment(of_cells, LENGTHS, 1), adjustment(of_cells, AGES, 1)
        of_cells["share"] *= np.where(of_cells["what"] == "length compositions", *factors)
    indices = _with_periods(indices, periods("index values"))
    return Observed(
        indices, cells, **others, counts_sd=weighting.counts_sd, dirichlet=dirichlet, periods=of_cells
    )


def _with_periods(table: pd.DataFrame, periods: pd.DataFrame) -> pd.DataFrame:
    """A super-period's other times become rows that are not fitted, but have a share in the one that is."""
    if periods.empty:
        return table
    own = periods[["where", "year", "time", "whole_year", "length_time", "share"]]
    others = own.merge(table.drop(columns=own.columns[1:-1]), on="where").assign(
        weight=0.0, is_observed=False
    )
    return pd.concat([table.assign(share=1.0, is_observed=True), others], ignore_index=True)
