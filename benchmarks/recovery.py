"""`recovery` against single fish, its speed, and what the advice is worth where no M is given."""

import resource

import pandas as pd

from benchmarks.measure import best_time, in_parallel, report
from sexdyn_core import recovery
from sexdyn_core.overview.examples import example
from simulators.recovery import MEASURES, modelled, without_m, years_to_target

STOCKS = 400


def main() -> None:
    fish, settings = example(), recovery.Settings.build({"m": 0.2, "size_limit": 40, "steepness": 0.8})
    report(
        "Seconds for 1,000 draws over 40 years, with the options",
        best_time(lambda: recovery.run(settings, fish)),
        most=2,
    )
    report("Memory in MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, most=500)

    redrawn, kept = years_to_target(0, 100_000), years_to_target(0, 100_000, keeps_size=True)
    for name, change in MEASURES.items():
        ours = modelled(change)
        detail = f"{ours:g} against {redrawn[name]:g}; {kept[name]:g} if each fish keeps its size"
        report(f"Years apart, with {name}", abs(ours - redrawn[name]), most=2, detail=detail)

    stocks = pd.DataFrame(in_parallel(without_m, range(STOCKS)))
    for name in ("mortality", "advice"):
        detail = f"has an F in {stocks[f'{name} has F'].mean():.1%}"
        report(f"With no M, cover of F: {name}", stocks[f"{name} covers"].mean(), least=0.9, detail=detail)
    overfished = stocks[stocks["is overfished"]]
    detail = f"of {len(overfished)}; the best estimate is above in {overfished['best estimate is above'].mean():.1%}"
    report("Overfished, and called safe", overfished["is called safe"].mean(), most=0.1, detail=detail)
    report("Supported", stocks["is supported"].mean(), most=0)
