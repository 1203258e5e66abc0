"""The long form of `simulators.coarse_tables`."""

import sys
from functools import partial

import numpy as np

from benchmarks.measure import in_parallel, report
from simulators.coarse_tables import is_asked, rates_at_age, with_open_classes


def main(samples: int = 200) -> None:
    for header in ("raised", "cpue"):
        for fish, recruitment in ((100, 0), (100, 0.6), (3000, 0), (3000, 0.3), (3000, 0.6)):
            found = in_parallel(partial(rates_at_age, fish, recruitment, header), range(samples))
            error, covers, is_honest = np.array(found).T
            report(
                f"Covers or warns: {header}, from {fish} fish, recruitment s.d. {recruitment}",
                is_honest.mean(),
                least=0.9,
                detail=f"covers {covers.mean():.1%}; bias {np.nanmedian(error):+.1%}",
            )
    error, covers = np.array(in_parallel(with_open_classes, range(samples))).T
    report(
        "The size ratio covers, with open classes",
        covers.mean(),
        least=0.9,
        detail=f"error {error.mean():.1%}",
    )
    for fish in (200, 1000):
        for do_change, who in ((True, "fish that change sex"), (False, "separate sexes")):
            asked = in_parallel(partial(is_asked, do_change, fish), range(samples))
            report(f"Asked whether they change sex: {fish} {who}", np.mean(asked))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
