"""The cohort growth posterior, from a cold start and with ten times the fish."""

import resource
import time

from benchmarks.measure import report
from sexdyn_core import cohort_growth, read
from sexdyn_core.cohort_growth.examples import SETTINGS, simulate


def ours(scale: float) -> tuple[float, float]:
    """The fewest effective draws of any effect, and the seconds from the tables to the result."""
    data = tuple(map(read, simulate(scale=scale)))
    began = time.perf_counter()
    table = cohort_growth.run(cohort_growth.Settings(**SETTINGS), data).tables["diagnostics"]
    return table["effective_draws"][
        table["parameter"].str.contains("_effect")
    ].min(), time.perf_counter() - began


def main() -> None:
    effective, seconds = ours(1)
    report("Seconds from a cold start", seconds, most=60)
    report("Effective draws of the worst effect", effective, least=400)
    report("Peak memory, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000, most=2000)
    # Each size has its own compiled code, so both are timed once that is in the cache.
    ours(10)
    many = ours(10)
    report(
        "Ten times the fish, both compiled",
        many[1] / ours(1)[1],
        most=3,
        detail=f"{many[0]:,.0f} effective draws",
    )
