"""Maximum likelihood, from starts that the data suggest."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array
from sexdyn_core.fitting import curvature, hauls, intervals, optimiser
from sexdyn_core.fitting.convergence import Convergence
from sexdyn_core.growth.likelihood import Likelihood
from sexdyn_core.growth.naming import BENDING, LEVEL_NAMES, OGIVE_NAMES, S_SHAPED, SMOOTH
from sexdyn_core.growth.ridge import Ridge

# An s.d. of a logarithm beyond this means that the data say nothing about that parameter.
WIDEST = 30.0


@dataclass(frozen=True)
class Maximum:
    likelihood: Likelihood
    theta: Array
    covariance: Array
    value: float
    convergence: Convergence
    # The maximum with no correction for how the fish were sampled, where there is one.
    uncorrected: Array = None
    by_haul: hauls.Widening | None = None

    @property
    def aic(self) -> float:
        return 2 * (self.value + len(self.theta))

    @property
    def df(self) -> float:
        return self.by_haul.df if self.by_haul else max(self.likelihood.fish - len(self.theta), 1)

    @property
    def design_effect(self) -> float:
        """How many fish it may take to tell as much as one independent fish would."""
        return self.by_haul.most if self.by_haul else 1.0

    @property
    def on_bounds(self) -> list[str]:
        low, high = self.likelihood.bounds()
        is_held = np.minimum(self.theta - low, high - self.theta) < 1e-3
        return [name for name, held in zip(self.likelihood.names, is_held, strict=True) if held]

    def widened(self, fish: pd.DataFrame) -> "Maximum":
        """With the covariance by haul, if these aged fish came in hauls."""
        if fish["haul"].isna().all():
            return self
        scores = curvature.slopes(lambda vectors: self.likelihood.each_fish(vectors, fish), self.theta)[1].T
        kinds = np.round(4 * np.sqrt(fish["age"].to_numpy()))
        found = hauls.jackknife(self.covariance, scores, fish, kinds, self.likelihood.sums.dues)
        return replace(self, covariance=found.covariance(self.covariance), by_haul=found) if found else self

    def draws(self, count: int, seed: list[int]) -> Array:
        found = intervals.student_draws(self.theta, self.covariance, self.df, count, seed)
        return self.ridge.bent(found)

    @property
    def ridge(self) -> Ridge:
        return Ridge(self.likelihood, self.theta, self.covariance)


def fit(likelihood: Likelihood, with_prior: bool = False) -> Maximum:
    """`with_prior` finds the posterior's mode instead, from which a sampler starts."""
    mean, sd = likelihood.prior()
    low, high = likelihood.bounds()

    def cost(theta: Array, expected: Array = None) -> Array:
        return likelihood(theta, expected) + with_prior * 0.5 * (((theta - mean) / sd) ** 2).sum(axis=-1)

    def within_bounds(theta: Array) -> Array:
        kept = np.clip(theta, low, high)
        return cost(kept) + ((theta - kept) ** 2).sum(axis=-1)

    def objective(theta: Array) -> tuple[float, Array]:
        return curvature.slopes(within_bounds, theta)

    def hessian(theta: Array) -> Array:
        return _hessian(likelihood, cost, np.clip(theta, low, high))

    def explore(start: Array) -> tuple[float, Array]:
        rough = likelihood.fish * np.eye(len(start))
        nearer = np.clip(optimiser.descend(objective, np.clip(start, low, high), rough, 25)[1], low, high)
        return optimiser.descend(objective, nearer, hessian(nearer), 25)

    uncorrected = None
    if likelihood.sums.is_corrected:
        # The plain likelihood is far cheaper, and its maximum is near.
        plain = Likelihood(likelihood.sums.uncorrected(), likelihood.model, likelihood.error)
        starts = [uncorrected := fit(plain, with_prior).theta]
    else:
        starts = _starts(likelihood)
    is_smooth = likelihood.model in SMOOTH
    found = optimiser.newton(within_bounds, np.clip(starts[0], low, high), hessian) if is_smooth else None
    if found is None:
        best = (
            starts[0] if uncorrected is not None else min(map(explore, starts), key=lambda found: found[0])[1]
        )
        found = optimiser.minimise(objective, np.clip(best, low, high), smoothed_hessian=hessian, steps=200)
    theta = np.clip(found.x, low, high)
    # Maximum likelihood understates the spread of a small sample.
    small_sample = likelihood.fish / max(likelihood.fish - len(theta), 1)
    covariance = curvature.covariance(found.hessian, WIDEST) * small_sample
    return Maximum(likelihood, theta, covariance, float(likelihood(theta)), found.convergence, uncorrected)


def _hessian(likelihood: Likelihood, cost: Callable[[Array, Array], Array], theta: Array) -> Array:
    """The curvature, with the growth curve made linear in its parameters.

    With whole-year ages the likelihood has a kink wherever a bend of the curve passes an age. The full
    second derivative would read that as near certainty.
    """
    at, slopes = curvature.slopes(
        lambda vectors: likelihood.life(vectors).curve.length(likelihood.ages), theta
    )
    return curvature.from_values(lambda offsets: cost(theta + offsets, at + offsets @ slopes), len(theta))


def _starts(likelihood: Likelihood) -> list[Array]:
    sums, plain = likelihood.sums, likelihood.sums.plain
    slope, linf, k, t0, scatter = _rough_curve(likelihood)
    young, middle, old = np.maximum(
        np.quantile(plain.age, [0.15, 0.5, 0.85], weights=plain.count, method="inverted_cdf"), 0.2
    )
    p = {"slope": slope, "k": k, "t0": t0, "cv": scatter / likelihood.unit, "sd": scatter}
    p |= {LEVEL_NAMES[trait]: float(np.clip(level, 0.01, 0.99)) for trait, level in sums.levels.items()}
    bends = {"mature": [young, middle, old], "changed": [old]}
    for trait in sums.ogives:
        alone = sums.ogive_alone(trait)
        half = float(np.clip(alone.half if alone else middle, 0.2, 2 * plain.age.max()))
        p[OGIVE_NAMES[trait][1]] = alone.spread if alone else likelihood.mean_age / 10
        bends[trait] = [half, 0.7 * half, 1.3 * half] if likelihood.model in BENDING else [half]
    starts = []
    for maturity, change in product(bends["mature"], bends["changed"][:1]):
        # The juvenile line touches the rough curve half-way to maturity.
        h = slope * np.exp(-k * (max(maturity / 2, t0) - t0))
        t1 = maturity / 2 + linf * np.expm1(-k * (maturity / 2 - t0)) / h
        ages = {"age_at_maturity": maturity, "age_at_sex_change": change}
        lester = {"h": h, "t1": min(t1, plain.age.min() - 0.05), "g": 3 * h / linf, "g_second": 3 * h / linf}
        starts.append(likelihood.vector(p | ages | lester))
    return list(np.unique(starts, axis=0))


def _rough_curve(likelihood: Likelihood) -> tuple[float, float, float, float, float]:
    """A smooth curve by a grid over k and t0, for which the best slope has a closed form."""
    sums, smooth = likelihood.sums.plain, SMOOTH.get(likelihood.model, SMOOTH["von-bertalanffy"])
    k = np.geomspace(0.03, 10, 18)[:, None, None] / likelihood.mean_age
    t0 = sums.age.min() - likelihood.mean_age * np.geomspace(0.01, 3, 14)[:, None]
    if likelihood.model in S_SHAPED:
        t0 = sums.age.min() + likelihood.mean_age * np.linspace(-1, 1.5, 14)[:, None]
    shape = smooth(1 / k, k, t0).length(sums.age) + 1e-12
    slope = (shape * sums.mean) @ sums.count / (shape**2 @ sums.count)
    misfit = (slope[..., None] * shape - sums.mean) ** 2 @ sums.count
    i, j = np.unravel_index(misfit.argmin(), misfit.shape)
    scatter = max(np.sqrt((misfit[i, j] + sums.squares.sum()) / likelihood.fish), 1e-3 * likelihood.unit)
    return slope[i, j], slope[i, j] / k[i, 0, 0], k[i, 0, 0], t0[j, 0], scatter
