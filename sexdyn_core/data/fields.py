"""The columns that describe a fish, each converted according to its role."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core.data import ages, codes, dates, headers, measures, mixtures
from sexdyn_core.data.column import Column, code, is_missing, joined
from sexdyn_core.data.dataset import KILOGRAMS, MILLIMETRES, Answer, Doubt, Reading
from sexdyn_core.data.layout import Layout
from sexdyn_core.data.log import TELLING_SHARE, Log, each_quoted, quoted
from sexdyn_core.data.numerals import Numerals, numbers_in
from sexdyn_core.data.words import DAY_WORDS
from sexdyn_core.text import counted, listed, percent

# Hauls are often numbered afresh for each of these.
_HAUL_KEYS = ("cruise", "cruiseid", "survey", "vessel", "ship", "quarter", "trip", "tripid")
_SPREAD = re.compile(r"sd|std|stdev|stddev|se|sem|stderr")
MOST_SPECIES_OFFERED = 6
# Of its weight, in a typical fish of a sample. More is a gutted weight, or another unit.
MOST_GONAD_SHARE = 0.4


class Fields:
    """`read` fills `columns`, the optional columns of `Dataset.table`, with an item for each row of `cells`."""

    def __init__(
        self,
        layout: Layout,
        cells: pd.DataFrame,
        roles: Mapping[str, str],
        reading: Reading,
        numerals: Numerals,
        log: Log,
    ) -> None:
        self._layout, self._cells, self._roles = layout, cells, roles
        self._reading, self._numerals, self._log = reading, numerals, log
        self._free = [header for header in cells if header not in roles.values()]
        self.columns: dict[str, Any] = {}
        self.transitional = np.zeros(len(cells), dtype=bool)
        self.length_unit: Any = reading.length_unit
        self.weight_unit: Any = reading.weight_unit
        self.length_class: float | None = None
        self.age_unit = ages.unit(roles.get("age", ""), reading)
        self._fish: np.ndarray | None = None

    def read(self, count: np.ndarray, fish: bool) -> None:
        self._fish = count if self._roles.keys() & {"count", *headers.SEX_COUNTS} else None
        self._read_length(fish)
        self._read_spread(count)
        self._read_weight()
        self._read_gonads()
        self._read_size_limit()
        for role in ("age", "second_age"):
            if column := self._column(role):
                marks = self._field("plusgr", "plusgroup", "ageplusgroup", "plusgrp", "plus")
                self.columns[role], least = ages.read(column, self.age_unit, marks, self._numerals, self._log)
                if role == "age" and not np.isnan(least).all():
                    self.columns["least_age"] = least
        for role in measures.PLAIN_ROLES:
            if column := self._column(role):
                self.columns[role] = measures.read_plain(column, role, self._numerals, self._log)
        self._read_times()
        self._read_labels(fish)
        self._read_species()
        self._read_hauls()
        self._count_gaps()

    def numbers(self, column: Column) -> tuple[np.ndarray, str]:
        """A column's numbers as the analyses would see them, and their unit."""
        if column.header == self._roles.get("length"):
            self._read_length(fish=False)
            return self.columns["length"], self.length_unit or ""
        if column.header == self._roles.get("age"):
            # Its own unit, and a plus group at its lower end.
            return column.spread(ages.numbers(column, self._numerals)[0]), ""
        if column.header == self._roles.get("month"):
            return dates.read_months(column, self._log), ""
        return column.spread(self._numerals.read(column)), ""

    def _column(self, role: str) -> Column | None:
        return Column(self._cells[self._roles[role]], self._fish) if role in self._roles else None

    def _field(self, *names: str) -> Column | None:
        """A column with no role of its own that helps to read another."""
        header = headers.find_field(self._free, *names)
        return self._using(Column(self._cells[header]) if header else None)

    def _using(self, column: Column | None) -> Column | None:
        if column:
            self._log.used.add(column.header)
        return column

    def _sized(self, column: Column, role: str, chosen: str | None) -> measures.Sized:
        row_units = self._using(measures.find_unit_column(self._cells, role))
        return measures.read_sized(column, role, chosen, row_units, self._numerals, self._log)

    def _read_length(self, fish: bool) -> None:
        if not (column := self._column("length")):
            return
        read = self._sized(column, "length", self.length_unit)
        lengths, self.length_unit, width = self._layout.lengths(
            self._cells, read.values, read.unit, self._log
        )
        self.length_class = width or (read.class_width if self._fish is not None else None)
        if fish and (types := self._using(mixtures.find_length_types(self._cells, self._free))):
            lengths = mixtures.one_length_type(lengths, types, self._log)
        if fish and not self._layout.is_defined:
            measures.warn_of_two_units(lengths, column.rows, self._log)
            if self.length_unit:
                measures.warn_of_giants(lengths, self.length_unit, column.header, self._log)
        if self.length_unit is None:
            self._log.notes.append(f"The file does not give the unit of {quoted(column.header)}.")
        self.columns["length"] = lengths
        if read.opens is not None:
            self.columns["length_open"] = np.where(np.isnan(lengths), 0, read.opens)

    def _read_spread(self, count: np.ndarray) -> None:
        """Beside a number of fish, the s.d. or standard error of their length."""
        for header in self._free if {"length", "count"} <= self._roles.keys() else ():
            words = headers.words(re.sub(r"(?i)\bs\.([de])\.?", r"s\1", header))
            rest = " ".join(word for word in words if not _SPREAD.fullmatch(word))
            meaning = headers.recognise(rest)
            if len(rest.split()) == len(words) - 1 and (not rest or (meaning and meaning.role == "length")):
                column = Column(self._cells[header])
                spread = column.spread(self._numerals.read(column))
                is_error = bool({"se", "sem", "stderr"} & set(words))
                self.columns["length_sd"] = np.where(spread >= 0, spread, np.nan) * (
                    np.sqrt(count) if is_error else 1
                )
                self._using(column)
                return

    def _read_weight(self) -> None:
        if not (column := self._column("weight")):
            return
        weights, self.weight_unit, *_ = self._sized(
            column, "weight", self.weight_unit or self._layout.weight_unit
        )
        # A row that stands for many fish may give their weight together.
        if "length" in self.columns and (self._layout.is_defined or "count" not in self._roles):
            weights = mixtures.one_weight_unit(weights, self.columns["length"], column, self._log)
        self.columns["weight"] = weights

    def _read_gonads(self) -> None:
        if not (column := self._column("gonad_weight")):
            return
        gonads, unit, *_ = self._sized(column, "gonad_weight", None)
        if unit and self.weight_unit and unit != self.weight_unit:
            gonads = gonads * KILOGRAMS[unit] / KILOGRAMS[self.weight_unit]
        shares = gonads / self.columns.get("weight", np.nan)
        if np.isfinite(shares).any() and np.nanmedian(shares) > MOST_GONAD_SHARE:
            problem = f"The values of {quoted(column.header)} are too large to be the gonads of these fish."
            remedy = "If they are gonads, put each column's unit in its header."
            self._log.doubt(Doubt("gonad_unit", problem, remedy, ("gonad_weight",)))
            return
        self.columns["gonad_weight"] = gonads

    def _read_size_limit(self) -> None:
        if not (column := self._column("size_limit")):
            return
        sizes, unit, *_ = self._sized(column, "size_limit", None)
        if unit and self.length_unit and unit != self.length_unit:
            sizes = sizes * MILLIMETRES[unit] / MILLIMETRES[self.length_unit]
            self._log.notes.append(f"Size limits were converted from {unit} to {self.length_unit}.")
        elif unit and not self.length_unit:
            problem, remedy = f"Size limits are in {unit}.", "Give the length unit if the lengths are not."
            same = Answer(f"The lengths are in {unit} too", {"length_unit": unit})
            self._log.doubt(Doubt("size_limit_unit", problem, remedy, ("size_limit",), (same,)))
        self.columns["size_limit"] = sizes

    def _read_times(self) -> None:
        if column := self._column("month"):
            self.columns["month"] = dates.read_months(column, self._log)
        for name, values in self._dates().items():
            own = self.columns.get(name, values)
            self.columns[name] = np.where(np.isnan(own), values, own)

    def _dates(self) -> dict[str, np.ndarray]:
        if column := self._column("date"):
            return dates.read_dates(column, self._reading.date_order, self._log)
        if found := self._layout.dates(self._cells, self._numerals):
            return found
        if {"year", "month"} <= self.columns.keys() and (day := self._field(*DAY_WORDS)):
            numbers = numbers_in(self._cells[day.header])
            return {"date": dates.assemble(self.columns["year"], self.columns["month"], numbers)}
        return {}

    def _read_labels(self, fish: bool) -> None:
        if fish and (column := self._column("maturity")):
            self.columns["mature"], self.transitional = codes.read_maturity(
                column, self._reading.maturity_codes, self._layout.maturity_codes, self._log
            )
        if column := self._column("stage"):
            self.columns["stage"] = codes.read_stages(column, self._log)
        if column := self._column("gear"):
            self.columns["gear"] = _names(column)

    def _read_species(self) -> None:
        """A species may take two columns, as a genus and an epithet."""
        genus = self._field("genus", "genero", "genre", "gattung")
        parts = [column.header for column in (genus, self._column("species")) if column]
        if not parts:
            return
        whole = pd.Series(joined(self._cells, parts), self._cells.index) if genus else self._cells[parts[0]]
        self.columns["species"] = _names(Column(whole))
        names = sorted({code(value): value for value in Column(whole).present()}.values())
        if len(names) > 1:
            answers = []
            for name in whole.value_counts().index.intersection(names, sort=False)[:MOST_SPECIES_OFFERED]:
                row = self._cells[parts][(whole == name).to_numpy()].iloc[0].astype(object).fillna("")
                answers.append(
                    Answer(f"Keep only {quoted(name)}", {"where": {part: [row[part]] for part in parts}})
                )
            problem = f"The file holds {len(names):,} species, which are pooled: {listed(names, most=6)}."
            remedy = f"Filter by {listed(each_quoted(parts))} to keep one."
            self._log.doubt(Doubt("several_species", problem, remedy, answers=tuple(answers)))

    def _read_hauls(self) -> None:
        if "haul" not in self._roles:
            return
        time = [self._roles[role] for role in ("year", "month", "date") if role in self._roles]
        keys = [*self._layout.haul_keys] or [
            header for header in self._free if headers.key(header) in _HAUL_KEYS
        ]
        if self._layout.is_defined:
            time = [self._roles[role] for role in ("year",) if role in self._roles]
        self._log.used.update(keys)
        parts = list(dict.fromkeys([self._roles["haul"], *time, *keys]))
        self.columns["haul"] = joined(self._cells, parts, needs_first=True, between=" · ")

    def _count_gaps(self) -> None:
        rows = len(self._cells)
        for role in ("length", "age", "year"):
            is_missing_in = np.isnan(self.columns.get(role, np.zeros(rows)))
            if role == "age" and "least_age" in self.columns:
                is_missing_in &= np.isnan(self.columns["least_age"])
            if gaps := is_missing_in.sum():
                sentence = f"{counted(gaps, 'row')} of {rows:,} {'has' if gaps == 1 else 'have'} no {role}."
                # Fish often go unaged, but a year is seldom unknown: it was written once for several rows.
                if role == "year":
                    self._log.doubt(Doubt("missing_years", sentence, about=("year",)), gaps / rows)
                elif self._fish is not None and not {"length", "age"} <= self.columns.keys():
                    # In a table of classes, a row with none may be one whose label was lost.
                    share = self._fish[is_missing_in].sum() / max(self._fish.sum(), 1e-300)
                    self._lost_class(
                        role, f"{sentence[:-1]}, which leaves out {percent(share)} of the fish.", share
                    )
                else:
                    self._log.notes.append(sentence)

    def _lost_class(self, role: str, problem: str, share: float) -> None:
        if share > TELLING_SHARE and f"unusable_{role}" not in self._log.doubts:
            self._log.doubt(
                Doubt(f"missing_{role}_class", problem, f"Give the {role} if it is known.", (role,))
            )
        else:
            self._log.notes.append(problem)


def _names(column: Column) -> Any:
    """Spellings that differ only in case are one name."""
    names = {code(value): value for value in column.present()}
    return column.text([None if is_missing(value) else names[code(value)] for value in column.values])
