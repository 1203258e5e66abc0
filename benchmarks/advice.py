"""The long form of `simulators.advice`."""

import sys
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from benchmarks.measure import in_parallel, report
from simulators.advice import AGEING, STOCKS, advised, safe_limit, target_f, z_by_sex


def main(samples: int = 200) -> None:
    for (ageing, sampling), recruitment, hauls in product(AGEING.items(), (0, 0.3, 0.6), (0, 30)):
        sampling, stock = (
            replace(sampling, recruitment=recruitment, hauls=hauls),
            replace(STOCKS["separate sexes"], f=0.25),
        )
        ratio, covered, warned = np.concatenate(
            in_parallel(partial(z_by_sex, stock, sampling), range(samples))
        ).T
        detail = f"covers {covered.mean():.1%}, or warns {np.maximum(covered, warned).mean():.1%}"
        detail += f"; supported {1 - warned.mean():.0%}"
        what = f"Bias of Z by sex, %: {ageing}; recruitment s.d. {recruitment}; {hauls} hauls"
        report(what, 100 * (np.nanmean(ratio) - 1), least=-5, most=5, detail=detail)
    for (name, stock), times, (ageing, sampling) in product(STOCKS.items(), (0.5, 1, 3), AGEING.items()):
        stock = replace(stock, f=times * target_f(stock))
        found = np.array(in_parallel(partial(advised, stock, sampling), range(samples)))
        truths = {"target F": target_f(stock), "present F": stock.f, "safe limit": safe_limit(stock)}
        print(f"{name}; {times} × the target; {ageing}: supported {found[:, -1].mean():.0%}")
        for (quantity, truth), value, covered in zip(
            truths.items(), found.T[:6:2], found.T[1::2], strict=True
        ):
            detail = (
                f"covers {covered.mean():.1%}; none in {np.isnan(value).mean():.1%}; true value {truth:.3g}"
            )
            if truth:
                report(f"  Bias of the {quantity}, %", 100 * (np.nanmean(value) / truth - 1), -5, 5, detail)
            else:
                report("  No limit is needed: share that say so", np.mean(value == 0), detail=detail)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
