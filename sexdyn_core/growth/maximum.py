"""Maximum likelihood, from starts that the data suggest."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize, stats

from sexdyn_core.biology import Array
from sexdyn_core.growth import curves, ogives
from sexdyn_core.growth.likelihood import OGIVES, Likelihood

STEP = 1e-5
# An s.d. of a logarithm beyond this means that the data say nothing about that parameter.
WIDEST = 30.0


@dataclass(frozen=True)
class Maximum:
    likelihood: Likelihood
    theta: Array
    covariance: Array
    value: float
    converged: bool

    @property
    def aic(self) -> float:
        return 2 * (self.value + len(self.theta))

    @property
    def df(self) -> float:
        return max(self.likelihood.fish - len(self.theta), 1)

    def draws(self, count: int, seed: list[int]) -> Array:
        """From the normal approximation, with Student's tails for a small sample."""
        shape = np.linalg.cholesky(self.covariance)
        rng = np.random.default_rng(seed)
        steps = rng.standard_normal((count, len(self.theta))) / np.sqrt(
            rng.chisquare(self.df, (count, 1)) / self.df
        )
        return np.clip(self.theta + steps @ shape.T, *self.likelihood.bounds())

    def error(self, quantity: Callable[[Array], Array]) -> float:
        """The standard error of a function of the vector, by the delta method."""
        gradient = _differences(quantity, self.theta)[1].ravel()
        return float(np.sqrt(gradient @ self.covariance @ gradient))

    @property
    def quantile(self) -> float:
        return float(stats.t.ppf(0.975, self.df))


def _differences(function: Callable[[Array], Array], theta: Array) -> tuple[Array, Array]:
    """A value and its central differences, in one vectorised call."""
    steps = STEP * np.eye(len(theta))
    values = function(np.vstack([theta, theta + steps, theta - steps]))
    return values[0], (values[1 : len(theta) + 1] - values[len(theta) + 1 :]) / (2 * STEP)


def fit(likelihood: Likelihood, with_prior: bool = False) -> Maximum:
    """`with_prior` finds the posterior's mode instead, from which a sampler starts."""
    mean, sd = likelihood.prior()
    low, high = likelihood.bounds()

    def cost(theta: Array, expected: Array = None) -> Array:
        return likelihood(theta, expected) + with_prior * 0.5 * (((theta - mean) / sd) ** 2).sum(axis=-1)

    def descend(start: Array, shape: Array, steps: int) -> tuple[float, Array]:
        """In coordinates `shape`, in which a good guess of the covariance makes the valley round."""

        def inside(z: Array) -> Array:
            theta = start + z @ shape.T
            kept = np.clip(theta, low, high)
            return cost(kept) + ((theta - kept) ** 2).sum(axis=-1)

        found = optimize.minimize(
            lambda z: _differences(inside, z),
            np.zeros(len(start)),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": steps, "ftol": 1e-14, "gtol": 1e-6, "maxcor": 20},
        )
        return float(found.fun), np.clip(start + shape @ found.x, low, high)

    def polish(theta: Array, steps: int) -> tuple[float, Array]:
        return descend(theta, np.linalg.cholesky(_covariance(likelihood, cost, theta, widest=1)), steps)

    rough = np.eye(len(mean)) / np.sqrt(likelihood.fish)
    tries = [polish(descend(np.clip(start, low, high), rough, 25)[1], 25) for start in _starts(likelihood)]
    value, theta = min(tries, key=lambda found: found[0])
    for _ in range(6):
        gain = value - (again := polish(theta, 200))[0]
        value, theta = again
        if gain < 1e-6:
            break
    # Maximum likelihood understates the spread of a small sample.
    small_sample = likelihood.fish / max(likelihood.fish - len(theta), 1)
    covariance = _covariance(likelihood, cost, theta, WIDEST) * small_sample
    return Maximum(likelihood, theta, covariance, float(likelihood(theta)), bool(gain < 1e-2))


def _covariance(
    likelihood: Likelihood, cost: Callable[[Array, Array], Array], theta: Array, widest: float
) -> Array:
    """The inverse curvature, with the growth curve made linear in its parameters.

    With whole-year ages the likelihood has a kink wherever a bend of the curve passes an age. The full
    second derivative would read that as near certainty.
    """

    def lengths(vectors: Array) -> Array:
        return curves.length(likelihood.model, likelihood.sums.age, likelihood.parameters(vectors))

    at, slopes = _differences(lengths, theta)
    size, step = len(theta), 3e-4
    unit = step * np.eye(size)
    hessian = np.empty((size, size))
    for row in range(size):
        corners = np.concatenate([a * unit[row] + b * unit for a, b in product((1, -1), repeat=2)])
        plus, mixed, crossed, minus = cost(theta + corners, at + corners @ slopes).reshape(4, size)
        hessian[row] = (plus - mixed - crossed + minus) / (4 * step**2)
    values, vectors = np.linalg.eigh((hessian + hessian.T) / 2)
    values = np.maximum(np.abs(values), max(widest**-2, 1e-13 * np.abs(values).max()))
    return (vectors / values) @ vectors.T


def _starts(likelihood: Likelihood) -> list[Array]:
    sums = likelihood.sums
    slope, linf, k, t0, scatter = _rough_curve(likelihood)
    young, middle, old = np.maximum(
        np.quantile(sums.age, [0.15, 0.5, 0.85], weights=sums.count, method="inverted_cdf"), 0.2
    )
    p = {"slope": slope, "k": k, "t0": t0, "cv": scatter / likelihood.unit, "sd": scatter}
    bends = {"mature": [young, middle, old], "changed": [old]}
    for trait, counts in sums.ogives.items():
        alone = ogives.fit(*counts)
        half = float(np.clip(alone.half if alone else middle, 0.2, 2 * sums.age.max()))
        p[OGIVES[trait][1]] = alone.spread if alone else likelihood.mean_age / 10
        bends[trait] = [half, 0.7 * half, 1.3 * half] if likelihood.model != "von-bertalanffy" else [half]
    starts = []
    for maturity, change in product(bends["mature"], bends["changed"][:1]):
        # The juvenile line touches the rough curve half-way to maturity.
        h = slope * np.exp(-k * (max(maturity / 2, t0) - t0))
        t1 = maturity / 2 + linf * np.expm1(-k * (maturity / 2 - t0)) / h
        ages = {"age_at_maturity": maturity, "age_at_sex_change": change}
        lester = {"h": h, "t1": min(t1, sums.age.min() - 0.05), "g": 3 * h / linf, "g_second": 3 * h / linf}
        starts.append(likelihood.vector(p | ages | lester))
    return list(np.unique(starts, axis=0))


def _rough_curve(likelihood: Likelihood) -> tuple[float, float, float, float, float]:
    """Von Bertalanffy by a grid over k and t0, for which the best slope has a closed form."""
    sums = likelihood.sums
    k = np.geomspace(0.03, 10, 18)[:, None, None] / likelihood.mean_age
    t0 = sums.age.min() - likelihood.mean_age * np.geomspace(0.01, 3, 14)[:, None]
    shape = -np.expm1(-k * (sums.age - t0)) / k
    slope = (shape * sums.mean) @ sums.count / (shape**2 @ sums.count)
    misfit = (slope[..., None] * shape - sums.mean) ** 2 @ sums.count
    i, j = np.unravel_index(misfit.argmin(), misfit.shape)
    scatter = max(np.sqrt((misfit[i, j] + sums.squares.sum()) / likelihood.fish), 1e-3 * likelihood.unit)
    return slope[i, j], slope[i, j] / k[i, 0, 0], k[i, 0, 0], t0[j, 0], scatter
