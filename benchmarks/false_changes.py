"""The long form of `simulators.false_changes`."""

import sys
from functools import partial
from itertools import product

import numpy as np

from benchmarks.measure import in_parallel, report
from simulators.false_changes import (
    TRIAL,
    cohorts_cover,
    finds_change,
    in_runs,
    on_stock,
    promised_and_true,
    removal_covers,
)


def main(samples: int = 400) -> None:
    rng = np.random.default_rng(0)
    for years, expected in TRIAL.items():
        cells = [(rho, 0) for rho in (0, 0.5, 0.8)] + [(0, np.log(2))]
        for (rho, change), trial in zip(cells, expected, strict=True):
            series = [
                in_runs(years, rho, 0.2, rng) - np.linspace(0, change, years) for _ in range(5 * samples)
            ]
            ours, plain = (
                np.mean([finds_change(one, errors) for one in series]) for errors in ("auto", "independent")
            )
            what = f"{'Power' if change else 'False changes'}: {years} years, ρ {rho}"
            report(what, ours, detail=f"the trial {trial}; plain {plain:.3f}")
    for method, years, rise in product(("trend", "transition"), (10, 20), (1, 2)):
        plain, ours, supported = np.mean(
            in_parallel(partial(on_stock, method, years, rise, 0.8), range(samples)), axis=0
        )
        what = f"{'Power' if rise > 1 else 'False changes'} on a stock by age: {method}, {years} years"
        report(what, ours, detail=f"plain {plain:.3f}; and supported {supported:.3f}")
    report(
        "Cohorts with year effects: covers", np.mean(in_parallel(cohorts_cover, range(samples))), least=0.9
    )
    report("Removal with schooling: covers", np.mean(in_parallel(removal_covers, range(samples))), least=0.9)
    gaps = [
        np.subtract(*promised_and_true(*case, samples))
        for case in product((0.1, 0.3, 0.6), (0.1, 0.25), (8, 15, 30, 60))
    ]
    report("Promised power less simulated, at worst, in points", 100 * max(gaps, key=abs), least=-10, most=10)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
