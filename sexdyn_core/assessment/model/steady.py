"""The stock that one recruit a year leads to, under steady rates. `z` and `schedule` are by season."""

from typing import Any

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import kinds, year
from sexdyn_core.assessment.model.records import Frame, Options, Schedule


def _through_a_year(
    numbers: Array, survival: Array, schedule: Schedule, options: Options, xp: Any
) -> tuple[list[Array], Array]:
    """From 1 January: the fish at the start of each season, and those that are left at the end."""
    starts = []
    for season in range(survival.shape[-3]):
        starts.append(numbers + schedule.settling[..., season, :, :])
        left = starts[-1] * survival[..., season, :, :]
        numbers = year.changed(left, schedule.changing[..., season, :], options, xp)
    return starts, numbers


def _of_one_cohort(joining: Array, loss: Array, xp: Any) -> Array:
    """The fish on 1 January, where they join at the end of one age only: N(a + 1) = N(a) exp(−loss(a)) + joining(a)."""
    joined = xp.cumsum(joining, axis=-1) - joining
    since = xp.where(joined > 0, loss, 0)
    return _with_plus_group(joined * xp.exp(since - xp.cumsum(since, axis=-1)), loss, xp)


def _of_all_ages(joining: Array, loss: Array, xp: Any) -> Array:
    """The same where fish join at the end of every age, as the second sex does."""
    total, ages = xp.cumsum(loss, axis=-1), xp.arange(loss.shape[-1])
    between = xp.where(ages[:, None] > ages, (total - loss)[..., None] - total[..., None, :], xp.inf)
    return _with_plus_group(
        (xp.exp(-between) * joining[..., None, :]).sum(axis=-1) + joining * (ages == ages[-1]), loss, xp
    )


def _with_plus_group(numbers: Array, loss: Array, xp: Any) -> Array:
    """Its fish are its newcomers over 1 − exp(−loss)."""
    return numbers / xp.where(xp.arange(loss.shape[-1]) == loss.shape[-1] - 1, -xp.expm1(-loss), 1)


def per_recruit(z: Array, schedule: Schedule, options: Options, xp: Any) -> Array:
    """The numbers at the start of each season: (…, s, g, a)."""
    survival, loss = xp.exp(-z), z.sum(axis=-3)
    settled = _through_a_year(xp.zeros(()), survival, schedule, options, xp)[1]
    if options.sex_change == "none":
        numbers = _of_one_cohort(settled, loss, xp)
    else:
        is_male_first = options.sex_change == "male-first"
        (of_first, of_second), staying = (
            kinds.halves(loss, is_male_first),
            xp.log1p(-schedule.changing).sum(axis=-2),
        )
        first = _of_one_cohort(kinds.halves(settled, is_male_first)[0], of_first - staying[..., None, :], xp)
        alone = kinds.joined(first, 0 * first, is_male_first, xp)
        joining = kinds.halves(_through_a_year(alone, survival, schedule, options, xp)[1], is_male_first)[1]
        numbers = kinds.joined(first, _of_all_ages(joining, of_second, xp), is_male_first, xp)
    return xp.stack(
        xp.broadcast_arrays(*_through_a_year(numbers, survival, schedule, options, xp)[0]), axis=-3
    )


def spawners(numbers: Array, z: Array, each: Array, frame: Frame, xp: Any) -> Array:
    """By kind and age: those alive at spawning, times what `each` counts for."""
    return (year.at_spawning(numbers, z, frame, xp) * each * frame.calendar.spawns[:, None, None]).sum(
        axis=-3
    )


def spawning_output(numbers: Array, z: Array, schedule: Schedule, frame: Frame, xp: Any) -> Array:
    return spawners(numbers, z, schedule.spawning_output, frame, xp).sum(axis=(-2, -1))
