"""One year of the stock, and the stock that a steady rate of fishing leads to."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import fishing
from sexdyn_core.assessment.model.records import Frame, Options, Schedule


class Year(NamedTuple):
    """Numbers are in thousands on 1 January, with the year's recruits."""

    numbers: Array
    z: Array
    rates: Array
    spawning: Array
    recruits: Array
    penalty: Array


def spawning_output(numbers: Array, z: Array, schedule: Schedule, frame: Frame, xp: Any) -> Array:
    """Σ over the females' ages of N exp(−Z t) × output, at the time of spawning t."""
    alive = numbers[..., 0, :] * xp.exp(-z[..., 0, :] * frame.spawning_time)
    return (alive * schedule.spawning_output).sum(axis=-1)


def passed(
    numbers: Array,
    schedule: Schedule,
    killed: Array,
    rates_of: Callable[[Array], tuple[Array, Array]],
    recruits_of: Callable[[Array], Array],
    frame: Frame,
    options: Options,
    xp: Any,
) -> Year:
    """Spawning and then fishing; or, where spawning comes later in the year, the other way round."""

    def recruited(spawning: Array) -> tuple[Array, Array]:
        recruits = recruits_of(spawning)
        by_sex = (recruits[..., None] * schedule.recruit_share)[..., None]
        return recruits, xp.where(frame.ages == 0, by_sex, numbers)

    if not options.spawns_late:
        spawning = (numbers[..., 0, :] * schedule.spawning_output).sum(axis=-1)
        recruits, numbers = recruited(spawning)
    rates, penalty = rates_of(numbers)
    z = fishing.mortality(schedule.m, rates, killed, options, xp)
    if options.spawns_late:
        spawning = spawning_output(numbers, z, schedule, frame, xp)
        recruits, numbers = recruited(spawning)
    return Year(numbers, z, rates, spawning, recruits, penalty)


def aged(numbers: Array, z: Array, xp: Any) -> Array:
    """N(a + 1) = N(a) exp(−Z(a)). The plus group keeps its own survivors, and age 0 waits for its recruits."""
    left = numbers * xp.exp(-z)
    return xp.concatenate([0 * left[..., :1], left[..., :-2], left[..., -2:-1] + left[..., -1:]], axis=-1)


def per_recruit(z: Array, schedule: Schedule, frame: Frame, xp: Any) -> Array:
    """Steady numbers at age from one recruit a year. The plus group's are its newcomers over 1 − exp(−Z)."""
    alive = schedule.recruit_share[..., None] * xp.exp(z - xp.cumsum(z, axis=-1))
    return alive / xp.where(frame.ages == frame.ages[-1], -xp.expm1(-z), 1)
