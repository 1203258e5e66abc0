"""Reads the data file, section by section."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import calendar
from sexdyn_core.assessment.model.records import RETAINED, SERIES, WHOLE
from sexdyn_core.assessment.stock import (
    CATCH,
    CELL,
    FLEET,
    INDEX,
    MOST_CELLS,
    MOST_FLEETS,
    PLACE,
    Rules,
    StockData,
    refuse,
)
from sexdyn_core.assessment.synthesis.values import Met, Values

EQUILIBRIUM = -999
SEXES = {0: ("both",), 1: ("female",), 2: ("male",), 3: ("female", "male")}
INDEX_UNITS = {0: "numbers", 1: "biomass", 2: "f"} | dict(zip((30, 31, 32, 33, 34, 36), SERIES, strict=True))
COMPOSITIONS = {
    "lengths": "length compositions",
    "keys": "rows of age-length keys",
    "ages": "age compositions",
}
# Stock Synthesis's, for a catch that is given none.
USUAL_CATCH_SE = 0.01
MOST_POPULATION_BINS = 400


class Place(NamedTuple):
    year: int
    fleet: str
    time: float
    whole_year: bool
    part: int


def is_version_324(content: str) -> bool:
    """That version names its fleets where 3.30 still has numbers."""
    words = Values(content[:20_000]).rest()
    try:
        return any(character.isalpha() for character in words[7 + int(words[2])].strip("eE"))
    except (IndexError, ValueError):
        return False


class DataFile:
    """All that the file holds.

    Attributes:
        unused: The number of rows of each kind that the file itself leaves out of the fit.
        periods: The rows that only give a super-period's other times, with the `where` of its observation.
        equilibrium: The catch before the first year and its s.e., by season and fleet.
        environment: By variable and year.
    """

    def __init__(self, content: str, name: str = "", retrospective: int = 0, met: Met | None = None) -> None:
        if is_version_324(content):
            refuse(
                f"{name or 'This'} is a data file of Stock Synthesis 3.24, and sexdyn reads 3.30. Convert the model "
                "with Stock Synthesis's own converter, ss_trans."
            )
        self.values = Values(content, name, "Is this a Stock Synthesis 3.30 data file?", met)
        self.unused: Counter[str] = Counter()
        self.periods: list[dict[str, Any]] = []
        self.environment: dict[int, dict[int, float]] = {}
        self.rules: list[Rules] = []
        self._cells: list[tuple[tuple[Any, ...], list[Array], str]] = []
        self._cell_count = 0
        self._frame(retrospective)
        self.fleets = self._fleets()
        self.catch, self.indices = self._catch(), self._indices()
        self.discards, self.mean_sizes = self._discards(), self._mean_sizes()
        self.population = self._population_bins()
        self.length_bins = self._lengths()
        self.population = self.population if len(self.population) else self.length_bins
        self.ageing: dict[int, tuple[Array, Array]] = {}
        self.age_bins = self._ages()
        self.sizes_at_age = self._sizes_at_age()
        self._rest()

    def stock(self, name: str, **changes: Any) -> StockData:
        fields = {
            "first_year": self.first,
            "last_year": self.last,
            "fleets": self.fleets[FLEET],
            "catch": self.catch,
            "indices": self.indices,
            "cells": self.cells(),
            "max_age": self.max_age,
            "age_bins": tuple(self.age_bins),
            "ageing": self.ageing,
            "length_edges": tuple(self.population),
            "rules": tuple(self.rules) or (Rules(),),
            "seasons": self.seasons,
        }
        return StockData(name, **fields | changes)

    def notes(self) -> list[str]:
        return [f"Not used: {what} ({count:,})." for what, count in self.unused.items() if count]

    def cells(self) -> pd.DataFrame:
        if not self._cells:
            return pd.DataFrame(columns=CELL)
        heads, bodies, places = zip(*self._cells, strict=True)
        table = pd.DataFrame(heads, columns=CELL[: len(heads[0])]).assign(where=places)
        table = table.loc[table.index.repeat([len(body[0]) for body in bodies])].reset_index(drop=True)
        columns = zip(("low", "high", "age", "error", "count"), zip(*bodies, strict=True), strict=True)
        return table.assign(**{name: np.concatenate(parts) for name, parts in columns})[CELL]

    def _frame(self, retrospective: int) -> None:
        values = self.values
        self.first, self.last = (
            values.whole("the first year", 0, 3000),
            values.whole("the last year", 0, 3000),
        )
        self.last_sampled = min(retrospective, self.last) if retrospective > 0 else self.last + retrospective
        months = values.numbers(values.whole("the number of seasons", 1, 12), "the months in a season")
        if abs(months.sum() - 12) > 0.1 or months.min() <= 0:
            values.unbuilt("a year that is not 12 months long")
        self.seasons = tuple((months / months.sum()).tolist()) if months.min() > 0 else (1.0,)
        values.uses("seasons", len(months) > 1)
        self.subseasons = max(values.whole("the number of subseasons"), 2)
        self.spawning_month = max(values.within("the spawning month", 0, 12.999), 1)
        self.sexes = abs(values.whole("the number of sexes", -1, 2)) or 1
        if self.sexes == 1:
            values.unbuilt("one sex")
        self.max_age = values.whole("the oldest age", 3, 120)
        self.areas = values.whole("the number of areas", 1)
        if self.areas > 1:
            values.unbuilt(f"{self.areas} areas")

    def _fleets(self) -> pd.DataFrame:
        rows, bycatch = list[tuple[Any, ...]](), 0
        for _ in range(self.values.whole("the number of fleets", 1, MOST_FLEETS)):
            kind, timing, _, units, multiplier = self.values.numbers(5, "a fleet's definition")
            name = self.values.word("a fleet's name")
            if kind not in (1, 3):
                self.values.unbuilt(f"a bycatch or predator fleet ({name}, of type {kind:g})")
            bycatch += kind == 2
            if name in (row[0] for row in rows):
                refuse(f"{self.values.where}: two fleets are named {name}. Rename one.")
            rows.append((name, kind == 1, units == 2, 0.0, kind == 1 and timing < 0, multiplier > 0))
        self.values.numbers(6 * bycatch, "a bycatch fleet's settings")
        self._names, self._all_year = [row[0] for row in rows], [row[4] for row in rows]
        self.equilibrium = np.multiply.outer([0, USUAL_CATCH_SE], np.ones((len(self.seasons), len(rows))))
        return pd.DataFrame(rows, columns=[*FLEET, "all_year", "has_multiplier"])

    def _fleet(self, where: str, number: float) -> int:
        if not (1 <= abs(number) <= len(self.fleets) and number.is_integer()):
            refuse(f"{where} names fleet {number:g}, but the file defines {len(self.fleets)}.")
        return int(abs(number)) - 1

    def _fitted(
        self, width: int, what: str, part_at: int | None = None, share_at: int | None = None
    ) -> Iterator[tuple[str, Place, Array]]:
        """The rows of a list that are to be fitted. Each starts with its year, month and fleet.

        A negative month opens a super-period, and the next closes it. Its one row with a positive fleet is the
        observation. The others give its other times, each with a share of it in the column `share_at`.
        """
        periods: dict[int, list[tuple[str, Place, Array]]] = {}
        for where, row in self.values.rows(width, what):
            year, month, number = row[:3]
            part, is_marked = WHOLE if part_at is None else row[part_at], year > 0 and month < 0
            is_in_period = is_marked or (year > 0 and abs(number) in periods)
            if year < 0 or (number < 0 and not is_in_period):
                self.unused[f"{what} marked by a negative year or fleet"] += 1
                continue
            if part not in (0, 1, 2) or abs(month) % 1000 >= 13:
                refuse(f"{where}: the month must be below 13, and the partition 0, 1 or 2.")
            is_within = self.first <= year <= self.last_sampled
            self.unused[f"{what} outside the model's years"] += not is_within
            rows = [(where, self._place(where, year, abs(month), number, part), row)] if is_within else []
            if not is_in_period:
                yield from rows
            elif is_marked and abs(number) in periods:
                yield from self._period([*periods.pop(abs(number)), *rows], what, share_at)
            else:
                periods.setdefault(abs(number), []).extend(rows)
        for rows in filter(None, periods.values()):
            refuse(
                f"{rows[0][0]} starts a super-period that never ends. Give its last row a negative month too."
            )

    def _place(self, where: str, year: float, month: float, number: float, part: float) -> Place:
        fleet, time = self._fleet(where, number), max(month % 1000 - 1, 0) / 12
        place = Place(int(year), self._names[fleet], time, False, int(part))
        # A month of 1000 or more overrides a fishery's timing over the whole season.
        return self.of_season(place) if self._all_year[fleet] and month < 1000 else place

    def of_season(self, place: Place) -> Place:
        """A sample of the catch of the whole season that holds this time."""
        season = calendar.place(place.time, self.seasons)[0]
        middle = calendar.starts(self.seasons)[season] + self.seasons[season] / 2
        return place._replace(time=float(middle), whole_year=True)

    def _period(
        self, rows: list[tuple[str, Place, Array]], what: str, share_at: int | None
    ) -> list[tuple[str, Place, Array]]:
        observed = [own for own in rows if own[2][2] > 0]
        if len(observed) > 1:
            refuse(
                f"{observed[1][0]}: a super-period has one observation. Give its other rows a negative fleet."
            )
        for where, _, _ in observed:
            if share_at is None:
                self.values.unbuilt(f"a super-period of {what}", where)
                continue
            self.values.uses(f"super-periods of {what}")
            self.periods += [
                (self.of_season(place) if what == "discards" else place)._asdict()
                | {"what": what, "where": where, "share": max(row[share_at], 0)}
                for _, place, row in rows
                if row[2] < 0
            ]
        return observed

    def _catch(self) -> pd.DataFrame:
        rows, fishes = [], list(self.fleets["fishes"])
        for where, (year, season, number, catch, se) in self.values.rows(5, "catches"):
            fleet, se = self._fleet(where, number), se if se > 0 else USUAL_CATCH_SE
            season = int(np.clip(season, 1, len(self.seasons))) - 1
            if (
                not fishes[fleet]
                or number < 0
                or not (self.first <= year <= self.last or year == EQUILIBRIUM)
            ):
                self.unused["catches of a survey, or outside the model's years"] += bool(catch)
            elif catch < 0:
                refuse(f"{where}: the catch must be zero or more.")
            elif year == EQUILIBRIUM:
                self.fleets.loc[fleet, "equilibrium_catch"] += catch
                self.equilibrium[:, season, fleet] = self.equilibrium[0, season, fleet] + catch, se
            else:
                rows.append((int(year), self._names[fleet], catch, where, se, season))
        # Stock Synthesis adds up a fleet's rows for one season.
        table = pd.DataFrame(rows, columns=[*CATCH, "se", "season"]).groupby(
            ["year", "season", "fleet"], as_index=False
        )
        return table.agg({"catch": "sum", "where": "first", "se": "last"})

    def _indices(self) -> pd.DataFrame:
        kinds, rows = {}, []
        for fleet in self._names:
            _, units, errors, _ = self.values.numbers(4, "a fleet's index settings")
            kinds[fleet] = units, errors, self.values.where
        for where, place, row in self._fitted(5, "index values", share_at=4):
            units, errors, defined = kinds[place.fleet]
            if units not in INDEX_UNITS or errors < -1:
                self.values.unbuilt(f"an index of units {units:g} with errors {errors:g}", defined)
                continue
            form = {-1: "normal", 1: "lognormal-mean"}.get(errors, "lognormal")
            df = errors if errors > 1 else 0
            # A fishery's catch rate is that of the fish which it keeps.
            rows.append((*place._replace(part=RETAINED), row[3], row[4], INDEX_UNITS[units], form, df, where))
        return pd.DataFrame(rows, columns=INDEX)

    def _discards(self) -> pd.DataFrame:
        """`spread` is a cv where `is_cv`, and otherwise a standard error."""
        columns = [*PLACE, "value", "spread", "is_cv", "errors", "df", "in_numbers", "is_share", "where"]
        kinds, rows = {}, []
        for _ in range(self.values.whole("the number of fleets with discards", 0, MOST_FLEETS)):
            number, units, errors = self.values.numbers(3, "the discard settings")
            fleet = self._fleet(self.values.where, number)
            if errors < -2:
                self.values.unbuilt("truncated normal errors for discards")
            in_numbers = units == 3 or self.fleets["catch_in_numbers"][fleet]
            form = "lognormal" if errors == -2 else "normal"
            kinds[self._names[fleet]] = errors >= 0, form, max(errors, 0), in_numbers, units == 2
        for where, place, row in self._fitted(5, "discards", share_at=4) if kinds else ():
            if place.fleet not in kinds or not self.fleets["fishes"][self._names.index(place.fleet)]:
                refuse(
                    f"{where}: {place.fleet} is not among the fisheries with discards, which are listed above it."
                )
            if row[3] < 0 or (row[3] == 0 and kinds[place.fleet][1] == "lognormal"):
                self.unused["discards that are not above zero"] += 1
            else:
                rows.append((*self.of_season(place), *row[3:], *kinds[place.fleet], where))
        return pd.DataFrame(rows, columns=columns)

    def _mean_sizes(self) -> pd.DataFrame:
        rows = []
        if self.values.whole("the switch for mean body size", 0, 1):
            df = self.values.within("the degrees of freedom of mean body size", 0, math.inf)
            for where, place, row in self._fitted(7, "mean body sizes", part_at=3):
                if row[5] > 0:
                    rows.append((*place, row[4] == 1, row[5], row[6], "normal", df, where))
                self.unused["mean body sizes that are not above zero"] += row[5] <= 0
        return pd.DataFrame(rows, columns=[*PLACE, "is_length", "value", "cv", "errors", "df", "where"])

    def _population_bins(self) -> Array:
        method = self.values.whole("the method of length bins", 1, 3)
        if method != 2:
            return self._bins("length bins", 2, MOST_POPULATION_BINS) if method == 3 else np.array([])
        width, low, high = self.values.numbers(3, "the population's length bins")
        if not (width > 0 and low >= 0 and 1 < (high - low) / width < MOST_POPULATION_BINS):
            refuse(
                f"{self.values.where}: the population's length bins need a positive width, and a maximum above the "
                f"minimum. There may be {MOST_POPULATION_BINS} of them."
            )
        return np.arange(low, high + width / 2, width)

    def _bins(self, what: str, fewest: int, most: int) -> Array:
        count = self.values.whole(f"the number of {what}", fewest, most)
        if (np.diff(edges := self.values.numbers(count, what)) <= 0).any() or (edges < 0).any():
            refuse(f"{self.values.where}: the {what} must rise. Check that there are {count} of them.")
        return edges

    def _rule(self, row: Array) -> int:
        tail, added, sexes, top, errors, parameter, least = row
        if errors not in (0, 1, 2):
            self.values.unbuilt(f"error distribution {errors:g} for compositions")
        if not 0 <= added < 1 or (errors in (1, 2) and not 1 <= parameter <= 4 * MOST_FLEETS):
            self.values.fault(
                "needs an added constant from 0 to 1, and a parameter's number for Dirichlet errors."
            )
        form: Any = {1: "linear", 2: "saturating"}.get(errors, "multinomial")
        number = int(parameter) if errors in (1, 2) else 0
        self.rules.append(
            Rules(tail, added, max(int(sexes), 0), max(int(top), 0), form, number, max(least, 0.001))
        )
        return len(self.rules) - 1

    def _rules_by_fleet(self, what: str) -> dict[tuple[str, int], int]:
        return {(fleet, WHOLE): self._rule(self.values.numbers(7, what)) for fleet in self._names}

    def _rules_by_list(self, what: str) -> dict[tuple[str, int], int]:
        """A negative fleet stands for every partition of itself and of the fleets after it."""
        found: dict[tuple[str, int], int] = {}
        for where, row in self.values.rows(9, what):
            fleet, rule = self._fleet(where, row[0]), self._rule(row[2:])
            if row[0] < 0:
                found |= {(name, part): rule for name in self._names[fleet:] for part in range(3)}
            else:
                found[self._names[fleet], int(row[1])] = rule
        return found

    def _halves(self, where: str, sex: float, vector: Array) -> dict[str, Array]:
        if sex not in SEXES:
            refuse(f"{where}: the sex must be 0 to 3.")
        halves = vector.reshape(self.sexes, -1)
        return {
            name: halves[int(name == "male")] for name in (SEXES[int(sex)] if self.sexes == 2 else ("both",))
        }

    def _add(
        self,
        where: str,
        place: Place,
        source: str,
        rules: dict[tuple[str, int], int],
        row: Array,
        bins: list[Any],
    ) -> None:
        """One composition, from its sex, its sample size and its counts. `bins` are its low, high, age and error."""
        size, by_sex = row[1], self._halves(where, row[0], row[2:])
        rule = rules.get((place.fleet, place.part), rules.get((place.fleet, WHOLE)))
        if size < 0 or any((counts < 0).any() for counts in by_sex.values()):
            refuse(f"{where}: the sample size and the counts must be zero or more.")
        if rule is None:
            refuse(f"{where}: the options of the compositions have no row for {place.fleet}. Add one.")
        if not size * (total := sum(counts.sum() for counts in by_sex.values())):
            self.unused[f"{COMPOSITIONS[source]} that are empty"] += 1
            return
        sample = len(self._cells)
        for sex, counts in by_sex.items():
            body = list(np.broadcast_arrays(*bins, counts * size / total))
            self._cells.append(((source, sample, *place, rule, sex), body, where))
            self._cell_count += len(counts)
        if self._cell_count > MOST_CELLS:
            refuse(f"The compositions exceed {MOST_CELLS:,} cells. Widen the bins.")

    def _lengths(self) -> Array:
        form = self.values.whole("the switch for length compositions", 0, 2)
        if not form:
            return np.array([])
        rules = (self._rules_by_fleet if form == 1 else self._rules_by_list)(
            "the options of the length compositions"
        )
        edges = self._bins("length bins", 2, MOST_POPULATION_BINS)
        bins = [np.append(0, edges[1:]), np.append(edges[1:], np.inf), np.nan, -1]
        for where, place, row in self._fitted(
            6 + self.sexes * len(edges), "length compositions", 4, share_at=5
        ):
            self._add(where, place, "lengths", rules, np.append(row[3], row[5:]), bins)
        return edges

    def _span(self, where: str, method: int, first: float, last: float) -> tuple[float, float]:
        """The lengths of an age composition. Each end is one of the population's bins, by whichever method."""
        population = self.population

        def position(value: float) -> int:
            if method == 2:
                value = self.length_bins[int(value) - 1] if value <= len(self.length_bins) else np.inf
            if method == 1 or not len(population):
                return min(int(value), len(population)) - 1
            found = np.flatnonzero(np.isclose(population, min(max(value, population[0]), population[-1])))
            if not len(found):
                refuse(
                    f"{where}: no length bin of the population starts at {value:g}, so the row's range is unknown."
                )
            return int(found[0])

        edges = np.concatenate([[0], population[1:], [np.inf]])
        return edges[max(position(first), 0)] if first > 0 else 0.0, edges[
            position(last) + 1
        ] if last > 0 else np.inf

    def _ages(self) -> Array:
        values = self.values
        if not len(ages := self._bins("age bins", 0, 200)):
            return ages
        for number in range(1, values.whole("the number of ageing errors") + 1):
            mean, sd = values.numbers(2 * (self.max_age + 1), "ageing error").reshape(2, -1)
            if sd[0] < 0:
                self.values.unbuilt("estimated ageing error")
            if sd[0] >= 0 or self.values.name:
                self.ageing[number] = np.where(mean < 0, np.arange(len(mean)) + 0.5, mean), sd
        rules = self._rules_by_fleet("the options of the age compositions")
        method = values.whole("the method of length ranges", 1, 3)
        spans: dict[tuple[float, float], tuple[float, float]] = {}
        for where, place, row in self._fitted(9 + self.sexes * len(ages), "age compositions", 4, share_at=8):
            span = spans[row[6], row[7]] = spans.get((row[6], row[7])) or self._span(
                where, method, row[6], row[7]
            )
            source = "ages" if span == (0, np.inf) else "keys"
            self._add(
                where,
                place,
                source,
                rules,
                np.append(row[3], row[8:]),
                [*span, ages, self._error(where, row[5])],
            )
        return ages

    def _error(self, where: str, number: float) -> int:
        if number not in self.ageing:
            refuse(
                f"{where} uses ageing error {number:g}, which is not defined or is estimated. Give its means and s.d."
            )
        return int(number)

    def _sizes_at_age(self) -> pd.DataFrame:
        """A row for each sex and age bin. A negative ageing error marks weights."""
        rows, width = [], self.sexes * len(self.age_bins)
        if self.values.whole("the switch for mean size at age", 0, 1):
            for where, place, row in self._fitted(7 + 2 * width, "mean sizes at age", part_at=4):
                error = self._error(where, abs(row[5]))
                sizes, fish = (self._halves(where, row[3], half) for half in row[7:].reshape(2, -1))
                for sex in sizes:
                    cells = zip(self.age_bins, sizes[sex], fish[sex], strict=True)
                    rows += [(*place, sex, error, row[5] > 0, *cell, where) for cell in cells]
        return pd.DataFrame(
            rows, columns=[*PLACE, "sex", "error", "is_length", "age", "value", "fish", "where"]
        )

    def _rest(self) -> None:
        """Only the environment is used. The rest is read to name it, and to find the mark of a whole file."""
        values = self.values
        if values.whole("the number of environmental variables"):
            for _, (year, variable, value) in values.rows(3, "environmental values"):
                self.environment.setdefault(int(variable), {})[int(year)] = value
        for what in ("generalised size compositions", "tags", "stock compositions", "priors on selectivity"):
            if (switch := values.number(f"the switch for {what}")) == 999:
                return
            if switch:
                values.unbuilt(what)
                if not (what.startswith("generalised") and 0 < switch < 100):
                    break
                self._skip_size_compositions(int(switch))
        while values.word("the closing 999") != "999":
            pass

    def _skip_size_compositions(self, methods: int) -> None:
        what = "the generalised size compositions"
        bins, *_, rows = self.values.numbers(5 * methods, what).reshape(5, -1)
        self.values.numbers(int(min(bins.sum() + rows @ (7 + self.sexes * bins), MOST_CELLS)), what)
