"""What the simulation is given, what it holds for each fish, and what it records each year."""

from typing import Any, NamedTuple

import numpy as np

STATIC, GENETIC, SOCIAL_MIXED, SOCIAL_LAG = range(4)


class Model(NamedTuple):
    """The constants of one combination of rule, delta and F. Names and units are those of the settings."""

    rule: int
    delta: float
    f: float
    additive: bool
    h2: float
    years: int
    last_unfished: int
    fishing_stops: int
    l_limit: float
    seed_years: int
    b1_start: float
    b1_sd: float
    b2_start: float
    b2_sd: float
    b3_start: float
    b3_sd: float
    social_from: int
    max_refusals: int
    h_mean: float
    h_cv: float
    g_mean: float
    g_cv: float
    male_cost: float
    sperm_factor: float
    w_a: float
    w_b: float
    mk: float
    l_ref: float
    m_juv: float
    steepness: float
    r_max: int


# Age is the year less `born`. a1 to a3 are what a fish passes on of b1 to b3: its breeding values under
# additive inheritance, and otherwise the traits themselves. Single precision keeps a stock in the cache.
FISH = np.dtype([(name, "f4") for name in ("length", "born", "h", "g", "b1", "b2", "b3", "a1", "a2", "a3")])


class Stage(NamedTuple):
    """The juveniles, the females or the males. The first `alive` rows of `fish` hold them, and the rest is room."""

    fish: np.ndarray
    alive: Any


RECORDED = (
    "length_at_maturity",
    "length_at_maturity_sd",
    "length_at_sex_change",
    "length_at_sex_change_sd",
    "fish",
    "females",
    "males",
    "new_males",
    "eggs",
    "fertilised_eggs",
    "offspring",
    "b1",
    "b2",
    "b3",
    "male_length",
    "length_at_5",
    "length_at_10",
    "length_at_15",
    "length_at_10_sd",
)
YEAR = np.dtype([(name, "f4") for name in RECORDED])
