"""Ages in years, without those that are not exact: plus groups, and codes for unknown."""

import re

import numpy as np

from sexdyn_core.data import headers
from sexdyn_core.data.column import Column, code
from sexdyn_core.data.dataset import Reading
from sexdyn_core.data.log import Log, name_rows, quoted
from sexdyn_core.data.numerals import Numerals
from sexdyn_core.data.words import AGE_UNIT_WORDS

PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
# 99 is a code for unknown, unless other fish are nearly as old.
UNKNOWN, NEARLY_AS_OLD = 99, 60
_AGE = re.compile(r"(\d[\d.,]*) ?(\+|y|yrs?|years?)", re.IGNORECASE)
_IS_PLUS = {"+", "1", "y", "yes", "true", "plus"}


def unit(header: str, reading: Reading) -> str | None:
    """The unit that the user or the header gives."""
    if (told := reading.answers.get("age_unit")) in PER_YEAR:
        return told
    return next((AGE_UNIT_WORDS[word] for word in headers.words(header) if word in AGE_UNIT_WORDS), None)


def read(
    column: Column, unit: str | None, marks: Column | None, numerals: Numerals, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """The exact ages, and the least age of each fish in a plus group, which `marks` may be a column for."""
    found = [_AGE.fullmatch(text) for text in column.values]
    texts = [age[1] if age else text for age, text in zip(found, column.values, strict=True)]
    values = numerals.read(column, texts) / PER_YEAR[unit or "years"]
    if unit not in (None, "years"):
        log.notes.append(f"The ages in {quoted(column.header)} were converted from {unit} to years.")
    usable = (values >= 0) & (values < 999)
    if not ((values > NEARLY_AS_OLD) & (values != UNKNOWN) & usable).any():
        usable &= values != UNKNOWN
    column.warn_unusable(~usable, "age", "an age", log)
    values = np.where(usable, values, np.nan)

    grouped = marks.where(lambda mark: code(mark) in _IS_PLUS) if marks else np.zeros(len(column.rows), bool)
    plus = np.array([bool(age and age[2] == "+") for age in found], dtype=bool) & usable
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
