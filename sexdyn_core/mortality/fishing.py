"""Fishing mortality F on fully vulnerable fish, per year, from Z and an M that is the same at all ages."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.growth.record import Plain
from sexdyn_core.population import equilibrium
from sexdyn_core.population.equilibrium import SampledAges
from sexdyn_core.population.life_history import Kind, LifeHistory
from sexdyn_core.population.natural_mortality import NaturalMortality
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.schedules import Schedules

FULLY = 0.95
# With fewer ages or fish than these over the limit, the younger ones are used too.
FEWEST_AGES, FEWEST_FISH = 4, 50
TRIALS = np.append(0, np.geomspace(0.005, 10, 120))


@dataclass(frozen=True)
class Limit:
    """The fishery's size limit, and the growth toward it: by sex, or under "" for all the fish."""

    length: float
    growths: Mapping[str, Plain]
    # What the fitted ages add to the whole ones, on average.
    part_of_year: float
    are_landings: bool

    def of_sex(self, sex: str) -> dict[str, Plain]:
        return {name: growth for name, growth in self.growths.items() if not sex or name in (sex, "")}

    def is_in_reach(self, sex: str) -> bool:
        return any(growth.curve.linf > self.length for growth in self.of_sex(sex).values())

    def stock(self, m: Mapping[str, float], ages: int) -> Schedules:
        """Of the groups that `m` has a rate for, which recruit in equal numbers, over this many ages from 0."""
        kinds = tuple(
            Kind(
                self.growths[name].curve,
                self.growths[name].cv,
                share=1 / len(m),
                mortality=NaturalMortality(rate),
            )
            for name, rate in m.items()
        )
        return Schedules.of(
            LifeHistory(kinds, np.arange(self.part_of_year, self.part_of_year + ages - 0.5, dtype=float)),
            Rule(size_limit=self.length),
        )


def age_over_limit(stock: Schedules, ages: int) -> int | None:
    """The first of this many ages at which 95% of each sex are over the limit."""
    is_over = (stock.landed[0, :, :ages] >= FULLY).all(axis=0)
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


def partly_vulnerable(stock: Schedules, sampled: SampledAges) -> Conversion:
    """For a curve over ages that are partly under the limit."""
    excess = equilibrium.apparent_z(stock, TRIALS, sampled) - stock.m[..., 0].mean()
    rising = 1 + np.argmax(np.append(np.diff(excess) <= 0, True))
    return Conversion(excess[:rising], TRIALS[:rising])
