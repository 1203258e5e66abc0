"""Finds the names of the columns in a grid of cells, in one row or two."""

from collections import Counter

import numpy as np
import pandas as pd

from sexdyn_core.data import headers
from sexdyn_core.data.across import class_named, classes_in, is_run
from sexdyn_core.data.column import is_missing
from sexdyn_core.data.log import quoted
from sexdyn_core.data.sheet import EmptyTable, filled, texts
from sexdyn_core.errors import InputError

_HEAD_ROWS = 100
# Fewer numbers than this, with no name above them, are no sample of fish.
FEWEST_BARE = 10


def find(grid: pd.DataFrame) -> tuple[range, list[str]]:
    """The positions of the header's rows, of which a lone column may have none, and the name of each column."""
    positions = np.flatnonzero(filled(grid))[:_HEAD_ROWS]
    if not len(positions):
        raise EmptyTable("The file is empty. It needs a row of column names, with the data under it.")
    lines = texts(grid, positions)
    if names := _of_lone_column(lines):
        return range(positions[0], positions[0] + bool(names[0])), names
    best, has_values = _best_row([[cell for cell in line if cell] for line in lines])
    found, names = range(positions[best], positions[best] + 1), lines[best]
    for upper in (best - 1, best):
        if 0 <= upper < len(lines) - 2 and positions[upper] + 1 == positions[upper + 1]:
            both = _joined(lines[upper], lines[upper + 1], is_lower_header=upper < best)
            if both and _understood(both) > _understood(names):
                found, names = range(positions[upper], positions[upper] + 2), both
    if has_values and len(found) == 1:
        example = next(cell for cell in names if headers.is_number(cell))
        raise InputError(
            f"Row {grid.index[positions[best]]} holds values such as {quoted(example)} where the "
            "column names should be. Put a row of names, such as year, sex and length, above the data."
        )
    return found, names


def _of_lone_column(lines: list[list[str]]) -> list[str] | None:
    """For one column of nothing but numbers: a year as its name, or else no name."""
    values = [line[0] for line in lines]
    if len(lines) < FEWEST_BARE or any(any(line[1:]) for line in lines) or not headers.is_number(values[0]):
        return None
    years = [(found := class_named(value)) is not None and found.role == "year" for value in values]
    return [values[0] if years[0] and not any(years[1:]) else "", *[""] * (len(lines[0]) - 1)]


def _best_row(rows: list[list[str]]) -> tuple[int, bool]:
    """The row that names the most roles, or else the first full one; and whether it holds values instead."""
    usual = Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]
    scores = [headers.header_score(row) or _wide_score(row, place) for place, row in enumerate(rows)]
    full = [place for place, row in enumerate(rows) if 2 * len(row) > usual or scores[place] > 1]
    best = max(full, key=lambda place: (scores[place], len(rows[place]) * (scores[place] > 0)))
    if scores[best]:
        return _names_above(rows, best), False
    best = next((place for place in full if len(rows[place]) >= usual), best)
    if best > full[0] and any(map(headers.is_number, rows[best])):
        best = full[0]
    return best, 2 * sum(map(headers.is_number, rows[best])) >= len(rows[best])


def _names_above(rows: list[list[str]], best: int) -> int:
    """In a long table, words such as Age and Sex are values, among numbers and under a row of names."""
    if not any(map(headers.is_number, rows[best])) or _wide_score(rows[best], 0):
        return best
    are_names = (len(row) >= len(rows[best]) and not any(map(headers.is_number, row)) for row in rows[:best])
    return next((place for place, is_names in enumerate(are_names) if is_names), best)


def _wide_score(row: list[str], place: int) -> int:
    """1 for a row of classes near the top that data could not be: beside a column's name, or all years."""
    if place > 5:
        return 0
    named = classes_in(row)
    classes = [named[cell] for cell in row if cell in named]
    roles = {meaning.role for cell in row if (meaning := headers.recognise(cell))} - headers.SEX_COUNTS.keys()
    if [found.role for found in classes] == ["year"] and roles & {"length", "age"}:
        return 1
    # Such as Area, 1, 2, 3, 4.
    steps = np.diff([found.number for found in classes])
    is_even = not place and len(row) > len(classes) > 3 and not np.ptp(steps) and row[0] not in named
    are_names = len(classes) == len(row) and all(
        found.role or found.sex or found.is_span for found in classes
    )
    return int(is_run(classes) and (bool(roles) or are_names or is_even))


def _joined(upper: list[str], lower: list[str], is_lower_header: bool) -> list[str] | None:
    """Names from two rows, where a cell of the upper one may span the empty cells to its right."""
    if not is_lower_header and not _numbers_are_classes(upper, lower):
        return None
    names: list[str] = []
    spanning = ""
    for above, below in zip(upper, lower, strict=True):
        meaning = headers.recognise(above)
        is_value = headers.is_number(below) or is_missing(below) or _is_sex(below)
        if not is_lower_header and meaning and below and is_value and meaning.role not in ("count", "length"):
            # A value under a column's name is data, unless the name can stand over a run of classes.
            has_gap = "" in lower[: len(names)] or "" in upper
            if not (has_gap and meaning.role in (*headers.SEX_COUNTS, "age", "year")):
                return None
        spanning = above or spanning
        options = (
            [f"{spanning} {below}".strip(), f"{below} {spanning}".strip(), below, above] if below else [above]
        )
        names.append(next((name for name in options if _meaning(name)), f"{above} {below}".strip()))
    return names


def _numbers_are_classes(upper: list[str], lower: list[str]) -> bool:
    """Whether the numbers in a row rise in even steps under each name that spans them, as data would not."""
    spans: list[list[float]] = []
    for place, (above, below) in enumerate(zip(upper, lower, strict=True)):
        if not place or (above and above != upper[place - 1]):
            spans.append([])
        if headers.is_number(below):
            found = class_named(below)
            spans[-1].append(found.number if found else np.nan)
    steps = [np.diff(span) for span in spans if span]
    return all(
        len(step) and step.min() > 0 and np.ptp(step[:-1] if len(step) > 2 else step) < 1e-9 for step in steps
    )


def _is_sex(cell: str) -> bool:
    meaning = headers.recognise(cell)
    return meaning is not None and meaning.role in headers.SEX_COUNTS


def _meaning(name: str) -> object:
    meaning = headers.recognise(name)
    return class_named(name) or (meaning and meaning.role)


def _understood(names: list[str]) -> int:
    """How many different things the names say. Classes count only as a run, and once more if they are named."""
    classes = [found for name in names if (found := class_named(name))]
    roles = {meaning.role for name in names if not class_named(name) and (meaning := headers.recognise(name))}
    return len(roles) + is_run(classes) * (len(set(classes)) + all(found.role for found in classes))
