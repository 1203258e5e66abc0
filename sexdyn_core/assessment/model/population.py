"""The stock through the years."""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import fishing, recruitment, year
from sexdyn_core.assessment.model.records import DEAD, NUMBER, RETAINED, WEIGHT, Model, Options, Schedule


class History(NamedTuple):
    years: year.Year
    unfished: Array
    # The fish that each year's rates act on, and the catches that they give.
    available: Array
    catch: Array
    equilibrium_catch: Array
    penalty: Array


class Start(NamedTuple):
    numbers: Array
    catch: Array
    penalty: Array


def first_year(
    curve: recruitment.Curve, schedule: Schedule, killed: Array, landed: Array, model: Model, options: Options
) -> Start:
    """The stock at equilibrium with the initial rates of fishing, and the catch that those take."""
    rates, penalty = model.fishing.initial_rate, 0.0
    if not options.is_continuous:
        rates, penalty = fishing.held_back(rates, model.fishing.most, jnp)
    z = fishing.mortality(schedule.m, rates, killed, options, jnp)
    numbers = year.per_recruit(z, schedule, model.frame, jnp)
    if options.steepness_at_start:
        output = year.spawning_output(numbers, z, schedule, model.frame, jnp)
        numbers *= recruitment.at_equilibrium(output, curve, options, jnp)
    else:
        numbers *= curve.r0
    catch = rates * fishing.total(fishing.available(numbers, schedule.m, z, options, jnp), landed)
    return Start(numbers, catch, penalty)


def history(eras: Schedule, seen: Array, model: Model, options: Options) -> History:
    frame, given = model.frame, model.recruitment
    catch = model.fishing.catch * jnp.exp(model.fishing.catch_deviation)
    count, oldest = len(catch), len(frame.ages) - 1
    first = Schedule(*(part[0] for part in eras))
    views = model.fishing.views[:count]
    landing = jnp.where(model.fishing.in_numbers, views[..., RETAINED, NUMBER], views[..., RETAINED, WEIGHT])
    killed, landed = seen[jnp.stack([views[..., DEAD, NUMBER], landing])]
    landed *= model.fishing.multiplier[..., None, None]

    output = year.spawning_output(year.per_recruit(first.m, first, frame, jnp), first.m, first, frame, jnp)
    r0, steepness, power = jnp.exp(given.log_r0), given.steepness, given.power
    initial = recruitment.Curve(jnp.exp(given.initial_log_r0), output, steepness[0], power[0])
    start = first_year(initial, first, killed[0], landed[0], model, options)
    strength = recruitment.strength(given, jnp)
    numbers = start.numbers * jnp.concatenate([jnp.zeros(1), strength[:oldest][::-1]])
    factor = strength[oldest:] * jnp.exp(given.regime)

    def one_year(numbers: Array, now: tuple[Array, ...]) -> tuple[Array, year.Year]:
        era, catch, killed, landed, r0, steepness, power, factor = now
        schedule = first if len(eras.m) == 1 else Schedule(*(part[era] for part in eras))
        curve = recruitment.Curve(r0, output, steepness, power)
        found = year.passed(
            numbers,
            schedule,
            killed,
            lambda fish: fishing.rates_for(
                catch, fish, schedule.m, killed, landed, model.fishing.most, options, jnp
            ),
            lambda spawning: (
                factor * recruitment.expected(spawning + given.added_spawning, curve, options, jnp)
            ),
            frame,
            options,
            jnp,
        )
        return year.aged(found.numbers, found.z, jnp), found

    # The gradient works each year out again rather than keeping its every step, which halves what is compiled.
    yearly = (frame.era, catch, killed, landed, r0, steepness, power, factor)
    years = jax.lax.scan(
        jax.checkpoint(one_year, prevent_cse=False), numbers, tuple(part[:count] for part in yearly)
    )[1]
    available = fishing.available(
        years.numbers, first.m if len(eras.m) == 1 else eras.m[frame.era[:count]], years.z, options, jnp
    )
    return History(
        years,
        jnp.exp(given.unfished_log_r0) * output,
        available,
        years.rates * fishing.total(available, landed),
        start.catch,
        years.penalty.sum() + start.penalty,
    )
