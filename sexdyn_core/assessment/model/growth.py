"""Mean length at age, its spread, and the share of each age in each length class."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import erfc

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import kinds
from sexdyn_core.assessment.model.records import Frame, Life, Options
from sexdyn_core.population.curves import grow


class Curve(NamedTuple):
    """Growth by two reference ages. Each has the axes e, g and one of length 1 for the ages."""

    young: Array
    old: Array
    k: Array
    linf: Array
    shape: Array


def of_kinds(by_sex: Array, frame: Frame) -> Array:
    return kinds.of_sexes(by_sex[..., None], len(frame.kinds.born), jnp)


def curve(life: Life, frame: Frame, options: Options) -> Curve:
    """L∞ = L1 + (L2 − L1) / (1 − exp(−k (A2 − A1))), where L1 and L2 are the lengths at the ages A1 and A2.

    Richards's curve is the same in L to the power `shape`. Where growth ceases, L2 is L∞ and k the first growth rate.
    """
    young, old, k = (of_kinds(own, frame) for own in (life.young_length, life.old_length, life.k))
    shape = k if life.shape is None else of_kinds(life.shape, frame)
    if options.growth == "cessation":
        return Curve(young, old, k, old, shape)
    first, second = (young**shape, old**shape) if options.growth == "richards" else (young, old)
    linf = first - (second - first) / jnp.expm1(-k * (frame.old_age - frame.young_age))
    return Curve(young, old, k, linf ** (1 / shape) if options.growth == "richards" else linf, shape)


def real_ages(frame: Frame, times: Array) -> Array:
    """The years since settlement, at each time of year: (t, g, a). Fish that have yet to settle are 0."""
    return jnp.maximum(frame.ages + times[:, None, None] - frame.kinds.born[:, None], 0)


def _ceasing(growth: Curve, years: Array) -> Array:
    """The length gained in so many years, at a rate k that falls away logistically (Maunder's growth cessation)."""
    sharpness, whole = growth.shape, (growth.linf - growth.young) / growth.k
    # The age at which the rate has halved.
    half = whole + jnp.log(-jnp.expm1(-sharpness * whole)) / sharpness
    slowed = jax.nn.softplus(sharpness * (years - half)) - jax.nn.softplus(-sharpness * half)
    return growth.k * (years - slowed / sharpness)


def after(length: Array, growth: Curve, years: Array, options: Options) -> Array:
    """So many years on along the curve: L∞ + (L − L∞) exp(−k t)."""
    if options.growth == "richards":
        powered = grow(length**growth.shape, growth.linf**growth.shape, growth.k, years, jnp)
        return jnp.maximum(powered, 1e-100) ** (1 / growth.shape)
    return grow(length, growth.linf, growth.k, years, jnp)


def plus_group_gap(growth: Curve, m: Array, frame: Frame, options: Options) -> Array:
    """The share of the way from the oldest age's length to L∞ that the plus group's mean has yet to grow.

    Its fish are a mixture of older ones, i years past the oldest age A and weighted by exp(−Z i). Their gap is
    exp(−k i), or 1 − i / A in the "linear" form. Z is M, or a given decay.
    """
    oldest = len(frame.ages) - 1
    if options.plus_group == "by-m":
        return jnp.expm1(-m) / jnp.expm1(-m - growth.k)
    if options.plus_group == "none":
        return jnp.ones_like(growth.k)
    later = jnp.arange(oldest + 1.0 if options.plus_group == "linear" else 2.0 * oldest + 1)
    gap = 1 - later / oldest if options.plus_group == "linear" else jnp.exp(-growth.k * later)
    weights = jnp.exp(-frame.plus_decay * later)
    return (gap * weights).sum(axis=-1, keepdims=True) / weights.sum()


def steady_lengths(growth: Curve, m: Array, frame: Frame, options: Options) -> Array:
    """The curve on 1 January, had the era lasted for ever."""
    since = real_ages(frame, jnp.zeros(1))[0] - frame.young_age
    if options.growth == "cessation":
        length = growth.young + _ceasing(growth, since)
    else:
        length = after(growth.young, growth, since, options)
    plus = growth.linf - (growth.linf - length) * plus_group_gap(growth, m, frame, options)
    return jnp.where(frame.ages == frame.ages[-1], plus, length)


def grown(length: Array, growth: Curve, years: Array, options: Options) -> Array:
    """A fish that is already past L∞, since growth has changed, does not shrink."""
    return jnp.maximum(after(length, growth, years, options), length)


def cohort_lengths(
    first: Array, growth: Curve, born_young: Array, m: Array, frame: Frame, options: Options
) -> Array:
    """The curve on 1 January of each year, where each cohort grows on from the length that it has reached.

    The plus group takes in its newcomers in the share that they have under M alone.
    """
    age = real_ages(frame, jnp.zeros(1))[0]

    def year(length: Array, now: tuple[Curve, Array, Array]) -> tuple[Array, Array]:
        growth, young, m = now
        on_curve = after(young, growth, age - frame.young_age, options)
        length = jnp.where(age <= frame.young_age, on_curve, length)
        older = grown(length, growth, real_ages(frame, jnp.ones(1))[0] - age, options)
        plus = older[:, -2:-1] + jnp.exp(-m) * (older[:, -1:] - older[:, -2:-1])
        return jnp.concatenate([older[:, :1], older[:, :-2], plus], axis=1), length

    return jax.lax.scan(year, first, (growth, born_young, m))[1]


def mean_lengths(growth: Curve, oldest_m: Array, frame: Frame, options: Options) -> Array:
    """At each time of year: (e, t, g, a). Young fish grow in a straight line from the shortest length class to L1."""
    length, young = steady_lengths(growth, oldest_m, frame, options), growth.young
    if options.growth_varies:
        born = jnp.maximum(jnp.arange(len(young))[:, None] - jnp.arange(len(frame.ages)), 0)
        young = young[born, :, 0].transpose(0, 2, 1)
        length = cohort_lengths(length[0], growth, young, oldest_m, frame, options)
    age, growth = real_ages(frame, frame.times), Curve(*(part[:, None] for part in growth))
    if options.growth == "cessation":
        # As in Stock Synthesis: at the mean rate of the year that follows that moment.
        length = length[:, None] + (_ceasing(growth, age + 1) - _ceasing(growth, age)) * (age - age[0])
    else:
        length = grown(length[:, None], growth, age - age[0], options)
    linear = frame.edges[0] + (young[:, None] - frame.edges[0]) * age / jnp.maximum(frame.young_age, 1e-9)
    length = jnp.where(age < frame.linear_below, linear, length)
    return frame.least_length * (1 + jax.nn.softplus(length / frame.least_length - 1))


def spread(length: Array, growth: Curve, life: Life, frame: Frame, options: Options) -> Array:
    """The s.d. of length. It, or the cv, runs in a straight line from age A1 to A2, along mean length or age.

    Where growth changes with the years, each age keeps the cv or s.d. of the first year.
    """
    age = real_ages(frame, frame.times)
    old_age = jnp.minimum(frame.old_age, frame.ages[-1])
    if options.spread_by_age:
        along = (age - frame.young_age) / (old_age - frame.young_age)
    else:
        along = (length[0] - growth.young[0]) / (growth.old[0] - growth.young[0])
    along = jnp.where(age < frame.young_age, 0, jnp.where(age >= old_age, 1, along))
    young, old = of_kinds(life.young_spread[0], frame), of_kinds(life.old_spread[0], frame)
    value = young + (old - young) * along
    return frame.added_sd + value * (length if options.spread == "cv" else jnp.ones_like(length))


def in_platoons(length: Array, sd: Array, life: Life, frame: Frame) -> tuple[Array, Array]:
    """Each platoon's mean and s.d. The variances within and between them add up to the whole."""
    if life.platoon_ratio is None:
        return length, sd
    between = sd / jnp.sqrt(1 + life.platoon_ratio[0] ** 2)
    return length + frame.kinds.platoon[:, None] * between, life.platoon_ratio[0] * between


def shares_at_length(length: Array, sd: Array, frame: Frame, options: Options) -> Array:
    """P(g, a, l): a normal's area between the edges of each class. The outer classes take the tails."""
    edges = frame.edges[1:-1]
    if options.spread == "log-sd":
        edges, length = jnp.log(edges), jnp.log(length) - sd**2 / 2
    z = (edges - length[..., None]) / sd[..., None]
    # Each tail is taken from its own side, since differences of numbers near 1 are rounding noise.
    side = jnp.where(z > 0, 1.0, -1.0)
    tail = -side * erfc(side * z / 2**0.5) / 2
    whole = jnp.diff((1 + side) / 2, prepend=0.0, append=1.0)
    return jnp.diff(tail, prepend=0.0, append=0.0) + whole + frame.least_share
