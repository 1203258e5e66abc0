"""ICES DATRAS: hauls (HH), lengths (HL) and sampled fish (CA), stacked in one file or each in its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sexdyn_core.data import dates, limits
from sexdyn_core.data.column import Column, code, is_missing, stacked
from sexdyn_core.data.dataset import MILLIMETRES, Doubt, Reading
from sexdyn_core.data.formats import ices
from sexdyn_core.data.headers import find_field, key
from sexdyn_core.data.layout import Layout, Lengths
from sexdyn_core.data.log import Log, name_rows, quoted
from sexdyn_core.data.numerals import Numerals
from sexdyn_core.data.rows import drop
from sexdyn_core.data.sheet import Sheet, filled, label, texts
from sexdyn_core.errors import InputError
from sexdyn_core.text import listed

FISH_TABLES = ("CA", "HL")
Tables = Mapping[str, pd.DataFrame]
# Length code: the unit of the length class, and the class's width in mm.
_LENGTH_CODES = {".": ("mm", 1), "0": ("mm", 5), "1": ("cm", 10), "2": ("cm", 20), "5": ("cm", 50)}
# Fields, each under its older and newer names.
_RECORD_TYPE = ("recordtype", "recordheader")
_LENGTH_CODE = ("lngtcode", "lengthcode")
_SUBSAMPLING = ("subfactor", "subsamplingfactor")
_VALID_HAUL, _VALID_SPECIES = ("haulval", "haulvalidity"), ("specval", "speciesvalidity")
_DURATION = ("hauldur", "haulduration")
_HAUL_NUMBER, _STATION = ("haulno", "haulnumber"), ("stno", "stationname")
_HAUL = (
    ("survey",),
    ("year",),
    ("quarter",),
    ("country",),
    ("ship", "platform"),
    ("gear",),
    _STATION,
    _HAUL_NUMBER,
)
_MOST_BLOCKS = 300


def stacked_tables(grid: pd.DataFrame, log: Log) -> dict[str, pd.DataFrame]:
    """The tables of an exchange file by record type; none if it is another kind of file."""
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
        if places and any(key(cell) in (*_HAUL_NUMBER, *_LENGTH_CODE) for cell in row):
            return places[0]
    return None


def tables_in(sheet: Sheet) -> Tables:
    """A sheet's DATRAS tables. An extract that has lost its record type is known by its fields."""
    cells = sheet.cells
    if sheet.tables:
        return sheet.tables
    if _field(cells, "lngtcode") or (_field(cells, "lengthcode") and _field(cells, "lengthclass")):
        return {"HL" if _field(cells, "hlnoatlngt", *_SUBSAMPLING) else "CA": cells}
    is_hauls = _field(cells, *_HAUL_NUMBER) and _field(cells, *_VALID_HAUL) and _field(cells, "datatype")
    return {"HH": cells} if is_hauls else {}


def together(sheets: list[Sheet]) -> Sheet:
    """The tables of several files or sheets, as one exchange file would hold them."""
    log, parts = Log(), dict[str, list[pd.DataFrame]]()
    for sheet in sheets:
        log = Log(
            log.notes + sheet.log.notes, log.warnings + sheet.log.warnings, log.left_out + sheet.log.left_out
        )
        for kind, table in tables_in(sheet).items():
            parts.setdefault(kind, []).append(table)
    tables = {}
    for kind, (first, *others) in parts.items():
        if any(list(map(key, other)) != list(map(key, first)) for other in others):
            raise InputError(f"The {kind} tables have different columns. Download them in one format.")
        limits.check_shape(len(first) + sum(map(len, others)), 0)
        columns = {
            name: stacked([part.iloc[:, place].array for part in (first, *others)])
            for place, name in enumerate(first)
        }
        tables[kind] = pd.DataFrame(columns, first.index.append([other.index for other in others]))
    return replace(sheets[0], tables=tables, log=log)


def recognise(sheet: Sheet, reading: Reading) -> Sheet | None:
    tables = tables_in(sheet)
    if not tables:
        return None
    offered = tuple(kind for kind in FISH_TABLES if kind in tables) or tuple(tables)
    wanted = (reading.sheet or "").upper()
    if wanted in FISH_TABLES and wanted not in offered and not sheet.sheets:
        message = f"The file has no {wanted} table. Choose {listed(offered, 'or')}."
        raise InputError(message, "sheet", "Name it with --sheet.", offered)
    kind = wanted if wanted in offered else offered[0]
    sheet.log.notes.append(f"This is an ICES DATRAS exchange file; its {kind} table was read.")
    measured = _table(replace(sheet, log=Log()), tables, "HL") if kind == "CA" and "HL" in tables else None
    own = {} if sheet.sheets else {"sheets": offered, "sheet": kind}
    return replace(_table(sheet, tables, kind), measured=measured, **own)  # type: ignore[arg-type]


def _table(sheet: Sheet, tables: Tables, kind: str) -> Sheet:
    """One of the tables, without its invalid records."""
    cells, log = tables[kind], sheet.log
    # An extract may have its hauls' fields in the same table.
    hauls = tables.get("HH", cells if _field(cells, "datatype", *_VALID_HAUL) else None)
    if hauls is not None and kind in FISH_TABLES:
        invalid = _is(hauls, _VALID_HAUL, "i") | _is(hauls, ("datatype",), "-9")
        cells = drop(
            cells, np.append(invalid, False)[_haul_of_each(cells, hauls)], "the haul is marked invalid", log
        )
    cells = drop(
        cells, _is(cells, _VALID_SPECIES, "0"), "the species' record is marked invalid (SpecVal 0)", log
    )
    haul = find_field(cells, *_HAUL_NUMBER) or find_field(cells, *_STATION)
    read = (_RECORD_TYPE, _LENGTH_CODE, _SUBSAMPLING, _VALID_SPECIES)
    layout = Datras(
        roles={"haul": haul} if haul else {},
        sex_codes=ices.SEX_CODES,
        maturity_codes=ices.MATURITY_CODES,
        weight_unit="g",
        haul_keys=tuple(filter(None, (find_field(cells, *names) for names in _HAUL))),
        used=tuple(filter(None, (find_field(cells, *names) for names in read))),
        is_defined=True,
        raised=kind == "HL",
        hauls=hauls,
    )
    return replace(sheet, cells=cells, layout=layout)


@dataclass(frozen=True, eq=False)
class Datras(Layout):
    hauls: pd.DataFrame | None = field(default=None)

    def lengths(self, cells: pd.DataFrame, read: np.ndarray, unit: str | None, log: Log) -> Lengths:
        """In one unit, from each row's length code."""
        column = _field(cells, *_LENGTH_CODE)
        if column is None:
            return read, unit, None
        meanings = [_LENGTH_CODES.get(code(value), ("", np.nan)) for value in column.values]
        size = column.spread([MILLIMETRES.get(name, np.nan) for name, _ in meanings])
        width = column.spread([width for _, width in meanings])
        measured = ~np.isnan(read)
        if (uncoded := measured & np.isnan(size)).any():
            problem = (
                f"Lengths without a known code in {quoted(column.header)} have no unit: taken as missing "
                f"({name_rows(column.rows[uncoded])})."
            )
            log.doubt(Doubt("length_codes", problem, about=("length",)), uncoded.sum() / measured.sum())
            measured &= ~uncoded
        units = [name for name in ("mm", "cm") if (size[measured] == MILLIMETRES[name]).any()]
        if not units:
            return read * np.nan, unit, None
        unit, widths = unit or units[0], np.unique(width[measured])
        if others := [other for other in units if other != unit]:
            log.notes.append(
                f"Lengths that {quoted(column.header)} gives in {listed(others)} were converted to {unit}."
            )
        log.notes.append(
            f"Lengths are the lower edges of classes {listed((f'{w:g}' for w in widths), 'or')} mm wide."
        )
        return read * size / MILLIMETRES[unit], unit, float(widths[-1] / MILLIMETRES[unit])

    def counts(self, cells: pd.DataFrame, read: np.ndarray, numerals: Numerals, log: Log) -> np.ndarray:
        """An HL number is raised to the catch of its haul."""
        if not self.raised:
            return read
        problem = "HL numbers are raised to the catch of each haul, so they are not a sample size."
        log.doubt(Doubt("raised_counts", problem, "The intervals are too narrow."))
        factors = _numbers(_field(cells, *_SUBSAMPLING), numerals)
        if factors is not None and (unknown := ~(factors > 0) & ~np.isnan(read)).any():
            rows = name_rows(cells.index.to_numpy()[unknown])
            log.notes.append(f"A missing subsampling factor was taken as 1 ({rows}).")
        return (
            read
            * (1 if factors is None else np.where(factors > 0, factors, 1))
            * self._hours(cells, numerals, log)
        )

    def _hours(self, cells: pd.DataFrame, numerals: Numerals, log: Log) -> np.ndarray:
        """The length of each row's haul if its numbers are per hour, and else 1."""
        hauls = self.hauls
        if hauls is None or not _field(hauls, "datatype"):
            log.warnings.append("Without the HH table, any numbers reported per hour stay per hour.")
            return np.ones(len(cells))
        minutes = _numbers(_field(hauls, *_DURATION), numerals)
        hours = np.where(_is(hauls, ("datatype",), "c"), np.nan if minutes is None else minutes / 60, 1)
        places = _haul_of_each(cells, hauls)
        if (places < 0).any():
            rows = name_rows(cells.index.to_numpy()[places < 0])
            log.warnings.append(
                f"Some hauls are not in the HH table, so any numbers per hour stay per hour ({rows})."
            )
        return np.append(np.where(hours > 0, hours, np.nan), 1)[places]

    def dates(self, cells: pd.DataFrame, numerals: Numerals) -> dict[str, np.ndarray]:
        if self.hauls is None:
            return {}
        year, month, day = (_numbers(_field(self.hauls, name), numerals) for name in ("year", "month", "day"))
        if year is None or month is None or day is None:
            return {}
        month = np.where(np.isin(month, range(1, 13)), month, np.nan)
        places = _haul_of_each(cells, self.hauls)
        return {
            "month": np.append(month, np.nan)[places],
            "date": np.append(dates.assemble(year, month, day), np.datetime64("NaT", "us"))[places],
        }


def _field(cells: pd.DataFrame, *names: str) -> Column | None:
    header = find_field(cells, *names)
    return Column(cells[header]) if header else None


def _is(cells: pd.DataFrame, names: tuple[str, ...], wanted: str) -> np.ndarray:
    column = _field(cells, *names)
    return column.where(lambda value: code(value) == wanted) if column else np.zeros(len(cells), dtype=bool)


def _numbers(column: Column | None, numerals: Numerals) -> np.ndarray | None:
    return None if column is None else column.spread(numerals.read(column))


def _haul_of_each(cells: pd.DataFrame, hauls: pd.DataFrame) -> np.ndarray:
    """The position in `hauls` of each row's haul, or -1."""
    identity = np.zeros(len(hauls) + len(cells), dtype=np.int64)
    for names in _HAUL:
        sides = [side for table in (hauls, cells) if (side := _field(table, *names))]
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
