"""Tables that hide something: rates with no sample size, open length classes, and fish that may change sex."""

import sys
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

from benchmarks import size_ratio
from benchmarks.measure import in_parallel, report
from sexdyn_core import at_length_fit, mortality, read
from sexdyn_core.sex_change import evidence


def rates_at_age(fish: int, recruitment: float, header: str, seed: int) -> tuple[float, bool, bool]:
    """Z's relative error, whether its interval covers, and whether it covers or the verdict warns."""
    rng, age = np.random.default_rng(seed), np.arange(1, 41)
    z = rng.uniform(0.25, 0.9)
    caught = np.exp(-z * age + recruitment * rng.standard_normal(len(age))) * np.minimum(age / 3, 1) ** 2
    counts = np.trim_zeros(rng.multinomial(fish, caught / caught.sum()), "b")
    table = pd.DataFrame({"age": age[: len(counts)], header: counts * rng.lognormal(3, 2)})
    result = mortality.run(mortality.Settings(m=0.05, first_age=3), table)
    found = result.estimates["z"]
    if found.value is None:
        return np.nan, False, True
    covers = found.lower <= z <= found.upper
    return found.value / z - 1, covers, covers or result.verdict != "supported"


def with_open_classes(seed: int) -> tuple[float, bool]:
    """The shortest tenth and the longest seventh of the fish are lumped. The size ratio's error, and cover."""
    fish, truth = size_ratio.stock(size_ratio.Case(), np.random.default_rng(seed))
    edge = 2 * (fish["length_cm"] // 2).astype(int)
    low, high = edge.quantile([0.1, 0.86], interpolation="higher")
    label = edge.astype(str).mask(edge < low, f"<{low}").mask(edge >= high, f"{high}+")
    counts = fish.assign(length_cm=label).value_counts().reset_index()
    found = at_length_fit.run(data=counts).estimates["size_ratio"]
    return abs(found.value / truth - 1), found.lower <= truth <= found.upper


def sex_changers(rng: np.random.Generator, fish: int) -> pd.DataFrame:
    """Landings of a wrasse, of which up to 30% were born male."""
    length = rng.gamma(16, 2, fish)
    primary, changes_at = rng.uniform(0, 0.3), rng.uniform(33, 48)
    is_male = rng.random(fish) < primary + (1 - primary) * expit((length - changes_at) / rng.uniform(1.5, 4))
    return pd.DataFrame({"sex": np.where(is_male, "M", "F"), "length_cm": length.round(1)})


def is_asked(do_change: bool, fish: int, seed: int) -> bool:
    rng = np.random.default_rng(seed)
    table = sex_changers(rng, fish) if do_change else size_ratio.stock(size_ratio.Case(fish=fish), rng)[0]
    return evidence(read(table)).strength != "none"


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
