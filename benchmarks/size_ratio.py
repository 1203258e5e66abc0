"""The long form of `simulators.size_ratio`."""

import sys
from functools import partial

import numpy as np

from benchmarks.measure import best_time, in_parallel, public_data, report
from sexdyn_core import at_length_fit, read
from simulators.size_ratio import AGED, CASES, Case, one, stock, without_ages


def main(samples: int = 200) -> None:
    for name, case in CASES.items():
        error, baseline, covered, width, differs, supported = np.array(
            in_parallel(partial(one, case), range(samples))
        ).T
        detail = f"error {error.mean():.1%}, percentiles {baseline.mean():.1%}; ends {np.median(width):.2f} apart, "
        detail += f"within 1.5 in {np.mean(width < 1.5):.0%}; differs {differs.mean():.0%}; "
        detail += f"supported {supported.mean():.0%}"
        report(f"Covers: {name}", covered.mean(), least=0.9, detail=detail)
    folder, errors = public_data(), []
    for name, truth in AGED.items():
        result, baseline = without_ages(folder / name)
        errors.append((abs(result.estimates["size_ratio"].value / truth - 1), abs(baseline / truth - 1)))
        print(
            f"{name}: {truth} by the ages, {baseline:.3f} by the percentiles; {result.verdict}: {result.finding}"
        )
    ours, baseline = np.mean(errors, axis=0)
    report("Mean error on aged fish", ours, most=0.08, detail=f"the 99th percentiles: {baseline:.3f}")

    lingcod, source = read(folder / next(iter(AGED))), at_length_fit.Settings(answer="source")
    seconds = [best_time(partial(at_length_fit.run, settings, lingcod), 3) for settings in (None, source)]
    report(
        "Time on lingcod, over the source's fit",
        seconds[0] / seconds[1],
        most=3,
        detail=f"{seconds[0]:.2f} s",
    )
    few, many = (read(stock(Case(fish=3000), np.random.default_rng(0))[0].assign(count=n)) for n in (1, 100))
    report(
        "A hundred times the fish",
        best_time(partial(at_length_fit.run, None, many)) / best_time(partial(at_length_fit.run, None, few)),
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
