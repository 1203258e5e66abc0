"""Finds the column that counts the fish, in a table with a row for each age or length and no telling header."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from sexdyn_core.data import ages, headers
from sexdyn_core.data.column import Column, combinations
from sexdyn_core.data.numerals import numbers_in, parse
from sexdyn_core.data.words import SEX_WORDS

_SAMPLE = 3000
_GROUPS = ("sex", "length", "age", "maturity", "year", "month", "date", "cohort", "season", "stage")
_PLACES = ("haul", "gear", "species")
# Words in the headers of numbers that are plainly not a number of fish.
_NO_COUNT = re.compile(
    r"id|code|depth|profundidad|profondeur|tiefe|djup|temp\w*|lat\w*|lon\w*|day|week|quarter|hour|time|pass|"
    r"area|zone|site|stratum|fleet|vessel|mesh|reader|quality|readability|stage|tag|duration|effort|column"
)
_MEASURE = re.compile(
    r"mm|cm|kg|g|t|lbs?|tonnes|tons|biomass|weight|wt|length|len|sd|se|cv|var|log\w*|ln\w*|mat\w*|sel\w*|"
    r"fec\w*|reprod|eggs|\w*mort\w*|ratio|surviv\w*|vuln\w*"
)
# The rates of a model's schedule at age.
_RATES_OF_DEATH = {"m", "z", "f"}
_CATCH = re.compile(
    r"catch|catches|caught|landings|landed|harvest|captura|capturas|capture|captures|fang|fangst|vangst|caa|"
    r"canum|naa|raised|abund\w*|freq\w*|counts?|numbers?|num|fish|individuals|total"
)
_RATE = re.compile(
    r"rates?|cpue|cpua|cpe|npue|lpue|index|density|densidad|densite|per|n\w*(per|km|hour)\w*|"
    r"%|percent\w*|pct|perc|prop|proportion|share|fraction|relative|rel|porcentaje|pourcentage"
)
_SHARE = re.compile(r"%|percent\w*|pct|perc|prop|proportion|share|fraction|porcentaje|pourcentage")
# As ICES names the parts of the Baltic.
_SUBDIVISION = re.compile(r"^SD(?=[ _.]?[23]\d\b)", re.IGNORECASE)
_PER_CLASS = re.compile(r"per[ _](age|len|size|class|bin|sex|year|row).*", re.IGNORECASE)
FEWEST_CLASSES = 3


def names_a_rate(header: str) -> bool:
    """Such as a catch per effort, or a share."""
    words = headers.words(_PER_CLASS.sub("", re.sub(r"/ ?(?=[^\W\d])", " per ", header[:100])))
    return any(map(_RATE.fullmatch, words))


def names_a_catch(header: str) -> bool:
    return any(map(_CATCH.fullmatch, headers.words(header)))


def names_a_measure(header: str) -> bool:
    """Such as a weight, or a model's rate."""
    words = headers.words(header)
    return any(map(_MEASURE.fullmatch, words)) or bool(_RATES_OF_DEATH.intersection(words[:1]))


def _names_something_else(header: str) -> bool:
    words = headers.words(_SUBDIVISION.sub("area ", header))
    if names_a_measure(" ".join(words)):
        return True
    # A share of females falls with age too, where they turn male.
    if any(map(_SHARE.fullmatch, words)) and any(word in SEX_WORDS and len(word) > 1 for word in words):
        return True
    # "Catch per hour" and "Site 1" are numbers of fish, though "Hour" and "Site" are not.
    is_numbered = len(words) > 1 and (words[-1].isdigit() or len(words[-1]) == 1) and words[0] != "column"
    return any(map(_NO_COUNT.fullmatch, words)) and not (names_a_rate(header) or is_numbered)


def _is_numeric(values: np.ndarray, least_share: float) -> bool:
    known = values[~np.isnan(values)]
    return len(known) >= max(least_share * len(values), 2) and 0 <= known.min() < known.max()


def _numbers_rows(values: np.ndarray) -> bool:
    return bool(np.mean(np.diff(values[~np.isnan(values)]) == 1) > 0.8)


def classes_of(cells: pd.Series) -> np.ndarray:
    """The first number in each cell, which is enough to put labels such as 8+ or 12-16 in order."""
    column = Column(cells)
    found = (
        re.search(r"\d+([.,]\d+)?([eE][+-]?\d+)?", value[:40]) for value in ages.in_figures(column.values)
    )
    return column.spread([parse(number[0]) if number else np.nan for number in found])


def fall_in_the_end(classes: np.ndarray, values: np.ndarray) -> bool:
    """As numbers of fish do with age or length, and as lengths, weights and ogives do not."""
    means = pd.Series(values).groupby(classes).mean().dropna().to_numpy()
    return len(means) >= FEWEST_CLASSES and bool(means[-2:].min() < 0.6 * means[:-1].max())


def at_each_class(cells: pd.DataFrame, roles: Mapping[str, str]) -> list[str]:
    """The columns that look like numbers of fish, where each group of rows runs once through the ages or lengths.

    Single fish never lie so, since many share an age.
    """
    along = roles.get("age") or roles.get("length")
    free = [header for header in cells if header not in roles.values()]
    if along is None or not free or {"age", "length"} <= roles.keys() or "maturity" in roles:
        return []
    head = cells.head(_SAMPLE)
    classes = classes_of(head[along])
    head, classes = head[~np.isnan(classes)], classes[~np.isnan(classes)]
    if len(np.unique(classes)) < FEWEST_CLASSES:
        return []
    numbers = {header: numbers_in(head[header]) for header in free if not _names_something_else(header)}
    found = [
        header
        for header, values in numbers.items()
        if _is_numeric(values, 0.3) and not _numbers_rows(values) and fall_in_the_end(classes, values)
    ]
    keys = [roles[role] for role in (*_GROUPS, *_PLACES) if role in roles and roles[role] != along]
    keys += [h for h in free if h not in found and FEWEST_CLASSES * head[h].nunique() <= len(head)]
    # With no column to name the groups, each starts where the classes start again.
    groupings = combinations(head, keys), np.cumsum(np.diff(classes, prepend=classes[0] - 1) <= 0)
    return found if found and any(_run_once_through(classes, groups) for groups in groupings) else []


def _run_once_through(classes: np.ndarray, groups: np.ndarray) -> bool:
    order = np.lexsort((classes, groups))
    steps = np.diff(classes[order])[np.diff(groups[order]) == 0].round(6)
    if len(classes) < FEWEST_CLASSES * (groups.max() + 1) or not steps.min() > 0:
        return False
    return bool(np.mean(steps == steps.min()) >= 0.5)


def count_column(cells: pd.DataFrame, roles: Mapping[str, str]) -> str | None:
    """The one column that surely counts the fish: by its values, and with lengths by its header too."""
    free = [header for header in cells if header not in roles.values()]
    named = [h for h in free if (names_a_catch(h) or names_a_rate(h)) and not _names_something_else(h)]
    by_age = "age" in roles and not roles.keys() & {"length", "weight"}
    if not (named or by_age):
        return None
    # With a row for each age, a length beside the catch can only be its mean.
    is_mean = (
        "age" in roles and "length" in roles and bool(headers.CATCHES.intersection(map(headers.key, named)))
    )
    found = at_each_class(
        cells, {role: name for role, name in roles.items() if role != "length" or not is_mean}
    )
    if headers.CATCHES.intersection(map(headers.key, named)) and roles.keys() & {"sex", "age", "length"}:
        likely = [h for h in likely_counts(cells, roles, free) if headers.key(h) in headers.CATCHES]
        found += [header for header in likely if header not in found]
    # A catch beside its rate or its share is the better of the two.
    catches = [header for header in found if names_a_catch(header) and not names_a_rate(header)]
    catches = [header for header in catches if headers.key(header) != "total" or len(found) == 1]
    for choice in (catches, [header for header in found if names_a_rate(header)], found * by_age):
        if choice:
            return choice[0] if len(choice) == 1 else None
    return None


def rival_catch(cells: pd.DataFrame, roles: Mapping[str, str]) -> str | None:
    """A catch beside the column that was taken as the count, which may then be only the fish that were aged."""
    named = [h for h in cells if h not in roles.values() and headers.key(h) in headers.CATCHES]
    named = [header for header in named if not names_a_rate(header)]
    return (
        next((header for header in at_each_class(cells, roles) if header in named), None) if named else None
    )


def likely_counts(cells: pd.DataFrame, roles: Mapping[str, str], unused: Sequence[str]) -> list[str]:
    """Columns of whole numbers, in a file whose other columns make each row a class of its own."""
    head, groups = cells.head(_SAMPLE), [roles[role] for role in _GROUPS if role in roles]
    if len(head) < 4 or not groups:
        return []
    groups += [roles[role] for role in _PLACES if role in roles]
    # A numbered series, such as the length at each annulus, belongs to a single fish.
    stems = {header: re.sub(r"\d+", "", header) for header in unused}
    unused = [header for header in unused if [*stems.values()].count(stems[header]) < 3]
    # Such as an area. A column that differs in most rows would make any file's rows unlike.
    labels = [header for header in unused if 3 * head[header].nunique() <= len(head)]

    def are_classes(keys: list[str]) -> bool:
        return combinations(head, keys).max() + 1 == len(head) and _would_repeat(head, keys, roles)

    candidates = [h for h in unused if not _names_something_else(h) and _could_count(h, numbers_in(head[h]))]
    if candidates and are_classes(groups):
        return candidates
    return [header for header in candidates if are_classes([*groups, *(h for h in labels if h != header)])]


def _could_count(header: str, values: np.ndarray) -> bool:
    if not _is_numeric(values, 0.8):
        return False
    if names_a_rate(header) or headers.key(header) in headers.CATCHES:
        return True
    known = values[~np.isnan(values)]
    return bool(
        (known % 1 == 0).all() and known.max() >= 2 and known.min() < 1e4 and not _numbers_rows(known)
    )


def _would_repeat(head: pd.DataFrame, keys: list[str], roles: Mapping[str, str]) -> bool:
    """Whether single fish would probably have given two rows alike. Finely measured ones seldom do."""
    pairs = len(head) * (len(head) - 1) / 2
    chances = []
    for header in keys:
        alike = np.bincount(head[header].array.codes + 1)
        chances.append(alike @ (alike - 1) / 2 / pairs)
    if pairs * np.prod(chances) >= 0.3:
        return True
    along = next((roles[role] for role in ("length", "age", "year") if role in roles), None)
    classes = classes_of(head[along]) if along else np.zeros(0)
    steps = np.diff(np.unique(classes[~np.isnan(classes)])).round(6)
    return len(steps) >= 3 and bool(np.mean(steps == steps.min()) > 0.8)
