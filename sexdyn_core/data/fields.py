"""The columns that describe a fish, each converted according to its role."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core.data import codes, dates, datras, headers, measures
from sexdyn_core.data.column import Column, code, is_missing
from sexdyn_core.data.dataset import MILLIMETRES, Doubt, Reading
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.numerals import Numerals, parse
from sexdyn_core.data.sheet import Sheet
from sexdyn_core.text import counted, listed


class Fields:
    """`columns` holds the optional columns of `Dataset.table`, with an item for each row of `cells`."""

    def __init__(
        self,
        sheet: Sheet,
        cells: pd.DataFrame,
        roles: Mapping[str, str],
        reading: Reading,
        numerals: Numerals,
        log: Log,
        *,
        fish: bool,
    ) -> None:
        self._sheet, self._cells, self._roles = sheet, cells, roles
        self._reading, self._numerals, self._log = reading, numerals, log
        self.columns: dict[str, Any] = {}
        self.transitional = np.zeros(len(cells), dtype=bool)
        self.length_unit: Any = reading.length_unit
        self.weight_unit: Any = reading.weight_unit
        self.length_class: float | None = None

        self._read_length(fish)
        self._read_weight()
        self._read_size_limit()
        for role in measures.PLAIN_ROLES:
            if column := self._column(role):
                self.columns[role] = measures.read_plain(column, role, numerals, log)
        self._read_times()
        self._read_labels(fish)
        for role in ("length", "age", "year"):
            if role in self.columns and (gaps := np.isnan(self.columns[role]).sum()):
                sentence = (
                    f"{counted(gaps, 'row')} of {len(cells):,} {'has' if gaps == 1 else 'have'} no {role}."
                )
                # Fish often go unaged, but a year is seldom unknown: it was written once for several rows.
                if role == "year":
                    log.doubt(Doubt("missing_years", sentence, about=("year",)), gaps / len(cells))
                else:
                    log.notes.append(sentence)

    def _column(self, role: str) -> Column | None:
        return Column(self._cells[self._roles[role]]) if role in self._roles else None

    def _sized(self, column: Column, role: str, chosen: str | None) -> tuple[np.ndarray, str | None]:
        row_units = measures.find_unit_column(self._cells, role)
        return measures.read_sized(column, role, chosen, row_units, self._numerals, self._log)

    def _read_length(self, fish: bool) -> None:
        if not (column := self._column("length")):
            return
        lengths, self.length_unit = self._sized(column, "length", self.length_unit)
        if length_codes := datras.length_codes(self._cells):
            lengths, self.length_unit, self.length_class = datras.lengths_in_one_unit(
                length_codes, lengths, self.length_unit, self._log
            )
        elif fish:
            measures.warn_of_two_units(lengths, column.rows, self._log)
        if self.length_unit is None:
            self._log.notes.append(f"The file does not give the unit of {quoted(column.header)}.")
        self.columns["length"] = lengths

    def _read_weight(self) -> None:
        if column := self._column("weight"):
            chosen = self.weight_unit or ("g" if self._sheet.record_type else None)
            self.columns["weight"], self.weight_unit = self._sized(column, "weight", chosen)

    def _read_size_limit(self) -> None:
        if not (column := self._column("size_limit")):
            return
        sizes, unit = self._sized(column, "size_limit", None)
        if unit and self.length_unit and unit != self.length_unit:
            sizes = sizes * MILLIMETRES[unit] / MILLIMETRES[self.length_unit]
            self._log.notes.append(f"Size limits were converted from {unit} to {self.length_unit}.")
        elif unit and not self.length_unit:
            remedy = "Give the length unit if the lengths are not."
            self._log.doubt(Doubt("size_limit_unit", f"Size limits are in {unit}.", remedy, ("size_limit",)))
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
        if self._sheet.hauls is not None:
            return datras.haul_dates(self._cells, self._sheet.hauls, self._numerals)
        days = [
            header for header in self._cells if headers.key(header) in ("day", "dag", "tag", "jour", "dia")
        ]
        if days and {"year", "month"} <= self.columns.keys():
            day = Column(self._cells[days[0]])
            numbers = day.spread([parse(value) for value in day.values])
            return {"date": dates.assemble(self.columns["year"], self.columns["month"], numbers)}
        return {}

    def _read_labels(self, fish: bool) -> None:
        if fish and (column := self._column("maturity")):
            standard = datras.MATURITY_CODES if self._sheet.record_type else {}
            self.columns["mature"], self.transitional = codes.read_maturity(
                column, self._reading.maturity_codes, standard, self._log
            )
        if column := self._column("stage"):
            self.columns["stage"] = codes.read_stages(column, self._log)
        for role in ("gear", "species"):
            if column := self._column(role):
                # Spellings that differ only in case are one name.
                names = {code(value): value for value in column.present()}
                self.columns[role] = column.text(
                    [None if is_missing(v) else names[code(v)] for v in column.values]
                )
                if role == "species" and len(names) > 1:
                    pooled = listed(sorted(names.values()))
                    problem = f"The file holds {len(names):,} species, which are pooled: {pooled}."
                    self._log.doubt(
                        Doubt("several_species", problem, f"Filter by {quoted(column.header)} to keep one.")
                    )
