"""The size limits that keep both sexes at their target, at a given F."""

import numpy as np

from sexdyn_core.biology import Array
from sexdyn_core.growth import curves
from sexdyn_core.per_recruit import schedules
from sexdyn_core.per_recruit.inputs import Inputs, Recruitment, Rules
from sexdyn_core.per_recruit.model import Population
from sexdyn_core.per_recruit.recruitment import Stock

HALVINGS = 8
TRIED_FOR_YIELD = 120


def asymptote(inputs: Inputs) -> Array:
    """For each draw, the greatest mean length that either sex reaches. A limit above it closes the fishery."""
    if np.isfinite(inputs.last_growth_age):
        ends = [life.curve.length(np.array([inputs.last_growth_age])) for life in inputs.histories]
    else:
        ends = [curves.last_linf(life.curve) for life in inputs.histories]
    return np.ravel(np.max(np.broadcast_arrays(*ends), axis=0))


def highest(inputs: Inputs) -> Array:
    return np.minimum(asymptote(inputs), inputs.fishery.upper_size_limit or np.inf)


def lowest_safe(inputs: Inputs, rules: Rules, target: float, f: Array) -> Array:
    """For each draw and its F. It is 0 where no limit is needed, and infinite where none up to `highest` will do.

    A higher limit never kills more fish, so the weaker sex's SPR only rises with it, and a bracket can be halved.
    """
    schedule, is_possible = schedules.from_growth(inputs), np.isfinite(f)
    if len(schedule) == 1:
        return np.where(
            is_possible, _of_one(inputs, rules, target, np.where(is_possible, f, 0)), np.inf
        ).reshape(1)
    f = np.where(is_possible, f, 0) + np.zeros(len(schedule))

    def margin(limit: Array) -> Array:
        return Population(schedules.with_limit(schedule, inputs, limit), rules).weaker_spr(f) - target

    low, high = np.zeros(len(f)), highest(inputs) + np.zeros(len(f))
    below, above = margin(low), margin(high)
    is_needed, is_possible = below < 0, is_possible & (above >= 0)
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        is_safe = (found := margin(middle)) >= 0
        low, below = np.where(is_safe, low, middle), np.where(is_safe, below, found)
        high, above = np.where(is_safe, middle, high), np.where(is_safe, found, above)
    limit = low + (high - low) * -below / np.maximum(above - below, 1e-300)
    return np.where(is_possible, np.where(is_needed, limit, 0), np.inf)


def _of_one(inputs: Inputs, rules: Rules, target: float, f: Array) -> float:
    """The same for one schedule, for which it is quicker to try many limits at once, and then many between two."""
    low, high = 0.0, highest(inputs).item()
    for _ in range(2):
        tried = np.linspace(low, high, 2 ** (HALVINGS // 2) + 1)
        margin = (
            Population(schedules.from_growth(inputs.with_limit(tried)), rules).weaker_spr(f + 0 * tried)
            - target
        )
        if margin[0] >= 0 or not margin[-1] >= 0:
            return low if margin[0] >= 0 else np.inf
        first = int(np.argmax(margin >= 0))
        low, high = tried[first - 1 : first + 1]
    return float(np.interp(0, margin[first - 1 : first + 1], [low, high]))


def best_from(
    lowest: float, inputs: Inputs, rules: Rules, f: float, recruitment: Recruitment | None
) -> float:
    """The limit with the most yield, of those from `lowest` up. With a steepness, the recruits count too."""
    tried = np.linspace(lowest, max(lowest, highest(inputs).item()), TRIED_FOR_YIELD)
    population, rate = (
        Population(schedules.from_growth(inputs.with_limit(tried)), rules),
        np.full(len(tried), f),
    )
    yields = (
        Stock(population, recruitment).yields(rate) if recruitment else population.yield_and_slope(rate)[0]
    )
    # Where whole ages are fished alike, many limits tie, and the lowest asks the least of the fishery.
    return float(tried[np.argmax(yields >= yields.max() * (1 - 1e-6))])
