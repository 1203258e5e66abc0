"""The one way in which sexdyn suggests M: from growth and age together, and below Z."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sexdyn_core.data.dataset import MILLIMETRES
from sexdyn_core.growth.record import GrowthFit, Plain
from sexdyn_core.population import natural_mortality as rules
from sexdyn_core.population.types import Floats

DRAWS = 1000


class Total(NamedTuple):
    """Z, and its draws."""

    z: float
    draws: Floats


@dataclass(frozen=True)
class Suggested:
    """Each of the `draws` is below the same draw of Z."""

    m: float
    draws: Floats
    reason: str

    @property
    def log_sd(self) -> float:
        return float(np.log(self.draws).std())


def suggested(
    known_oldest: float | None,
    old_age: float,
    growth: Collection[Plain],
    unit: str | None,
    total: Total | None,
) -> Suggested:
    """
    Args:
        known_oldest: The oldest age of an unfished stock, which is a better guide than anything in the sample.
        old_age: The age of the sample's old fish.
    """
    by_age = rules.hamel_cope(max(known_oldest or old_age, 1))
    growth = [own for own in growth if own.is_firm]
    if known_oldest:
        guess, reason = (
            rules.Guess(by_age, rules.LOG_SD),
            f"{rules.LONGEVITY_FACTOR} over the oldest age known",
        )
    elif growth:
        by_growth = [
            rules.then_by_growth(float(k), float(linf) * MILLIMETRES[unit] / 10)
            if unit
            else rules.jensen(float(k))
            for linf, k, _ in (own.curve for own in growth)
        ]
        guess = rules.Guess(float(np.exp(np.mean(np.log(by_growth)))), rules.GROWTH_LOG_SD, by_age)
        reason = "From growth and the old fish together"
    else:
        guess, reason = rules.Guess(by_age, rules.GROWTH_LOG_SD, by_age), "From the old fish"
    total = total if total and np.isfinite(total.z) else None
    z, draws = total or (np.inf, np.full(DRAWS, np.inf))
    shares = (np.random.default_rng(1).permutation(len(draws)) + 0.5) / len(draws)
    m = float(f"{guess.quantiles(0.5, z):.3g}")
    return Suggested(
        m, guess.quantiles(shares, draws), f"{reason}{', and below Z' * bool(total)}. It is only a guess."
    )


def of_fit(fit: GrowthFit, known_oldest: float | None, total: Total | None) -> Suggested:
    sample = fit.sample
    return suggested(
        known_oldest, sample.old_age or sample.oldest_age, fit.plain.values(), sample.length_unit, total
    )
