"""How long a command takes from start to end, over the time that Python takes to import pandas."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import public_data, report
from tests.support import BIN, ROOT

ROUNDS, PAIRS = 9, 3


def seconds(*words: object, **variables: str) -> float:
    began = time.perf_counter()
    subprocess.run(list(map(str, words)), check=True, capture_output=True, env=os.environ | variables)
    return time.perf_counter() - began


def commands(data: Path) -> None:
    timed = {
        "pandas": ([sys.executable, "-c", "import pandas"], 1),
        "sexdyn --help": ([BIN / "sexdyn", "--help"], 0.5),
        "change-in-ratio on lumpfish": (
            [BIN / "sexdyn", "change-in-ratio", data / "lumpfish/survey.csv"],
            2.2,
        ),
        "growth on lingcod": ([BIN / "sexdyn", "growth", data / "lingcod/bio_nwfsc_combo.csv"], 3.5),
    }
    # In turns, so that a busy moment falls on all alike.
    rounds = [{name: seconds(*words) for name, (words, _) in timed.items()} for _ in range(ROUNDS)]
    best = {name: min(found[name] for found in rounds) for name in timed}
    for name, (_, most) in list(timed.items())[1:]:
        report(
            name, best[name] / best["pandas"], most=most, detail=f"{best[name]:.2f} s, {best['pandas']:.2f} s"
        )


def first_and_second(*words: object) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as cache:
        first, second = (
            seconds(BIN / "sexdyn", "assess", *words, "--set", f"m={m}", XDG_CACHE_HOME=cache)
            for m in (0.19, 0.22)
        )
    return first, second


def second_assessment(data: Path) -> None:
    folder = data / "flathead-sole"
    only_the_fit = ["--set", "retrospective=0", "--set", "compare_pooled=false"]
    as_tables = [folder / "2024_BSAI_FHS.dat", "--settings", ROOT / "docs/examples/flathead.toml"]
    for name, files in (("data file", as_tables), ("whole model", [folder])):
        for refits, words in (("with its refits", []), ("the fit alone", only_the_fit)):
            pairs = [first_and_second(*files, *words) for _ in range(PAIRS)]
            first, second = map(statistics.median, zip(*pairs, strict=True))
            report(
                f"Flathead with another M over the first: {name}, {refits}",
                second / first,
                most=0.5,
                detail=f"{second:.1f} s, {first:.1f} s",
            )


def main() -> None:
    # As an installation does.
    seconds(sys.executable, "-m", "compileall", ROOT / "sexdyn_core", ROOT / "sexdyn_app")
    commands(public_data())
    second_assessment(public_data())
