"""Numbers as people write them, with either decimal mark and with thousands marks."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from sexdyn_core.data.column import Column, is_missing
from sexdyn_core.data.dataset import Notation
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.errors import InputError

_OTHER = {".": ",", ",": "."}
_ORDINARY = re.compile(r"\d{1,15}(\.\d{1,20})?", re.ASCII)
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,'’\s])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d*)?")
# A little over one, or over a thousand?
_IN_DOUBT = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
# The minus sign, and the full-width forms of East Asian keyboards.
_TO_ASCII = {ord("−"): ord("-")} | {wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)}
_LONGEST = 40
_EVIDENCE = 500


def parse(text: str, decimal: str = ".") -> float:
    """NaN for what is missing or is no number. `decimal` matters only where the text leaves a doubt."""
    if decimal == "." and _ORDINARY.fullmatch(text):
        return float(text)
    text = (text if text.isascii() else text.translate(_TO_ASCII)).removeprefix("'")
    if len(text) > _LONGEST or (text.startswith("-") and is_missing(text)):
        return math.nan
    if _PLAIN.fullmatch(text):
        if _OTHER[decimal] in text and _IN_DOUBT.fullmatch(text):
            text = text.replace(_OTHER[decimal], "")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped["mark"], "")
    else:
        return math.nan
    number = float(text.replace(",", "."))
    return number if abs(number) < 1e100 else math.nan


def _marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these texts prove."""
    marks = set()
    for text in texts:
        if len(text) > _LONGEST or _IN_DOUBT.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            marks.add(_OTHER.get(grouped["mark"], ""))
            text = text.replace(grouped["mark"], "")
        if _PLAIN.fullmatch(text):
            marks.update(mark for mark in _OTHER if mark in text)
    return marks - {""}


def numbers_in(cells: pd.Series) -> np.ndarray:
    """Each cell as a number or NaN, to judge a column by. `Numerals` reads one for use, and may ask."""
    column = Column(cells)
    decimal = "."
    if doubt := next(filter(None, map(_IN_DOUBT.fullmatch, column.values)), None):
        decimal = min(_marks_shown(column.values), default=_OTHER[doubt[1]])
    return column.spread([parse(value, decimal) for value in column.values])


class Numerals:
    """Reads the numbers of one sheet, whose other columns can settle what a column leaves in doubt."""

    def __init__(self, cells: pd.DataFrame, notation: Notation, log: Log) -> None:
        self._cells, self._notation, self._log = cells, notation, log

    def read(self, column: Column, texts: Sequence[str] | None = None, *, counts: bool = False) -> np.ndarray:
        """A number for each of the column's values, or for `texts` that were cut from them."""
        texts = column.values if texts is None else texts
        doubts = {doubt[1]: text for text in texts if (doubt := _IN_DOUBT.fullmatch(text))}
        decimals = {text[-4]: self._decimal(column, texts, text, counts) for text in doubts.values()}
        return np.array([parse(text, decimals.get(text[-4:-3], ".")) for text in texts], dtype=float)

    def strict(
        self, column: Column, what: str, allowed: Callable[[np.ndarray], np.ndarray], counts: bool
    ) -> np.ndarray:
        """A number for each row, or a refusal of the first cell that is neither `allowed` nor missing."""
        numbers = self.read(column, counts=counts)
        present = np.array([not is_missing(value) for value in column.values], dtype=bool)
        bad = present & ~allowed(numbers)
        if bad.any():
            row, value = column.first(column.spread(bad, False))
            raise InputError(
                f"Row {row} has {value} in {quoted(column.header)}, which is not {what}. "
                "Correct it, or leave the cell empty if it is unknown."
            )
        return column.spread(numbers)

    def _decimal(self, column: Column, texts: Sequence[str], example: str, counts: bool) -> str:
        mark, notation = example[-4], self._notation
        if notation.typed and mark == ".":
            return mark
        if notation.decimal:
            return notation.decimal
        shown = _marks_shown({*texts, *column.whole_file})
        # A column that writes 1500 has no thousands marks.
        if not shown and not counts and any(text.isdigit() and len(text) > 3 for text in texts):
            return mark
        shown = shown or self._marks_elsewhere()
        if len(shown) == 1:
            return shown.pop()
        if not counts and mark == "." and notation.delimiter == ",":
            return mark
        # Counts are whole, unless the mark is the one that such a file would use for decimals.
        if counts and not shown and (mark == ".") == (notation.delimiter == ";"):
            self._log.notes.append(
                f"In {quoted(column.header)}, {example} was read as {parse(example, _OTHER[mark]):.0f} fish."
            )
            return _OTHER[mark]
        row, value = column.first(column.where(lambda value: example in value))
        raise InputError(
            f"Row {row} has {value} in {quoted(column.header)}, which could be {parse(example, mark):g} or "
            f"{parse(example, _OTHER[mark]):.0f}. Say whether the decimal mark is a point or a comma.",
            "decimal",
            "Use --decimal . or --decimal ,",
            (".", ","),
        )

    def _marks_elsewhere(self) -> set[str]:
        marks = set()
        for _, cells in self._cells.items():
            texts = [text for text in cells.array.categories[:_EVIDENCE].tolist() if not is_missing(text)]
            # Codes such as 27.4 among 27.4.a prove nothing.
            if sum(math.isnan(parse(text)) for text in texts) <= len(texts) / 10:
                # In a workbook, a cell stored as a number says nothing of those typed as text.
                marks |= _marks_shown(text for text in texts if self._notation.delimiter or "," in text)
        return marks
