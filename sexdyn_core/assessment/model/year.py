"""One season of the stock. Most models have one a year.

Its steps are: spawning, settlement, fishing, and then ageing and sex change among the survivors.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import fishing, kinds
from sexdyn_core.assessment.model.records import Frame, Options, Schedule


class Stock(NamedTuple):
    """What one season hands to the next: the fish, in thousands, and the latest spawning with its recruits."""

    numbers: Array
    spawning: Array
    recruits: Array


class Season(NamedTuple):
    """The numbers are those at its start, with the fish that settle in it."""

    numbers: Array
    z: Array
    rates: Array
    spawning: Array
    recruits: Array
    penalty: Array


def at_spawning(numbers: Array, z: Array, frame: Frame, xp: Any) -> Array:
    """N exp(−Z t), where t is the part of the season before spawning."""
    return numbers * xp.exp(-z * frame.calendar.spawning_time)


def passed(
    stock: Stock,
    schedule: Schedule,
    killed: Array,
    rates_of: Callable[[Array], tuple[Array, Array]],
    recruits_of: Callable[[Array], Array],
    spawns: Array | bool,
    frame: Frame,
    options: Options,
    xp: Any,
) -> Season:
    """Spawning at the start of a season gives the recruits that settle in it. Later spawning must wait for Z."""

    def spawned(alive: Array) -> tuple[Array, Array]:
        spawning = (alive * schedule.spawning_output).sum(axis=(-2, -1))
        if spawns is True:
            return spawning, recruits_of(spawning)
        return xp.where(spawns, spawning, stock.spawning), xp.where(
            spawns, recruits_of(spawning), stock.recruits
        )

    spawning, recruits = stock[1:] if options.spawns_late else spawned(stock.numbers)
    numbers = stock.numbers + recruits[..., None, None] * schedule.settling
    rates, penalty = rates_of(numbers)
    z = fishing.mortality(schedule.m, rates, killed, options, xp)
    if options.spawns_late:
        spawning, recruits = spawned(at_spawning(numbers, z, frame, xp))
    return Season(numbers, z, rates, spawning, recruits, penalty)


def changed(numbers: Array, chance: Array, options: Options, xp: Any) -> Array:
    """That share of the first sex becomes the second, and takes its length and weight at once."""
    if options.sex_change == "none":
        return numbers
    is_male_first = options.sex_change == "male-first"
    first, second = kinds.halves(numbers, is_male_first)
    moved = first * chance[..., None, :]
    return kinds.joined(first - moved, second + moved, is_male_first, xp)


def aged(left: Array, xp: Any) -> Array:
    """A year older. The plus group keeps its own survivors, and age 0 waits for its recruits."""
    return xp.concatenate([0 * left[..., :1], left[..., :-2], left[..., -2:-1] + left[..., -1:]], axis=-1)


def survivors(
    season: Season, schedule: Schedule, ends_year: Array | bool, options: Options, xp: Any
) -> Stock:
    """N exp(−Z), after sex change."""
    left = changed(season.numbers * xp.exp(-season.z), schedule.changing_in_years, options, xp)
    older = aged(left, xp) if ends_year is True else xp.where(ends_year, aged(left, xp), left)
    return Stock(older, season.spawning, season.recruits)
