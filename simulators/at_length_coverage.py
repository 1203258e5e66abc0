"""How often the profile intervals of the sex-ratio fit cover the truth."""

import numpy as np

from sexdyn_core import at_length_fit, read
from sexdyn_core.at_length_fit.examples import simulate
from sexdyn_core.at_length_fit.settings import HAKE
from tests.support import covers

FREE = ("male.linf", "male.lmat")


def study(data_sets: int, fish: int = 5000) -> dict[str, float]:
    # Started well away from the truth.
    start = at_length_fit.Settings.build(HAKE | {"free": FREE, "male.linf": 120, "male.lmat": 50})
    fits = [
        at_length_fit.run(start, read(simulate(at_length_fit.Settings.build(HAKE), fish, seed)))
        for seed in range(data_sets)
    ]
    return {name: float(np.mean([covers(fit.estimates[name], HAKE[name]) for fit in fits])) for name in FREE}
