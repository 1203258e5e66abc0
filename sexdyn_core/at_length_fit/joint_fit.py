"""The size ratio's posterior, from the length frequency and the sex ratio at length together."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import interpolate, optimize, special

from sexdyn_core.arrays import Array
from sexdyn_core.at_length_fit import joint_model, unknowns
from sexdyn_core.result import Progress

# Year classes and schooling make a large sample worth no more than this many independent fish: for the
# frequency as a whole, and for the sexes in each bin.
WORTH_OF_FREQUENCY, WORTH_OF_BIN = 200, 100
# The share of fish that may be anywhere, such as those that were sexed wrongly.
STRAYS = 1e-3
# The profile is followed until the posterior has fallen by this many units of log density.
DEPTH, MOST_STEPS = 6.5, 14
STEP = 1e-5


@dataclass(frozen=True)
class Bins:
    """`measured` counts all the fish, sexed or not. The last bin is open at the top.

    Attributes:
        edges, followed: The edges and middles of the bins in which the model follows the fish.
        starts: The first of those in each of the data's bins. Only an open class takes more than one.
    """

    edges: Array
    followed: Array
    starts: Array
    middles: Array
    measured: Array
    females: Array
    males: Array
    scale: unknowns.Scale


class Misfit:
    """Residuals whose squares sum to −2 ln posterior: of the frequency, the sexes, what is known, and the priors.

    Args:
        known: For each setting that is known, its value and the s.d. of its logarithm.
    """

    def __init__(self, bins: Bins, known: Mapping[str, tuple[float, float]]) -> None:
        self.bins, self.known, self.evaluations = bins, known, 0
        fish, sexed = bins.measured.sum(), bins.females + bins.males
        self._worth = fish / (1 + fish / WORTH_OF_FREQUENCY), sexed / (1 + sexed / WORTH_OF_BIN)
        self._seen = bins.measured / fish, bins.females / np.maximum(sexed, 1e-12)
        # How much more than that each part scatters, once it is known.
        self.dispersions = np.ones(2)

    def expected(self, life: joint_model.Life) -> tuple[Array, Array]:
        """Each bin's share of the fish, and the share of it that is female."""
        numbers = joint_model.sampled(life, self.bins.edges, self.bins.followed) + 1e-300
        numbers = np.add.reduceat(numbers, self.bins.starts, axis=-1)
        numbers /= numbers.sum(axis=(1, 2), keepdims=True)
        numbers = numbers + STRAYS * (numbers.sum(axis=1, keepdims=True) + 0.1 / len(self.bins.middles)) / 2
        total = numbers.sum(axis=1)
        return total / total.sum(axis=1, keepdims=True), numbers[:, 0] / total

    def of_data(self, life: joint_model.Life) -> tuple[Array, Array]:
        (frequency, share), (fish, sexed), (seen, female) = self.expected(life), self._worth, self._seen
        of_frequency = fish * special.kl_div(seen, frequency)
        of_sexes = sexed * (special.rel_entr(female, share) + special.rel_entr(1 - female, 1 - share))
        return (
            np.sign(seen - frequency) * np.sqrt(2 * np.abs(of_frequency)),
            np.sign(female - share) * np.sqrt(2 * np.abs(of_sexes)),
        )

    def __call__(self, scores: Array) -> Array:
        self.evaluations += len(scores)
        life = unknowns.life(np.clip(scores, -12, 12), self.bins.scale)
        parts = [
            part / np.sqrt(scatter)
            for part, scatter in zip(self.of_data(life), self.dispersions, strict=True)
        ]
        values = unknowns.settings(life) if self.known else {}
        parts += [np.log(values[name] / value)[:, None] / sd for name, (value, sd) in self.known.items()]
        return np.hstack([*parts, scores])


@dataclass(frozen=True)
class Peak:
    scores: Array
    cost: float
    # Of the residuals, by the scores that were free.
    slopes: Array

    @property
    def log_mass(self) -> float:
        """Laplace's approximation of the posterior, integrated over the free scores."""
        return float(-self.cost - np.linalg.slogdet(self.slopes.T @ self.slopes)[1] / 2)


def slopes_of(function: Callable[[Array], Array], scores: Array) -> Array:
    values = function(np.vstack([scores, scores + STEP * np.eye(len(scores))]))
    return (values[1:] - values[0]).T / STEP


def _climb(misfit: Misfit, start: Array, ratio: float | None = None) -> Peak:
    """The best scores from a start, with the size ratio's held at `ratio` if that is given."""
    held = [] if ratio is None else [ratio]

    def residuals(free: Array) -> Array:
        return misfit(np.hstack([np.tile(held, (len(free), 1)), free]))

    found = optimize.least_squares(
        lambda free: residuals(free[None])[0],
        start[len(held) :],
        lambda free: slopes_of(residuals, free),
        ftol=1e-3 if held else 1e-5,
        max_nfev=60,
    )
    return Peak(np.append(held, found.x), found.cost, found.jac)


@dataclass(frozen=True)
class Posterior:
    """`curve` has the size ratio as `value`, and its `rise`: −2 ln of its density, over that at its peak."""

    peak: Peak
    curve: pd.DataFrame
    # The lower end of the 95% interval, the median and the upper end.
    quantiles: Array

    @property
    def covariance(self) -> Array:
        return np.linalg.inv(self.peak.slopes.T @ self.peak.slopes)


def fit(misfit: Misfit, progress: Progress) -> Posterior:
    """From starts with either sex the larger. At each size ratio, all else is then integrated out."""
    starts = np.zeros((3, len(unknowns.PRIORS)))
    starts[:, 0] = (-1, 0, 1)
    peak = min((_climb(misfit, start) for start in starts), key=lambda found: found.cost)
    misfit.dispersions = np.maximum(_dispersions(misfit, peak), 1)
    peak = _climb(misfit, peak.scores)
    covariance = np.linalg.inv(peak.slopes.T @ peak.slopes)
    step = 0.9 * np.sqrt(covariance[0, 0])
    profile = [Peak(peak.scores, peak.cost, peak.slopes[:, 1:])]
    for turn, sign in enumerate((-1, 1)):
        progress(0.4 + 0.25 * turn, "Allowing for all that is not known")
        last, move = profile[0], sign * step * covariance[0] / covariance[0, 0]
        for _ in range(MOST_STEPS):
            found = _climb(misfit, last.scores + move, last.scores[0] + move[0])
            last, move = found, 1.1 * (found.scores - last.scores)
            profile.append(found)
            if found.log_mass < max(point.log_mass for point in profile) - DEPTH:
                break
    if (best := min(profile, key=lambda point: point.cost)).cost < peak.cost:
        peak = _climb(misfit, best.scores)
    profile.sort(key=lambda point: point.scores[0])
    scores = np.linspace(profile[0].scores[0], profile[-1].scores[0], 201)
    log_mass = interpolate.PchipInterpolator(
        [point.scores[0] for point in profile], [point.log_mass for point in profile]
    )(scores)
    mass = np.exp(log_mass - log_mass.max())
    ratio, below = np.exp(unknowns.SDS[0] * scores), (mass.cumsum() - mass / 2) / mass.sum()
    curve = pd.DataFrame({"value": ratio, "rise": 2 * (log_mass.max() - log_mass)})
    return Posterior(peak, curve.iloc[::4], np.interp([0.025, 0.5, 0.975], below, ratio))


def _dispersions(misfit: Misfit, peak: Peak) -> Array:
    """Each part's sum of squares, over its bins less the parameters that it has paid for."""
    leverage = np.einsum("ij,ji->i", peak.slopes, np.linalg.solve(peak.slopes.T @ peak.slopes, peak.slopes.T))
    bins = len(misfit.bins.middles)
    residuals = misfit.of_data(unknowns.life(peak.scores[None], misfit.bins.scale))
    used = (bins - 1, np.count_nonzero(misfit.bins.females + misfit.bins.males))
    return np.array(
        [
            np.sum(part**2) / max(count - leverage[index * bins : (index + 1) * bins].sum(), 1)
            for index, (part, count) in enumerate(zip(residuals, used, strict=True))
        ]
    )
