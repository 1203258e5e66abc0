"""The model from start to end: parameters, biology, gears, the stock, its expected data and their misfit."""

from itertools import accumulate

import jax
import jax.numpy as jnp

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import expected, growth, kinds, misfit, population, schedules, selectivity
from sexdyn_core.assessment.model.records import RETAINED, Model, Options, State, filled

jax.config.update("jax_enable_x64", True)


def of_values(values: Array, model: Model, options: Options) -> tuple[Array, State]:
    """The `objective`, given the value behind each of the model's handles in turn."""
    sizes: list[int] = []
    filled(model, lambda handles: sizes.append(handles.size))
    parts = iter(jnp.split(values, list(accumulate(sizes))[:-1]))
    return objective(filled(model, lambda handles: next(parts).reshape(handles.shape)), options)


def objective(model: Model, options: Options) -> tuple[Array, State]:
    """The negative log-likelihood with its penalties, and all that was worked out on the way."""
    frame, life, gears = model.frame, model.life, model.gears

    curve, m = growth.curve(life, frame, options), schedules.listed_mortality(life, frame)
    length, seasons, count = (
        growth.mean_lengths(curve, m[:, 0, :, -1:], frame, options),
        m.shape[1],
        m.shape[2],
    )
    if options.lorenzen != "no":
        m = schedules.lorenzen_mortality(m, length[:, seasons : 2 * seasons], curve, frame, options)
    length, sd = growth.in_platoons(length, growth.spread(length, curve, life, frame, options), life, frame)
    at_length = growth.shares_at_length(length, sd, frame, options)
    eras = schedules.schedule(m, at_length, life, frame, options)

    middles, keys = frame.middles, at_length.reshape(-1, *at_length.shape[2:])
    by_length = selectivity.curves(middles, gears.by_length)
    by_age = selectivity.curves(frame.ages, gears.by_age)
    parts = selectivity.parts(middles, gears.retention)
    by_sex = selectivity.seen_at_length(
        gears.views, by_length, parts, schedules.weights(life, frame), middles
    )
    seen_at_length, seen_at_age = (kinds.of_sexes(own, count, jnp) for own in (by_sex, by_age))
    seen = selectivity.through_lengths(keys, gears.views.key, seen_at_length, "gl", "ga")
    seen *= seen_at_age[gears.views.age_curve]
    if gears.weights is not None:
        seen *= gears.weights[gears.views.listed]

    past = population.history(eras, seen, model, options)
    sampled = expected.Sampled(expected.present(past, model.events), seen, seen_at_length, seen_at_age, keys)
    floating_q, found, misfits = _of_data(past, sampled, model)
    misfits |= misfit.of_stock(past, m, floating_q, model, options)
    return sum(misfits.values()), State(
        floating_q=floating_q,
        schedule=eras,
        mean_length=length[:, 0],
        sd_of_length=sd[:, 0],
        linf=curve.linf[..., 0],
        by_length=by_length,
        by_age=by_age,
        retained=parts[:, RETAINED],
        seen=seen,
        unfished=past.unfished,
        numbers=past.steps.numbers,
        z=past.steps.z,
        rates=past.steps.rates,
        spawning=past.steps.spawning[seasons - 1 :: seasons],
        recruits=past.steps.recruits[seasons - 1 :: seasons],
        catch=past.catch,
        expected=found,
        misfits=misfits,
    )


def _of_data(
    past: population.History, sampled: expected.Sampled, model: Model
) -> tuple[Array, dict[str, Array], dict[str, Array]]:
    """The catchabilities that are solved for, and each source's expectation and misfit."""
    floating_q, found, misfits = jnp.zeros(0), {}, {}
    if model.indices is not None:
        amount = expected.followed(past, sampled, model, model.indices)
        floating_q = expected.best_catchability(amount, model.indices)
        found["index"] = expected.index(amount, floating_q, model.indices)
        found["index_se"] = expected.index_se(model.indices)
        misfits["index"] = misfit.indices(found["index"], found["index_se"], model.indices)
    for name, ratios in (("discards", model.discards), ("mean_sizes", model.mean_sizes)):
        if ratios is not None:
            found[name] = expected.ratios(past, sampled, ratios)
            misfits[name] = misfit.ratios(found[name], ratios)
    for name, shares_of, rows in (
        ("lengths", expected.lengths, model.lengths),
        ("ages", expected.ages, model.ages),
    ):
        if rows is not None:
            found[name] = shares_of(sampled, model, rows)
            misfits[name] = misfit.compositions(found[name], rows)
    if model.sizes_at_age is not None:
        found["sizes_at_age"] = expected.sizes_at_age(sampled, model, model.sizes_at_age)
        misfits["sizes_at_age"] = misfit.sizes_at_age(found["sizes_at_age"], model.sizes_at_age)
    return floating_q, found, misfits
