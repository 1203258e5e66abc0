"""The stock through the years."""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import fishing, recruitment, steady, year
from sexdyn_core.assessment.model.records import DEAD, NUMBER, RETAINED, WEIGHT, Model, Options, Schedule


class History(NamedTuple):
    steps: year.Season
    unfished: Array
    # By step: M, the fish that the rates act on, and the catches that they give.
    m: Array
    available: Array
    catch: Array
    equilibrium_catch: Array
    penalty: Array


class Start(NamedTuple):
    stock: year.Stock
    catch: Array
    penalty: Array


def first_year(
    curve: recruitment.Curve, schedule: Schedule, killed: Array, landed: Array, model: Model, options: Options
) -> Start:
    """The stock at equilibrium with the initial rates of fishing, and the catch that those take."""
    frame, rates, penalty = model.frame, model.fishing.initial_rate, jnp.zeros(())
    if options.is_continuous:
        rates *= frame.calendar.seasons[:, None]
    else:
        rates, penalty = fishing.held_back(rates, model.fishing.most, jnp)
    z = fishing.mortality(schedule.m, rates, killed, options, jnp)
    numbers = steady.per_recruit(z, schedule, options, jnp)
    output = steady.spawning_output(numbers, z, schedule, frame, jnp)
    recruits = (
        recruitment.at_equilibrium(output, curve, options, jnp) if options.steepness_at_start else curve.r0
    )
    catch = recruits * rates * fishing.total(fishing.available(numbers, schedule.m, z, options, jnp), landed)
    before_settling = numbers[0] * (1 - frame.kinds.settles[0])
    return Start(year.Stock(recruits * before_settling, recruits * output, recruits), catch, penalty.sum())


def history(eras: Schedule, seen: Array, model: Model, options: Options) -> History:
    frame, given = model.frame, model.recruitment
    catch = model.fishing.catch * jnp.exp(model.fishing.catch_deviation)
    count, oldest, seasons = len(catch), len(frame.ages) - 1, len(frame.calendar.seasons)
    first = Schedule(*(part[:seasons] for part in eras))
    views = model.fishing.views[:count]
    landing = jnp.where(model.fishing.in_numbers, views[..., RETAINED, NUMBER], views[..., RETAINED, WEIGHT])
    killed, landed = seen[jnp.stack([views[..., DEAD, NUMBER], landing])]
    landed *= model.fishing.multiplier[..., None, None]

    output = steady.spawning_output(
        steady.per_recruit(first.m, first, options, jnp), first.m, first, frame, jnp
    )
    r0, steepness, power = jnp.exp(given.log_r0), given.steepness, given.power
    initial = recruitment.Curve(jnp.exp(given.initial_log_r0), output, steepness[0], power[0])
    start = first_year(initial, first, killed[:seasons], landed[:seasons], model, options)
    strength = recruitment.strength(given, jnp)
    stock = start.stock._replace(
        numbers=start.stock.numbers * jnp.concatenate([jnp.zeros(1), strength[:oldest][::-1]]),
        recruits=start.stock.recruits * strength[oldest - 1],
    )
    factor = strength[oldest:] * jnp.exp(given.regime)

    def one_step(stock: year.Stock, now: tuple[Array, ...]) -> tuple[year.Stock, year.Season]:
        era, catch, killed, landed, r0, steepness, power, factor = now
        schedule = Schedule(*(part[era if len(eras.m) > 1 else 0] for part in eras))
        curve = recruitment.Curve(r0, output, steepness, power)
        duration, spawns, ends_year = 1.0, True, True
        if seasons > 1:
            season = era % seasons
            duration, spawns = frame.calendar.seasons[season], frame.calendar.spawns[season] > 0
            ends_year = season == seasons - 1

        def rates_of(fish: Array) -> tuple[Array, Array]:
            most = model.fishing.most
            return fishing.rates_for(catch, fish, schedule.m, killed, landed, most, duration, options, jnp)

        def recruits_of(spawning: Array) -> Array:
            return factor * recruitment.expected(spawning + given.added_spawning, curve, options, jnp)

        found = year.passed(stock, schedule, killed, rates_of, recruits_of, spawns, frame, options, jnp)
        return year.survivors(found, schedule, ends_year, options, jnp), found

    by_step = (
        frame.era,
        catch,
        killed,
        landed,
        *(jnp.repeat(own, seasons) for own in (r0, steepness, power, factor)),
    )
    # The gradient works each step out again rather than keeping all of it, which halves what is compiled.
    steps = jax.lax.scan(
        jax.checkpoint(one_step, prevent_cse=False), stock, tuple(part[:count] for part in by_step)
    )[1]
    m = eras.m[frame.era[:count]] if len(eras.m) > 1 else eras.m
    available = fishing.available(steps.numbers, m, steps.z, options, jnp)
    return History(
        steps,
        jnp.exp(given.unfished_log_r0) * output,
        m,
        available,
        steps.rates * fishing.total(available, landed),
        start.catch,
        steps.penalty.sum() + start.penalty,
    )
