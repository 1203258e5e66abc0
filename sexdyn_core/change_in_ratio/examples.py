"""A worked example for each estimator. Each doubles as that estimator's template."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.change_in_ratio import theory
from sexdyn_core.data import Dataset, read

# Table 1 of Hoenig and Hewitt (2005), counts from Stansbury et al. (1995). There is no survey for 1984.
_LUMPFISH = {
    "year": [*range(1979, 1984), *range(1985, 1995)],
    "males": [171, 441, 27, 4, 101, 1519, 1036, 3521, 731, 1072, 2612, 2157, 1097, 996, 825],
    "females": [1255, 617, 182, 6, 464, 3121, 3399, 5112, 1175, 2292, 2485, 3131, 1484, 847, 1311],
    "months": ["Jan-Mar"] * 3 + ["Apr-Jun"] * 2 + ["Jan-Mar"] * 8 + ["Jan-Jun", "Apr-Jun"],
}
_SURVEY = "Newfoundland lumpfish survey (Stansbury et al. 1995)"
NAMES = {
    "trend": _SURVEY,
    "transition": _SURVEY,
    "cohort": "Simulated cohorts, with male Z 0.3 and female Z 0.5",
    "seasonal": "Simulated monthly counts, with male Z 0.7 and female Z 0.3",
    "removal": "Made-up counts around a harvest of mostly males",
}
SETTINGS: dict[str, dict[str, Any]] = {
    "trend": {"first_year": 1985},
    "transition": {"first_year": 1985, "z_unfished": 0.3},
}


@cache
def example(method: str) -> Dataset:
    if method == "cohort":
        cohort, age = (grid.ravel() for grid in np.meshgrid(np.arange(2010, 2014), np.arange(1, 7)))
        sampled = _sampled(theory.in_cohort(0.5, 0.3, age), np.round(900 * np.exp(-0.35 * age)).astype(int))
        table = pd.DataFrame({"year": cohort + age, "age": age, **sampled})
    elif method == "seasonal":
        season = np.round(np.arange(0.5, 12) / 12, 3)
        table = pd.DataFrame({"season": season, **_sampled(theory.after_pulse(0.3, 0.7, season), 5000)})
    elif method == "removal":
        table = pd.DataFrame(
            {"stage": ["before", "harvest", "after"], "males": [227, 248, 173], "females": [273, 60, 327]}
        )
    else:
        table = pd.DataFrame(_LUMPFISH)
    return read(table, name=NAMES[method]).sealed()


def _sampled(ratio: Array, fish: Array) -> dict[str, Array]:
    females = np.random.default_rng(1).binomial(fish, ratio / (1 + ratio))
    return {"males": fish - females, "females": females}
