"""The long form of `simulators.loose_asymptote`."""

from functools import partial

import numpy as np

from benchmarks.measure import in_parallel, report
from simulators.loose_asymptote import AGES, CASES, one


def main(samples: int = 200) -> None:
    for case in CASES:
        found = np.array(in_parallel(partial(one, case), range(samples)), dtype=float)
        *bands, spr, _, is_loose = np.nanmean(found, axis=0)
        print(f"{case}: L∞ is called loose in {is_loose:.0%}; {np.isnan(found[:, 0]).sum()} have no answer")
        for age, covered in zip(AGES, bands, strict=True):
            report(f"  The band covers the length at age {age}", covered, least=0.9, most=0.99)
        report("  The interval covers SPR", spr, least=0.9, most=0.99)
        report(f"  The band at age {AGES[0]}, in s.e. of its mean", np.nanmedian(found[:, -2]), most=3.92)
