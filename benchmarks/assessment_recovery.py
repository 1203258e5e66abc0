"""The long form of `simulators.assessment_recovery`."""

import numpy as np

from benchmarks.measure import report
from simulators.assessment_recovery import study


def main() -> None:
    errors, covered = study(50)
    report("Median error over 50 stocks, %", 100 * np.median(errors), least=-5, most=5)
    report("Median absolute error, %", 100 * np.median(np.abs(errors)))
    report("Share of 95% intervals that cover the truth", covered.mean(), least=0.85)
