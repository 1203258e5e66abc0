"""The formulas that the models share. Lengths are in any one unit, and times in years.

Arguments broadcast. Where a function takes `xp`, pass `jax.numpy` to get gradients through it.
"""

from types import ModuleType

import numpy as np

from sexdyn_core.population.types import Floats, Value

# A logistic curve takes this many of its spreads to go from 50% to 95%.
LN_19 = float(np.log(19))


def logistic(x: Value, xp: ModuleType = np) -> Floats:
    """1 / (1 + exp(−x)), without overflow and exact in the lower tail."""
    return xp.exp(-xp.logaddexp(0.0, -x))


def log_shares(
    logit: Value, floor: Value | None = None, ceiling: Value | None = None, xp: ModuleType = np
) -> tuple[Floats, Floats]:
    """The logarithms of an ogive's share and of one less that, exact in both tails."""
    is_low = logit < 0
    # The logarithm of the larger share. The smaller one's is less by the size of the logit.
    larger = -xp.log1p(xp.exp(xp.where(is_low, logit, -logit)))
    yes, no = xp.where(is_low, larger + logit, larger), xp.where(is_low, larger, larger - logit)
    if ceiling is not None:
        yes, no = yes + xp.log(ceiling), xp.logaddexp(no, yes + xp.log1p(-ceiling))
    if floor is not None:
        yes, no = xp.logaddexp(yes, no + xp.log(floor)), no + xp.log1p(-floor)
    return yes, no


def von_bertalanffy(age: Value, linf: Value, k: Value, t0: Value, xp: ModuleType = np) -> Floats:
    """Mean length at age: L = L∞ (1 − exp(−k (a − t0))).

    Args:
        age: a, in years.
        linf: L∞, the length that growth tends to.
        k: How fast length closes in on L∞, per year.
        t0: The age at which the curve meets zero length, in years.

    Source: Kimura (1980).
    """
    return -linf * xp.expm1(xp.minimum(-k * (age - t0), 50.0))


def gompertz(age: Value, linf: Value, k: Value, t0: Value, xp: ModuleType = np) -> Floats:
    """Mean length at age: L = L∞ exp(−exp(−k (a − t0))).

    Args:
        age: a, in years.
        linf: L∞, the length that growth tends to.
        k: How fast the relative growth rate falls, per year.
        t0: The age of fastest growth, in years.
    """
    return linf * xp.exp(-xp.exp(xp.minimum(-k * (age - t0), 50.0)))


def logistic_growth(age: Value, linf: Value, k: Value, t0: Value, xp: ModuleType = np) -> Floats:
    """Mean length at age: L = L∞ / (1 + exp(−k (a − t0))).

    Args:
        age: a, in years.
        linf: L∞, the length that growth tends to.
        k: The relative growth rate of the smallest fish, per year.
        t0: The age of fastest growth, in years.
    """
    return linf * logistic(k * (age - t0), xp)


def grow(length: Value, linf: Value, k: Value, years: Value, xp: ModuleType = np) -> Floats:
    """The length reached after von Bertalanffy growth for a time: L + (L∞ − L) (1 − exp(−k t)).

    Args:
        length: L, at the start.
        linf: L∞, the length that growth tends to.
        k: How fast length closes in on L∞, per year.
        years: t, the time spent growing.
    """
    return length - (linf - length) * xp.expm1(-k * years)


def adult_growth(h: Value, g: Value, xp: ModuleType = np) -> tuple[Floats, Floats]:
    """An adult's von Bertalanffy parameters: L∞ = 3 h / g and k = ln(1 + g / 3).

    Args:
        h: Juvenile growth, in length per year.
        g: The yearly investment in reproduction, as a share of body weight.

    Source: Lester et al. (2004).
    """
    return 3 * xp.asarray(h) / g, xp.log1p(g / 3)


def biphasic(age: Value, h: Value, t1: Value, g: Value, maturity: Value, xp: ModuleType = np) -> Floats:
    """Mean length at age: L = h (a − t1) up to the age T, and then `adult_growth` from L(T).

    Args:
        age: a, in years.
        h: Juvenile growth, in length per year.
        t1: The age at which the juvenile line meets zero length, in years.
        g: The yearly investment in reproduction, as a share of body weight.
        maturity: T, the age at maturity, in years.

    Source: Lester et al. (2004).
    """
    juvenile = h * (xp.minimum(age, maturity) - t1)
    return grow(juvenile, *adult_growth(h, g, xp), xp.maximum(age - maturity, 0.0), xp)


def triphasic(
    age: Value,
    h: Value,
    t1: Value,
    g: Value,
    maturity: Value,
    g_second: Value,
    change: Value,
    xp: ModuleType = np,
) -> Floats:
    """Mean length at age: `biphasic` up to the age τ, and then the second sex's `adult_growth` from L(τ).

    Args:
        age, h, t1, g, maturity: As in `biphasic`.
        g_second: The second sex's yearly investment in reproduction.
        change: τ, the age at sex change, in years.

    Source: Matthias (dissertation), chapter 3.
    """
    first = biphasic(xp.minimum(age, change), h, t1, g, maturity, xp)
    return grow(first, *adult_growth(h, g_second, xp), xp.maximum(age - change, 0.0), xp)


def weight_at_length(length: Floats, a: Value, b: Value) -> Floats:
    """W = a L^b, in the units that `a` was fitted in."""
    return a * length**b


def lorenzen(length: Value, m: Value, linf: Value, k: Value, xp: ModuleType = np) -> Floats:
    """A year's natural mortality of a growing fish, where it goes as 1 / L: (m / k) ln(1 + (L∞ / L) (exp(k) − 1)).

    Args:
        length: L, at the start of the year.
        m: The natural mortality of a fish of length L∞, per year.
        linf: L∞, the length that growth tends to.
        k: How fast length closes in on L∞, per year.

    Source: Lorenzen (2000).
    """
    # A draw of k from fish that show no growth can be large enough to overflow.
    k = xp.minimum(k, 500.0)
    return m / k * xp.log1p(linf / length * xp.expm1(k))


def survivorship(z: Floats) -> Floats:
    """The share of recruits alive at the start of each age: l(a) = exp(−Σ Z over the ages before a).

    Args:
        z: Z, total mortality per year, with age on the last axis.
    """
    return np.exp(z - z.cumsum(axis=-1))


def beverton_holt(eggs: Floats, r0: Value, unfished_eggs: Value, steepness: Value) -> Floats:
    """Recruits from eggs: R = 4 h R0 E / (E0 (1 − h) + (5 h − 1) E).

    Args:
        eggs: E, the stock's spawning output, in any unit.
        r0: R0, the recruits of the unfished stock.
        unfished_eggs: E0, its spawning output.
        steepness: h, the share of R0 that a fifth of E0 gives.

    Source: Methot and Wetzel (2013).
    """
    return 4 * steepness * r0 * eggs / (unfished_eggs * (1 - steepness) + (5 * steepness - 1) * eggs)


def fertilised(males: Floats, steepness: float) -> Floats:
    """The share of eggs that are fertilised: 4 κ x / ((1 − κ) + (5 κ − 1) x).

    Args:
        males: x, the male share of mature fish by number, relative to its unfished value. Above 1 it counts as 1.
        steepness: κ, the share fertilised at x = 0.2. At 1, sperm never runs short.

    Source: Brooks et al. (2008).
    """
    x = np.clip(np.nan_to_num(males, nan=1), 1e-300, 1)
    return 4 * steepness * x / ((1 - steepness) + (5 * steepness - 1) * x)


def equilibrium_recruits(spr: Value, steepness: Value, xp: ModuleType = np) -> Floats:
    """Recruits as a share of the unfished number, under `beverton_holt`: (4 h S − (1 − h)) / ((5 h − 1) S).

    It is 0 where the stock cannot replace itself.

    Args:
        spr: S, spawning output per recruit as a share of its unfished value.
        steepness: h, the share of unfished recruits that a fifth of the unfished spawners give.
    """
    return xp.maximum(4 * steepness * spr - (1 - steepness), 0) / (
        (5 * steepness - 1) * xp.maximum(spr, 1e-100)
    )
