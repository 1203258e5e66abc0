"""Whether a column's values can be what its header says."""

import re

import numpy as np
import pandas as pd

from sexdyn_core.data import headers
from sexdyn_core.data.numerals import numbers_in, parse

YEARS = (1800, 2200)
# The most that a value can be in any unit: 20 m in mm, 30 tonnes in g, and a century in days.
LIMITS = {"length": 20_000, "weight": 3e7, "age": 36_500, "year": YEARS[1]}
_HEAD = 500
_LONGITUDE = re.compile(r"lon|long|lng|longitude|longitud")
_BEARING = re.compile(r"[°º]|^[\d.,:'′\" -]+ ?[EWOeow]$")


def impossible_value(role: str, header: str, values: list[str]) -> str | None:
    """An example, if nearly all the column's distinct `values` are numbers that this role cannot have."""
    if role not in LIMITS:
        return None
    numbers = np.array([parse(value) for value in values])
    is_wrong = (numbers < 0) | (numbers > LIMITS[role])
    if role == "age" and not headers.age_unit(header):
        # The year of hatching.
        is_wrong |= (numbers >= 1900) & (numbers <= YEARS[1])
    return values[int(is_wrong.argmax())] if is_wrong.sum() > 0.8 * len(values) else None


def is_longitude(cells: pd.DataFrame, header: str, name: str, values: list[str]) -> bool:
    """For a header that names a length. In Spanish the two are one word."""
    if headers.unit(header, ("mm", "cm")) or not values:
        return False
    numbers = np.array([parse(value) for value in values])
    is_fine = bool((np.abs(numbers) <= 180).all() and np.mean(numbers.round(2) != numbers) > 0.5)
    if name != "longitud":
        return is_fine and _goes_with_latitude(cells, header)
    has_bearings = 2 * sum(bool(_BEARING.search(value[:40])) for value in values) > len(values)
    return bool(is_fine or has_bearings or (numbers < 0).mean() > 0.5 or _goes_with_latitude(cells, header))


def _goes_with_latitude(cells: pd.DataFrame, header: str) -> bool:
    """A latitude has its longitude: of the columns so named, the nearest."""
    names = list(cells)
    places = [place for place, name in enumerate(names) if _is_latitude(name)]
    rivals = [
        place
        for place, name in enumerate(names)
        if name == header or any(map(_LONGITUDE.fullmatch, headers.words(name)[:1]))
        if name == header or not _names_a_kind_of_length(name)
    ]
    # Of two that are as near, the longitude is the one that follows.
    nearest = (min(rivals, key=lambda rival: abs(rival - place - 0.1)) for place in places)
    return names.index(header) in nearest


def _is_latitude(header: str) -> bool:
    words = headers.words(header)
    return bool({"lat", "latitud", "latitude", "latitudine"} & set(words))


def _names_a_kind_of_length(header: str) -> bool:
    return headers.length_name(header) != "Length" or bool(headers.unit(header, ("mm", "cm")))


def is_of_single_fish(cells: pd.DataFrame, header: str, length: str | None) -> bool:
    """Not so for one value throughout, as a net's length, or a weight that is not heavier in longer fish."""
    head = cells.head(_HEAD)
    if len(head) < 20:
        return True
    if len(cells[header].array.categories) == 1:
        return False
    if length is None:
        return True
    pairs = pd.DataFrame({name: numbers_in(head[name]) for name in (header, length)}).dropna()
    if len(pairs) < 20 or pairs[length].nunique() < 3:
        return True
    return bool(pairs[header].nunique() > 1 and pairs.rank().corr().iloc[0, 1] > 0.3)
