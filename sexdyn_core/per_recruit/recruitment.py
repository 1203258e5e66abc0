"""Yield where recruits depend on fertilised eggs. Each method takes one F for each of the `draws`."""

import numpy as np
from scipy.optimize.elementwise import find_minimum, find_root

from sexdyn_core.biology import Array, equilibrium_recruits
from sexdyn_core.per_recruit.inputs import Recruitment
from sexdyn_core.per_recruit.model import F_SEARCH, Population

STEPS = np.append(0, np.geomspace(0.002, 1, 20))


def fertilised(males: Array, steepness: float) -> Array:
    """The share of eggs that are fertilised: 4 κ x / ((1 − κ) + (5 κ − 1) x).

    Args:
        males: x, the male share of mature fish by number, relative to its unfished value. Above 1 it counts as 1.
        steepness: κ, the share fertilised at x = 0.2. At 1, sperm never runs short.

    Source: Brooks et al. (2008).
    """
    x = np.clip(np.nan_to_num(males, nan=1), 1e-300, 1)
    return 4 * steepness * x / ((1 - steepness) + (5 * steepness - 1) * x)


class Stock:
    def __init__(self, population: Population, recruitment: Recruitment) -> None:
        self.population, self.recruitment = population, recruitment
        males = population.male_share(population.zero)
        self._unfished_males = np.where(males > 0, males, np.nan)

    def fertilised(self, f: Array, draws: Array = slice(None)) -> Array:
        males = self.population.male_share(f, draws) / self._unfished_males[draws]
        return fertilised(males, self.recruitment.fertilisation_steepness)

    def eggs(self, f: Array, draws: Array = slice(None)) -> Array:
        """S, the SPR of fertilised eggs."""
        return self.population.spr(f, "female", draws) * self.fertilised(f, draws)

    def recruits(self, f: Array, draws: Array = slice(None)) -> Array:
        return equilibrium_recruits(self.eggs(f, draws), self.recruitment.steepness)

    def yields(self, f: Array, draws: Array = slice(None)) -> Array:
        """For each recruit of the unfished stock."""
        return self.population.yield_and_slope(f, draws)[0] * self.recruits(f, draws)

    def reference_points(self) -> dict[str, Array]:
        """The stock collapses where S falls to (1 − h) / 4 h. Each point is NaN if it is not reached by F = 10."""
        draws, zero, h = (
            np.arange(len(self.population.zero)),
            self.population.zero,
            self.recruitment.steepness,
        )
        with np.errstate(invalid="ignore"):
            root = find_root(
                lambda f, draw: self.eggs(f, draw) - (1 - h) / (4 * h),
                (zero, zero + F_SEARCH[-1]),
                args=(draws,),
                tolerances={"xrtol": 1e-6},
            )
            collapse = np.where(root.success & (h < 1), root.x, np.nan)
            grid = STEPS[:, None] * np.nan_to_num(collapse, nan=F_SEARCH[-1])
            is_falling = np.diff([self.yields(f) for f in grid], axis=0) < 0
            peak = np.maximum(is_falling.argmax(axis=0), 1)
            best = find_minimum(
                lambda f, draw: -self.yields(f, draw),
                tuple(grid[peak + step, draws] for step in (-1, 0, 1)),
                args=(draws,),
                tolerances={"xrtol": 1e-5},
            )
        return {
            "f_msy": np.where(best.success & is_falling.any(axis=0), best.x, np.nan),
            "f_collapse": collapse,
        }
