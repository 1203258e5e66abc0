"""Fishing mortality F on fully vulnerable fish, per year, from Z and M."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sexdyn_core.biology import Array, survivorship
from sexdyn_core.mortality.composition import Composition
from sexdyn_core.mortality.growth_curves import Growth

FULLY = 0.95
# With fewer ages or fish than these over the limit, the younger ones are used too.
FEWEST_AGES, FEWEST_FISH = 4, 50
TRIALS = np.append(0, np.geomspace(0.005, 10, 120))


def age_over_limit(growths: Sequence[Growth], limit: float, ages: Array) -> int | None:
    """The first age at which 95% of each sex are over the limit."""
    is_over = np.all([growth.over(limit, ages) >= FULLY for growth in growths], axis=0)
    return int(is_over.argmax()) if is_over.any() else None


@dataclass(frozen=True)
class Conversion:
    """F at each of a few values of Z − M. With none, F is Z − M itself."""

    excess: Array = None
    f: Array = None

    def __call__(self, excess: Array) -> Array:
        """0 where Z is not above M, and infinite where no F would give so high a Z."""
        if self.excess is None:
            return np.maximum(excess, 0)
        return np.interp(excess, self.excess, self.f, right=np.inf)


def partly_vulnerable(
    found: Composition,
    first_age: int,
    stocks: Sequence[tuple[float, Growth]],
    limit: float,
    are_landings: bool,
) -> Conversion:
    """For a curve over ages that are partly under the limit: the Z that survivorship exp(−M − F V(a)) would show.

    Args:
        stocks: The M and growth of each sex that is in the curve. They recruit in equal numbers.
        are_landings: Whether the sample holds only the fish over the limit, and so V(a) of each age.
    """
    m = float(np.mean([rate for rate, _ in stocks]))
    age, numbers = np.arange(len(found.numbers) + min(int(12 / m), 400)), 0.0
    for rate, growth in stocks:
        over = growth.over(limit, age)
        numbers = numbers + survivorship(rate + TRIALS[:, None] * over) * (over if are_landings else 1)
    last = len(found.numbers) - 1 if found.has_plus_group else len(age)
    # Chapman and Robson's Z of a very large sample.
    years = np.asarray(numbers)[:, first_age:] @ (np.minimum(age, last)[first_age:] - first_age)
    deaths = np.asarray(numbers)[:, first_age:last].sum(axis=1)
    excess = np.log1p(deaths / np.maximum(years, 1e-300)) - m
    rising = 1 + np.argmax(np.append(np.diff(excess) <= 0, True))
    return Conversion(excess[:rising], TRIALS[:rising])
