"""Slopes and curvatures by finite differences, and the covariance that a curvature stands for."""

from collections.abc import Callable
from itertools import product

import numpy as np

from sexdyn_core.arrays import Array

STEP = 1e-5
# Second differences lose twice the digits.
WIDE_STEP = 3e-4


def slopes(function: Callable[[Array], Array], x: Array) -> tuple[Array, Array]:
    """A value and its central differences, from one call of a function that takes a row for each point."""
    steps = STEP * np.eye(len(x))
    values = function(np.vstack([x, x + steps, x - steps]))
    return values[0], (values[1 : len(x) + 1] - values[len(x) + 1 :]) / (2 * STEP)


def from_gradient(gradient: Callable[[Array], Array], x: Array) -> Array:
    """The Hessian, from differences of an exact gradient. That takes less time than compiling it would."""
    here = gradient(x)
    rows = np.array([gradient(x + step) - here for step in STEP * np.eye(len(x))]) / STEP
    return (rows + rows.T) / 2


def from_values(cost: Callable[[Array], Array], size: int) -> Array:
    """The Hessian at no offset, from a cost that takes a row of offsets for each point."""
    unit, (rows, columns) = WIDE_STEP * np.eye(size), np.triu_indices(size)
    corners = np.concatenate([a * unit[rows] + b * unit[columns] for a, b in product((1, -1), repeat=2)])
    plus, mixed, crossed, minus = cost(corners).reshape(4, -1)
    hessian = np.empty((size, size))
    hessian[rows, columns] = hessian[columns, rows] = (plus - mixed - crossed + minus) / (4 * WIDE_STEP**2)
    return hessian


def root_covariance(hessian: Array, widest: float) -> Array:
    """A matrix S for which S Sᵀ is the inverse Hessian, with no s.d. above `widest`.

    A direction that curves the wrong way counts by the size of its curvature.
    """
    sizes, directions = np.linalg.eigh(hessian)
    sizes = np.maximum(np.abs(sizes), max(widest**-2, 1e-13 * np.abs(sizes).max()))
    return directions / np.sqrt(sizes)


def covariance(hessian: Array, widest: float) -> Array:
    root = root_covariance(hessian, widest)
    return root @ root.T


def remeasured(gradient: Callable[[Array], Array], x: Array, guess: Array) -> Array:
    """The Hessian, from steps that are equal in the standard errors of a `guess` of it.

    Steps that are equal in x cannot serve a cost that is a million times steeper one way than another.
    """
    shape = root_covariance(guess, widest=1)
    rounded, back = from_gradient(lambda z: gradient(x + shape @ z) @ shape, 0 * x), np.linalg.inv(shape)
    return back.T @ rounded @ back
