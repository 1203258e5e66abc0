"""Dates and months in their usual spellings."""

import datetime
import math
import re

import numpy as np

from sexdyn_core.data.column import Column, code, fold
from sexdyn_core.data.dataset import Answer, Doubt
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.plausible import YEARS
from sexdyn_core.data.words import MONTH_WORDS

# Year, month and day, with 0 for what is not known.
Parts = tuple[int, int, int]
UNKNOWN = (0, 0, 0)
ORDER_IN_DOUBT = "date_order"

_TIME = re.compile(r"(,? |t)\d{1,2}:\d\d.*")
_TRIPLE = re.compile(r"(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?")
_SPREADSHEET_DAY = re.compile(r"[1-6]\d{4}([.,]\d+)?")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def read_dates(column: Column, order: str | None, log: Log) -> dict[str, np.ndarray]:
    """The date, year and month of each row. Where the order is in doubt, only what all orders agree on."""
    texts = [_without_time(value) for value in column.values]
    orders = [order] if order else _possible_orders(column)
    parsed = {text: [_parse(text, order) for order in orders] for text in set(texts)}
    agreed = {text: _agreed(readings) for text, readings in parsed.items()}
    column.warn_unusable([set(parsed[text]) == {UNKNOWN} for text in texts], "date", "a date", log)
    header = quoted(column.header)
    if doubt := next((text for text in texts if len(set(parsed[text])) > 1), None):
        kept = "Only their years are used" if agreed[doubt][0] else "They are not used"
        either = " or ".join(_ORDERS[order] for order in orders)
        problem = f"Dates in {header}, such as {quoted(doubt)}, could be {either}."
        answers = tuple(
            Answer(_ORDERS[name].capitalize(), {"date_order": name}) for name in orders if name != "ymd"
        )
        about = ("date", "month") if agreed[doubt][0] else ("date", "month", "year")
        log.doubt(Doubt(ORDER_IN_DOUBT, problem, f"{kept} until you choose the date order.", about, answers))
        # Keeping only the likes of 3/3/2020 would leave an odd sample of dates.
        agreed = {
            text: (parts[0], 0, 0) if _TRIPLE.fullmatch(text) else parts for text, parts in agreed.items()
        }
    elif any(map(_TRIPLE.fullmatch, parsed)):
        log.notes.append(f"Dates in {header} were read {_ORDERS[orders[0]]}.")
    if any(map(_SPREADSHEET_DAY.fullmatch, parsed)):
        log.notes.append(f"Numbers in {header} were read as a spreadsheet's days since 1900.")
    table = np.array([agreed[text] for text in texts], dtype=float).reshape(-1, 3)
    year, month, day = np.where(table > 0, table, np.nan).T
    return {
        "date": column.spread(assemble(year, month, day), np.datetime64("NaT", "us")),
        "year": column.spread(year),
        "month": column.spread(month),
    }


def assemble(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Dates from their parts; NaT where one is missing or the month has no such day."""
    known = (year >= YEARS[0]) & (year <= YEARS[1]) & ~np.isnan(month) & (day >= 1) & (day <= 31)
    months = np.where(known, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    dates = months + np.where(known, day - 1, 0).astype(int).astype("timedelta64[D]")
    known &= dates.astype("datetime64[M]") == months
    return np.where(known, dates, np.datetime64("NaT", "D")).astype("datetime64[us]")


def read_months(column: Column, log: Log) -> np.ndarray:
    months = np.array([_month(value) for value in column.values], dtype=float)
    column.warn_unusable(np.isnan(months), "month", "a month", log)
    return column.spread(months)


def _month(text: str) -> float:
    """A month's number, or the middle of a span such as Nov-Feb."""
    ends = [code(end.strip(". ")) for end in re.split(r"[-–—/]| to ", fold(text[:40]))]
    months = [int(end) if end.isdecimal() else MONTH_WORDS.get(end, 0) for end in ends]
    if len(months) > 2 or not all(1 <= month <= 12 for month in months):
        return math.nan
    middle = months[0] + (months[-1] - months[0]) % 12 / 2
    return middle if middle < 13 and middle != 12.5 else max(middle - 12, 1)


def _without_time(text: str) -> str:
    return _TIME.sub("", fold(text[:60]))


def _possible_orders(column: Column) -> list[str]:
    """The orders under which the most dates of the whole file exist."""
    triples = [
        found for text in set(map(_without_time, column.whole_file)) if (found := _TRIPLE.fullmatch(text))
    ]
    orders = ["dmy", "mdy"]
    # Sweden writes 07-08-02 for a day in 2007.
    if triples and all(found[2] == "-" and len(found[1]) == len(found[4]) == 2 for found in triples):
        orders.append("ymd")
    valid = {order: sum(_parse(found[0], order) != UNKNOWN for found in triples) for order in orders}
    best = [order for order in orders if valid[order] == max(valid.values())]
    # No country writes the month first with points.
    return ["dmy"] if "dmy" in best and all(found[2] == "." for found in triples) else best


def _agreed(readings: list[Parts]) -> Parts:
    possible = [parts for parts in readings if parts != UNKNOWN]
    if len(set(possible)) == 1:
        return possible[0]
    return (possible[0][0], 0, 0) if len({parts[0] for parts in possible}) == 1 else UNKNOWN


def _parse(text: str, order: str) -> Parts:
    if triple := _TRIPLE.fullmatch(text):
        named = dict(zip(order, triple.group(1, 3, 4), strict=True))
        return _checked(named["y"], named["m"], named["d"])
    if re.fullmatch(r"\d{8}", text):
        return _checked(text[:4], text[4:6], text[6:])
    if _SPREADSHEET_DAY.fullmatch(text):
        date = _SPREADSHEET_EPOCH + datetime.timedelta(days=int(text[:5]))
        return date.year, date.month, date.day
    numbers = re.findall(r"\d+", text)
    months = [MONTH_WORDS[word] for word in re.findall(r"[a-z]+", text) if word in MONTH_WORDS]
    if not numbers or len(numbers) + len(months[-1:]) > 3:
        return UNKNOWN
    if len(numbers[0]) != 4:
        numbers.reverse()
    if months:
        # Without a day, "Mar-12" could be a day or a year.
        whole = len(numbers) == 2 or len(numbers[0]) == 4
        return _checked(numbers[0], str(months[-1]), *numbers[1:]) if whole else UNKNOWN
    return (
        _checked(*numbers) if re.fullmatch(r"\d{4}([-/. ]+\d\d?){0,2}\.?|\d\d?[-/.]\d{4}", text) else UNKNOWN
    )


def _checked(year: str, month: str = "", day: str = "") -> Parts:
    number = int(year)
    if len(year) == 2:
        # Samples are not from the future.
        number += 2000 if 2000 + number <= datetime.date.today().year else 1900
    try:
        datetime.date(number, int(month or 1), int(day or 1))
    except (ValueError, OverflowError):
        return UNKNOWN
    return (number, int(month or 0), int(day or 0)) if YEARS[0] <= number <= YEARS[1] else UNKNOWN
