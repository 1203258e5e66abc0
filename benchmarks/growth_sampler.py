"""The triphasic posterior, from a cold start and with ten times the fish."""

import resource
import time

import numpy as np
import pandas as pd

from benchmarks.measure import report
from sexdyn_core import growth, read
from sexdyn_core.growth import sample
from sexdyn_core.growth.examples import simulate
from sexdyn_core.growth.likelihood import Likelihood, Sums


def fish_of(count: int) -> pd.DataFrame:
    """With ages to a hundredth of a year, the finest that a fit keeps and so the slowest."""
    return sample.prepare(growth.Settings(), read(simulate(count, per_year=100)), "female-first")[0]


def ours(fish: pd.DataFrame) -> tuple[float, float]:
    began = time.perf_counter()
    from sexdyn_core.fitting import sampling
    from sexdyn_core.growth import bayes

    likelihood = Likelihood(Sums.of(fish, ("mature", "changed")), "triphasic", "cv")
    draws = bayes.posterior(likelihood, 0, 1000, lambda share: None).draws
    seconds = time.perf_counter() - began
    return sampling.diagnostics(dict(enumerate(np.moveaxis(draws, -1, 0))))["effective_draws"].min(), seconds


def main() -> None:
    fish = fish_of(33_200)
    effective, seconds = ours(fish)
    report("Seconds from a cold start", seconds, most=20)
    report("Effective draws of the worst parameter", effective, least=1000)
    report("Peak memory, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000, most=2000)
    # Each size has its own compiled code, so both are timed once that is in the cache.
    many = fish_of(332_000)
    ours(many)
    report("Ten times the fish, both compiled", ours(many)[1] / ours(fish)[1], most=1.5)
