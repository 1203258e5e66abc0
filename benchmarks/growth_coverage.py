"""The long form of `simulators.growth_coverage`."""

import sys
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from benchmarks.measure import in_parallel, report
from simulators.growth_coverage import DESIGNS, STOCKS, is_told_of_sex_change, one


def main(samples: int = 200) -> None:
    for (design, sampling), (name, stock) in product(DESIGNS.items(), STOCKS.items()):
        found = np.array(in_parallel(partial(one, stock, sampling), range(samples)))
        _, linf, k, supported = found.mean(axis=0)
        # Where the design leaves L∞ undetermined, a few estimates run to thousands, and the verdict says so.
        is_sane = (found[:, 0] < 2) | (found[:, 3] > 0)
        detail = f"L∞ covers {linf:.1%}, k {k:.1%}; supported {supported:.0%}; {(~is_sane).sum()} ran away"
        bias = 100 * (found[is_sane, 0].mean() - 1)
        report(f"Bias of L∞, %: {design}; {name}", bias, least=-2, most=2, detail=detail)
    for ratio, design in product((1, 0.8, 0.5), ("clean", "stratified", "gillnet")):
        stock = replace(STOCKS["long-lived, heavy F"], size_ratio=ratio)
        wrong = np.mean(in_parallel(partial(is_told_of_sex_change, stock, DESIGNS[design]), range(samples)))
        report(f"False sex change: males {ratio} of females' length; {design}", wrong, most=0.01)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
