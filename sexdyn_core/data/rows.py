"""Which rows are kept: not totals, remarks or repeated headers."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sexdyn_core.data.codes import sex_named
from sexdyn_core.data.column import Column
from sexdyn_core.data.log import Log
from sexdyn_core.data.sheet import filled

TOTAL = re.compile(
    r"(\S+ )?(sub-?)?(totals?|totale|totales|totaux|totalt|totaal|sum|summe|summa|suma|somme|gesamt|"
    r"insgesamt|ialt|i alt|yhteensä|razem|итого|всего|mean|average|all years)\b.{0,30}",
    re.IGNORECASE,
)
_ALL = ("all", "both", "combined")
_REMARK = re.compile(r"#|[-=_`~]{3}|.*[^\W\d]{2}(:|\.? )")
# A label in one of these columns cannot be a value.
_KEYS = ("sex", "year", "length", "age", "date", "month", "cohort", "stage")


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
            labels = {value for value in column.values if TOTAL.fullmatch(value)}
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
