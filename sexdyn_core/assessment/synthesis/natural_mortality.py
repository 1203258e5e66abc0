"""The control file's form of M."""

from typing import Literal, NamedTuple

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import calendar
from sexdyn_core.assessment.model.records import Kinds
from sexdyn_core.assessment.synthesis.lines import Lines

FORMS = {
    0: "one M",
    1: "M by breakpoints",
    2: "Lorenzen M",
    3: "M listed by age",
    4: "M listed by age, and interpolated",
    6: "Lorenzen M over a range of ages",
}
LINKED_TO_MATURITY = 5


class Mortality(NamedTuple):
    """`at_age` takes the values that `labels` name to each season, kind and age."""

    labels: list[str]
    at_age: Array
    # Each sex's M at every age, where the file lists them.
    listed: Array | None = None
    lorenzen: Literal["no", "at-age", "over-ages"] = "no"
    reference: Array | None = None


def read(lines: Lines, kinds: Kinds, morphs: int) -> Mortality:
    values, data = lines.values, lines.data
    ages = np.arange(data.max_age + 1.0)
    real_ages = ages + calendar.starts(data.seasons)[:, None, None] - kinds.born[:, None]
    form = values.option("the form of M", FORMS, {LINKED_TO_MATURITY: "M linked to maturity"})
    if (number := values.last_option) == LINKED_TO_MATURITY:
        values.number("the option of M linked to maturity")
    values.uses(form)

    def between(points: Array, at: Array = real_ages) -> Array:
        return np.array([np.interp(at, points, unit) for unit in np.eye(len(points))])

    if number == 1:
        breaks = values.numbers(
            values.whole("the number of breakpoints of M", 1, len(ages)), "the breakpoints of M"
        )
        return Mortality([f"M at age {age:g}" for age in breaks], between(breaks))
    if number in (3, 4):
        listed = values.numbers(data.sexes * morphs * len(ages), "M at age").reshape(-1, len(ages))
        at = np.where((number == 3) | (ages == ages[-1]), ages, real_ages)
        return Mortality([], between(ages, at), listed)
    constant = Mortality(["M"], np.ones((1, *real_ages.shape)))
    if number not in (2, 6):
        return constant
    first = values.whole("the reference age of M", 0, data.max_age)
    last = first if number == 2 else values.whole("the last reference age of M", first)
    if last > data.max_age:
        values.unbuilt("Lorenzen M over ages beyond the oldest")
    reference = ((first <= ages) & (ages <= last)) / (last - first + 1)
    return constant._replace(lorenzen="at-age" if number == 2 else "over-ages", reference=reference)
