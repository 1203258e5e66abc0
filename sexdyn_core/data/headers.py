"""What a header says: its role and its unit."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache

from sexdyn_core.data.column import fold
from sexdyn_core.data.dataset import KILOGRAMS, MILLIMETRES
from sexdyn_core.data.words import HEADERS, LENGTHS, UNIT_WORDS

SEX_COUNTS = {
    "females": "female",
    "males": "male",
    "unsexed": "unsexed",
    "immature": "immature",
    "transitional": "transitional",
}
_NAMES = {
    name.replace("_", ""): (role, rank)
    for role, names in HEADERS.items()
    for rank, name in enumerate(names.split())
}
_LENGTH_NAMES = {name: label for label, names in LENGTHS.items() for name in names.split()}
_COUNT_WORDS = {"n", "no", "nr", "nb", "of", "de", "total", "catch", *HEADERS["count"].split()}
# How many make a year.
AGE_UNITS = {"months": 12.0, "mo": 12.0, "weeks": 365.25 / 7, "days": 365.25, "d": 365.25}
_AGE_WORDS = {"in", "y", "yr", "yrs", "year", "years", "ans", "anos", "jahre", "ar", *AGE_UNITS}
_UNITS = {"length": MILLIMETRES, "size_limit": MILLIMETRES, "weight": KILOGRAMS}
_GLUED_UNIT = re.compile(r"(.+?)(mm|cm|kg|lbs?|g)")
_NUMBER = re.compile(r"[-+−]?\d[\d.,/: -]*")
_LONGEST = 100


@dataclass(frozen=True)
class Meaning:
    role: str
    # Of two headers for one role, the lower rank is the better.
    rank: int
    name: str


def words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:_LONGEST])
    return re.findall(r"[^\W_]+|[♀♂%]", fold(spaced))


def key(header: str) -> str:
    """The spelling under which headers are compared."""
    return "".join(words(header))


@lru_cache(maxsize=4096)
def _recognise(header: str) -> Meaning | None:
    # A repeated header carries a number, and a bracket may hold a remark such as (M/F).
    header = re.sub(r" \(\d+\)$", "", header)
    parts = words(header)
    glued = _GLUED_UNIT.fullmatch("".join(parts))
    attempts: list[tuple[list[str], Iterable[str]]] = [
        (parts, HEADERS),
        ([part for part in parts if part not in UNIT_WORDS], _UNITS),
        ([glued[1]] if glued else [], _UNITS),
        ([part for part in parts if part not in _COUNT_WORDS], SEX_COUNTS),
        ([part for part in parts if part not in _AGE_WORDS], ["age"]),
        (words(re.sub(r"[(\[].*", "", header)), ["sex", "maturity", "date", "year", "month", *_UNITS]),
    ]
    for kept, roles in attempts:
        name = "".join(kept)
        if name in _NAMES and _NAMES[name][0] in roles:
            return Meaning(*_NAMES[name], name)
    return None


def recognise(header: str) -> Meaning | None:
    return _recognise(header) if len(header) <= _LONGEST else None


def unit(header: str, units: Collection[str]) -> str | None:
    parts = words(header)
    # The last wins, so that "length in cm" is not in inches.
    for part in reversed(parts):
        if UNIT_WORDS.get(part) in units and (part not in ("in", "m") or part == parts[-1]):
            return UNIT_WORDS[part]
    glued = _GLUED_UNIT.fullmatch("".join(parts))
    return UNIT_WORDS[glued[2]] if glued and glued[1] in _NAMES and UNIT_WORDS[glued[2]] in units else None


def length_name(header: str) -> str:
    meaning = recognise(header)
    names = [meaning.name] if meaning else []
    labels = (_LENGTH_NAMES.get(name, "Length") for name in (*names, *words(header)))
    return next((label for label in labels if label != "Length"), "Length")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text.strip()) is not None


def header_score(row: list[str]) -> int:
    """How many roles a row names, if it could be the header."""
    roles = {meaning.role for cell in row[:200] if (meaning := recognise(cell))}
    # "Female" alone is likelier a value, and "Year, 2014" a line of a title.
    if len(roles) == 1 and (roles <= SEX_COUNTS.keys() or any(map(is_number, row))):
        return 0
    return len(roles) if roles - SEX_COUNTS.keys() or {"females", "males"} <= roles else 0
