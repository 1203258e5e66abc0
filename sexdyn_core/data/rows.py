"""Which rows are kept: not totals, remarks or repeated headers, and only those that the filters choose."""

import math
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sexdyn_core.data.codes import sex_named
from sexdyn_core.data.column import Column, code, fold, is_missing
from sexdyn_core.data.dataset import Doubt, Reading
from sexdyn_core.data.dates import read_dates
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.numerals import parse
from sexdyn_core.data.roles import find_header, no_such_column
from sexdyn_core.data.sheet import Sheet, filled
from sexdyn_core.errors import InputError
from sexdyn_core.text import listed

_TOTAL = re.compile(
    r"(\S+ )?(sub-?)?(totals?|totale|totales|totaux|totalt|totaal|sum|summe|summa|suma|somme|gesamt|"
    r"insgesamt|ialt|i alt|yhteensä|razem|итого|всего|mean|average|all years)\b.{0,30}",
    re.IGNORECASE,
)
_ALL = ("all", "both", "combined")
_REMARK = re.compile(r"#|[-=_`~]{3}|.*[^\W\d]{2}(:|\.? )")
# A label in one of these columns cannot be a value.
_KEYS = ("sex", "year", "length", "age", "date", "month", "cohort", "stage")
_WHERE_HINT = "Use --where HEADER=VALUE,VALUE."


def distinct(sheet: Sheet, header: str, most: int = 200) -> list[str]:
    """The values of a column in order, spelled as `where` and `sex_codes` accept them."""
    found = find_header(sheet.cells, header)
    if found is None:
        raise no_such_column(sheet.cells, header, "where", _WHERE_HINT)
    return _in_order(Column(sheet.cells[found]))[:most]


def _in_order(column: Column) -> list[str]:
    def place(value: str) -> tuple[float, str]:
        number = parse(value)
        return math.inf if math.isnan(number) else number, value.casefold()

    return sorted({code(value): value for value in reversed(column.values)}.values(), key=place)


def drop(cells: pd.DataFrame, rows: np.ndarray, reason: str, log: Log, *, warn: bool = True) -> pd.DataFrame:
    log.leave_out(cells.index.to_numpy()[rows], reason, warn=warn)
    return cells[~rows] if rows.any() else cells


def data_rows(cells: pd.DataFrame, roles: Mapping[str, str], log: Log) -> pd.DataFrame:
    cells = drop(cells, _repeated_headers(cells), "the column names again", log)
    cells = drop(cells, _totals(cells, roles), "a total or other summary", log)
    return drop(cells, _remarks(cells), "a remark, not data", log)


def _repeated_headers(cells: pd.DataFrame) -> np.ndarray:
    matches = np.zeros(len(cells), dtype=np.int16)
    for header, column in cells.items():
        if header in column.array.categories:
            matches += (column == header).to_numpy()
    return matches >= max(min(2, cells.shape[1]), cells.shape[1] / 2)


def _totals(cells: pd.DataFrame, roles: Mapping[str, str]) -> np.ndarray:
    keys = [roles[role] for role in _KEYS if role in roles]
    totals = np.zeros(len(cells), dtype=bool)
    keyless = filled(cells[keys[:1]]) == 0 if keys else totals.copy()
    leading = np.ones(len(cells), dtype=bool)
    for header, series in cells.items():
        if header in keys or leading.any():
            column = Column(series)
            labels = {value for value in column.values if _TOTAL.fullmatch(value)}
            if header in keys:
                labels |= {value for value in column.values if value.lower() in _ALL}
                # "All" in every row, or for the months of a year, describes data and does not sum them.
                summing = len(labels) < len(column.values) and header != roles.get("month")
                if labels:
                    totals |= column.where(labels.__contains__) & (summing or leading & keyless)
            elif labels:
                # Elsewhere SUM may be the summer, and Total a kind of length.
                labelled = column.where(labels.__contains__) & leading
                totals |= labelled & (keyless | (labelled.sum() == 1 and labelled[-1]))
            leading &= series.array.codes < 0
    return totals


def _remarks(cells: pd.DataFrame) -> np.ndarray:
    """Comments, and lines of prose alone in a row, such as a source under the table."""
    column, count = Column(cells.iloc[:, 0]), filled(cells)
    remarks = column.where(lambda value: value.startswith("# "))
    alone = (count == 1) & ~remarks
    if alone.any() and cells.shape[1] > 1:
        elsewhere = set(Column(cells.iloc[count > 1, 0]).values)
        prose = column.where(lambda v: v not in elsewhere and _REMARK.match(v[:200]) and not sex_named(v))
        remarks |= alone & prose
    return remarks


def filter_rows(cells: pd.DataFrame, roles: Mapping[str, str], reading: Reading, log: Log) -> pd.DataFrame:
    for name, wanted in reading.where.items():
        column = _filter_column(cells, name, roles, reading)
        spell = _sex_or_code if column.header == roles.get("sex") else code
        codes = {spell(value) for value in wanted}
        kept = column.spread([spell(value) in codes for value in column.values], "" in codes)
        header, values = quoted(column.header), listed(map(quoted, wanted), "or")
        if not kept.any():
            offer = _in_order(column)
            among = " among those that the other filters keep" if name != next(iter(reading.where)) else ""
            fix = f"Choose from {listed(map(quoted, offer), most=30)}." if offer else "The column is empty."
            raise InputError(
                f"No row{among} has {values} in {header}. {fix}", "where", _WHERE_HINT, offer[:200]
            )
        present = {"", *map(spell, column.values)}
        if absent := [value for value in wanted if spell(value) not in present]:
            log.doubt(
                Doubt("filter_unmatched", f"No row has {listed(map(quoted, absent), 'or')} in {header}.")
            )
        cells = drop(cells, ~kept, f"{column.header} is not {listed(wanted, 'or')}", log, warn=False)
    return cells


def _sex_or_code(value: str) -> str:
    return (None if is_missing(value) else sex_named(value)) or code(value)


def _filter_column(cells: pd.DataFrame, name: str, roles: Mapping[str, str], reading: Reading) -> Column:
    role = fold(name)
    if header := find_header(cells, name) or roles.get(role):
        return Column(cells[header])
    if role in ("year", "month") and "date" in roles:
        part = read_dates(Column(cells[roles["date"]]), reading.date_order, Log())[role]
        series = pd.Series(pd.Categorical(part), cells.index, name=role)
        return Column(series.cat.rename_categories(lambda number: f"{number:.0f}"))
    raise no_such_column(cells, name, "where", _WHERE_HINT)
