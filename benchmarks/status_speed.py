"""`status` on LBSPR's six years: against that program where R has it, and its command against `growth`'s."""

import shutil
import subprocess
import time

import psutil

from benchmarks.measure import best_time, public_data, report
from sexdyn_core import read, status
from tests.support import BIN, CASES

KNOWN = {"linf": 100, "m_over_k": 1.5, "length_at_maturity": 66, "maturity_width": 4}
IN_R = """suppressMessages(library(LBSPR)); p <- new("LB_pars", verbose = FALSE)
p@Linf <- 100; p@MK <- 1.5; p@L50 <- 66; p@L95 <- 70
d <- new("LB_lengths", LB_pars = p, file = commandArgs(TRUE), dataType = "freq", header = TRUE, verbose = FALSE)
cat(min(replicate(3, system.time(LBSPRfit(p, d, verbose = FALSE))[["elapsed"]])))"""


def command(*words: object) -> tuple[float, float]:
    """Its seconds, and its most megabytes."""
    start, most = time.perf_counter(), 0
    with psutil.Popen([BIN / "sexdyn", *map(str, words)], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            most = max(most, process.memory_info().rss)
            time.sleep(0.01)
    return time.perf_counter() - start, most / 2**20


def main() -> None:
    file = public_data() / "lbspr/LFreq_MultiYrHead.csv"
    fish = read(file)
    ours = best_time(lambda: status.run(status.Settings.build(KNOWN), fish))
    report("Seconds for six years with intervals", ours, most=0.4)
    peer = shutil.which("Rscript") and subprocess.run(
        ["Rscript", "-e", IN_R, file], capture_output=True, text=True
    )
    if peer and peer.returncode == 0:
        report("The same over LBSPR's time", ours / float(peer.stdout), most=0.5)
    else:
        print("R has no LBSPR here, so it was not timed.")
    sets = [word for name, value in KNOWN.items() for word in ("--set", f"{name}={value}")]
    (seconds, memory), (of_growth, _) = (
        min(command(*words) for _ in range(3))
        for words in (
            ("status", file, *sets),
            ("growth", CASES / "primary-males.csv", "--set", "sex_change=female-first"),
        )
    )
    report(
        "The command over growth's on lengths alone",
        seconds / of_growth,
        most=1.15,
        detail=f"{seconds:.2f} s",
    )
    report("Its memory in MB", memory, most=300)
