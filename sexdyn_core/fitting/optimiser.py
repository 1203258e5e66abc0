"""The search for the minimum of a negative log-likelihood."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from sexdyn_core.arrays import Array
from sexdyn_core.fitting import curvature
from sexdyn_core.fitting.convergence import Convergence

# The cost at a point, and its gradient.
Objective = Callable[[Array], tuple[float, Array]]
# The cost of a point at which the model is undefined.
HOPELESS = 1e30
ROUNDS = 12
NEWTON_STEPS, STEP_LENGTHS = 20, (1.4, 1, 0.5, 0.15, 0.02)
# In log-likelihood: the most that a Newton step may still promise, or that a last round may have gained.
LEAST_PROMISE, LEAST_GAIN, TOLERABLE_GAIN = 1e-4, 1e-6, 1e-2


@dataclass(frozen=True)
class Minimum:
    x: Array
    cost: float
    hessian: Array
    convergence: Convergence


def descend(
    objective: Objective, start: Array, hessian: Array, steps: int, flat: float = 1e-5
) -> tuple[float, Array]:
    """The cost and the point after some steps of L-BFGS, in coordinates in which `hessian` is round.

    It stops early where no slope is above `flat`.
    """
    shape = curvature.root_covariance(hessian, widest=1)

    def rounded(z: Array) -> tuple[float, Array]:
        cost, gradient = objective(start + shape @ z)
        # A wild trial step must look bad, not undefined, or the line search gives up.
        return (
            (cost, gradient @ shape) if np.isfinite(cost + gradient.sum()) else (HOPELESS, np.zeros_like(z))
        )

    options = {"maxiter": steps, "ftol": 1e-14, "gtol": flat, "maxcor": 30}
    found = scipy.optimize.minimize(
        rounded, np.zeros(len(start)), jac=True, method="L-BFGS-B", options=options
    )
    return float(found.fun), start + shape @ found.x


def minimise(
    objective: Objective,
    start: Array,
    *,
    hessian: Array | None = None,
    smoothed_hessian: Callable[[Array], Array] | None = None,
    steps: int = 60,
    progress: Callable[[float], None] = lambda share: None,
) -> Minimum:
    """Descend in rounds, with the curvature measured afresh for each.

    Args:
        hessian: A guess of the curvature at the start, if one is at hand.
        smoothed_hessian: For a cost with kinks or bounds, where the gradient need not vanish: its curvature
            at a point. The search then ends when a round gains nothing. Otherwise it ends at a true minimum,
            where the Hessian is positive definite and a Newton step promises nothing.
        steps: The most in a round.
    """

    def measured(x: Array, guess: Array | None) -> Array:
        if smoothed_hessian:
            return smoothed_hessian(x)
        if guess is None:
            return np.nan_to_num(curvature.from_gradient(lambda at: objective(at)[1], x))
        return np.nan_to_num(curvature.remeasured(lambda at: objective(at)[1], x, guess))

    x, cost = start, objective(start)[0]
    hessian = measured(x, None) if hessian is None else hessian
    for turn in range(ROUNDS):
        progress(1 - 0.6**turn)
        before, (cost, x) = cost, descend(objective, x, hessian, steps)
        hessian = measured(x, hessian)
        if smoothed_hessian:
            settled, is_done = before - cost < TOLERABLE_GAIN, before - cost < LEAST_GAIN
        else:
            settled = is_done = _promise(objective(x)[1], hessian) < LEAST_PROMISE
        if is_done:
            break
    return Minimum(x, cost, hessian, Convergence.at(hessian, settled and cost < HOPELESS))


def newton(cost: Callable[[Array], Array], start: Array, hessian: Callable[[Array], Array]) -> Minimum | None:
    """The quick way to the minimum of a smooth cost that takes a row for each point. None if it does not get there."""
    x = start
    for _ in range(NEWTON_STEPS):
        (value, gradient), curved = curvature.slopes(cost, x), hessian(x)
        if not np.isfinite(value + gradient.sum() + curved.sum()):
            return None
        step = -curvature.covariance(curved, widest=30) @ gradient
        if _promise(gradient, curved) < LEAST_GAIN:
            return Minimum(x + step, float(value), curved, Convergence.at(curved, True))
        trials = x + np.outer(STEP_LENGTHS, step / max(1, np.abs(step).max()))
        costs = np.nan_to_num(cost(trials), nan=np.inf)
        if not costs.min() < value:
            return None
        x = trials[costs.argmin()]
    return None


def _promise(gradient: Array, hessian: Array) -> float:
    """What a Newton step would gain. There is no limit to it unless the cost curves up in every direction."""
    if not np.linalg.eigvalsh(hessian)[0] > 0:
        return np.inf
    return float(gradient @ np.linalg.solve(hessian, gradient) / 2)
