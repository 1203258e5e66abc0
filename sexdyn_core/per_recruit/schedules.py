"""Schedules at age, from a life history and the rules of a fishery. The source is Matthias (dissertation), chapter 3.

Arrays have axes (draw, age).
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from sexdyn_core.biology import LONGEVITY_FACTOR, Array, logistic, lorenzen, weight_at_length
from sexdyn_core.growth.curves import Curve, Gompertz, LifeHistory, Logistic, Ogive, Triphasic
from sexdyn_core.per_recruit.inputs import Inputs, Mortality
from sexdyn_core.per_recruit.model import Schedule
from sexdyn_core.per_recruit.settings import OLDEST


def from_growth(inputs: Inputs) -> Schedule:
    return Schedule(*_stacked([_at_age(inputs, index) for index in range(len(inputs.histories))]))


def with_limit(schedule: Schedule, inputs: Inputs, size_limit: Array) -> Schedule:
    """The same as `from_growth` with another limit for each draw, without working out the rest again."""
    fished = inputs.with_limit(size_limit)
    shares = [vulnerability(fished, life, lengths(inputs, life.curve)) for life in inputs.histories]
    landed, killed = (np.broadcast_to(share, schedule.m.shape) for share in _stacked(shares))
    return replace(schedule, landed=landed, killed=killed)


def _stacked(histories: list[tuple[Array, ...]]) -> list[Array]:
    shape = np.broadcast_shapes(*(np.shape(array) for arrays in histories for array in arrays))
    return [
        np.stack([np.broadcast_to(array, shape) for array in arrays], axis=1)
        for arrays in zip(*histories, strict=True)
    ]


def _at_age(inputs: Inputs, history: int) -> tuple[Array, ...]:
    life, recruits = inputs.histories[history], 1 / len(inputs.histories)
    length = lengths(inputs, life.curve)
    female, male = spawner_shares(inputs, history)
    weight = recruits * weight_at_length(length, inputs.weight_a, inputs.weight_b)

    def output(share: Array, exponent: float | None) -> Array:
        if exponent is None:
            return share * weight
        # The same as weight at L∞, so that the sexes stay comparable in the total.
        return share * weight * (length / life.curve.linf) ** (exponent - inputs.weight_b)

    return (
        natural_mortality(inputs, history),
        *vulnerability(inputs, life, length),
        weight,
        output(female, inputs.female_exponent),
        output(male, inputs.male_exponent),
        recruits * female,
        recruits * male,
    )


def longest(inputs: Inputs) -> float:
    """The mean length of the oldest fish of the larger sex."""
    return max(float(lengths(inputs, life.curve).max()) for life in inputs.histories)


def lengths(inputs: Inputs, curve: Curve, age: Array = None) -> Array:
    """The mean length at each age, held from the last age of growth."""
    length = curve.length(np.minimum(inputs.ages if age is None else age, inputs.last_growth_age))
    # A curve that was fitted to old fish may have no positive length at age 1. Its youngest then all but vanish.
    return np.maximum(length, 1e-3 * np.abs(length).max(axis=-1, keepdims=True))


def spawner_shares(inputs: Inputs, history: int) -> tuple[Array, Array]:
    """The shares of each age that are mature females and mature males.

    The second sex is the share that has changed, and the first is the mature share less that, never below 0.
    Fish that are the second sex from the start spawn once they are mature. A ceiling on maturity scales both.
    """
    age, ogives = inputs.ages, inputs.histories[history].ogives

    def rise(ogive: Ogive) -> Array:
        return (
            1.0 * (age > ogive.half) if inputs.is_published else logistic((age - ogive.half) / ogive.spread)
        )

    mature = rise(ogives["mature"])
    spawning = 1.0 if ogives["mature"].ceiling is None else ogives["mature"].ceiling
    if inputs.sex_change == "none":
        return spawning * mature * (history == 0), spawning * mature * (history == 1)
    primary = 0.0 if ogives["changed"].floor is None else ogives["changed"].floor
    second = primary * mature + (1 - primary) * rise(ogives["changed"]) * (
        age >= inputs.min_age_at_sex_change
    )
    first, second = spawning * np.maximum(mature - second, 0), spawning * second
    return (first, second) if inputs.sex_change == "female-first" else (second, first)


def natural_mortality(inputs: Inputs, history: int) -> Array:
    """M at age, per year. As the adults' mean, it is scaled so that `adult_means` gives m."""
    mortality, life = inputs.mortalities[history], inputs.histories[history]
    at_age = mortality.factor * _unscaled(inputs, mortality, life.curve, inputs.ages)
    if mortality.is_adult_mean and mortality.shape != "constant":
        return at_age * mortality.m / _adult_mean(inputs, mortality, life)
    return at_age


def adult_means(inputs: Inputs) -> Array:
    """The plain mean of M, from the age at maturity to the age 5.4 / m, with axes (life history, draw)."""
    means = (
        np.ravel(
            mortality.factor
            * (mortality.m if mortality.is_adult_mean else _adult_mean(inputs, mortality, life))
        )
        for mortality, life in zip(inputs.mortalities, inputs.histories, strict=True)
    )
    return np.array(np.broadcast_arrays(*means))


def _adult_mean(inputs: Inputs, mortality: Mortality, life: LifeHistory) -> Array:
    rate = mortality.m * np.median(life.curve.k) if mortality.is_of_k else mortality.m
    first = np.clip(np.ceil(life.ogives["mature"].half), 1, OLDEST)
    last = np.maximum(min(LONGEVITY_FACTOR / rate + 1e-9, OLDEST), first)
    age = np.arange(1.0, np.floor(last.max()) + 1)
    is_adult = (first <= age) & (age <= last)
    at_age, is_adult = np.broadcast_arrays(_unscaled(inputs, mortality, life.curve, age), is_adult)
    return at_age.mean(axis=-1, where=is_adult, keepdims=True)


def _unscaled(inputs: Inputs, mortality: Mortality, curve: Curve, age: Array) -> Array:
    """M where m is that of a fish at L∞: by `biology.lorenzen`, with the growth of the sex that the fish then is."""
    linf, k, length = curve.linf, curve.k, lengths(inputs, curve, age)
    if isinstance(curve, Triphasic) and mortality.shape == "lorenzen":
        changed = age > curve.age_at_sex_change
        linf, k = np.where(changed, curve.second.linf, linf), np.where(changed, curve.second.k, k)
    rate = mortality.m * k if mortality.is_of_k else mortality.m
    if mortality.shape == "constant":
        return rate + 0 * length
    if isinstance(curve, Gompertz | Logistic):
        # Lorenzen's integral is for von Bertalanffy growth, so the year's mean of 1 / L is taken by Simpson's rule.
        middle, end = (lengths(inputs, curve, age + part) for part in (0.5, 1))
        return rate * linf * (1 / length + 4 / middle + 1 / end) / 6
    return lorenzen(length, rate, linf, k)


def vulnerability(inputs: Inputs, life: LifeHistory, length: Array) -> tuple[Array, Array]:
    """The shares of F that are landed, V, and that kill: V + d (C − V).

    The share of an age above a limit is Φ((L − limit) / σ), where σ is the s.d. of length at age, or
    logistic((L − limit) / (cv L)); the published conventions take cv × limit as that width. C is the share above the
    length at first capture, V the part of it that is within the size limits, and d the share of released fish that die.

    Args:
        length: L, the mean length at each age.
    """
    fishery = inputs.fishery

    def above(limit: Array) -> Array:
        limit = np.reshape(limit, (-1, 1))
        if not limit.any():
            return np.ones((len(limit), 1))
        if fishery.is_normal:
            share = ndtr((length - limit) / (life.cv * length if life.sd is None else life.sd))
        else:
            width = life.cv * (np.maximum(limit, 1e-9) if inputs.is_published else length)
            share = logistic((length - limit) / width)
        # A limit of zero is no limit, although the curve would leave a sliver out.
        return np.where(limit > 0, share, 1.0)

    caught, legal = above(fishery.capture_length), above(fishery.size_limit)
    too_long = 0.0 if fishery.upper_size_limit is None else above(fishery.upper_size_limit)
    if fishery.is_normal:
        landed = np.maximum(np.minimum(caught, legal) - too_long, 0)
    else:
        landed = caught * legal * (1 - too_long)
    return landed, landed + np.reshape(fishery.release_mortality, (-1, 1)) * (caught - landed)
