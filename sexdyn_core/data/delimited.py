"""Delimited text, parsed into a grid of categorical text that is indexed by row number."""

import csv
import io
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core.data import limits
from sexdyn_core.data.categories import Builder, CutShortError, cell_type
from sexdyn_core.data.decoding import NOT_A_TABLE
from sexdyn_core.data.headers import header_score
from sexdyn_core.errors import InputError

# In order of preference: a comma is the likeliest to be part of a value.
DELIMITERS = ("\t", ";", "|", ",")
HEAD_ROWS = 200
_HEAD_BYTES = 120_000
_CHUNK_CELLS = 500_000
_CHUNK_ROWS = 2_000


def head(content: bytes, delimiter: str) -> list[list[str]]:
    text = io.StringIO(content[:_HEAD_BYTES].decode(errors="ignore"), newline="")
    if delimiter == " ":
        text = io.StringIO("\n".join(line.strip() for line in text))
    return list(islice(csv.reader(text, delimiter=delimiter, skipinitialspace=True), HEAD_ROWS))


def find_delimiter(content: bytes) -> str:
    """The delimiter that gives the most known headers, and then the most rows of one width."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [row for row in head(content, delimiter) if row]
        if not rows:
            return 0, 0
        width, alike = Counter(map(len, rows)).most_common(1)[0]
        known = max(header_score(row) if len(row) > 1 else 0 for row in rows[:40])
        # In a file of one column, commas are decimal commas.
        if len(rows[0]) == 1 and header_score(rows[0]) > known:
            return 0, 0
        return known, alike if width > 1 else 0

    merits = {delimiter: merit(delimiter) for delimiter in DELIMITERS}
    best = max(merits, key=merits.__getitem__)
    return " " if merits[best] == (0, 0) and merit(" ")[0] > 1 else best


def parse(content: bytes, delimiter: str) -> pd.DataFrame:
    rows = head(content, delimiter)
    width = max(map(len, rows), default=1)
    limits.check_shape(0, width)
    longest = [max(len(cell.encode()) for cell in cells) for cells in zip_longest(*rows, fillvalue="")]
    roomier = (dict(enumerate(cell_type(size + spare) for size in [*longest, 0])) for spare in (0, 16, 100))
    types = next(roomier)
    _check_line_lengths(content, delimiter)
    while True:
        try:
            return _parse(content, delimiter, width, types)
        except CutShortError:
            # A little more room is usually enough, and is much quicker than strings.
            types = next(roomier)
        except pd.errors.ParserError as error:
            if wider := re.search(r"saw (\d+)", str(error)):
                width = max(int(wider[1]), min(2 * width, limits.MAX_COLUMNS))
                limits.check_shape(0, width)
            elif unclosed := re.search(r"inside string starting at row (\d+)", str(error)):
                raise _open_quote(int(unclosed[1])) from error
            else:
                raise InputError(NOT_A_TABLE) from error


def _parse(content: bytes, delimiter: str, width: int, types: dict[int, np.dtype]) -> pd.DataFrame:
    # pandas takes the width from the first line. It does not check the first line of a later chunk against
    # that width, so a spare column catches what would be cut off there.
    ruler = delimiter.join(map(str, range(width + 1))).encode() + b"\n"
    columns = [Builder(types.get(place, np.dtype(object))) for place in range(width + 1)]
    rows = 0
    with (
        pd.read_csv(
            io.BufferedReader(_Joined(ruler, content)),
            sep=r"\s+" if delimiter == " " else delimiter,
            # With "category", pandas would turn the code 74E9 into a number.
            dtype={str(place): column.dtype for place, column in enumerate(columns)},
            na_filter=False,
            index_col=False,
            skip_blank_lines=False,
            # This slows pandas down, and matters only where a space comes before a quotation mark.
            skipinitialspace=b'"' in content and b' "' in content,
            low_memory=False,
            chunksize=max(_CHUNK_CELLS // (width + 1), _CHUNK_ROWS),
        ) as reader,
        ThreadPoolExecutor(1) as parser,
    ):
        # The next chunk is parsed while this one is coded.
        coming = parser.submit(next, reader, None)
        while (chunk := coming.result()) is not None and len(chunk):
            coming = parser.submit(next, reader, None)
            rows += len(chunk)
            limits.check_shape(rows, width, spare_rows=HEAD_ROWS)
            for column, (_, cells) in zip(columns, chunk.items(), strict=True):
                column.add(cells.to_numpy())
            limits.check_distinct(sum(len(column.places) for column in columns))
    if not rows:
        return pd.DataFrame()
    grid = pd.DataFrame(dict(enumerate(column.finish() for column in columns)), copy=False)
    grid.index = pd.RangeIndex(1, rows + 1)
    if delimiter != " " and b'"' in content:
        _check_quotes(grid, delimiter, width)
    return grid


class _Joined(io.RawIOBase):
    """Two byte strings as one stream, without a copy of either."""

    def __init__(self, first: bytes, second: bytes) -> None:
        self._streams = io.BytesIO(first), io.BytesIO(second)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._streams[0].readinto(buffer) or self._streams[1].readinto(buffer)


def _check_line_lengths(content: bytes, delimiter: str) -> None:
    """Refuse an endless line before pandas has stored each of its cells."""
    for start in range(0, len(content) - limits.MEGABYTE, limits.MEGABYTE):
        span = start, start + limits.MEGABYTE
        if content.find(b"\n", *span) < 0 and content.find(b"\r", *span) < 0:
            limits.check_shape(0, content.count(delimiter.encode(), *span))
            raise limits.too_large("has a line of over a million characters")


def _check_quotes(grid: pd.DataFrame, delimiter: str, width: int) -> None:
    """Two stray quotation marks turn the rows between them into one cell."""
    for _, cells in grid.items():
        for text in cells.array.categories.tolist():
            if ("\n" in text or "\r" in text) and text.count(delimiter) >= max(width - 1, 1):
                raise _open_quote(int((cells == text).idxmax()))


def _open_quote(row: int) -> InputError:
    return InputError(f"Row {row} opens a quotation mark that it does not close. Remove or close the mark.")
