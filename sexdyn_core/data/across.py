"""Headers that are values: a year, a length class or an age, perhaps with a sex, as in 2001, 10-14 or F20."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from sexdyn_core.data.column import fold
from sexdyn_core.data.words import HEADERS, SEX_WORDS

YEARS = (1800, 2200)
_NUMBER = r"\d+(?:[.,]\d+)?"
_CLASS = re.compile(rf"[<>≤≥]?=?\s*({_NUMBER})(?:\s*(?:[-–—_]|to)\s*({_NUMBER}))?\s*\+?")
_SEXES = {**SEX_WORDS, "f": "female", "m": "male", "u": "unsexed"}
_ROLES = {
    **{word: role for role in ("year", "age", "length") for word in HEADERS[role].split()},
    **{"l": "length", "a": "age", "y": "year", "cm": "length", "mm": "length"},
}
# R puts an X before a header that starts with a digit.
_IDLE = {"x", "n", "no", "number", "count", "class", "bin", "of", "fish"}


@dataclass(frozen=True)
class Class:
    # As a cell would have it, and the number that it starts at.
    text: str
    number: float
    is_span: bool
    # Each is empty unless the header says.
    role: str
    sex: str
    unit: str


@lru_cache(maxsize=4096)
def class_named(header: str) -> Class | None:
    # A repeated header carries a number.
    text = fold(re.sub(r" \(\d+\)$", "", header[:60]))
    found = list(_CLASS.finditer(text))
    if len(found) != 1:
        return None
    (span,) = found
    words = re.findall(r"[^\W\d_]+|[♀♂%/:]", f"{text[: span.start()]} {text[span.end() :]}")
    if not all(word in _SEXES or word in _ROLES or word in _IDLE for word in words):
        return None
    number = float(span[1].replace(",", "."))
    role = next((_ROLES[word] for word in words if word in _ROLES), "")
    if YEARS[0] <= number <= YEARS[1] and number.is_integer():
        role = role or "year"
    elif role == "year":
        return None
    return Class(
        text=f"{span[1]}-{span[2]}" if span[2] else span[0].replace(" ", ""),
        number=number,
        is_span=bool(span[2]),
        role=role,
        sex=next((_SEXES[word] for word in words if word in _SEXES), ""),
        unit=next((word for word in words if word in ("mm", "cm")), ""),
    )


def is_run(classes: list[Class]) -> bool:
    """Whether these could be the columns of a wide table: enough of them, and in order."""
    sexes = {found.sex for found in classes} - {""}
    are_years = all(found.role == "year" for found in classes)
    # M1, M2, M3 alone are likelier months or mortalities than males.
    if len(classes) < (2 if are_years else 3) or len(sexes) == 1:
        return False
    for sex in {found.sex for found in classes}:
        steps = [b - a for a, b in pairwise(found.number for found in classes if found.sex == sex)]
        rises, falls = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
        # The classes may start again once, and years may run backwards.
        if steps and not (falls <= len(steps) // 4 < rises or (are_years and falls == len(steps))):
            return False
    return True
