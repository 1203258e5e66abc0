"""Two columns of ages: a second reader's, the same age with its fraction of a year, or something else."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sexdyn_core.data import headers
from sexdyn_core.data.log import Log, each_quoted
from sexdyn_core.data.numerals import numbers_in

_HEAD = 3000
FEWEST_PAIRS = 8


def settle(cells: pd.DataFrame, offers: dict[str, list[str]], told: Mapping[str, str], log: Log) -> bool:
    """Sorts the `offers` for the age. False if the first two are neither one age nor two readings of it."""
    ages = offers.get("age", [])
    if len(ages) < 2:
        return True
    head = cells.head(_HEAD)
    first = numbers_in(head[ages[0]])
    readings = [name for name in ages if (found := headers.recognise(name)) and found.name == headers.READING]
    if len(readings) > 2 and not are_readings(*(numbers_in(head[name]) for name in readings[:3:2])):
        log.notes.append(
            "{} to {} are no readings of one age.".format(*each_quoted([readings[0], readings[-1]]))
        )
        offers["age"] = [name for name in ages if name not in readings]
        if not offers["age"]:
            del offers["age"]
        return settle(cells, offers, told, log)
    for other in ages[1:]:
        if _adds_fraction(first, numbers_in(head[other])):
            finer, whole = each_quoted([other, ages[0]])
            log.notes.append(f"{finer} is {whole} with its fraction of a year, so it was taken as the age.")
            offers["age"] = [other]
            return True
    second = numbers_in(head[ages[1]])
    if _adds_fraction(second, first):
        offers["age"] = ages[:1]
        log.notes.append("{} is {} in whole years.".format(*each_quoted([ages[1], ages[0]])))
        return True
    # Of two readers' ages, with no agreed one, the first is the age and the other its second reading.
    if ages[1] in readings and "second_age" not in told and (ages[0] in readings or len(readings) == 1):
        if not are_readings(first, second):
            return False
        offers["age"], offers["second_age"] = ages[:1], ages[1:2]
    return True


def _pairs(one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    both = (one >= 0) & (other >= 0)
    return one[both], other[both]


def _adds_fraction(whole: np.ndarray, finer: np.ndarray) -> bool:
    """A fish caught before its birthday is younger than its whole age, so the fraction may go either way."""
    aged = np.count_nonzero(whole >= 0)
    whole, finer = _pairs(whole, finer)
    if len(whole) < max(3, 0.9 * aged) or (whole % 1).any():
        return False
    return bool(np.mean(finer % 1 > 0) > 0.5 and np.mean(np.abs(finer - whole) <= 1) > 0.9)


def are_readings(one: np.ndarray, other: np.ndarray) -> bool:
    """Two readers often agree, and differ without a pattern. Too few pairs cannot show otherwise."""
    one, other = _pairs(one, other)
    if len(one) < FEWEST_PAIRS:
        return True
    gaps = other - one
    is_one_sided = max(np.mean(gaps > 0), np.mean(gaps < 0)) > 0.8
    return bool(not is_one_sided and np.abs(gaps).mean() <= 0.35 * (one + other).mean() / 2 + 0.1)
