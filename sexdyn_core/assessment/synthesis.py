"""Reads a Stock Synthesis 3.30 data file. As in Stock Synthesis, values may run over lines, and # starts a comment."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core.assessment.stock import CATCH, CELL, FLEET, INDEX, MOST_CELLS, MOST_FLEETS, Stock, refuse
from sexdyn_core.biology import Array

END_OF_LIST, EQUILIBRIUM = -9999, -999
SEXES = {0: ("both",), 1: ("female",), 2: ("male",), 3: ("female", "male")}


class Values:
    """The file's values in order, each with its line."""

    def __init__(self, content: str) -> None:
        lines = enumerate(content.splitlines(), 1)
        self._words = (
            (number, word[0])
            for number, line in lines
            for word in re.finditer(r"\S+", line.partition("#")[0])
        )
        self.line = 0

    @property
    def where(self) -> str:
        return f"Line {self.line}"

    def word(self, what: str) -> str:
        found = next(self._words, None)
        if found is None:
            refuse(
                f"The file is cut off after line {self.line}, where {what} should follow. Use the whole file."
            )
        self.line, word = found  # type: ignore[misc]
        return word

    def number(self, what: str) -> float:
        word = self.word(what)
        try:
            if math.isfinite(number := float(word)):
                return number
        except ValueError:
            pass
        return refuse(
            f"{self.where} has “{word[:30]}” where {what} should be. Is this a Stock Synthesis 3.30 "
            "data file?"
        )

    def whole(self, what: str, low: float = 0, high: float = 1000) -> int:
        if not (low <= (number := self.number(what)) <= high and number.is_integer()):
            refuse(
                f"{self.where} gives {number:g} for {what}, which must be a whole number from {low:g} to "
                f"{high:g}."
            )
        return int(number)

    def numbers(self, count: int, what: str) -> Array:
        return np.array([self.number(what) for _ in range(count)])

    def rows(self, width: int, what: str) -> Iterator[tuple[str, Array]]:
        while True:
            year, where = self.number(what), self.where
            rest = self.numbers(width - 1, what)
            if year == END_OF_LIST:
                return
            if not year.is_integer():
                refuse(
                    f"{where} has {year:g} where a row of {what} should begin with its year. The row above "
                    "is too short or too long."
                )
            yield where, np.append(year, rest)


class Reader:
    def __init__(self, content: str) -> None:
        self.values = values = Values(content)
        self.unused: Counter[str] = Counter()
        self.notes: list[str] = []
        self.cells: list[tuple[Any, ...]] = []
        self.first, self.last = (
            values.whole("the first year", 0, 3000),
            values.whole("the last year", 0, 3000),
        )
        self._only_one("seasons")
        if abs(values.number("the months in a season") - 12) > 0.1:
            refuse(
                f"{values.where}: the year is not 12 months long, which this yearly model cannot represent."
            )
        values.number("the number of subseasons")
        if (month := values.number("the spawning month")) != 1:
            self.notes.append(
                f"Not used: the spawning month ({month:g}). Spawning biomass is that of 1 January."
            )
        self.sexes = abs(values.whole("the number of sexes", -1, 2)) or 1
        self.max_age = values.whole("the oldest age", 3, 120)
        self._only_one("areas")
        self.fleets = self._fleets()

    def _only_one(self, things: str) -> None:
        if (count := self.values.whole(f"the number of {things}", 1)) != 1:
            refuse(
                f"{self.values.where} declares {count} {things}, and this model has only one. Merge the "
                f"{things} first."
            )

    def _fleets(self) -> pd.DataFrame:
        rows: list[tuple[Any, ...]] = []
        for _ in range(self.values.whole("the number of fleets", 1, MOST_FLEETS)):
            kind, timing, _, units, multiplier = self.values.numbers(5, "a fleet's definition")
            name = self.values.word("a fleet's name")
            if kind not in (1, 3):
                refuse(
                    f"{self.values.where}: {name} is a bycatch or predator fleet (type {kind:g}), which "
                    "this model cannot represent."
                )
            if name in (row[0] for row in rows):
                refuse(f"{self.values.where}: two fleets are named {name}. Rename one.")
            if multiplier:
                self.notes.append(f"Not used: the catch multiplier of {name}.")
            rows.append((name, kind == 1, units == 2, False, 0.0, kind == 1 and timing < 0))
        return pd.DataFrame(rows, columns=[*FLEET, "all_year"])

    def _fleet(self, where: str, number: float) -> int:
        if not (1 <= abs(number) <= len(self.fleets) and number.is_integer()):
            refuse(f"{where} names fleet {number:g}, but the file defines {len(self.fleets)}.")
        return int(abs(number)) - 1

    def _placed(self, where: str, row: Array, what: str) -> tuple[int, str, float] | None:
        """A row's year, fleet and time of year, or None if it is not to be fitted."""
        year, month, number = row[:3]
        if year < 0 or number < 0:
            self.unused[f"{what} marked by a negative year or fleet"] += 1
        elif not self.first <= year <= self.last:
            self.unused[f"{what} outside the model's years"] += 1
        elif month < 0:
            refuse(f"{where} starts a super-period (a negative month), which this model cannot represent.")
        else:
            fleet = self._fleet(where, number)
            # A month of 1000 or more overrides a fishery's whole-year timing.
            whole_year = self.fleets["all_year"][fleet] and month < 1000
            return int(year), self.fleets["fleet"][fleet], 0.5 if whole_year else (month % 1000 - 1) / 12
        return None

    def catch(self) -> pd.DataFrame:
        rows = []
        for where, (year, _, number, catch, _) in self.values.rows(5, "catches"):
            fleet = self._fleet(where, number)
            if (
                not self.fleets["fishes"][fleet]
                or number < 0
                or not (self.first <= year <= self.last or year == EQUILIBRIUM)
            ):
                self.unused["catches of a survey, or outside the model's years"] += bool(catch)
            elif catch < 0:
                refuse(f"{where}: the catch must be zero or more.")
            elif year == EQUILIBRIUM:
                self.fleets.loc[fleet, "equilibrium_catch"] += catch
            else:
                rows.append((int(year), self.fleets["fleet"][fleet], catch, where))
        # Stock Synthesis adds up a fleet's rows for one year.
        return (
            pd.DataFrame(rows, columns=CATCH)
            .groupby(["year", "fleet"], as_index=False)
            .agg({"catch": "sum", "where": "first"})
        )

    def indices(self) -> pd.DataFrame:
        kinds = [self.values.numbers(4, "a fleet's index settings")[1:3] for _ in range(len(self.fleets))]
        self.fleets["index_in_numbers"] = [units == 0 for units, _ in kinds]
        rows = []
        for where, row in self.values.rows(5, "indices"):
            if placed := self._placed(where, row, "index values"):
                units, errors = kinds[int(row[2]) - 1]
                if units not in (0, 1) or errors < 0:
                    self.unused[
                        f"index values of {placed[1]}, which are not lognormal numbers or biomass"
                    ] += 1
                    continue
                self.unused[f"Student's t errors on the index of {placed[1]}, taken as lognormal"] += bool(
                    errors
                )
                rows.append((*placed, row[3], row[4], where))
        return pd.DataFrame(rows, columns=INDEX)

    def skip(self, width: int, what: str) -> None:
        self.unused[what] += sum(1 for _ in self.values.rows(width, what))

    def population_edges(self) -> Array:
        method = self.values.whole("the method of length bins", 1, 3)
        if method == 2:
            width, low, high = self.values.numbers(3, "the population's length bins")
            if not (width > 0 and 1 < (high - low) / width < 1000):
                refuse(
                    f"{self.values.where}: the population's length bins need a positive width, and a "
                    "maximum above the minimum."
                )
            return np.arange(low, high + width / 2, width)
        return (
            self.bins(self.values.whole("the number of length bins", 2), "length bins")
            if method == 3
            else np.array([])
        )

    def bins(self, count: int, what: str) -> Array:
        if (np.diff(edges := self.values.numbers(count, what)) <= 0).any():
            refuse(f"{self.values.where}: the {what} must rise. Check that there are {count} of them.")
        return edges

    def composition_options(self, what: str) -> None:
        options = self.values.numbers(7 * len(self.fleets), f"the options of the {what}").reshape(-1, 7)
        if (options[:, 0] > 0).any() or options[:, 2:5].any():
            self.notes.append(
                "Not used: tail compression, combined sexes in small bins and Dirichlet errors of "
                f"the {what}."
            )

    def add(
        self,
        where: str,
        row: Array,
        source: str,
        size: float,
        vector: Array,
        low: Any,
        high: Any,
        ages: Any = np.nan,
        error: int = -1,
    ) -> None:
        what = {
            "lengths": "length compositions",
            "keys": "rows of age-length keys",
            "ages": "age compositions",
        }[source]
        if not (placed := self._placed(where, row, what)):
            return
        if row[3] not in SEXES or size < 0 or (vector < 0).any():
            refuse(f"{where}: the sex must be 0 to 3, and the sample size and counts zero or more.")
        halves = dict(zip(("female", "male"), vector.reshape(self.sexes, -1), strict=False))
        by_sex = {
            sex: halves.get(sex, halves["female"])
            for sex in (SEXES[int(row[3])] if self.sexes == 2 else ("both",))
        }
        if row[4] == 1 or not size * (total := sum(counts.sum() for counts in by_sex.values())):
            self.unused[f"{what} that are empty or of discards"] += 1
            return
        sample = len(self.cells)
        if sample > MOST_CELLS:
            refuse(f"The compositions exceed {MOST_CELLS:,} cells. Widen the bins.")
        for sex, counts in by_sex.items():
            for cell in zip(*np.broadcast_arrays(low, high, ages, error, counts * size / total), strict=True):
                self.cells.append((source, sample, *placed, sex, *cell, where))


def read(content: str, name: str) -> Stock:
    reader = Reader(content)
    values = reader.values
    catch, indices = reader.catch(), reader.indices()
    if discarding := values.whole("the number of fleets with discards", 0, MOST_FLEETS):
        values.numbers(3 * discarding, "the discard settings")
        reader.skip(5, "discards, so the catch is too low by what died of them")
    if values.whole("the switch for mean body size", 0, 1):
        values.number("the degrees of freedom of mean body size")
        reader.skip(7, "mean body sizes")
    population, bins = reader.population_edges(), np.array([])
    if values.whole("the switch for length compositions (the newer option 2 is not read)", 0, 1):
        reader.composition_options("length compositions")
        bins = reader.bins(values.whole("the number of length bins", 2), "length bins")
        for where, row in values.rows(6 + reader.sexes * len(bins), "length compositions"):
            reader.add(
                where, row, "lengths", row[5], row[6:], np.append(0, bins[1:]), np.append(bins[1:], np.inf)
            )
    population = population if len(population) else bins
    ages, ageing = _ages(reader, population, bins)
    _rest(reader, len(ages))
    notes = [f"Not used: {what} ({count:,})." for what, count in reader.unused.items() if count]
    if reader.sexes == 1:
        notes.append("The file has one sex, so its data cannot tell the sexes apart.")
    return Stock(
        name,
        reader.first,
        reader.last,
        reader.fleets[FLEET],
        catch,
        indices,
        pd.DataFrame(reader.cells, columns=CELL),
        reader.max_age,
        tuple(ages),
        ageing,
        tuple(population),
        (*notes, *reader.notes),
    )


def _ages(reader: Reader, population: Array, bins: Array) -> tuple[Array, dict[int, tuple[Array, Array]]]:
    values = reader.values
    if not (count := values.whole("the number of age bins", 0, 200)):
        return np.array([]), {}
    ages, ageing = reader.bins(count, "age bins"), {}
    for number in range(1, values.whole("the number of ageing errors") + 1):
        mean, sd = values.numbers(2 * (reader.max_age + 1), "ageing error").reshape(2, -1)
        ageing[number] = np.where(mean < 0, np.arange(len(mean)) + 0.5, mean), sd
    reader.composition_options("age compositions")
    method = values.whole("the method of length ranges", 1, 3)
    edges = np.concatenate([[0], (bins if method == 2 else population)[1:], [np.inf]])

    def position(where: str, value: float) -> int:
        found = np.flatnonzero(np.isclose(population, value)) if method == 3 else np.array([int(value) - 1])
        if not len(found) or not 0 <= found[0] < len(edges) - 1:
            refuse(f"{where}: {value:g} is not one of the length bins, so the row's length range is unknown.")
        return int(found[0])

    for where, row in values.rows(9 + reader.sexes * count, "age compositions"):
        error, fitted = int(row[5]), row[0] > 0 and row[2] > 0
        if fitted and (error not in ageing or (ageing[error][1] < 0).any()):
            refuse(
                f"{where} uses ageing error {error}, which is not defined or is estimated. Give its "
                "means and s.d."
            )
        low = edges[position(where, row[6])] if row[6] > 0 and fitted else 0.0
        high = edges[position(where, row[7]) + 1] if row[7] > 0 and fitted else np.inf
        reader.add(
            where,
            row,
            "ages" if (low, high) == (0, np.inf) else "keys",
            row[8],
            row[9:],
            low,
            high,
            ages,
            error,
        )
    return ages, ageing


def _rest(reader: Reader, age_bins: int) -> None:
    """None of this is fitted. It is read to count it, and to find the mark that shows the file to be whole."""
    values = reader.values
    if values.whole("the switch for mean size at age", 0, 1):
        reader.skip(7 + 2 * reader.sexes * age_bins, "mean sizes at age")
    if values.whole("the number of environmental variables"):
        reader.skip(3, "environmental values")
    for what in ("generalised size compositions", "tags", "stock compositions", "priors on selectivity"):
        if (switch := values.number(f"the switch for {what}")) == 999:
            return
        if switch:
            reader.notes.append(f"Not used: {what}, and whatever follows them.")
            break
    while values.word("the closing 999") != "999":
        pass
