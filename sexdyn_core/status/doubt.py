"""How far the fit could be off: by chance, by uneven year classes, and by what was assumed of L∞ and M/k."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from sexdyn_core.data import steps
from sexdyn_core.fitting import hauls
from sexdyn_core.population.life_history import LifeHistory
from sexdyn_core.population.types import Floats, Value
from sexdyn_core.status import fitting
from sexdyn_core.status.model import Model

DRAWS = 400
# The life history with L∞ and M/k times these factors.
Varied = Callable[[Value, Value], LifeHistory]
# Fish older than this many times 1/M are counted as one year class. They are very few.
OLDEST = 8
# A class may be off by this share without the model being called wrong.
LEEWAY = 0.1


@cache
def normal_scores(count: int) -> Floats:
    """For that many quantities, by draw. They are evenly spread and uncorrelated, so few draws are needed."""
    rng, scores = np.random.default_rng(0), special.ndtri((np.arange(DRAWS // 2) + 0.5) / (DRAWS // 2))
    half = np.column_stack([rng.permutation(scores) for _ in range(count)])
    both = np.stack([half, -half], axis=1).reshape(DRAWS, count)
    return both @ np.linalg.inv(np.linalg.cholesky(both.T @ both / DRAWS)).T


@dataclass(frozen=True)
class Refits:
    """The fit over a grid of L∞ and M/k, each as the logarithm of a factor."""

    linf: Floats
    m: Floats
    x: Floats

    @classmethod
    def of(cls, model: Model, varied: Varied, x: Floats, reach: tuple[float, float]) -> "Refits":
        linf, m = np.linspace(-1, 1, 7) * reach[0], np.linspace(-1, 1, 3) * reach[1]
        on_linf, on_m = (grid.ravel() for grid in np.meshgrid(linf, m, indexing="ij"))
        # The lengths fix Z/k, more or less, and a larger L∞ needs more of it.
        start = x + np.outer(3 * on_linf - on_m, [1, 0, 0])
        found, _ = fitting.descend(
            model.living(varied(np.exp(on_linf), np.exp(on_m))), model.sample.pooled, start
        )
        found[len(found) // 2] = x
        return cls(linf, m, found.reshape(len(linf), len(m), 3))

    def at(self, on_linf: Floats, on_m: Floats) -> Floats:
        first, second = (
            np.array([np.interp(at, grid, row) for row in np.eye(len(grid))])
            for at, grid in ((on_linf, self.linf), (on_m, self.m))
        )
        return np.einsum("id,jd,ijp->dp", first, second, self.x)


def year_classes(model: Model, x: Floats) -> Floats:
    """How the sample's shares, by kind and class, change as the year class of each age grows by all of itself."""
    (fish, z), time = (part[0] for part in model.caught(x[None])), model.stock.time[0]
    # The mean age of the fish in a class, which they leave by growing or by dying.
    deaths = np.clip(z * time, 1e-6, 50)
    age = time.cumsum(axis=-1) - time + (1 - deaths / np.expm1(deaths)) / z
    last = int(np.clip(OLDEST / model.mean_m[0], 3, 150))
    kind, _, place = np.indices(fish.shape)
    by_age = np.zeros((last + 1, *fish.shape[::2]))
    np.add.at(by_age, (np.minimum(age, last).astype(int), kind, place), fish / fish.sum())
    by_age = model.in_classes(by_age)
    return by_age - by_age.sum(axis=(1, 2), keepdims=True) * by_age.sum(axis=0)


def over_years(by_age: Floats, years: Floats, weights: Floats) -> Floats:
    """From an effect by age to one by year class, in a weighted sum of years. A class is a year older in each."""
    since = (
        np.nan_to_num(years - np.nanmin(years)).clip(0, 500).astype(int) if np.isfinite(years).any() else [0]
    )
    found = np.zeros((len(by_age) + max(since), *by_age.shape[1:]))
    for year, weight in zip(since, weights, strict=True):
        found[max(since) - year :][: len(by_age)] += weight * by_age
    return found


@dataclass(frozen=True)
class Noise:
    """Of the three fitted numbers, for the life history as it was given.

    Attributes:
        chance: Their covariance from sampling.
        by_age: How they move with the year class of each age, by one s.d. of it.
        misfit: The chance of lengths so far from the model's, if it were right.
        scatter: The lengths' variance about the model over what chance and year classes explain, and at least 1.
    """

    chance: Floats
    by_age: Floats
    misfit: float
    scatter: float

    def covariance(self, years: Floats, weights: Floats, share_of_fish: Floats) -> Floats:
        """Of a weighted sum of the years' own fits, whose samples are these shares of the whole."""
        by_class = over_years(self.by_age, years, weights)
        return self.chance * np.sum(weights**2 / np.maximum(share_of_fish, 1e-12)) + by_class.T @ by_class


def noise(
    model: Model, varied: Varied, x: Floats, recruitment_sd: float, doubts: tuple[float, float]
) -> Noise:
    """`doubts` are the s.d. of the logarithms of L∞ and M/k."""
    seen = model.sample
    near = fitting.local(model, seen.pooled[None], x[None])
    chance, scores = np.linalg.inv(near.information[0]), near.scores[0]
    shifts = recruitment_sd * year_classes(model, x)
    by_kind = scores[:, :2] if len(model.life.kinds) == 2 else scores[:, 2:]
    at_length = seen.pooled.sum(axis=0)
    sexed = seen.pooled[:2].sum(axis=0) / np.maximum(at_length, 1e-12)
    by_age = (
        seen.fish * np.einsum("akl,pkl->ap", shifts, sexed * by_kind + (1 - sexed) * scores[:, 2:]) @ chance
    )

    shares = near.shares[0].sum(axis=0)
    moved = (
        model.living(varied(np.exp([doubts[0], 0]), np.exp([0, doubts[1]])))
        .shares(np.stack([x, x]))
        .sum(axis=1)
    )
    weights = seen.counts.sum(axis=(1, 2)) / seen.fish
    # The fitted numbers may be anything, so their directions are given a great deal of room.
    allowed = np.vstack(
        [over_years(shifts.sum(axis=1), seen.years, weights), moved - shares, 10 * scores[:, 2] * shares]
    )
    misfit, scatter = _misfit(at_length, shares, allowed)
    if seen.by_haul is not None and len(seen.by_haul) >= hauls.FEWEST:
        pulls = np.einsum("hsl,psl->hp", seen.by_haul, scores) @ chance
        scatter = max(scatter, float(pulls[:, 0].var(ddof=1) * len(pulls) / chance[0, 0]))
    return Noise(scatter * chance, by_age, misfit, scatter)


def _misfit(counts: Floats, shares: Floats, allowed: Floats) -> tuple[float, float]:
    """By the Mahalanobis distance of the counts. Each row of `allowed` is one s.d. of a way to differ."""
    fish = counts.sum()
    joined = np.eye(len(shares))[steps.pooled(fish * shares, max(5, fish / 100))]
    joined = joined[:, joined.any(axis=0)]
    seen, expected, allowed = counts @ joined / fish, shares @ joined, allowed @ joined
    if (free := len(expected) - 4) < 1:
        return 1.0, 1.0

    def distance(leeway: float) -> float:
        covariance = np.diag(expected / fish + (leeway * expected) ** 2) + allowed.T @ allowed
        return float((seen - expected) @ np.linalg.solve(covariance, seen - expected))

    return float(special.chdtrc(free, distance(LEEWAY))), max(distance(0) / free, 1.0)
