"""Keeps the rows that the user's filters choose: by values, or by ranges such as 50..70."""

import math
import re
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from sexdyn_core.data.codes import sex_named
from sexdyn_core.data.column import Column, code, fold, is_missing
from sexdyn_core.data.dataset import Doubt, Reading
from sexdyn_core.data.dates import read_dates
from sexdyn_core.data.log import Log, each_quoted, quoted
from sexdyn_core.data.numerals import parse
from sexdyn_core.data.roles import find_header, no_such_column
from sexdyn_core.data.rows import drop
from sexdyn_core.data.sheet import Sheet
from sexdyn_core.errors import InputError
from sexdyn_core.text import listed

RANGE = re.compile(r"\s*(?=.*\d)([^\s.].*?)??\s*\.\.\s*(\S.*?)?\s*")
_HINT = "Use --where HEADER=VALUE,VALUE or --where HEADER=FROM..TO."
# A column's number in each row, as the analyses will see it, and its unit.
Numbers = Callable[[pd.DataFrame, Column], tuple[np.ndarray, str]]


def distinct(sheet: Sheet, header: str, most: int = 200) -> list[str]:
    """The values of a column in order, spelled as `where` and `sex_codes` accept them."""
    found = find_header(sheet.cells, header)
    if found is None:
        raise no_such_column(sheet.cells, header, "where", _HINT)
    return _in_order(Column(sheet.cells[found]))[:most]


def _in_order(column: Column) -> list[str]:
    def place(value: str) -> tuple[float, str]:
        number = parse(value)
        return math.inf if math.isnan(number) else number, value.casefold()

    return sorted({code(value): value for value in reversed(column.values)}.values(), key=place)


def apply(
    cells: pd.DataFrame, roles: Mapping[str, str], reading: Reading, numbers: Numbers, log: Log
) -> pd.DataFrame:
    for name, wanted in reading.where.items():
        column = _column(cells, name, roles, reading)
        spell = _sex_or_code if column.header == roles.get("sex") else code
        present = {"", *map(spell, column.values)}
        ranges = [value for value in wanted if spell(value) not in present and RANGE.fullmatch(value[:100])]
        codes = {spell(value) for value in wanted}
        kept, unit = column.spread([spell(value) in codes for value in column.values], "" in codes), ""
        if ranges:
            is_date = column.header == roles.get("date")
            values, unit = (_days(column, reading), "") if is_date else numbers(cells, column)
            for low, high in (_ends(text, column.header, is_date) for text in ranges):
                kept |= (values >= low) & (values <= high)
        if not kept.any():
            raise _none_kept(column, wanted, is_first=name == next(iter(reading.where)))
        if absent := [value for value in wanted if spell(value) not in present and value not in ranges]:
            problem = f"No row has {listed(each_quoted(absent), 'or')} in {quoted(column.header)}."
            log.doubt(Doubt("filter_unmatched", problem, "Check its spelling."))
        reason = f"{column.header} is not {listed(wanted, 'or')} {unit}".strip()
        kept_values = (_in_words(value) if value in ranges else value or "empty" for value in wanted)
        log.filters.append(f"{column.header} is {listed(kept_values, 'or')} {unit}".strip())
        cells = drop(cells, ~kept, reason, log, warn=False)
    return cells


def _in_words(span: str) -> str:
    low, _, high = (end.strip() for end in span.partition(".."))
    return f"{low} to {high}" if low and high else f"{low} or more" if low else f"{high} or less"


def cut_off(
    cells: pd.DataFrame, roles: Mapping[str, str], reading: Reading, numbers: Numbers
) -> tuple[str, ...]:
    """Which of length and age a filter keeps only up to a value that some fish exceed."""
    found = set()
    for name, kept in reading.where.items():
        header = find_header(cells, name) or roles.get(name.lower())
        role = next((role for role in ("length", "age") if header and roles.get(role) == header), None)
        ranges = [RANGE.fullmatch(value[:100]) for value in kept]
        if role and kept and all(own and own[2] for own in ranges):
            top = max(parse(own[2]) for own in ranges if own)
            found |= {role} if (numbers(cells, Column(cells[header]))[0] > top).any() else set()
    return tuple(role for role in ("length", "age") if role in found)


def _ends(text: str, header: str, is_date: bool) -> tuple[float, float]:
    found = RANGE.fullmatch(text)
    assert found is not None
    low, high = (
        (_day(end) if is_date else parse(end)) if end else beyond
        for end, beyond in zip(found.groups(), (-math.inf, math.inf), strict=True)
    )
    if not low <= high:
        example = "2020-01-01..2020-06-30" if is_date else "50..70"
        raise InputError(
            f"{quoted(text)} is no range of {quoted(header)}. Give the lower end first, as in {example}; "
            "either end may be left out.",
            "where",
            _HINT,
        )
    return low, high


def _day(text: str) -> float:
    is_whole = re.fullmatch(r"\d{4}-\d\d-\d\d", text)
    day = pd.to_datetime(text, errors="coerce") if is_whole else pd.NaT
    return math.nan if pd.isna(day) else float((day - pd.Timestamp(0)).days)


def _days(column: Column, reading: Reading) -> np.ndarray:
    dates = read_dates(column, reading.date_order, Log())["date"]
    return (dates - np.datetime64(0, "D")) / np.timedelta64(1, "D")


def _none_kept(column: Column, wanted: list[str], is_first: bool) -> InputError:
    offer, values = _in_order(column), listed(each_quoted(wanted), "or")
    among = "" if is_first else " among those that the other filters keep"
    fix = f"Choose from {listed(each_quoted(offer), most=30)}." if offer else "The column is empty."
    return InputError(
        f"No row{among} has {values} in {quoted(column.header)}. {fix}", "where", _HINT, offer[:200]
    )


def _sex_or_code(value: str) -> str:
    return (None if is_missing(value) else sex_named(value)) or code(value)


def _column(cells: pd.DataFrame, name: str, roles: Mapping[str, str], reading: Reading) -> Column:
    role = fold(name)
    if header := find_header(cells, name) or roles.get(role):
        return Column(cells[header])
    if role in ("year", "month") and "date" in roles:
        part = read_dates(Column(cells[roles["date"]]), reading.date_order, Log())[role]
        series = pd.Series(pd.Categorical(part), cells.index, name=role)
        return Column(series.cat.rename_categories(lambda number: f"{number:.0f}"))
    raise no_such_column(cells, name, "where", _HINT)
