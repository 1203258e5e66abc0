"""What a header says: its role and its unit."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache

from sexdyn_core.data.column import fold
from sexdyn_core.data.dataset import KILOGRAMS, MILLIMETRES
from sexdyn_core.data.words import (
    AGE_QUALIFIERS,
    AGE_UNIT_WORDS,
    CATCH_WORDS,
    FISH_WORDS,
    HEADERS,
    LENGTH_QUALIFIERS,
    LENGTHS,
    SHORT_LENGTHS,
    UNIT_WORDS,
)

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
_QUALIFIED = {
    role: re.compile(rf"(?:{extra})*?({'|'.join(sorted(names, key=len, reverse=True))})(?:{extra})*(\d?)")
    for role, names, extra in (
        ("length", [name for name in _LENGTH_NAMES if len(name) > 2], "|".join(LENGTH_QUALIFIERS.split())),
        ("age", ["age", "edad", "idade", "alter", "alder"], "|".join([*AGE_QUALIFIERS.split(), r"r?\d"])),
    )
}
LENGTH_KINDS = frozenset(LENGTHS) - {"Length"}
UNITS = {"length": MILLIMETRES, "size_limit": MILLIMETRES, "weight": KILOGRAMS, "gonad_weight": KILOGRAMS}
_GLUED_UNIT = re.compile(r"(.+?)(mm|cm|kg|lbs?|g)")
_NUMBER = re.compile(r"[-+−]?\d[\d.,/: -]*")
_COUNTED = {
    "ind",
    "indiv",
    "individuals",
    "individuos",
    "individus",
    "ejemplares",
    "peces",
    "poissons",
    "specimens",
}
# Headers of a number of fish in a table of classes. Beside a single fish they describe its haul.
CATCHES = frozenset(CATCH_WORDS.split())
_LONGEST = 100
# Added to the rank of a header that has other words beside the known one.
QUALIFIED = 500
# The name of an age that is one of several readings.
READING = "reading"


@dataclass(frozen=True)
class Meaning:
    role: str
    # Of two headers for one role, the lower rank is the better.
    rank: int
    name: str


def words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:_LONGEST])
    return re.findall(r"[^\W_]+|[♀♂%]", fold(spaced))


@lru_cache(maxsize=8192)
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
        ([part for part in parts if part not in UNIT_WORDS], UNITS),
        ([glued[1]] if glued else [], UNITS),
        ([part for part in parts if part not in _COUNT_WORDS], SEX_COUNTS),
        ([part for part in parts if part not in AGE_UNIT_WORDS and part != "in"], ["age"]),
        (words(re.sub(r"[(\[].*", "", header)), ["sex", "maturity", "date", "year", "month", *UNITS]),
    ]
    for kept, roles in attempts:
        name = "".join(kept)
        if name in _NAMES and _NAMES[name][0] in roles:
            return Meaning(*_NAMES[name], name)
    return _qualified(parts) or _of_the_fish(parts)


def _of_the_fish(parts: list[str]) -> Meaning | None:
    """Such as "PESO_TOTAL_PEZ" or "sexe du poisson"."""
    rest = [part for part in parts if part not in FISH_WORDS.split()]
    found = _recognise(" ".join(rest)) if 0 < len(rest) < len(parts) else None
    return found if found and found.role in ("sex", "length", "weight", "age", "maturity") else None


def _qualified(parts: list[str]) -> Meaning | None:
    """A known word among others that leave its meaning alone, as in "Est.Age". It ranks after the plain ones."""
    bare = ["length" if part == "lengths" else part for part in parts if part not in UNIT_WORDS]
    if len(bare) == 1 and bare[0] in SHORT_LENGTHS and {"mm", "cm"} & set(parts):
        return Meaning("length", QUALIFIED + len(_NAMES), bare[0])
    if (
        len(rest := [part for part in bare if part not in LENGTH_QUALIFIERS.split()]) == 1
        and rest[0] in _LENGTH_NAMES
    ):
        return Meaning("length", QUALIFIED + _NAMES[rest[0]][1], rest[0])
    if (found := _QUALIFIED["length"].fullmatch("".join(bare)[:40])) and not found[2]:
        return Meaning("length", QUALIFIED + _NAMES[found[1]][1], found[1])
    name = "".join(part for part in parts if part not in AGE_UNIT_WORDS)[:40]
    if found := _QUALIFIED["age"].fullmatch(name):
        is_reading = any(letter.isdigit() for letter in name)
        # A number after the word "reader" may be the reader's own.
        if is_reading or not name.endswith("reader"):
            return Meaning("age", QUALIFIED + is_reading, READING if is_reading else found[1])
    return None if not _is_count_of_fish(parts) else Meaning("count", QUALIFIED, "".join(parts))


def _is_count_of_fish(parts: list[str]) -> bool:
    """Such as "N° de ejemplares"."""
    return bool(_COUNTED & set(parts)) and len(parts) > 1 and set(parts) <= _COUNT_WORDS | _COUNTED


def is_mean(header: str) -> bool:
    return bool(re.search(r"mean|avg|average|moyen|medi[ao]\b|mittel|medel|middel", " ".join(words(header))))


def find_field(names: Iterable[str], *keys: str) -> str | None:
    """The first header that is spelled as one of these keys."""
    return next((header for header in names if key(header) in keys), None)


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


def age_unit(header: str) -> str | None:
    return next((AGE_UNIT_WORDS[word] for word in words(header) if word in AGE_UNIT_WORDS), None)


def length_name(header: str) -> str:
    meaning = recognise(header)
    names = [meaning.name] if meaning else []
    labels = [SHORT_LENGTHS.get(name, "Length") for name in names]
    labels += [_LENGTH_NAMES.get(name, "Length") for name in (*names, *words(header))]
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
