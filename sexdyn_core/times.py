"""Dates as decimal years, in which every month is a twelfth."""

import datetime
import re

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.data import Dataset
from sexdyn_core.data.dates import ORDER_IN_DOUBT
from sexdyn_core.errors import InputError

# A leap year, so that every day of the year exists.
_ANY_YEAR = 2000
_DAYS = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def month_day(written: str) -> str:
    """A day such as 3-1, written as 03-01. Raises what the value must be."""
    parts = re.fullmatch(r"(\d\d?)-(\d\d?)", written.strip())
    try:
        month, day = map(int, parts.groups() if parts else ())
        return f"{datetime.date(_ANY_YEAR, month, day):%m-%d}"
    except ValueError:
        raise ValueError("must be a month and a day, such as 05-01 for 1 May") from None


def part_of_year(month: Array, day: Array) -> Array:
    return (month - 1 + (day - 0.5) / _DAYS[np.asarray(month, dtype=int) - 1]) / 12


def part_at(day: str) -> float:
    return float(part_of_year(*map(int, day.split("-"))))


def of_dates(dates: pd.Series) -> pd.Series:
    known = dates.dropna().dt
    return (known.year + part_of_year(known.month, known.day)).reindex(dates.index)


def refuse_doubtful_dates(data: Dataset, setting: str) -> None:
    """Other analyses can do with the year alone. Here the rest of the date matters."""
    if doubt := next((doubt for doubt in data.doubts if doubt.key == ORDER_IN_DOUBT), None):
        raise InputError(
            f"{data.name}: {doubt.problem} Choose the date order.", setting, "Use --date-order dmy or mdy."
        )


def in_words(day: str) -> str:
    date = datetime.date(_ANY_YEAR, *map(int, day.split("-")))
    return f"{date.day} {date:%B}"
