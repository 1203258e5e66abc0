"""What each kind of data would be, were the model right."""

from typing import NamedTuple

import jax.numpy as jnp

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import kinds, selectivity
from sexdyn_core.assessment.model.population import History
from sexdyn_core.assessment.model.records import Compositions, Events, Indices, Model, Ratios, SizesAtAge

# Keeps the logarithm of an index finite, and the mean size of no fish, as in Stock Synthesis.
LEAST = 1e-6
TINY = 1e-100


class Sampled(NamedTuple):
    """The fish at each event, and what each adds to each view by age and by length."""

    present: Array
    seen: Array
    seen_at_length: Array
    by_age: Array
    at_length: Array


def present(past: History, events: Events) -> Array:
    """N exp(−Z t) at a time t within a season, or the fish that the season's catch was drawn from."""
    by_step = jnp.stack([past.steps.numbers, past.steps.z, past.available], axis=1)
    numbers, z, available = by_step[events.step].swapaxes(0, 1)
    found = jnp.where(
        events.is_whole[:, None, None], available, numbers * jnp.exp(-z * events.time[:, None, None])
    )
    return found if events.settled is None else found * events.settled


def _seen(sampled: Sampled, event: Array, view: Array) -> Array:
    """By sex."""
    return kinds.by_sex(sampled.present[event] * sampled.seen[view])


def _total(sampled: Sampled, event: Array, view: Array) -> Array:
    return _seen(sampled, event, view).sum(axis=(-2, -1))


def followed(past: History, sampled: Sampled, model: Model, rows: Indices) -> Array:
    """What each index value is proportional to."""
    steps, oldest, seasons = past.steps, len(model.frame.ages) - 1, model.frame.calendar.seasons
    deviation = jnp.repeat(model.recruitment.deviation[oldest:], len(seasons))[: len(steps.spawning)]
    strength, depletion = jnp.exp(deviation), steps.spawning / past.unfished
    series = jnp.stack(
        [steps.spawning, strength, steps.spawning * strength, steps.recruits, depletion, deviation]
    )
    other = jnp.concatenate([series, steps.rates.T])[rows.follows - 1, rows.step]
    amount = rows.exposure * jnp.where(rows.follows == 0, _total(sampled, rows.event, rows.view), other)
    if rows.blend is None:
        return amount
    return jnp.where(rows.is_lognormal, jnp.exp(rows.blend @ _log(amount, rows)) - LEAST, rows.blend @ amount)


def _log(amount: Array, rows: Indices) -> Array:
    return jnp.log(jnp.where(rows.is_lognormal, amount, 1) + LEAST)


def index_se(rows: Indices) -> Array:
    return rows.se + rows.extra_se


def best_catchability(amount: Array, rows: Indices) -> Array:
    """ln q = Σ (ln(I / B) / σ²) / Σ (1 / σ²). A correction for bias adds half the number of values above the line."""
    precision = index_se(rows) ** -2
    gaps = (jnp.log(jnp.where(rows.is_lognormal, rows.observed, 1)) - _log(amount, rows)) * precision
    bias = rows.floating_bias * rows.floating_rows.sum(axis=1) / 2
    return (rows.floating_rows @ gaps + bias) / (rows.floating_rows @ precision + TINY)


def floated(given: Array, floating_q: Array, floats_with: Array) -> Array:
    """The given values, or in their place the catchabilities that were solved for."""
    return jnp.where(floats_with.any(axis=1), floats_with @ floating_q, given)


def index(amount: Array, floating_q: Array, rows: Indices) -> Array:
    """I = q B^(1 + power). The parameter is ln q for lognormal errors, and q itself for normal ones."""
    q = floated(rows.q, floating_q, rows.floats_with)
    log = (1 + rows.power) * _log(amount, rows) + jnp.where(rows.is_lognormal, q, 0)
    return jnp.where(rows.is_lognormal, jnp.exp(log), q * amount)


def ratios(past: History, sampled: Sampled, rows: Ratios) -> Array:
    """A discarded share or a mean size is a ratio of two totals. An amount discarded is F × a total."""
    total, over = _total(sampled, rows.event, jnp.stack([rows.view, rows.over_view]))
    found = jnp.where(rows.is_ratio, total / (over + TINY), total * past.steps.rates[rows.step, rows.fishery])
    return found if rows.blend is None else rows.blend @ found


def _read(true_ages: Array, error: Array, ageing: Array) -> Array:
    """Numbers by true age, passed through each slot's own ageing error."""
    return jnp.einsum("...sea,eab->...sb", error[..., None] * true_ages[..., None, :], ageing)


def _shares(numbers: Array, rows: Compositions) -> Array:
    """Each cell's share of its sample, once tails are joined and a constant is added: (p + c) / (1 + n c)."""
    totals = rows.samples.at[rows.sample].add(numbers.sum(axis=1))
    shares = numbers * (1 / (totals + TINY))[rows.sample, None]
    if rows.into is not None:
        shares = jnp.zeros(shares.size).at[rows.into].add(shares.ravel()).reshape(shares.shape)
    return (shares + rows.added) * rows.rescale


def lengths(sampled: Sampled, model: Model, rows: Compositions) -> Array:
    """In proportion to Σ over the ages of N S(a) P(a, l), times S(l), summed over each bin's classes."""
    views, view = model.gears.views, rows.sighting_view
    numbers = sampled.present[rows.sighting_event] * sampled.by_age[views.age_curve[view]]
    by_length = selectivity.through_lengths(sampled.at_length, views.key[view], numbers, "ga", "gl")
    binned = (kinds.by_sex(by_length * sampled.seen_at_length[view])) @ rows.spans
    return _shares((binned[rows.event, :, rows.view] * rows.sex).sum(axis=1, keepdims=True), rows)


def ages(sampled: Sampled, model: Model, rows: Compositions) -> Array:
    """In proportion to N S(a) Σ P(a, l) S(l) over the sample's lengths, as they would be read."""
    true_ages = (_seen(sampled, rows.event, rows.view) * rows.sex[..., None]).sum(axis=1)
    return _shares(_read(true_ages, rows.error, model.ageing), rows)


def sizes_at_age(sampled: Sampled, model: Model, rows: SizesAtAge) -> Array:
    """The mean and the s.d. of size among the fish that are read in each age bin."""
    true_ages = (_seen(sampled, rows.event, rows.views.T) * rows.sex[..., None]).sum(axis=-2)
    number, total, squares = _read(true_ages, rows.error, model.ageing) + LEAST
    mean = total / number
    return jnp.stack([mean, jnp.sqrt(jnp.maximum(squares / number - mean**2, 1e-12))])
