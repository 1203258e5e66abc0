"""Finds the best parameters and their covariance. Importing this module imports JAX."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import jax
import numpy as np

from sexdyn_core.assessment import model
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.parameters import lay_out
from sexdyn_core.biology import Array
from sexdyn_core.fitting import optimiser
from sexdyn_core.fitting.convergence import Convergence

# Compiled once for each shape of data.
value_and_gradient = jax.jit(jax.value_and_grad(model.objective))
quantities, details = jax.jit(model.quantities), jax.jit(model.details)


class Problem:
    """One fit: all the years or fewer, by sex or pooled."""

    def __init__(self, design: Design, last_year: int | None = None, pooled: bool = False) -> None:
        self.parameters = lay_out(design, last_year, pooled)
        self.data = jax.device_put(design.arrays(last_year, pooled))

    def named(self, x: Array) -> dict[str, Array]:
        return self.parameters.named(self.parameters.start + self.parameters.freedom @ x)

    def __call__(self, x: Array) -> tuple[float, Array]:
        parameters = self.parameters
        value, gradient = value_and_gradient(self.named(x), self.data)
        away = parameters.freedom @ x / parameters.prior_sd
        value, gradient = (
            float(value) + away @ away / 2,
            (parameters.flat(gradient) + away / parameters.prior_sd) @ parameters.freedom,
        )
        return (
            (value, gradient)
            if np.isfinite(value + gradient.sum())
            else (optimiser.HOPELESS, np.zeros_like(x))
        )


@dataclass(frozen=True)
class Fit:
    problem: Problem
    x: Array
    hessian: Array
    convergence: Convergence

    @cached_property
    def values(self) -> dict[str, Array]:
        return jax.device_get(quantities(self.problem.named(self.x), self.problem.data))

    @cached_property
    def covariance(self) -> Array:
        return np.linalg.inv(self.hessian)

    @cached_property
    def log_errors(self) -> dict[str, Array]:
        """The standard error of each quantity's logarithm, by the delta method."""
        moved = [
            jax.device_get(quantities(self.problem.named(self.x + 1e-4 * step), self.problem.data))
            for step in np.linalg.cholesky(self.covariance).T
        ]
        with np.errstate(invalid="ignore", divide="ignore"):
            return {
                name: np.sqrt(sum(np.log(found[name] / value) ** 2 for found in moved)) / 1e-4
                for name, value in self.values.items()
            }

    def details(self) -> dict[str, Any]:
        return jax.device_get(details(self.problem.named(self.x), self.problem.data))


def first_guess(problem: Problem) -> Array:
    """Nobody can guess a stock's size, so it is scanned for, and set a little high: too small a stock crashes."""
    labels = problem.parameters.labels
    x = np.zeros(len(labels))
    if "stock size" in labels:
        along = np.eye(len(x))[labels.index("stock size")]
        shifts = np.arange(-9, 14, 0.5)
        costs = np.array([problem(shift * along)[0] for shift in shifts])
        x += along * (shifts[np.argmax(costs <= costs.min() + 2)] + 0.25)
    return x


def fit(
    problem: Problem, near: Fit | None = None, report: Callable[[float], None] = lambda share: None
) -> Fit:
    """`near` is a fit of nearly the same problem, to start from."""
    if near is None:
        x, hessian = first_guess(problem), None
    else:
        own, other = problem.parameters, near.problem.parameters
        x = np.linalg.lstsq(own.freedom, other.start + other.freedom @ near.x - own.start)[0]
        carried = np.linalg.lstsq(other.freedom, own.freedom)[0]
        hessian = carried.T @ near.hessian @ carried
    found = optimiser.minimise(problem, x, hessian=hessian, progress=report)
    return Fit(problem, found.x, found.hessian, found.convergence)
