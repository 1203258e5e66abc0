"""The start of the control file: the kinds of fish, and when they settle."""

from typing import NamedTuple

import numpy as np

from sexdyn_core.assessment import calendar
from sexdyn_core.assessment.calendar import Settlement
from sexdyn_core.assessment.synthesis.data import DataFile
from sexdyn_core.assessment.synthesis.values import Values

USUAL_PLATOONS = {1: (1.0,), 3: (0.15, 0.7, 0.15), 5: (0.031, 0.237, 0.464, 0.237, 0.031)}
BY_EFFECTS, BY_SETTLEMENT, UNSHARED = 2, 3, 4


class Structure(NamedTuple):
    """
    Attributes:
        platoon_ratio: The s.d. within platoons over that between. Below 0, a parameter line gives it.
        sharing: For each line that shares out the recruits, its settlement; or None if it changes nothing here.
    """

    has_listed_weights: bool
    morphs: int
    platoons: tuple[float, ...]
    platoon_ratio: float
    settlements: list[Settlement]
    sharing: list[int | None]


def read(values: Values, data: DataFile) -> Structure:
    has_listed_weights = values.whole("the switch for weights at age", 0, 2) > 0
    values.uses("a file of weights at age", has_listed_weights)
    if (morphs := values.whole("the number of growth morphs", 1, 99)) > 1:
        values.unbuilt("several growth morphs")
    platoons, ratio = values.option("the number of platoons", USUAL_PLATOONS), 1.0
    if len(platoons) > 1:
        values.uses("platoons")
        ratio, shares = (
            values.number("the platoons' ratio of s.d."),
            values.numbers(len(platoons), "their shares"),
        )
        if not ratio or (shares[0] >= 0 and (shares.min() < 0 or not shares.sum())):
            values.fault("needs a ratio other than 0 for the platoons, and shares of 0 or more.")
        platoons = platoons if shares[0] < 0 else tuple(shares / shares.sum())
    methods = {own: own for own in (BY_EFFECTS, BY_SETTLEMENT, UNSHARED)}
    method = values.option("the sharing of recruits", methods, {1: "version 3.24's sharing of recruits"})
    values.number("the scope of recruitment")
    count = values.whole("the number of settlements", 1, 99)
    values.number("the placeholder after settlements")
    listed = [_settlement(values, data) for _ in range(count)]
    settlements = list(dict.fromkeys(listed))
    values.uses("several settlements", len(settlements) > 1)
    if method == UNSHARED and len(settlements) > 1:
        values.fault("has several settlements, and no parameters to share the recruits among them.")
    sharing: dict[int, list[int | None]] = {
        BY_EFFECTS: [None, None, *range(len(settlements))],
        BY_SETTLEMENT: [settlements.index(own) for own in listed],
    }
    if data.areas > 1 and (moves := values.whole("the number of movements")):
        values.numbers(1 + 6 * moves, "the movements")
    return Structure(has_listed_weights, morphs, platoons, ratio, settlements, sharing.get(method, []))


def _settlement(values: Values, data: DataFile) -> Settlement:
    values.number("a settlement's growth morph")
    month = values.within("the month of settlement", 1, 12.999)
    values.number("a settlement's area")
    age = values.whole("the age at settlement", 0, 2)
    (spawning, passed), (settling, _) = (
        calendar.place((own - 1) / 12, data.seasons) for own in (data.spawning_month, month)
    )
    if month >= data.spawning_month and settling == spawning and not np.isclose(passed, 0):
        values.fault(
            f"has the recruits settle in month {month:g}, in the season that spawning interrupts in month "
            f"{data.spawning_month:g}. Stock Synthesis forbids that. Settle them in a later season, or in "
            "January at age 1."
        )
    values.uses("settlement within a season", calendar.place((month - 1) / 12, data.seasons)[1] > 1e-6)
    values.uses("settlement in the year after spawning", month < data.spawning_month or age)
    return Settlement((month - 1) / 12, age)
