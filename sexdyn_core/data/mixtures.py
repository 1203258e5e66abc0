"""Columns that mix two kinds of value, which must never be pooled in silence."""

import re

import numpy as np
import pandas as pd

from sexdyn_core.data import headers
from sexdyn_core.data.column import Column, code, is_missing
from sexdyn_core.data.dataset import Answer, Doubt
from sexdyn_core.data.log import Log, name_rows, quoted
from sexdyn_core.text import counted, listed

_TYPE_HEADER = re.compile(
    r"(len|length|lngt|size|meas|measure|measurement)(meas|measure|measurement)?(type|method|kind)"
)
_TYPE_WORDS = {"total": "Total length", "fork": "Fork length", "standard": "Standard length"}
MOST_TYPES = 12
# A weight this many times above or below the usual at its length is in another unit: a pound has 454 g.
FAR_OFF = 100


def find_length_types(cells: pd.DataFrame, free: list[str]) -> Column | None:
    """A column that says what kind of length each row has: by its name, or by values such as TL and SL."""
    for header in free:
        values = cells[header].array.categories
        if 0 < len(values) <= MOST_TYPES:
            kinds = [_kind(value) for value in values if not is_missing(value)]
            is_named = _TYPE_HEADER.fullmatch(headers.key(header))
            if is_named or (len(set(kinds)) > 1 and all(kind in headers.LENGTH_KINDS for kind in kinds)):
                return Column(cells[header])
    return None


def _kind(value: str) -> str:
    name = _TYPE_WORDS.get(headers.key(value)) or headers.length_name(value)
    return code(value) if name == "Length" else name


def one_length_type(lengths: np.ndarray, types: Column, log: Log) -> np.ndarray:
    """The lengths of the commonest kind, or total lengths if a third are. The others become missing."""
    kinds = {value: _kind(value) for value in types.present()}
    fish = {
        kind: int((types.where(lambda value, kind=kind: kinds.get(value) == kind) & ~np.isnan(lengths)).sum())  # type: ignore[misc]
        for kind in dict.fromkeys(kinds.values())
    }
    if sum(map(bool, fish.values())) < 2:
        return lengths
    kept = max(fish, key=lambda kind: fish[kind] * (2 if kind == "Total length" else 1))
    others = types.where(lambda value: kinds.get(value, kept) != kept) & ~np.isnan(lengths)
    spellings = {kind: [value for value in kinds if kinds[value] == kind] for kind in fish}
    log.doubt(
        Doubt(
            "mixed_length_types",
            f"{quoted(types.header)} shows lengths of several types ({listed(kinds)}). Only those of "
            f"{quoted(spellings[kept][0])} are used; the others are taken as missing "
            f"({name_rows(types.rows[others])}).",
            "Choose a type, or convert them all to one.",
            about=("length",),
            answers=tuple(
                Answer(f"Keep only {quoted(values[0])}", {"where": {types.header: values}})
                for values in spellings.values()
            ),
        )
    )
    return np.where(others, np.nan, lengths)


def one_weight_unit(weights: np.ndarray, lengths: np.ndarray, column: Column, log: Log) -> np.ndarray:
    """Weights that are hundreds of times off for their length become missing."""
    condition = weights / (lengths * lengths * lengths)
    known = condition[~np.isnan(condition)]
    if len(known) < 4:
        return weights
    usual = np.quantile(known[:: 1 + len(known) // 5000], 0.5, method="higher")
    odd = (condition > FAR_OFF * usual) | (condition < usual / FAR_OFF)
    if odd.any():
        problem = (
            f"{counted(odd.sum(), 'weight')} in {quoted(column.header)} cannot go with the lengths, and may be in "
            f"another unit, such as kg among g: taken as missing ({name_rows(column.rows[odd])})."
        )
        log.doubt(
            Doubt("weight_in_two_units", problem, "Convert them to use them.", ("weight",)),
            odd.sum() / len(known),
        )
    return np.where(odd, np.nan, weights)
