"""Finds the best parameters and their covariance. Importing this module imports JAX."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import jax
import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.assessment import compiled
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.model.records import State, filled
from sexdyn_core.assessment.plan import Plan
from sexdyn_core.fitting import curvature, optimiser
from sexdyn_core.fitting.convergence import Convergence

STEPS_IN_A_PHASE, STEPS_IN_A_REFIT = 25, 600
# In log-likelihood: the most that a refit may leave to gain.
REFIT_PROMISE = 1e-3


class Problem:
    """The cost of a plan and its gradient, at a point of its space."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.design = plan, Design(plan)
        self.space, self._model = self.design.space, jax.device_put(self.design.model)
        handles: list[Array] = []
        filled(self.design.model, lambda own: handles.append(np.ravel(own)))
        self._handles = np.concatenate(handles)
        self._code = compiled.for_model(self.space.starts[self._handles], self._model, plan.options)

    def __call__(self, x: Array) -> tuple[float, Array]:
        values, slopes = self.space.values(x)
        (cost, _), by_handle = self._code(values[self._handles], self._model)
        cost, gradient = float(cost), np.bincount(self._handles, by_handle, len(values))
        self.space.links.hand_back(gradient, values)
        # A fixed value may have no slope, as a width of 0 has not, and that does no harm.
        if not np.isfinite(cost + (gradient := gradient[self.space.handles] * slopes).sum() + values.sum()):
            return optimiser.HOPELESS, np.zeros_like(x)
        return cost, self.space.gradient(gradient)

    def state(self, x: Array) -> tuple[Array, State]:
        """Every parameter's value, and all that they imply."""
        values = self.space.values(x)[0]
        (_, state), _ = self._code(values[self._handles], self._model)
        values[self.design.floating] = state.floating_q
        return values, jax.tree.map(np.asarray, state)


@dataclass(frozen=True)
class Fit:
    problem: Problem
    x: Array
    cost: float
    hessian: Array
    convergence: Convergence

    @property
    def plan(self) -> Plan:
        return self.problem.plan

    @cached_property
    def best(self) -> tuple[Array, State]:
        return self.problem.state(self.x)

    @property
    def state(self) -> State:
        return self.best[1]

    @cached_property
    def covariance(self) -> Array:
        return curvature.covariance(self.hessian, widest=np.inf)

    def nudged(self, step: float) -> Iterator[tuple[Array, State]]:
        """The states that lie `step` standard errors away, along each independent direction."""
        for direction in curvature.root_covariance(self.hessian, widest=np.inf).T:
            yield self.problem.state(self.x + step * direction)


def first_guess(problem: Problem) -> Array:
    """Nobody can guess a stock's size, so it is scanned for, and set a little high: too small a stock crashes."""
    space, plan = problem.space, problem.plan
    if plan.stock_size not in space.handles:
        return np.zeros(len(space.labels))
    own, points = plan.ledger.parameters[plan.stock_size], []
    for size in np.unique(np.clip(own.start + np.arange(-9, 14, 0.5), own.low + 0.1, own.high - 0.1)):
        points.append(
            space.place_of(np.where(np.arange(len(space.starts)) == plan.stock_size, size, space.starts))
        )
    costs = np.array([problem(x)[0] for x in points])
    return points[min(int(np.argmax(costs <= costs.min() + 2)) + 1, len(points) - 1)]


def _in_phases(problem: Problem, x: Array) -> tuple[Array, Array | None]:
    """A few steps for each early phase, which lead the search to where the model's author meant it to go."""
    phases = np.array([parameter.phase for parameter in problem.space.free])
    if len(set(phases)) < 3:
        return x, None
    hessian = curvature.from_gradient(lambda at: problem(at)[1], x)
    for phase in np.unique(phases)[:-2]:
        active, x = phases <= phase, x.copy()

        def of_active(part: Array, active: Array = active, x: Array = x) -> tuple[float, Array]:
            x[active] = part
            cost, gradient = problem(x)
            return cost, gradient[active]

        x[active] = optimiser.descend(
            of_active, x[active], hessian[np.ix_(active, active)], STEPS_IN_A_PHASE
        )[1]
    return x, hessian


def _carried(problem: Problem, near: Fit) -> tuple[Array, Array]:
    """The best point and the curvature of a fit of nearly the same problem, in this one's space."""
    own, other = problem.space, near.problem.space
    same = 1.0 * (other.handles[:, None] == own.handles)
    carried = np.linalg.lstsq(other.freedom, same @ own.freedom)[0]
    return own.place_of(other.values(near.x)[0]), carried.T @ near.hessian @ carried


def fit(
    plan: Plan,
    near: Fit | None = None,
    report: Callable[[float], None] = lambda share: None,
    is_far: bool = False,
) -> Fit:
    """`near` is a fit of a like plan, to start from. If it `is_far`, the search goes through the phases again."""
    problem = Problem(plan)
    x, hessian = (first_guess(problem), None) if near is None else _carried(problem, near)
    if near is None or is_far:
        x, hessian = _in_phases(problem, x)
    found = optimiser.minimise(problem, x, hessian=hessian, steps=max(60, len(x)), progress=report)
    return Fit(problem, found.x, found.cost, found.hessian, found.convergence)


def refit(plan: Plan, near: Fit) -> Fit:
    """For a fit that needs no intervals: it borrows the curvature of one nearby, and measures none."""
    problem = Problem(plan)
    x, hessian = _carried(problem, near)
    cost, x = optimiser.descend(problem, x, hessian, STEPS_IN_A_REFIT, flat=1e-3)
    promise = np.sum((problem(x)[1] @ curvature.root_covariance(hessian, widest=1)) ** 2) / 2
    return Fit(
        problem,
        x,
        cost,
        hessian,
        Convergence.at(hessian, promise < REFIT_PROMISE and cost < optimiser.HOPELESS),
    )
