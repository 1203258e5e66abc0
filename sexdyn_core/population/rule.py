"""How a stock is fished."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtr

from sexdyn_core.population.curves import LN_19, logistic
from sexdyn_core.population.types import Floats, Sex, Value

CatchEquation = Literal["baranov", "pulse", "exploitation"]
# How the lengths of one age are taken to spread around their mean. "published" is the Gag source's program.
# By length class there is no spread, and "lbspr" is that program's way of taking the gear at one point of a class.
Spread = Literal["normal", "logistic", "published", "lbspr"]


class Selected(NamedTuple):
    """The shares of F that meet the gear, that are landed, and that kill."""

    gear: Floats
    landed: Floats
    killed: Floats


@dataclass(frozen=True)
class Rule:
    """A number may be a row with a value for each draw, or for each of several rules that are tried at once.

    Attributes:
        f: F, fishing mortality on fully vulnerable fish, per year.
        size_limit, upper_size_limit: Fish outside them are released. 0 and None are no limit.
        capture_length: The gear takes half of the fish this long. 0 takes all sizes.
        capture_width: From there to the length at which it takes 95%, where the gear has a logistic curve.
        dome: The length from which the gear takes fewer, and the s.d. of the normal curve by which it then falls.
        release_mortality: The share of released fish that die.
        reserve: The share of the habitat that is closed. Only `years` knows of it, and of the next two.
        displaced_effort: Whether the fishing of the closed part moves to the rest.
        released_sex: A sex that may not be landed.
    """

    f: Value = 0.0
    size_limit: Value = 0.0
    upper_size_limit: Value | None = None
    capture_length: Value = 0.0
    release_mortality: Value = 0.0
    spread: Spread = "normal"
    catch_equation: CatchEquation = "baranov"
    capture_width: Value | None = None
    dome: tuple[float, float] | None = None
    reserve: Value = 0.0
    displaced_effort: bool = False
    released_sex: Sex | None = None

    def at_length(self, edges: Floats) -> Selected:
        """For the classes between these edges."""
        return self.between(edges[:-1], edges[1:])

    def between(self, lower: Floats, upper: Floats) -> Selected:
        """Each as a mean over the lengths from `lower` to `upper`. The size limits are knife edges."""
        middle, half = (lower + upper) / 2, by_draw(self.capture_length)
        spread = by_draw(1e-9 * upper.max() if self.capture_width is None else self.capture_width) / LN_19
        if self.spread == "lbspr":
            gear, deadly = logistic((middle - half) / spread), logistic((lower - half) / spread)
        else:
            # The integral of a logistic curve is ln(1 + exp(x)).
            ends = (np.logaddexp(0, (length - half) / spread) for length in (upper, lower))
            gear = deadly = spread * np.subtract(*ends) / (upper - lower)
        gear, deadly = (np.where(half > 0, share, 1.0) * self._fallen(middle) for share in (gear, deadly))
        longest = np.inf if self.upper_size_limit is None else by_draw(self.upper_size_limit)
        legal = (np.minimum(upper, longest) - np.maximum(lower, by_draw(self.size_limit))).clip(0) / (
            upper - lower
        )
        return Selected(gear, gear * legal, deadly * (legal + by_draw(self.release_mortality) * (1 - legal)))

    def _fallen(self, length: Floats) -> Value:
        return np.exp(-((np.maximum(length - self.dome[0], 0) / self.dome[1]) ** 2) / 2) if self.dome else 1.0

    def vulnerability(self, length: Floats, sd: Floats, cv: Floats) -> tuple[Floats, Floats]:
        """The shares of F that are landed, V, and that kill: V + d (C − V).

        C is the share of an age that is above the length at first capture, V the part of it that is within the
        size limits, and d the share of released fish that die. The arguments have axes (draw, kind, age).

        Args:
            length: The mean length at age.
            sd, cv: Its spread, in its own unit and as a share of it.
        """
        caught, legal = (
            self._above(limit, length, sd, cv) for limit in (self.capture_length, self.size_limit)
        )
        too_long = (
            0.0 if self.upper_size_limit is None else self._above(self.upper_size_limit, length, sd, cv)
        )
        if self.spread == "normal":
            landed = np.maximum(np.minimum(caught, legal) - too_long, 0)
        else:
            landed = caught * legal * (1 - too_long)
        landed = landed + 0 * length if landed.shape[-1] == 1 else landed
        if not np.any(self.release_mortality):
            return landed, landed
        return landed, landed + by_draw(self.release_mortality) * (caught - landed)

    def _above(self, limit: Value, length: Floats, sd: Floats, cv: Floats) -> Floats:
        """Φ((L − limit) / σ), or logistic((L − limit) / (cv L)); the published width is cv × limit."""
        limit = by_draw(limit)
        if not limit.any():
            return np.ones(limit.shape)
        if self.spread == "normal":
            share = ndtr((length - limit) / sd)
        else:
            share = logistic(
                (length - limit) / (cv * (np.maximum(limit, 1e-9) if self.spread == "published" else length))
            )
        # A limit of zero is no limit, although the curve would leave a sliver out.
        return np.where(limit > 0, share, 1.0)


def by_draw(value: Value) -> Floats:
    """With two more axes, to meet arrays whose last three are (draw, kind, age)."""
    return np.asarray(value, dtype=float)[..., None, None]
