"""Ages in years, without those that are not exact: plus groups, and codes for unknown."""

import re

import numpy as np

from sexdyn_core.data import headers, labels
from sexdyn_core.data.column import Column, code
from sexdyn_core.data.dataset import Reading
from sexdyn_core.data.log import Log, name_rows, quoted
from sexdyn_core.data.numerals import Numerals

PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
# 99 is a code for unknown, unless other fish are nearly as old.
UNKNOWN, NEARLY_AS_OLD = 99, 60
_WORDS = re.compile(r"^(age|edad)[ _.-]?|(?<=[\d+]) ?(y|yrs?|years?|-?group)\b", re.IGNORECASE)
_ROMAN = {
    name: str(age)
    for age, name in enumerate(
        ["O", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII", "XIV", "XV"]
    )
}
_IS_PLUS = {"+", "1", "y", "yes", "true", "plus"}


def unit(header: str, reading: Reading) -> str | None:
    """The unit that the user or the header gives."""
    if (told := reading.answers.get("age_unit")) in PER_YEAR:
        return told
    return headers.age_unit(header)


def in_figures(texts: list[str]) -> list[str]:
    """Age groups are often written I, II, III."""
    if not {"II", "III"} <= set(texts):
        return texts
    return [re.sub("^[OIVX]+", lambda found: _ROMAN.get(found[0], ""), text) for text in texts]


def numbers(column: Column, numerals: Numerals) -> tuple[np.ndarray, np.ndarray]:
    """For each of the column's values: its number, and whether it is marked as "or older"."""
    texts = in_figures([_WORDS.sub("", text[:60]) for text in column.values])
    values = numerals.read(column, texts)
    plus = np.zeros(len(texts), dtype=bool)
    for place in np.flatnonzero(np.isnan(values)).tolist():
        if (label := labels.read(texts[place])) and not label.upper:
            least = numerals.read(column, [label.lower])[0]
            # After an age of 10, >10 starts at 11.
            values[place], plus[place] = least + (label.excludes_its_end and least in values), True
        elif labels.is_plus_group(column.values[place]) and np.isfinite(values).any():
            values[place], plus[place] = np.nanmax(np.where(plus | (values >= UNKNOWN), 0, values)) + 1, True
    return values, plus


def read(
    column: Column, unit: str | None, marks: Column | None, numerals: Numerals, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """The exact ages, and the least age of each fish in a plus group, which `marks` may be a column for."""
    values, plus = numbers(column, numerals)
    values /= PER_YEAR[unit or "years"]
    if unit not in (None, "years"):
        log.notes.append(f"The ages in {quoted(column.header)} were converted from {unit} to years.")
    usable = (values >= 0) & (values < 999)
    if not ((values > NEARLY_AS_OLD) & (values != UNKNOWN) & usable).any():
        usable &= values != UNKNOWN
    column.warn_unusable(~usable, "age", "an age", log)
    values = np.where(usable, values, np.nan)

    grouped = marks.where(lambda mark: code(mark) in _IS_PLUS) if marks else np.zeros(len(column.rows), bool)
    plus &= usable
    # On the oldest age alone a plus means "or older". On the others too, as in 0+ and 1+, it is just the age.
    if plus.any() and values[plus].min() == np.nanmax(values) > np.nanmin(values):
        grouped |= column.spread(plus, False)
    elif plus.any():
        log.warnings.append(
            f"Ages such as {quoted(column.values[int(plus.argmax())])} were read without their plus sign."
        )
    ages = column.spread(values)
    if (grouped := grouped & ~np.isnan(ages)).any():
        log.warnings.append(
            f"Fish of the plus group “{np.min(ages[grouped]):g}+” have no exact age, so theirs is taken as missing "
            f"({name_rows(column.rows[grouped])}). The oldest age that is left understates the life span."
        )
    return np.where(grouped, np.nan, ages), np.where(grouped, ages, np.nan)
