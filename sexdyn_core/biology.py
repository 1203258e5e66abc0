"""Curves that several models share.

Arguments broadcast. Where a function takes `xp`, pass `jax.numpy` to get gradients through it.
"""

from typing import Any

import numpy as np

Array = Any


def logistic(x: Array, xp: Any = np) -> Array:
    """1 / (1 + exp(−x)), without overflow and exact in the lower tail."""
    return xp.exp(-xp.logaddexp(0.0, -x))


def von_bertalanffy(age: Array, linf: Array, k: Array, t0: Array, xp: Any = np) -> Array:
    """L = linf (1 − exp(−k (age − t0))), with k per year and ages in years."""
    return -linf * xp.expm1(xp.minimum(-k * (age - t0), 50.0))


def grow(length: Array, linf: Array, k: Array, years: Array, xp: Any = np) -> Array:
    """The length that a fish of `length` reaches after `years` of von Bertalanffy growth."""
    return length - (linf - length) * xp.expm1(-k * years)


def adult_growth(h: Array, g: Array, xp: Any = np) -> tuple[Array, Array]:
    """Lester's linf = 3h / g and k = ln(1 + g / 3), from juvenile growth h and reproductive investment g."""
    return 3 * h / g, xp.log1p(g / 3)


def biphasic(age: Array, h: Array, t1: Array, g: Array, maturity: Array, xp: Any = np) -> Array:
    """L = h (age − t1) up to the age at `maturity`, then adult growth."""
    juvenile = h * (xp.minimum(age, maturity) - t1)
    return grow(juvenile, *adult_growth(h, g, xp), xp.maximum(age - maturity, 0.0), xp)


def triphasic(
    age: Array, h: Array, t1: Array, g: Array, maturity: Array, g_second: Array, change: Array, xp: Any = np
) -> Array:
    """Biphasic up to the age at sex `change`, then adult growth with the second sex's investment."""
    first = biphasic(xp.minimum(age, change), h, t1, g, maturity, xp)
    return grow(first, *adult_growth(h, g_second, xp), xp.maximum(age - change, 0.0), xp)


def lorenzen(length: Array, m: Array, linf: Array, k: Array) -> Array:
    """A year's natural mortality from `length` on: (m / k) ln(1 + (linf / length) (exp(k) − 1))."""
    return m / k * np.log1p(linf / length * np.expm1(k))


def beverton_holt(eggs: Array, r0: Array, unfished_eggs: Array, steepness: Array) -> Array:
    """Recruits, where `unfished_eggs` give `r0` and a fifth of them give `steepness` × `r0`."""
    return 4 * steepness * r0 * eggs / (unfished_eggs * (1 - steepness) + (5 * steepness - 1) * eggs)
