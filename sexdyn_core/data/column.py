"""A column as its distinct values, so that each is converted once however many rows hold it."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core.data.dataset import Doubt
from sexdyn_core.data.log import Log, name_rows, quoted
from sexdyn_core.text import counted, percent

MISSING = {
    "", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "nat", "null", "none", "nd", "n.d.", "n/d", "nr",
    "missing", "unknown", "not recorded", "no data", "(blank)", "#n/a", "#na", "#nv", "k.a.", "\\n",
    ".", "..", "...", "-", "--", "---", "–", "—", "?", "*",
}  # fmt: skip
_BEARS_ON = {"date": ("date", "year", "month")}
_SENTINEL = re.compile(r"-9{1,5}([.,]0*)?")
_WHOLE = re.compile(r"([+-]?)0*(\d{1,30})([.,]0{1,2}|[.,]0{4,})?")
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "ð": "d", "þ": "th", "−": "-"})


def fold(text: str) -> str:
    """Text without its letter case, accents or odd spaces."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
        text = "".join(part for part in parts if not unicodedata.combining(part))
    return " ".join(text.lower().split())


def code(text: str) -> str:
    """The spelling under which values are compared: 2014 is 2014.0, and f is F, but Å is not A."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().replace("−", "-").split())
    whole = _WHOLE.fullmatch(text)
    return whole[1] + whole[2] if whole else text


def is_missing(text: str) -> bool:
    text = text.lower().replace("−", "-")
    return text in MISSING or _SENTINEL.fullmatch(text) is not None


def used(codes: np.ndarray, size: int) -> np.ndarray:
    """Which of `size` categories occur in `codes`, where -1 is an empty cell."""
    seen = np.zeros(size + 1, dtype=bool)
    # In a long column of few values, a thin sample usually shows them all.
    seen[codes[::97]] = True
    if not seen[:-1].all():
        seen[codes.astype(np.intp, copy=False)] = True
    return seen[:-1]


class Column:
    """One categorical column of a sheet. `values` are the distinct texts in the rows given.

    Args:
        fish: How many fish each row stands for, where that is not one.
    """

    def __init__(self, cells: pd.Series, fish: np.ndarray | None = None) -> None:
        self.header, self._fish = str(cells.name), fish
        self.rows = cells.index.to_numpy()
        # Rows that were filtered away still show how the file writes its numbers and dates.
        self.whole_file: list[str] = cells.array.categories.tolist()
        self._codes = cells.array.codes.astype(np.intp)
        self._used = np.flatnonzero(used(self._codes, len(self.whole_file)))
        self.values = [self.whole_file[index] for index in self._used.tolist()]

    def spread(self, converted: Sequence[Any] | np.ndarray, empty: Any = np.nan) -> np.ndarray:
        """One item for each row, from one for each of `values`. `empty` sets the type and fills the gaps."""
        table = np.full(len(self.whole_file) + 1, empty)
        table[self._used] = converted
        return table.take(self._codes)

    def where(self, test: Callable[[str], object], empty: bool = False) -> np.ndarray:
        return self.spread([bool(test(value)) for value in self.values], empty)

    def text(
        self, converted: Sequence[str | None], empty: str | None = None
    ) -> pd.api.extensions.ExtensionArray:
        places = self.spread(np.arange(len(converted)), len(converted))
        return pd.array([*converted, empty], dtype="str").take(places)

    def present(self) -> list[str]:
        return [value for value in self.values if not is_missing(value)]

    def first(self, chosen: np.ndarray) -> tuple[int, str]:
        """The row number and the quoted text of the first chosen cell."""
        position = int(chosen.argmax())
        return int(self.rows[position]), quoted(self.whole_file[self._codes[position]])

    def warn_unusable(self, unusable: Sequence[bool] | np.ndarray, role: str, what: str, log: Log) -> None:
        """Count the cells that hold something, but not `what`. `unusable` follows `values`."""
        bad = (
            self.spread(unusable, False) & ~self.where(is_missing) if np.any(unusable) else np.zeros(0, bool)
        )
        if bad.any():
            is_filled = self.where(lambda value: not is_missing(value))
            share, of_fish = bad.sum() / is_filled.sum(), ""
            # One row of a table of classes may hold most of the fish.
            if self._fish is not None and (lost := self._fish[bad].sum()):
                share = lost / self._fish[is_filled].sum()
                of_fish = f", for {percent(share)} of the fish"
            problem = (
                f"{counted(bad.sum(), 'value')} in {quoted(self.header)} cannot be {what}, such as "
                f"{self.first(bad)[1]}: taken as missing{of_fish} ({name_rows(self.rows[bad])})."
            )
            log.doubt(Doubt(f"unusable_{role}", problem, about=_BEARS_ON.get(role, (role,))), share)


def combinations(cells: pd.DataFrame, headers: Sequence[str]) -> np.ndarray:
    """A number for each row's combination of these columns, counted from 0 as they first occur."""
    found, size = np.zeros(len(cells), dtype=np.int64), 1
    for header in headers:
        values = cells[header].array
        if size * (len(values.categories) + 1) > 2**62:
            found, size = pd.factorize(found)[0], len(cells)
        found = found * (len(values.categories) + 1) + values.codes + 1
        size *= len(values.categories) + 1
    return pd.factorize(found)[0]


def joined(
    cells: pd.DataFrame, headers: Sequence[str], needs_first: bool = False, between: str = " "
) -> pd.Categorical:
    """Several columns as one, without their missing values. With `needs_first`, missing where the first is."""
    numbers = combinations(cells, headers)
    examples = np.empty(numbers.max(initial=-1) + 1, dtype=np.intp)
    examples[numbers] = np.arange(len(numbers))
    parts = []
    for values in (cells[header].array for header in headers):
        spelled = np.array(
            [*("" if is_missing(text) else text for text in values.categories.tolist()), ""], object
        )
        parts.append(spelled[values.codes[examples]].tolist())
    names = [
        None if needs_first and not row[0] else between.join(filter(None, row)) or None
        for row in zip(*parts, strict=True)
    ]
    return _from_distinct(names, numbers)


def renamed(values: pd.Categorical, rename: Callable[[str], str | None]) -> pd.Categorical:
    return _from_distinct([*map(rename, values.categories.tolist()), None], values.codes)


def categorical(numbers: np.ndarray, spell: Callable[[float], str]) -> pd.Categorical:
    places, distinct = pd.factorize(numbers)
    return _from_distinct([*map(spell, distinct.tolist()), None], places)


def _from_distinct(texts: Sequence[str | None], places: np.ndarray) -> pd.Categorical:
    codes, names = pd.factorize(np.array(texts, dtype=object))
    return pd.Categorical.from_codes(codes[places], pd.Index(names, dtype="str"), validate=False)


def stacked(parts: Sequence[pd.Categorical]) -> pd.Categorical:
    """Columns end to end."""
    if len(parts) == 1:
        return parts[0]
    return pd.api.types.union_categoricals(
        [part.set_categories(part.categories.astype("str")) for part in parts]
    )
