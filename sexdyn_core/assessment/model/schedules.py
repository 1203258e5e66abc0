"""Natural mortality, weight, maturity, spawning output and sex change at age, in each era and season."""

import jax
import jax.numpy as jnp
from jax.scipy.special import ndtr

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import kinds
from sexdyn_core.assessment.model.growth import Curve
from sexdyn_core.assessment.model.records import Frame, Life, Options, Schedule
from sexdyn_core.population.curves import lorenzen, weight_at_length

# Some fish stay, so that the logarithm of their share exists.
HIGHEST_CHANCE = 1 - 1e-9


def listed_mortality(life: Life, frame: Frame) -> Array:
    """M a year: one value, values at breakpoints with straight lines between, or one for each age: (e, s, g, a)."""
    return jnp.einsum("egn,nsga->esga", kinds.of_sexes(life.m, len(frame.kinds.born), jnp), frame.m_at_age)


def lorenzen_mortality(m: Array, length: Array, growth: Curve, frame: Frame, options: Options) -> Array:
    """M that goes as 1 / L, scaled to be `m` at the reference ages. `length` is that in the middle of each season."""
    linf, k = growth.linf[:, None], growth.k[:, None]
    reference = length[:1, :1] if options.lorenzen == "at-age" else length
    scale = lorenzen(reference, 1.0, linf, k, jnp) @ frame.m_reference
    return m * lorenzen(length, 1.0, linf, k, jnp) / scale[..., None]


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
        4: lambda: jnp.maximum(a + b * length, 0),
        5: lambda: jnp.maximum(a + b * weight, 0),
    }
    return forms[options.fecundity]()


def changing(life: Life, frame: Frame, options: Options) -> Array:
    """The chance that a fish of the first sex changes at the end of a step: (e, a).

    Stock Synthesis's is a normal's distribution function, stretched from 0 at age 0 to its top at the oldest age.
    Ours follows from the logistic share P that has changed, as (P(a + 1) − P(a)) / (1 − P(a)).
    """
    middle, spread, top = life.sex_change.T[..., None]
    if options.change_as == "share":
        unchanged = (jax.nn.log_sigmoid((middle - age) / spread) for age in (frame.ages + 1, frame.ages))
        return -HIGHEST_CHANCE * jnp.expm1(jnp.subtract(*unchanged))
    risen = ndtr((frame.ages - middle) / spread)
    return jnp.minimum(top * (risen - risen[:, :1]) / (risen[:, -1:] - risen[:, :1]), HIGHEST_CHANCE)


def settling(m: Array, life: Life, frame: Frame) -> Array:
    """Each kind's part of a recruit. Those that settle later in a season are spared the M of the months before."""
    count = len(frame.kinds.born)
    shares = kinds.of_sexes(jnp.stack([life.female_share, 1 - life.female_share], axis=-1), count, jnp, -1)
    if life.settlements is not None:
        shares *= jax.nn.softmax(life.settlements)[:, frame.kinds.settlement]
    shares = (shares * frame.kinds.platoon_share)[:, None, :, None]
    return shares * frame.kinds.settles * jnp.exp(m * frame.kinds.spared[:, None])


def schedule(m: Array, at_length: Array, life: Life, frame: Frame, options: Options) -> Schedule:
    """Each value at age is the mean over that age's lengths. Males are given the females' maturity.

    The eras and their seasons are joined into one axis.
    """
    seasons, count = frame.calendar.seasons, len(frame.kinds.born)
    by_sex, spawning = weights(life, frame), at_length[:, frame.spawning_place]
    (by_length, by_age), at_length_of = maturity(life, frame, options), kinds.of_sexes(by_sex, count, jnp)
    output = jnp.einsum("egal,el->ega", spawning, by_length * eggs(by_sex[:, 0], life, frame, options))
    if options.maturity == "listed-eggs":
        output, by_age = by_age[:, None] + 0 * output, 1.0 * (by_age > 0)
    else:
        output *= by_age[:, None]
    mature = jnp.einsum("egal,el->ega", spawning, by_length) * by_age[:, None]
    mature_weight = jnp.einsum("egal,egl->ega", spawning, by_length[:, None] * at_length_of) * by_age[:, None]
    weight = jnp.einsum("esgal,egl->esga", at_length[:, : len(seasons)], at_length_of)
    m, chance = m * seasons[:, None, None], jnp.zeros((len(m), len(seasons), 1))
    if frame.change is not None:
        chance = changing(life, frame, options)[:, None] * frame.change.when
    in_years = chance if frame.change is None else jnp.einsum("esa,sab->esb", chance, frame.change.in_years)
    mature, mature_weight, output = (own[:, None] + 0 * m for own in (mature, mature_weight, output))
    found = Schedule(m, weight, mature, mature_weight, output, settling(m, life, frame), chance, in_years)
    found = Schedule(*(part.reshape(-1, *part.shape[2:]) for part in found))
    return _with_males(_as_listed(found, frame), frame)


def _as_listed(found: Schedule, frame: Frame) -> Schedule:
    """With a file's weights, every step has a schedule of its own."""
    if frame.listed is None:
        return found
    found = Schedule(*(part[frame.listed.era] for part in found))
    return found._replace(
        weight=frame.listed.weight,
        mature_weight=found.mature * frame.listed.weight,
        spawning_output=frame.listed.output,
    )


def _with_males(found: Schedule, frame: Frame) -> Schedule:
    """Spawning output is the females'; and where fish change sex, perhaps a part of the males' weight."""
    count = len(frame.kinds.born)
    is_male = (jnp.arange(count) >= count // 2)[:, None]
    if frame.change is None:
        return found._replace(spawning_output=found.spawning_output * ~is_male)
    # Stock Synthesis counts males of any age towards recruitment. What we say of mature males does not.
    males = jnp.where(frame.change.counts_all_males > 0, found.weight, found.mature_weight)
    return found._replace(
        spawning_output=jnp.where(is_male, frame.change.male_weight * males, found.spawning_output)
    )
