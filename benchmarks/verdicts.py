"""The long form of `simulators.verdicts`."""

import sys

from benchmarks.measure import report
from simulators.verdicts import QUICK, SLOW, study


def main(quick: int = 100, slow: int = 10) -> None:
    for fits, samples in ((QUICK, quick), (SLOW, slow)):
        for name, fit in fits.items() if samples else ():
            share, failures = study(fit, samples)
            report(f"Supported of {samples}: {name}", share, least=0.9, detail=str(dict(failures)))
            if "jax" in sys.modules:
                sys.modules["jax"].clear_caches()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
