"""A column as its distinct values, so that each is converted once however many rows hold it."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core.data.dataset import Doubt
from sexdyn_core.data.log import Log, name_rows, quoted
from sexdyn_core.text import counted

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
    seen[codes.astype(np.intp, copy=False)] = True
    return seen[:-1]


class Column:
    """One categorical column of a sheet. `values` are the distinct texts in the rows given."""

    def __init__(self, cells: pd.Series) -> None:
        self.header = str(cells.name)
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
            problem = (
                f"{counted(bad.sum(), 'value')} in {quoted(self.header)} cannot be {what}, such as "
                f"{self.first(bad)[1]}: taken as missing ({name_rows(self.rows[bad])})."
            )
            share = bad.sum() / self.where(lambda value: not is_missing(value)).sum()
            log.doubt(Doubt(f"unusable_{role}", problem, about=_BEARS_ON.get(role, (role,))), share)
