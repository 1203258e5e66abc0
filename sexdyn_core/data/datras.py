"""ICES DATRAS exchange files: stacked tables of hauls (HH), lengths (HL) and sampled fish (CA)."""

import numpy as np
import pandas as pd

from sexdyn_core.data import dates, limits
from sexdyn_core.data.column import Column, code, is_missing
from sexdyn_core.data.dataset import MILLIMETRES, Doubt
from sexdyn_core.data.headers import key
from sexdyn_core.data.log import Log, name_rows, quoted
from sexdyn_core.data.numerals import Numerals
from sexdyn_core.data.sheet import filled, label, texts
from sexdyn_core.errors import InputError
from sexdyn_core.text import listed

FISH_TABLES = ("CA", "HL")
# B is a berried female, T neutral and N excluded.
SEX_CODES = {"b": "female", "t": "unsexed", "n": "unsexed"}
MATURITY_CODES = {
    **dict.fromkeys(("1", "51", "61", "a", "ba", "i"), "immature"),
    **dict.fromkeys(("2", "3", "4", "5", "52", "53", "54", "62", "63", "64", "65"), "mature"),
    **dict.fromkeys(("bb", "c", "ca", "cb", "d", "da", "db", "e", "m"), "mature"),
    **dict.fromkeys(("6", "66", "f"), "unknown"),
}
# Length code: the unit of the length class, and the class's width in mm.
_LENGTH_CODES = {".": ("mm", 1), "0": ("mm", 5), "1": ("cm", 10), "2": ("cm", 20), "5": ("cm", 50)}
_RECORD_TYPE = ("recordtype", "recordheader")
# The fields that identify a haul, each under its older and newer names.
_HAUL = (
    ("survey",), ("year",), ("quarter",), ("country",), ("ship", "platform"), ("gear",),
    ("stno", "stationname"), ("haulno", "haulnumber"),
)  # fmt: skip
_OWN_FIELDS = ("haulno", "haulnumber", "lngtcode", "lengthcode")
_MOST_BLOCKS = 300


def tables(grid: pd.DataFrame, log: Log) -> dict[str, pd.DataFrame]:
    """The file's tables by record type; none if it is not a DATRAS file."""
    place = _record_type_column(grid)
    if place is None:
        return {}
    column = Column(grid[place])
    is_header = column.where(lambda value: key(value) in _RECORD_TYPE)
    starts = np.flatnonzero(is_header)
    if len(starts) > _MOST_BLOCKS:
        raise limits.too_large(f"stacks over {_MOST_BLOCKS} tables")
    block, names = np.cumsum(is_header) - 1, texts(grid, starts)
    stray = (block >= 0) & ~is_header & (filled(grid) > 0)
    found = {}
    for kind in ("HH", *FISH_TABLES):
        chosen = column.where({kind, kind.lower(), kind.title()}.__contains__) & (block >= 0)
        if chosen.any():
            first, *others = np.unique(block[chosen])
            for other in others:
                if list(map(key, names[other])) != list(map(key, names[first])):
                    row = grid.index[starts[other]]
                    raise InputError(
                        f"The {kind} rows under row {row} have other columns than those above. "
                        "Give each table its own header, once."
                    )
            limits.check_shape(int(chosen.sum()), 0)
            found[kind] = label(grid[chosen], names[first])
            stray &= ~chosen
    if found:
        log.leave_out(column.rows[stray], "not an HH, HL or CA record")
    return found


def _record_type_column(grid: pd.DataFrame) -> int | None:
    for row in texts(grid, list(range(min(len(grid), 50)))):
        places = [
            place for place, cell in enumerate(row) if "record" in cell.lower() and key(cell) in _RECORD_TYPE
        ]
        if places and any(key(cell) in _OWN_FIELDS for cell in row):
            return places[0]
    return None


def length_codes(cells: pd.DataFrame) -> Column | None:
    """The column of length codes, which also outlives the record type in extracts from DATRAS."""
    return field(cells, "lngtcode") or (field(cells, "lengthcode") if field(cells, "lengthclass") else None)


def field(cells: pd.DataFrame, *names: str) -> Column | None:
    return next((Column(cells[header]) for header in cells if key(header) in names), None)


def lengths_in_one_unit(
    column: Column, classes: np.ndarray, chosen: str | None, log: Log
) -> tuple[np.ndarray, str | None, float | None]:
    """Lengths, their unit and the class width, from each row's length code."""
    meanings = [_LENGTH_CODES.get(code(value), ("", np.nan)) for value in column.values]
    size = column.spread([MILLIMETRES.get(unit, np.nan) for unit, _ in meanings])
    width = column.spread([width for _, width in meanings])
    measured = ~np.isnan(classes)
    if (uncoded := measured & np.isnan(size)).any():
        problem = (
            f"Lengths without a known code in {quoted(column.header)} have no unit: taken as missing "
            f"({name_rows(column.rows[uncoded])})."
        )
        log.doubt(Doubt("length_codes", problem, about=("length",)), uncoded.sum() / measured.sum())
        measured &= ~uncoded
    units = [unit for unit in ("mm", "cm") if (size[measured] == MILLIMETRES[unit]).any()]
    if not units:
        return classes * np.nan, chosen, None
    unit, widths = chosen or units[0], np.unique(width[measured])
    if others := [other for other in units if other != unit]:
        log.notes.append(
            f"Lengths that {quoted(column.header)} gives in {listed(others)} were converted to {unit}."
        )
    log.notes.append(
        f"Lengths are the lower edges of classes {listed((f'{w:g}' for w in widths), 'or')} mm wide."
    )
    return classes * size / MILLIMETRES[unit], unit, float(widths[-1] / MILLIMETRES[unit])


def raising_factors(
    cells: pd.DataFrame, hauls: pd.DataFrame | None, numerals: Numerals, log: Log
) -> np.ndarray:
    """What an HL row's number is multiplied by to give the catch of its haul; NaN where that is unknown."""
    log.doubt(
        Doubt(
            "raised_counts",
            "HL numbers are raised to the catch of each haul, so they are not a sample size.",
            "The intervals are too narrow.",
        )
    )
    factors = _numbers(field(cells, "subfactor", "subsamplingfactor"), numerals)
    factors = np.ones(len(cells)) if factors is None else np.where(factors > 0, factors, np.nan)
    kinds = None if hauls is None else field(hauls, "datatype")
    if hauls is None or kinds is None:
        log.warnings.append("Without the HH table, any numbers reported per hour stay per hour.")
        return factors
    minutes = _numbers(field(hauls, "hauldur", "haulduration"), numerals)
    hours = np.where(
        kinds.where(lambda kind: code(kind) == "c"), np.nan if minutes is None else minutes / 60, 1
    )
    places = _haul_of_each(cells, hauls)
    if (places < 0).any():
        rows = name_rows(cells.index.to_numpy()[places < 0])
        log.warnings.append(
            f"Some hauls are not in the HH table, so any numbers per hour stay per hour ({rows})."
        )
    return factors * np.append(np.where(hours > 0, hours, np.nan), 1)[places]


def haul_dates(cells: pd.DataFrame, hauls: pd.DataFrame, numerals: Numerals) -> dict[str, np.ndarray]:
    """The month and date of each row's haul."""
    year, month, day = (_numbers(field(hauls, name), numerals) for name in ("year", "month", "day"))
    if year is None or month is None or day is None:
        return {}
    month = np.where(np.isin(month, range(1, 13)), month, np.nan)
    date = dates.assemble(year, month, day)
    places = _haul_of_each(cells, hauls)
    return {
        "month": np.append(month, np.nan)[places],
        "date": np.append(date, np.datetime64("NaT", "us"))[places],
    }


def _numbers(column: Column | None, numerals: Numerals) -> np.ndarray | None:
    return None if column is None else column.spread(numerals.read(column))


def _haul_of_each(cells: pd.DataFrame, hauls: pd.DataFrame) -> np.ndarray:
    """The position in `hauls` of each row's haul, or -1."""
    identity = np.zeros(len(hauls) + len(cells), dtype=np.int64)
    for names in _HAUL:
        sides = [side for table in (hauls, cells) if (side := field(table, *names))]
        if len(sides) == 2:
            seen = {"": 0}
            parts = [
                side.spread(
                    [seen.setdefault("" if is_missing(v) else code(v), len(seen)) for v in side.values], 0
                )
                for side in sides
            ]
            identity = pd.factorize(identity * len(seen) + np.concatenate(parts))[0]
    places = np.full(identity.max() + 1, -1)
    places[identity[: len(hauls)]] = np.arange(len(hauls))
    return places[identity[len(hauls) :]]
