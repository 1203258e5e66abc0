"""What the corrections cost: the whole command with all of them on, over the plain one, and its memory."""

import resource
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import best_time, public_data, report
from simulators.fish import Sampling, TrueStock, surveyed
from tests.support import BIN

PLAIN = ["sampling=random"]
ALL = ["ageing_cv=0.1", "selectivity.shape=logistic", "selectivity.l50=30", "selectivity.l95=45"]


def seconds(file: Path, settings: list[str]) -> float:
    words = [BIN / "sexdyn", "growth", file, "--json", *(f"--set={setting}" for setting in settings)]
    return best_time(partial(subprocess.run, words, check=True, capture_output=True), 2)


def main() -> None:
    sampling = Sampling(20_000, quota=20, trawl=(30, 45), ageing_cv=0.1, hauls=40, all_year=True)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "fish.csv"
        surveyed(TrueStock(size_ratio=0.8), sampling, np.random.default_rng(0)).to_csv(file, index=False)
        plain, corrected = seconds(file, PLAIN), seconds(file, [*ALL, "birthday=01-01", "size_limit=20"])
    report("Every correction, over none: simulated", corrected / plain, most=5, detail=f"{corrected:.1f} s")
    halibut = public_data() / "greenland-halibut/survey_ghl.csv"
    plain, corrected = seconds(halibut, PLAIN), seconds(halibut, ALL)
    report("The same on Greenland halibut", corrected / plain, most=5, detail=f"{corrected:.1f} s")
    report("Peak memory, MB", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000, most=1000)
