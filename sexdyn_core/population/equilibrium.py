"""What one recruit yields and spawns in a steady stock. The source is Matthias (dissertation), chapter 3.

`f` is fishing mortality on fully vulnerable fish, per year: a number, one for each draw, or an array whose last
axis is the draws'. Where it may be left out, the F of the stock's own rule is used.
"""

from typing import NamedTuple

import numpy as np

from sexdyn_core.population.rule import by_draw
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats, Value


class BySex(NamedTuple):
    total: Floats
    female: Floats
    male: Floats

    @property
    def weaker(self) -> Floats:
        """The lower of the two sexes. One that never spawns does not count."""
        return np.fmin(self.female, self.male)


def summed(a: Floats, b: Floats) -> Floats:
    """Σ a b over the kinds and the ages."""
    return np.einsum("...ka,...ka->...", a, b)


def spared(stock: Schedules, f: Value, part_of_year: float = 0.0) -> Floats:
    """The fish alive some way into each age, as a share of those that M alone would leave.

    Survivorship follows l(a + 1) = l(a) exp(−Z(a)), with Z = M + F × killed. A plus group divides the last age's
    by 1 − exp(−Z).
    """
    rate = by_draw(f)
    alive = np.exp(-rate * (stock.exposure + part_of_year * stock.killed if part_of_year else stock.exposure))
    if stock.plus_group:
        dying = -np.expm1(-stock.m[..., -1:] - rate * stock.killed[..., -1:])
        return alive / np.where(stock.ages == stock.ages[-1], dying, 1)
    return alive


def numbers(stock: Schedules, f: Value) -> Floats:
    """The fish at the start of each age, for one recruit."""
    return stock.unfished * spared(stock, f)


def spawning_biomass(stock: Schedules, f: Value) -> BySex:
    """Σ l(a) exp(−t Z(a)) × output(a), where t is the time of spawning."""
    alive = spared(stock, f, stock.spawning.time)
    return BySex(*(summed(alive, output) for output in stock.spawning_outputs))


def unfished_biomass(stock: Schedules) -> BySex:
    """NaN where that sex never spawns, which leaves its SPR undefined."""
    outputs = stock.spawning_outputs
    found = spawning_biomass(stock, 0.0) if stock.plus_group else outputs.sum(axis=(-2, -1))
    return BySex(*(np.where(biomass > 0, biomass, np.nan) for biomass in found))


def spawning_potential(stock: Schedules, f: Value | None = None) -> BySex:
    """SPR: spawning biomass per recruit at F, over that with no fishing."""
    fished = spawning_biomass(stock, stock.rule.f if f is None else f)
    return BySex(*(now / unfished for now, unfished in zip(fished, unfished_biomass(stock), strict=True)))


def male_share(stock: Schedules, f: Value | None = None) -> Floats:
    """Males among the spawners, by number."""
    time = stock.spawning.time
    alive = stock.unfished * spared(stock, stock.rule.f if f is None else f, time)
    alive = alive * np.exp(-time * stock.m) if time else alive
    females, males = summed(alive, stock.females), summed(alive, stock.males)
    return males / np.where(females + males > 0, females + males, np.nan)


def share_landed(stock: Schedules, f: Value) -> Floats:
    """c, the share of the fish at the start of each age that is landed in the year.

    With V the share of F that is landed, it is F V (1 − exp(−Z)) / Z by Baranov's equation, 1 − exp(−F V) for a
    pulse, and V (1 − exp(−F)) as an exploitation rate.
    """
    rate = by_draw(f)
    if stock.rule.catch_equation == "baranov":
        z = stock.m + rate * stock.killed
        return rate * stock.landed * (1 - np.exp(-z)) / z
    if stock.rule.catch_equation == "pulse":
        return -np.expm1(-rate * stock.landed)
    return -np.expm1(-rate) * stock.landed


def yield_per_recruit(stock: Schedules, f: Value | None = None) -> Floats:
    """Σ l(a) W(a) c(a)."""
    f = stock.rule.f if f is None else f
    return summed(numbers(stock, f) * stock.catch_weight, share_landed(stock, f))


def yield_slope(stock: Schedules, f: Value) -> Floats:
    """The exact derivative of `yield_per_recruit` by F: more is caught of each age, but fewer fish reach it."""
    landed, killed, rate = stock.landed, stock.killed, by_draw(f)
    z = stock.m + rate * killed
    if stock.rule.catch_equation == "baranov":
        survival = np.exp(-z)
        mean_alive = (1 - survival) / z
        caught = rate * landed * mean_alive
        gain = landed * (mean_alive + rate * killed * (survival - mean_alive) / z)
    else:
        caught = share_landed(stock, f)
        gain = landed * (1 - caught if stock.rule.catch_equation == "pulse" else np.exp(-rate))
    loss = stock.exposure
    if stock.plus_group:
        loss = loss + (stock.ages == stock.ages[-1]) * killed * np.exp(-z) / -np.expm1(-z)
    return summed(numbers(stock, f) * stock.catch_weight, gain - caught * loss)


class SampledAges(NamedTuple):
    """The whole ages that a catch curve is fitted to.

    Attributes:
        plus_group: The age from which the sample's fish were lumped, if they were.
        are_fished_in_full: Whether all these ages are taken to be wholly over the size limit.
        are_landings: Whether the sample holds only the fish that may be landed.
    """

    first: int
    plus_group: int | None = None
    are_fished_in_full: bool = True
    are_landings: bool = False


def apparent_z(stock: Schedules, f: Value, sampled: SampledAges) -> Floats:
    """The Z that a very large sample of this stock would give by Chapman and Robson's estimator: ln(1 + n / T).

    T is the sum of the fish's years past the first age, and n is their number without a plus group. It is M + F
    where M is the same at all ages and they are fished in full.
    """
    age = np.floor(stock.ages)
    is_sampled = age >= sampled.first
    killed = np.where(is_sampled, 1.0, stock.killed) if sampled.are_fished_in_full else stock.killed
    z = stock.m + by_draw(f) * killed
    fish = stock.recruits * np.exp(z - z.cumsum(axis=-1)) * is_sampled
    if sampled.are_landings and not sampled.are_fished_in_full:
        fish = fish * stock.landed
    # Those beyond the last age that is followed die at its rate.
    dying = -np.expm1(-z[..., -1])
    older = fish[..., -1] * (1 - dying) / dying
    fish = fish.sum(axis=-2)
    if sampled.plus_group is None:
        years = fish @ (age - sampled.first) + (older * (age[-1] - sampled.first + 1 / dying)).sum(axis=-1)
        deaths = fish.sum(axis=-1) + older.sum(axis=-1)
    else:
        counted = np.minimum(age, sampled.plus_group) - sampled.first
        years, deaths = fish @ counted + older.sum(axis=-1) * counted[-1], fish @ (age < sampled.plus_group)
    return np.log1p(deaths / np.maximum(years, 1e-300))
