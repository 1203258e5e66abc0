"""Schedules at age, from a life history and the rules of a fishery. The source is Matthias (dissertation), chapter 3.

Arrays have axes (draw, age).
"""

import numpy as np

from sexdyn_core.biology import Array, logistic, lorenzen, weight_at_length
from sexdyn_core.errors import InputError
from sexdyn_core.growth.curves import Curve, LifeHistory, Ogive, Triphasic, VonBertalanffy
from sexdyn_core.per_recruit.inputs import Inputs, Mortality
from sexdyn_core.per_recruit.model import Schedule


def from_growth(inputs: Inputs) -> Schedule:
    parts = [np.broadcast_arrays(*_at_age(inputs, index)) for index in range(len(inputs.histories))]
    return Schedule(*(np.stack(np.broadcast_arrays(*arrays), axis=1) for arrays in zip(*parts, strict=True)))


def _at_age(inputs: Inputs, history: int) -> tuple[Array, ...]:
    life, recruits = inputs.histories[history], 1 / len(inputs.histories)
    length = mean_length(life.curve, inputs.ages)
    female, male = spawner_shares(inputs, history)
    weight = recruits * weight_at_length(length, inputs.weight_a, inputs.weight_b)

    def output(share: Array, exponent: float | None) -> Array:
        if exponent is None:
            return share * weight
        # The same as weight at L∞, so that the sexes stay comparable in the total.
        return share * weight * (length / life.curve.linf) ** (exponent - inputs.weight_b)

    return (
        natural_mortality(inputs.mortality, life.curve, inputs.ages, length),
        *vulnerability(inputs, life, length),
        weight,
        output(female, inputs.female_exponent),
        output(male, inputs.male_exponent),
        recruits * female,
        recruits * male,
    )


def mean_length(curve: Curve, age: Array) -> Array:
    length = curve.length(age)
    if length.shape[0] == 1 and length.min() <= 0:
        raise InputError(
            "This growth curve gives no positive length at age 1. Lower the age at zero length.",
            "t0" if isinstance(curve, VonBertalanffy) else "t1",
        )
    # A stray draw from a fit may do the same; its youngest fish then all but vanish.
    return np.maximum(length, 1e-3 * length.max(axis=-1, keepdims=True))


def spawner_shares(inputs: Inputs, history: int) -> tuple[Array, Array]:
    """The shares of each age that are mature females and mature males.

    The second sex is the share that has changed, and the first is the mature share less that, never below 0.
    """
    age, ogives = inputs.ages, inputs.histories[history].ogives

    def share(ogive: Ogive) -> Array:
        return 1.0 * (age > ogive.half) if inputs.is_published else ogive.share(age)

    mature = share(ogives["mature"])
    if inputs.sex_change == "none":
        return mature * (history == 0), mature * (history == 1)
    second = share(ogives["changed"]) * (age >= inputs.min_age_at_sex_change)
    first = np.maximum(mature - second, 0)
    return (first, second) if inputs.sex_change == "female-first" else (second, first)


def natural_mortality(mortality: Mortality, curve: Curve, age: Array, length: Array) -> Array:
    """M at age, per year: constant, or by `biology.lorenzen` with the growth of the sex that the fish then is.

    Args:
        age: In years.
        length: The mean length at that age.
    """
    linf, k = curve.linf, curve.k
    if isinstance(curve, Triphasic) and mortality.shape == "lorenzen":
        changed = age > curve.age_at_sex_change
        linf, k = np.where(changed, curve.second.linf, linf), np.where(changed, curve.second.k, k)
    rate = mortality.m * k if mortality.is_of_k else mortality.m
    return rate + 0 * length if mortality.shape == "constant" else lorenzen(length, rate, linf, k)


def vulnerability(inputs: Inputs, life: LifeHistory, length: Array) -> tuple[Array, Array]:
    """The shares of F that are landed, V, and that kill: V + d (C − V).

    The share of an age above a limit is logistic((L − limit) / (cv L)). C is the share above the length at first
    capture, V the part of it that is within the size limits, and d the share of released fish that die.

    Args:
        length: L, the mean length at each age.
    """
    fishery = inputs.fishery

    def above(limit: Array) -> Array:
        limit = np.reshape(limit, (-1, 1))
        width = life.cv * (np.maximum(limit, 1e-9) if inputs.is_published else length)
        # A limit of zero is no limit, although the logistic would leave a sliver out.
        return np.where(limit > 0, logistic((length - limit) / width), 1.0)

    caught = above(fishery.capture_length)
    landed = caught * above(fishery.size_limit)
    if fishery.upper_size_limit is not None:
        landed = landed * (1 - above(fishery.upper_size_limit))
    return landed, landed + fishery.release_mortality * (caught - landed)
