"""Finds the best parameters and their covariance. Importing this module imports JAX."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import jax
import numpy as np
from scipy.optimize import minimize

from sexdyn_core.assessment import model
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.parameters import lay_out
from sexdyn_core.biology import Array

# Compiled once for each shape of data. Second derivatives are differences of these exact gradients,
# which takes less time than compiling them would.
value_and_gradient = jax.jit(jax.value_and_grad(model.objective))
quantities, details = jax.jit(model.quantities), jax.jit(model.details)
STEP = 1e-5
# A Newton step must promise less than this much log-likelihood.
SETTLED = 1e-4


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
        # A wild trial step must look bad, not undefined, or the line search gives up.
        return (value, gradient) if np.isfinite(value + gradient.sum()) else (1e30, np.zeros_like(x))

    def hessian(self, x: Array, central: bool = False) -> Array:
        here, steps = self(x)[1], STEP * np.eye(len(x))
        rows = np.array([self(x + step)[1] - (self(x - step)[1] if central else here) for step in steps]) / (
            STEP * (1 + central)
        )
        return (rows + rows.T) / 2


@dataclass(frozen=True)
class Fit:
    problem: Problem
    x: Array
    hessian: Array
    converged: bool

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


def _descend(problem: Problem, x: Array, hessian: Array, steps: int) -> Array:
    """L-BFGS in coordinates in which the valley is round. Plain BFGS diverges from a rough start."""
    curvature, directions = np.linalg.eigh(hessian)
    shape = directions / np.sqrt(np.maximum(np.abs(curvature), 1.0))

    def rounded(z: Array) -> tuple[float, Array]:
        value, gradient = problem(x + shape @ z)
        return value, gradient @ shape

    options = {"maxiter": steps, "ftol": 1e-15, "gtol": 1e-4, "maxcor": 30}
    return x + shape @ minimize(rounded, np.zeros(len(x)), jac=True, method="L-BFGS-B", options=options).x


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
        x = first_guess(problem)
        hessian = problem.hessian(x)
    else:
        own, other = problem.parameters, near.problem.parameters
        x = np.linalg.lstsq(own.freedom, other.start + other.freedom @ near.x - own.start)[0]
        carried = np.linalg.lstsq(other.freedom, own.freedom)[0]
        hessian = carried.T @ near.hessian @ carried
    for attempt in range(12):
        report(1 - 0.6**attempt)
        x = _descend(problem, x, hessian, 60)
        hessian = problem.hessian(x, central=attempt > 3)
        value, gradient = problem(x)
        if (
            value < 1e30
            and np.linalg.eigvalsh(hessian)[0] > 0
            and gradient @ np.linalg.solve(hessian, gradient) < 2 * SETTLED
        ):
            return Fit(problem, x, hessian, True)
    return Fit(problem, x, hessian, False)
