"""A steady stock whose recruits depend on its fertilised eggs. `f` is as in `equilibrium`."""

import numpy as np

from sexdyn_core.population import curves, equilibrium
from sexdyn_core.population.schedules import Schedules
from sexdyn_core.population.types import Floats, Value


def fertilised(stock: Schedules, f: Value) -> Floats:
    """The share of eggs that are fertilised, which falls with the male share of the spawners."""
    unfished = equilibrium.male_share(stock, 0.0)
    males = equilibrium.male_share(stock, f) / np.where(unfished > 0, unfished, np.nan)
    return curves.fertilised(males, stock.spawning.fertilisation)


def eggs(stock: Schedules, f: Value) -> Floats:
    """S, the SPR of fertilised eggs."""
    laid = equilibrium.spawning_potential(stock, f).female
    return laid if stock.spawning.fertilisation == 1 else laid * fertilised(stock, f)


def recruits(stock: Schedules, f: Value) -> Floats:
    """As a share of the unfished number."""
    return curves.equilibrium_recruits(eggs(stock, f), stock.spawning.steepness or 1.0)


def yields(stock: Schedules, f: Value) -> Floats:
    """For each recruit of the unfished stock. With no steepness, it is the yield per recruit."""
    per_recruit = equilibrium.yield_per_recruit(stock, f)
    return per_recruit * recruits(stock, f) if stock.spawning.steepness else per_recruit
