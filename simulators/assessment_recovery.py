"""How well the assessment recovers simulated stocks."""

import numpy as np

from sexdyn_core import assessment
from sexdyn_core.assessment import examples
from tests.support import covers

ONLY_THE_FIT = assessment.Settings.build({"retrospective": 0, "compare_pooled": False})
QUICK = ONLY_THE_FIT.changed(examples.SETTINGS)


def study(stocks: int) -> tuple[np.ndarray, np.ndarray]:
    """The relative error of final female spawning biomass, and whether its interval covers the truth."""
    errors, covered = [], []
    for seed in range(100, 100 + stocks):
        tables, truth = examples.simulate(seed)
        estimate = assessment.run(QUICK, examples.as_stock(tables)).estimates["ssb_female"]
        errors.append(estimate.value / truth[-1] - 1)
        covered.append(covers(estimate, truth[-1]))
    return np.array(errors), np.array(covered)
