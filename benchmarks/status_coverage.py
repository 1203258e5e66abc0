"""`status` on catches that were simulated fish by fish: its error and cover, and what it makes of what it omits."""

from collections import Counter
from functools import partial

from benchmarks.measure import in_parallel, report
from simulators.lengths import CHANGING, LEFT_OUT, STOCKS, summary, trial

SAMPLES = 300


def main() -> None:
    cases = {
        f"{name}, {'L∞ and M/k off' if is_off else 'true life history'}": (fishery, is_off, 1)
        for name, fishery in STOCKS.items()
        for is_off in (False, True)
    }
    cases["female first, true life history, six years"] = (CHANGING, False, 6)
    for name, (fishery, is_off, years) in cases.items():
        results = in_parallel(partial(trial, fishery, is_off=is_off, years=years), range(SAMPLES))
        found = summary(results, fishery.true_spr())
        print(f"{name}: {found['supported']:.0%} supported; failed {failures(results)}")
        for sex in ("female", "male"):
            detail = f"typical error {found[f'{sex} error']:.0%}, ends {found[f'{sex} width']:.1f}-fold apart"
            report(f"  Median error of {sex} SPR", abs(found[f"{sex} bias"]), most=0.08, detail=detail)
            report(f"  Cover of {sex} SPR", found[f"{sex} cover"], least=0.9, most=1 if is_off else 0.99)
    for name, fishery in LEFT_OUT.items():
        for years in (1, 6) if fishery.earlier_f_over_m else (1,):
            results = in_parallel(partial(trial, fishery, years=years), range(SAMPLES // 3))
            found = summary(results, fishery.true_spr())
            print(
                f"{name}, {years} years:",
                {key: round(float(value), 2) for key, value in found.items()},
                failures(results),
            )


def failures(results: list) -> dict[str, int]:
    return dict(Counter(check.key for result in results for check in result.checks if not check.passed))
