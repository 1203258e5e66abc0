"""Draws that follow the likelihood's curved ridge.

The data fix the mean lengths closely, and the parameters only loosely: a higher L∞ with a lower k gives nearly the
same curve. The parameters that do so lie along a curve, which a normal approximation leaves on a tangent. So each
draw is taken to say how the mean lengths move, and is then given the parameters that have those lengths. This is
a parametric bootstrap of the mean lengths, and changes nothing in a model that is linear in its parameters.
"""

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.fitting import curvature
from sexdyn_core.growth.likelihood import CURVE, Likelihood

MOST_AGES, MOST_STEPS = 24, 20
# How firmly a draw is held to its own parameters, against the lengths. It decides only what the lengths leave open.
HOLD = 0.3
# A draw has arrived once a step gains less than this, in squared standard errors.
ARRIVED = 0.01
STEP_SHARES = np.array([0, 0.05, 0.3, 1])


class Ridge:
    """A place is the mean lengths in their standard errors, followed by the curve's parameters in theirs."""

    def __init__(self, likelihood: Likelihood, best: Array, covariance: Array) -> None:
        self.likelihood, self.best, self.size = likelihood, best, len(CURVE[likelihood.model])
        plain = likelihood.sums.plain
        group = np.unique(np.round((MOST_AGES - 1) * plain.age / plain.age.max()), return_inverse=True)[1]
        fish = np.bincount(group, plain.count)
        self.ages, life = np.bincount(group, plain.count * plain.age) / fish, likelihood.life(best)
        self.precision = np.sqrt(fish) / likelihood.spread(life, life.curve.length(self.ages))
        self.hold = HOLD / np.sqrt(np.diag(covariance)[: self.size])
        self.centre, self.tangent = curvature.slopes(self._place, best[: self.size])

    def _place(self, curve: Array) -> Array:
        rest = np.broadcast_to(self.best[self.size :], (*curve.shape[:-1], len(self.best) - self.size))
        lengths = self.likelihood.life(np.concatenate([curve, rest], axis=-1)).curve.length(self.ages)
        return np.concatenate([self.precision * lengths, self.hold * curve], axis=-1)

    def bent(self, draws: Array) -> Array:
        """From draws on the tangent, by Gauss and Newton's steps."""
        low, high = (bound[: self.size] for bound in self.likelihood.bounds())
        wanted = self.centre + (draws - self.best)[:, : self.size] @ self.tangent
        found, moving = np.clip(draws, *self.likelihood.bounds()), np.arange(len(draws))
        nudges = curvature.STEP * np.eye(self.size + 1, self.size, -1)[:, None]
        for _ in range(MOST_STEPS):
            now = found[moving, : self.size]
            places = self._place(now + nudges)
            slopes = np.swapaxes(places[1:] - places[0], 0, 1) / curvature.STEP
            squares = slopes @ slopes.swapaxes(1, 2)
            squares *= 1 + 1e-10 * np.eye(self.size)
            step = np.linalg.solve(squares, slopes @ (wanted[moving] - places[0])[..., None])[..., 0]
            # The last try is the best fit itself, for a draw that began too far off to find its way.
            tried = np.clip(now + STEP_SHARES[:, None, None] * step, low, high)
            tried = np.concatenate([tried, 0 * now[None] + self.best[: self.size]])
            misses = np.nan_to_num(((self._place(tried) - wanted[moving]) ** 2).sum(axis=-1), nan=np.inf)
            found[moving, : self.size] = tried[misses.argmin(axis=0), np.arange(len(moving))]
            if not len(moving := moving[misses[0] - misses.min(axis=0) > ARRIVED]):
                break
        return found

    def straightened(self, draws: Array) -> Array:
        """The way back, for draws that lie on the ridge."""
        moves = np.linalg.lstsq(self.tangent.T, (self._place(draws[:, : self.size]) - self.centre).T)[0].T
        return np.column_stack([self.best[: self.size] + moves, draws[:, self.size :]])
