"""Natural mortality, weight, maturity and spawning output at age, in each era."""

import jax
import jax.numpy as jnp

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.growth import Curve
from sexdyn_core.assessment.model.records import Frame, Life, Options, Schedule
from sexdyn_core.population.curves import lorenzen, weight_at_length


def listed_mortality(life: Life, frame: Frame) -> Array:
    """M at age: one value, values at breakpoints with straight lines between, or a value for each age."""
    return life.m @ frame.m_at_age


def lorenzen_mortality(m: Array, length: Array, growth: Curve, frame: Frame) -> Array:
    """M that goes as 1 / L, scaled to be `m` at the reference age."""
    shape = lorenzen(length, 1.0, growth.linf, growth.k, jnp)
    return m * shape / shape[..., frame.m_reference_age, None]


def weights(life: Life, frame: Frame) -> Array:
    """In kg, at the middle of each length class: (e, g, l)."""
    return weight_at_length(frame.middles, life.weight_a[..., None], life.weight_b[..., None])


def maturity(life: Life, frame: Frame, options: Options) -> tuple[Array, Array]:
    """The mature share at length and at age, which multiply. A logistic is 1 / (1 + exp(slope (x − half)))."""
    half, slope = life.maturity[:, :1], life.maturity[:, 1:]
    at_length, at_age = frame.mature_at_length + 0 * half, frame.mature_at_age + 0 * half
    if options.maturity == "length":
        at_length *= jax.nn.sigmoid(-slope * (frame.middles - half))
    if options.maturity == "age":
        at_age *= jax.nn.sigmoid(-slope * (frame.ages - half))
    return at_length, at_age


def eggs(weight: Array, life: Life, frame: Frame, options: Options) -> Array:
    """Of a mature female at length: W (a + b W), a L^b, a W^b, a + b L or a + b W."""
    a, b, length = life.fecundity[:, :1], life.fecundity[:, 1:], frame.middles
    forms = {
        1: lambda: weight * (a + b * weight),
        2: lambda: a * length**b,
        3: lambda: a * weight**b,
        4: lambda: a + b * length,
        5: lambda: a + b * weight,
    }
    return forms[options.fecundity]()


def schedule(m: Array, at_length: Array, life: Life, frame: Frame, options: Options) -> Schedule:
    """Each value at age is the mean over that age's lengths. Males are given the females' maturity."""
    weight, spawning = weights(life, frame), at_length[:, frame.spawning_place]
    by_length, by_age = maturity(life, frame, options)
    output = jnp.einsum("eal,el->ea", spawning[:, 0], by_length * eggs(weight[:, 0], life, frame, options))
    if options.maturity == "listed-eggs":
        output, by_age = by_age, 1.0 * (by_age > 0)
    else:
        output *= by_age
    shares = jnp.stack([life.female_share, 1 - life.female_share], axis=-1)
    return Schedule(
        m=m,
        weight=jnp.einsum("egal,egl->ega", at_length[:, 0], weight),
        mature=jnp.einsum("egal,el->ega", spawning, by_length) * by_age[:, None],
        mature_weight=jnp.einsum("egal,egl->ega", spawning, by_length[:, None] * weight) * by_age[:, None],
        spawning_output=output,
        # Recruits that settle later in the year are spared the M of the months before.
        recruit_share=shares * jnp.exp(m[..., 0] * frame.settling_time),
    )
