"""The seasons of a year, and the kinds of fish that settle in them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.records import Calendar, Kinds

# Keeps a month on a season's border from falling into the season before.
HAIR = 1e-9


class Settlement(NamedTuple):
    """Its time of year, as a fraction, and the age that the young are then given."""

    time: float = 0.0
    age: int = 0


def starts(seasons: Sequence[float] | Array) -> Array:
    return np.cumsum(seasons) - seasons


def place(time: Array | float, seasons: Sequence[float] | Array) -> tuple[Array, Array]:
    """The season that holds a time of year, and the part of that season that has passed."""
    season = np.searchsorted(starts(seasons), np.asarray(time, dtype=float) + HAIR) - 1
    return season, np.maximum(time - starts(seasons)[season], 0) / np.asarray(seasons)[season]


def subseason(time: Array | float, seasons: Sequence[float], parts: int) -> Array:
    """The start of the part of a season that holds a time. Stock Synthesis works lengths out only for those."""
    season, passed = place(time, seasons)
    return (
        starts(seasons)[season] + np.floor(passed * parts + HAIR) / parts * np.asarray(seasons)[season]
    ).round(9)


def of(seasons: Sequence[float] = (1.0,), spawning: float = 0.0) -> Calendar:
    season, passed = place(spawning, seasons)
    return Calendar(np.array(seasons), np.eye(len(seasons))[season], float(passed))


def kinds(
    ages: Array,
    seasons: Sequence[float] = (1.0,),
    settlements: Sequence[Settlement] = (Settlement(),),
    platoons: Sequence[float] = (1.0,),
) -> Kinds:
    """Every platoon of every settlement, for the females and again for the males. `platoons` are their shares."""
    _, settlement, platoon = np.indices((2, len(settlements), len(platoons))).reshape(3, -1)
    time, age = np.array(settlements, dtype=float)[settlement].T
    season, spared = place(time, seasons)
    settles = np.eye(len(seasons))[season].T[..., None] * (ages == age[:, None])
    return Kinds(
        time + age,
        settles,
        spared,
        settlement,
        platoon - (len(platoons) - 1) / 2,
        np.array(platoons)[platoon],
    )
