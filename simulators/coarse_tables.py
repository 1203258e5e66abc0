"""Tables that hide something: rates with no sample size, open length classes, and fish that may change sex."""

import numpy as np
import pandas as pd
from scipy.special import expit

from sexdyn_core import at_length_fit, mortality, read
from sexdyn_core.sex_change import evidence
from simulators import size_ratio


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
