"""Headers that are values: a year, a length class or an age, perhaps with a sex, as in 2001, 10-14 or F20."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from sexdyn_core.data import labels
from sexdyn_core.data.column import fold
from sexdyn_core.data.numerals import parse
from sexdyn_core.data.plausible import YEARS
from sexdyn_core.data.words import AGE_UNIT_WORDS, CATCH_WORDS, HEADERS, SEX_WORDS

_NUMBER = r"\d+(?:[.,]\d+)?"
_CLASS = re.compile(
    r"[\[(][^\[(]*[,;][^\[(]*[\])]|"
    rf"[<>≤≥]?=?\s*{_NUMBER}(?:\s*(?:[-–—_/]|to)\s*<?\s*{_NUMBER})?\s*(?:\+|_?plus|(?:and|or) \w+)?"
)
_UNIT = re.compile(r"(?<![a-z]) ?(mm|cm)\b")
_SPLIT_YEAR = re.compile(r"(19|20)\d\d[-/–_]\d+")
_SEXES = {**SEX_WORDS, "f": "female", "m": "male", "u": "unsexed"}
_ROLES = {
    **{word: role for role in ("year", "age", "length") for word in HEADERS[role].split()},
    **{"l": "length", "a": "age", "y": "year", "cm": "length", "mm": "length"},
}
# R puts an X before a header that starts with a digit.
_IDLE = {"x", "n", "no", "number", "count", "class", "group", "bin", "of", "at", "fish", "freq", "prop"}
_IDLE |= set(CATCH_WORDS.split())
# A year of two digits from this one on is of the 1900s.
PIVOT = 50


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
    if re.fullmatch(r"\d(\.\d+)?e[+-]?\d\d?", text):
        text = f"{float(text):g}"
    bare = _UNIT.sub("", text)
    if (label := labels.read(bare)) and not _SPLIT_YEAR.match(bare):
        unit = "".join(_UNIT.findall(text)[:1])
        return _class(bare, label, "length" if unit else "", "", unit)
    found = list(_CLASS.finditer(text))
    if len(found) != 1 or not (first := re.search(_NUMBER, found[0][0])):
        return None
    (span,) = found
    before, after = (
        re.findall(r"[^\W\d_]+|[♀♂%/:]", part) for part in (text[: span.start()], text[span.end() :])
    )
    words, written = [*before, *after], span[0].strip().replace("_plus", "+")
    if not all(word in _SEXES or word in _ROLES or word in _IDLE for word in words):
        return None
    label = labels.read(written)
    is_split_year = _SPLIT_YEAR.fullmatch(written)
    if not (label or is_split_year or written == first[0]):
        return None
    number = parse(first[0], ",")
    role = next((_ROLES[word] for word in words if word in _ROLES), "")
    if YEARS[0] <= number <= YEARS[1] and number.is_integer():
        role = role or "year"
    elif any(AGE_UNIT_WORDS.get(word) == "years" for word in after):
        role = "age"
    elif is_split_year or (role == "year" and not re.fullmatch(r"\d\d?", written)):
        return None
    sex = next((_SEXES[word] for word in words if word in _SEXES), "")
    unit = next((word for word in words if word in ("mm", "cm")), "")
    return (
        _class(written, label, role, sex, unit) if label else Class(written, number, False, role, sex, unit)
    )


def _class(text: str, label: labels.Label, role: str, sex: str, unit: str) -> Class:
    # An open first class lies before the class that starts at its end.
    start = parse(label.lower, ",") if label.lower else parse(label.upper, ",") - 1e-9
    return Class(text, start, not label.is_open, role, sex, unit)


def classes_in(names: Iterable[str]) -> dict[str, Class]:
    """By header. Years that are all of two digits, as in year98, year99, year00, get their centuries."""
    found: dict[str, Class] = {}
    for name in names:
        if named := class_named(name):
            found[name] = named
        elif found and labels.is_plus_group(name) and (last := [*found.values()][-1]).role in ("", "age"):
            found[name] = replace(last, text=f"{last.number + 1:g}+", number=last.number + 1)
    years = {name: named for name, named in found.items() if named.role == "year"}
    if all(len(named.text) == 2 for named in years.values()):
        for name, named in years.items():
            year = named.number + (1900 if named.number >= PIVOT else 2000)
            found[name] = replace(named, text=f"{year:.0f}", number=year)
    return found


def is_run(classes: list[Class]) -> bool:
    """Whether these could be the columns of a wide table: enough of them, and in order."""
    sexes = {found.sex for found in classes} - {""}
    are_years = all(found.role == "year" for found in classes)
    # M1, M2, M3 alone are likelier months or mortalities than males.
    if len(classes) < (2 if are_years else 3) or len(sexes) == 1:
        return False
    # Ages that say what they are may come in any order.
    if all(found.role == "age" for found in classes) and len(set(classes)) == len(classes):
        return True
    for sex in {found.sex for found in classes}:
        steps = [b - a for a, b in pairwise(found.number for found in classes if found.sex == sex)]
        rises, falls = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
        # The classes may start again once, and years may run backwards.
        if steps and not (falls <= len(steps) // 4 < rises or (are_years and falls == len(steps))):
            return False
    return True
