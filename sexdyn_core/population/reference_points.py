"""The F, or the size limit, at which a stock meets a goal. Each function gives a value for each draw.

An F is NaN where the goal is not met by F = 10.
"""

import numpy as np

from sexdyn_core.population import equilibrium, recruitment
from sexdyn_core.population.equilibrium import BySex, SampledAges
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.searching import first_zero
from sexdyn_core.population.types import Floats, Value

HIGHEST_F = 10.0
_F = np.append(0, np.geomspace(0.03, HIGHEST_F, 11))
LIMITS_TRIED_FOR_YIELD = 120


def fmax_and_f01(stock: Schedules) -> tuple[Floats, Floats]:
    """Where the slope of yield per recruit falls to zero, and to a tenth of its slope with no fishing.

    Fmax is the first peak, even if yield climbs again at an F so large that a few undersized fish come to matter.
    """
    unfished = equilibrium.yield_slope(stock, 0.0)
    goals = np.stack([0 * unfished, 0.1 * unfished])
    found = first_zero(lambda f: equilibrium.yield_slope(stock, f) - goals, _F)
    fmax, f01 = np.where(unfished > 0, found, np.nan)
    return fmax, f01


def f_at_spr(stock: Schedules, target: float) -> BySex:
    """Where each spawning biomass per recruit falls to this share of its unfished value."""
    wanted = target * np.stack(np.broadcast_arrays(*equilibrium.unfished_biomass(stock)))

    def gap(f: Floats) -> Floats:
        left = equilibrium.summed(equilibrium.spared(stock, f, stock.spawning.time), stock.spawning_outputs)
        # Its logarithm is close to linear in F, so few steps are needed.
        return np.log(np.maximum(left, 1e-300) / wanted)

    return BySex(*first_zero(gap, _F))


def f_collapse(stock: Schedules) -> Floats:
    """Where the SPR of fertilised eggs falls to (1 − h) / 4 h, and the stock no longer replaces itself."""
    h = stock.spawning.steepness or 1.0
    least = (1 - h) / (4 * h) if h < 1 else np.nan
    return first_zero(lambda f: np.log(np.maximum(recruitment.eggs(stock, f), 1e-300) / least), _F)


def f_msy(stock: Schedules, collapse: Floats) -> Floats:
    """The first peak of yield, allowing for recruitment. It lies below the F of `collapse`."""

    def rise(f: Floats) -> Floats:
        return recruitment.yields(stock, f + 1e-5) - recruitment.yields(stock, f - 1e-5)

    shares = np.array([0, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 0.999])
    found = first_zero(rise, shares[:, None] * np.nan_to_num(collapse, nan=HIGHEST_F))
    return np.where(found > 0, found, np.nan)


def f_from_z(stock: Schedules, z: Value, sampled: SampledAges) -> Floats:
    """The F at which a catch curve would show this Z: 0 where M alone does, and infinite where no F does."""
    found = first_zero(lambda f: z - equilibrium.apparent_z(stock, f, sampled), _F[[0, 5, 7, 9, 11]])
    return np.where(np.isnan(found) & np.isfinite(z), np.inf, found)


def lowest_safe_limit(stock: Schedules, target: float, f: Value, highest: Floats) -> Floats:
    """The lowest size limit that keeps both sexes' SPR at the target: 0 if none is needed, infinite if none will do.

    A higher limit never kills more fish, so the weaker sex's SPR only rises with it.

    Args:
        highest: The highest limit that is tried, for each draw.
    """
    is_possible = np.isfinite(f)
    rate = np.where(is_possible, f, 0)

    def shortfall(limit: Floats) -> Floats:
        return target - equilibrium.spawning_potential(stock.with_limit(limit), rate).weaker

    found = first_zero(shortfall, np.array([0, 0.3, 0.5, 0.65, 0.8, 1])[:, None] * highest)
    return np.where(is_possible & ~np.isnan(found), found, np.inf)


def limit_with_most_yield(stock: Schedules, f: float, lowest: float, highest: float) -> float:
    """Of a stock with one draw. With a steepness, the recruits count too."""
    tried = np.linspace(lowest, max(lowest, highest), LIMITS_TRIED_FOR_YIELD)
    yields = recruitment.yields(stock.with_limit(tried), f)
    # Where whole ages are fished alike, many limits tie, and the lowest asks the least of the fishery.
    return float(tried[np.argmax(yields >= yields.max() * (1 - 1e-6))])
