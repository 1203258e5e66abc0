"""Time and memory of `read` on multiples of the lingcod file and on the halibut file, beside `pandas.read_csv`.

Run as `python -m benchmarks.reading`, with SEXDYN_TEST_DATA set to the folder of public test data.
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks.measure import public_data
from sexdyn_core.data import read

COPIES = (1, 5, 10, 25)
TARGET_COPIES, TARGET_RATIO = 10, 3
REPEATS = 5


def seconds(reader: Callable[[Path], object], path: Path) -> float:
    start = time.perf_counter()
    reader(path)
    return time.perf_counter() - start


def best_of_turns(path: Path) -> tuple[float, float]:
    """Ours and pandas'. Taking turns spreads any other load on the machine over both."""
    turns = [(seconds(read, path), seconds(pd.read_csv, path)) for _ in range(REPEATS)]
    return min(ours for ours, _ in turns), min(theirs for _, theirs in turns)


def peak_megabytes(path: Path) -> float:
    """What Python and NumPy allocate. The C parser's buffers, which hold one chunk, are not traced."""
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    folder = public_data()
    header, _, body = Path(folder, "lingcod", "bio_nwfsc_combo.csv").read_bytes().partition(b"\n")
    ratios = {}
    print("copies     rows  file MB  read s  pandas s  ratio  µs/row  peak MB  bytes/row")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "lingcod.csv")
        for copies in COPIES:
            size = path.write_bytes(header + b"\n" + body * copies) / 2**20
            rows = len(read(path).source)
            ours, theirs = best_of_turns(path)
            ratios[copies], peak = ours / theirs, peak_megabytes(path)
            print(
                f"{copies:6} {rows:8,} {size:8.1f} {ours:7.3f} {theirs:9.3f} {ratios[copies]:6.2f} "
                f"{ours / rows * 1e6:7.2f} {peak:8.0f} {peak * 2**20 / rows:10.0f}"
            )
    print(
        f"On {TARGET_COPIES} times the lingcod file, read takes {ratios[TARGET_COPIES]:.2f} times as long as "
        f"pandas.read_csv (target: at most {TARGET_RATIO})."
    )
    halibut = Path(folder, "greenland-halibut", "survey_ghl.csv")
    ours, theirs = best_of_turns(halibut)
    print(f"Greenland halibut: {ours:.3f} s, {ours / theirs:.2f} times pandas.read_csv.")


if __name__ == "__main__":
    main()
