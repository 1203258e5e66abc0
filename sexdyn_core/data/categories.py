"""Categorical columns built chunk by chunk, with their values trimmed and their empty cells as NaN.

Making and hashing a Python string for each cell would take most of the reading time. Short cells therefore
arrive as bytes of a fixed width and are compared as 64-bit integers.
"""

import numpy as np
import pandas as pd

_WORD = 8
_WIDEST = 64
_CHUNKS_HELD = 12
# Any odd number with well-mixed bits folds a cell's words into one.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class CutShortError(Exception):
    """Cells could not be told apart at their column's width, and must be read as strings."""


def cell_type(longest: int) -> np.dtype:
    """The type for a column whose longest cell so far has this many bytes, with room for longer ones."""
    width = _WORD * ((longest + longest // 4) // _WORD + 1)
    return np.dtype(f"S{width}" if width <= _WIDEST else object)


class Builder:
    def __init__(self, dtype: np.dtype) -> None:
        self.dtype = dtype
        self.places = {"": -1}
        self._held: list[tuple[np.ndarray, np.ndarray]] = []
        self._pieces: list[np.ndarray] = []

    def add(self, cells: np.ndarray) -> None:
        self._held.append(_factorize(np.ascontiguousarray(cells, dtype=self.dtype)))
        if len(self._held) == _CHUNKS_HELD:
            self._merge()

    def finish(self) -> pd.Categorical:
        if self._held:
            self._merge()
        codes, texts = np.concatenate(self._pieces), pd.Index(list(self.places)[1:], dtype="str")
        self.places, self._pieces = {}, []
        return pd.Categorical.from_codes(codes, texts, validate=False)

    def _merge(self) -> None:
        """Give the held chunks their final codes. Together, so that a value they share is decoded once."""
        shared, values = _factorize(np.concatenate([values for _, values in self._held]))
        texts = map(bytes.decode, values.tolist()) if self.dtype.kind == "S" else values.tolist()
        places = self.places
        final = [places.setdefault(text.strip(), len(places) - 1) for text in texts]
        table = np.array(final, dtype=np.min_scalar_type(-len(places) - 1)).take(shared)
        for codes, own in self._held:
            self._pieces.append(table.take(codes))
            table = table[len(own) :]
        self._held = []


def _factorize(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if cells.dtype.kind != "S":
        return pd.factorize(cells, use_na_sentinel=False)
    first, *others = cells.view(np.uint64).reshape(len(cells), -1).T
    folded = first
    for word in others:
        folded = (folded ^ (folded >> np.uint64(29))) * _MIXER + word
    codes, distinct = pd.factorize(folded, size_hint=1024)
    examples = np.empty(len(distinct), dtype=np.intp)
    examples[codes] = np.arange(len(cells))
    values = cells[examples]
    full = values.view(np.uint8)[cells.itemsize - 1 :: cells.itemsize].any()
    if full or any((word[examples].take(codes) != word).any() for word in others):
        raise CutShortError
    return codes, values
