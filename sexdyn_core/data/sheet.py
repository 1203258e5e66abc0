"""The table within a grid of cells: its header, and the rows under it."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sexdyn_core.data import limits
from sexdyn_core.data.column import fold, used
from sexdyn_core.data.dataset import Notation
from sexdyn_core.data.layout import Layout
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.words import UNIT_WORDS
from sexdyn_core.errors import InputError

_HEAD_ROWS = 100


class EmptyTable(InputError):
    """A file or sheet with no rows of data."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file's cells, before any meaning is given to them.

    `cells` are categorical text under clean, unique headers, indexed by the row number that a spreadsheet
    shows, with NaN for an empty cell. `sheets` are the names on offer and `sheet` is the one that was read.
    """

    name: str
    cells: pd.DataFrame
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    notation: Notation = field(default_factory=Notation)
    layout: Layout = field(default_factory=Layout)
    # A file that stacks several tables has them here, by name.
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    # All the fish that were measured, where the file keeps them apart from those in `cells`.
    measured: "Sheet | None" = None
    log: Log = field(default_factory=Log)


def filled(cells: pd.DataFrame) -> np.ndarray:
    """The number of cells in each row that are not empty."""
    count = np.zeros(len(cells), dtype=np.int16)
    for _, column in cells.items():
        count += column.array.codes >= 0
    return count


def texts(grid: pd.DataFrame, positions: np.ndarray | list[int]) -> list[list[str]]:
    columns = [column.array.take(positions).tolist() for _, column in grid.items()]
    return [[cell if isinstance(cell, str) else "" for cell in row] for row in zip(*columns, strict=True)]


def cut_table(
    grid: pd.DataFrame, header: range, names: list[str], log: Log, fields: int | None = None
) -> pd.DataFrame:
    """The rows under those of the `header`. `fields` is the length of its longest line in a text file."""
    position, body = header.start, grid.iloc[header.stop :]
    if len(header) > 1:
        log.notes.append(f"The column names take rows {grid.index[position]} and {grid.index[header[-1]]}.")
    if filled(grid.iloc[:position]).any():
        log.notes.append(
            f"The column names are in row {grid.index[position]}; what is above them is a title."
        )
    if len(body) and _are_units(units := texts(body, [0])[0]):
        names = [
            f"{name} ({unit.strip('()[]')})" if unit else name
            for name, unit in zip(names, units, strict=True)
        ]
        log.notes.append(f"Row {body.index[0]} gives the units.")
        body = body.iloc[1:]
    elif len(body) > 1 and len(names) > 1 and set(units) - {""} == {"-"}:
        log.leave_out(body.index.to_numpy()[:1], "only dashes, as for units", warn=False)
        body = body.iloc[1:]
    kept = filled(body) > 0
    if not kept.any():
        raise EmptyTable("The file has no rows of data under its first row. Check that it is the right file.")
    last = len(kept) - int(kept[::-1].argmax())
    log.leave_out(body.index.to_numpy()[:last][~kept[:last]], "empty", warn=False)
    body = body if kept.all() else body[kept]
    limits.check_shape(len(body), 0)
    if fields is not None and filled(body.iloc[:, fields:]).any():
        names = _allow_row_names(body, names, fields)
    beside = filled(body.iloc[:, [place for place, name in enumerate(names) if name]]) == 0
    # An unnamed first column holds the rows' labels.
    beside &= body.iloc[:, 0].isna().to_numpy()
    if beside.any() and not beside.all():
        log.leave_out(body.index.to_numpy()[beside], "values only in columns that have no name")
        body = body[~beside]
    return label(body, names)


def label(body: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """`body` under clean, unique headers, without the columns that have neither a name nor a value."""
    columns: dict[str, pd.Categorical] = {}
    for place, (name, (_, column)) in enumerate(zip(names, body.items(), strict=True), 1):
        cells = column.array
        occurs = used(cells.codes, len(cells.categories))
        name = " ".join(unicodedata.normalize("NFC", name).replace("\u200b", "").split())
        if not name and not occurs.any():
            continue
        header, copy = name or f"Column {place}", 1
        while header in columns:
            copy += 1
            header = f"{name or 'Column'} ({copy})"
        renumbered = np.append(np.cumsum(occurs) - 1, -1).astype(cells.codes.dtype)
        columns[header] = pd.Categorical.from_codes(
            renumbered.take(cells.codes), cells.categories[occurs], validate=False
        )
    return pd.DataFrame(columns, index=body.index.rename("row"), copy=False)


def _are_units(row: list[str]) -> bool:
    cells = {fold(cell).strip("()[]") for cell in row if cell}
    others = {"m", "-", "n", "y", "yr", "yrs", "year", "years", "%"}
    return bool(cells - others) and cells <= others | UNIT_WORDS.keys()


def _allow_row_names(body: pd.DataFrame, names: list[str], fields: int) -> list[str]:
    """R writes row numbers without a header. Any other extra value has shifted the cells of its row."""
    first = body.iloc[:, 0]
    numbers = pd.to_numeric(first.head(_HEAD_ROWS).astype("str"), errors="coerce")
    numbered = first.is_unique and numbers.iloc[0] == 1 and numbers.is_monotonic_increasing
    if numbered and body.iloc[:, fields].notna().all() and not filled(body.iloc[:, fields + 1 :]).any():
        return ["", *names[:-1]]
    position = int((filled(body.iloc[:, fields:]) > 0).argmax())
    extra = next(cell for cell in texts(body, [position])[0][fields:] if cell)
    raise InputError(
        f"Row {body.index[position]} has more values than the {fields} column names, with "
        f"{quoted(extra)} left over. Name every column, and put quotation marks round any value that holds "
        "the separator, such as a decimal comma."
    )
