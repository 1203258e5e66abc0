"""How well the assessment recovers simulated stocks."""

import numpy as np

from benchmarks.measure import report
from sexdyn_core import assessment
from sexdyn_core.assessment import examples
from tests.support import covers

QUICK = assessment.Settings.build(examples.SETTINGS | {"retrospective": 0, "compare_pooled": False})


def study(stocks: int) -> tuple[np.ndarray, np.ndarray]:
    """The relative error of final female spawning biomass, and whether its interval covers the truth."""
    errors, covered = [], []
    for seed in range(100, 100 + stocks):
        tables, truth = examples.simulate(seed)
        estimate = assessment.run(QUICK, examples.as_stock(tables)).estimates["ssb_female"]
        errors.append(estimate.value / truth[-1] - 1)
        covered.append(covers(estimate, truth[-1]))
    return np.array(errors), np.array(covered)


def main() -> None:
    errors, covered = study(50)
    report("Median error over 50 stocks, %", 100 * np.median(errors), least=-5, most=5)
    report("Median absolute error, %", 100 * np.median(np.abs(errors)))
    report("Share of 95% intervals that cover the truth", covered.mean(), least=0.85)
