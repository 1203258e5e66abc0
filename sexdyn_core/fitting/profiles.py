"""Least squares within bounds, with profile intervals.

Every parameter runs from 0 to 1 here; the caller maps that to its own range.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import scipy

from sexdyn_core.arrays import Array

Residuals = Callable[[Array], Array]


@dataclass(frozen=True)
class Fit:
    x: Array
    cost: float


@dataclass(frozen=True)
class Profile:
    """The lowest cost at each value of one parameter. A limit is None where the range ends first."""

    values: Array
    costs: Array
    lower: float | None
    upper: float | None
    best: Fit
    # True where values between the limits are ruled out: there are two separate answers.
    split: bool


def descend(residuals: Residuals, start: Array, tolerance: float = 1e-8, steps: int = 40) -> Fit:
    """The local minimum of the sum of squares."""
    if not len(start):
        return Fit(start, float(np.sum(residuals(start) ** 2)))
    # Shifted off zero, since the solver sizes its first step and its differences by the start.
    found = scipy.optimize.least_squares(
        lambda x: residuals(x - 1),
        np.clip(start, 1e-4, 1 - 1e-4) + 1,
        bounds=(1, 2),
        ftol=tolerance,
        xtol=tolerance,
        diff_step=1e-6,
        max_nfev=steps,
    )
    return Fit(found.x - 1, 2 * float(found.cost))


def search(residuals: Residuals, start: Array, seed: int = 0, starts: int = 5) -> list[Fit]:
    """Local minima, best first: from `start` and from the best of a spread of other points."""
    spread = scipy.stats.qmc.LatinHypercube(len(start), rng=seed).random(24 * len(start))
    ranked = sorted(spread, key=lambda x: float(np.sum(residuals(x) ** 2)))
    return sorted((descend(residuals, x) for x in [start, *ranked[:starts]]), key=lambda fit: fit.cost)


def profile(residuals: Residuals, minima: list[Fit], index: int, allowed: float) -> Profile:
    """Profile a parameter over its whole range. Its interval holds costs within `allowed` of the best."""
    best = minima[0]
    points = {float(fit.x[index]): fit for fit in reversed(minima) if fit.cost <= best.cost + allowed}

    def visit(value: float, starts: Iterable[Fit]) -> None:
        def held(others: Array) -> Array:
            return residuals(np.insert(others, index, value))

        fits = [descend(held, np.delete(start.x, index), 1e-5, 15) for start in starts]
        found = min(fits, key=lambda fit: fit.cost)
        points[value] = Fit(np.insert(found.x, index, value), found.cost)

    def nearest(value: float) -> list[Fit]:
        return [points[min(points, key=lambda seen: abs(seen - value))]]

    for value in sorted(np.linspace(0, 1, 11), key=lambda value: abs(value - best.x[index])):
        visit(float(value), nearest(value))

    def depth(value: float) -> float:
        """Close to linear in the parameter, and 1 at the interval's limit."""
        return float(np.sqrt(max(points[value].cost - best.cost, 0) / allowed))

    def limit(side: int) -> float | None:
        for attempt in range(9):
            order = sorted(points)[::side]
            last = max(i for i, value in enumerate(order) if depth(value) <= 1)
            if last == len(order) - 1:
                return None
            inside, outside = order[last : last + 2]
            share = (1 - depth(inside)) / (depth(outside) - depth(inside))
            if min(1 - depth(inside), depth(outside) - 1) < 0.01 or attempt == 8:
                break
            # From the inside, which keeps to the valley that holds the answer.
            visit(inside + float(np.clip(share, 0.1, 0.9)) * (outside - inside), [points[inside]])
        return inside + share * (outside - inside)

    lower, upper = limit(-1), limit(1)
    for end in (lower, upper):
        for share in (0.5, 1.4) if end is not None else ():
            value = float(np.clip(best.x[index] + share * (end - best.x[index]), 0, 1))
            if value not in points:
                visit(value, nearest(value))
    values = np.array(sorted(points))
    costs = np.array([points[value].cost for value in values])
    between = (values > (lower or 0)) & (values < (upper or 1))
    split = bool((costs[between] > best.cost + 1.2 * allowed).any())
    return Profile(values, costs, lower, upper, min(points.values(), key=lambda fit: fit.cost), split)


@dataclass(frozen=True)
class LogRange:
    """Maps 0 … 1 to `low` … `high`, evenly in the logarithm."""

    low: float
    high: float

    def value(self, x: Array) -> Array:
        return None if x is None else self.low * (self.high / self.low) ** x

    def position(self, value: float) -> float:
        return float(np.log(np.clip(value, self.low, self.high) / self.low) / np.log(self.high / self.low))
