"""What each gear takes, keeps and kills. In the curves, x is length or age.

Lengths never enter the loop over years. Each view is reduced here to a value for each kind of fish and age.
"""

from collections.abc import Callable

import jax
import jax.numpy as jnp

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.records import FEW_KEYS, Curves, Views


def flat(x: Array, height: Array) -> Array:
    return height + 0 * x


def logistic(x: Array, half: Array, width: Array, height: Array) -> Array:
    """S = height / (1 + exp(−ln 19 (x − half) / width)), so that 95% are taken at half + width."""
    return height * jax.nn.sigmoid(jnp.log(19.0) * (x - half) / width)


def dome(x: Array, peak: Array, rise: Array, fall: Array) -> Array:
    """Two half-normals that meet at 1, with the s.d. `rise` below the peak and `fall` above."""
    return jnp.exp(-0.5 * ((x - peak) / jnp.where(x < peak, rise, fall)) ** 2)


def _limb(
    gap: Array, end_gap: Array, log_width: Array, height: Array, level: Array, has_level: Array
) -> Array:
    """A half-normal from `height`, which is stretched to reach `level` at the end of the axis if it has one."""
    fallen, at_end = (-jnp.expm1(-(distance**2) / jnp.exp(log_width)) for distance in (gap, end_gap))
    stretched = height + (level - height) * fallen / jnp.where(has_level, at_end + 1e-300, 1)
    return jnp.where(has_level, stretched, height * jnp.exp(-(gap**2) / jnp.exp(log_width)))


def _joiner(gap: Array) -> Array:
    """A steep but smooth step from 0 to 1."""
    return jax.nn.sigmoid(20 * gap / (1 + jnp.abs(gap)))


def double_normal(
    x: Array,
    peak: Array,
    top: Array,
    log_rise: Array,
    log_fall: Array,
    first: Array,
    last: Array,
    height: Array,
    last_scale: Array,
    start: Array,
    end: Array,
    step: Array,
) -> Array:
    """Two half-normals with a plateau between (Methot and Wetzel 2013).

    Args:
        top: The logit of how far the plateau reaches, from one `step` past the peak to 99% of `end`.
        first, last: The logits of the levels at `start` and at `end`. −999 or less leaves the limb free.
        start, end: Below `start` the curve falls with x², and beyond `end` it stays level.
    """
    within = jnp.clip(x, start, end)
    plateau_end = peak + step + (0.99 * end - peak - step) * jax.nn.sigmoid(top)
    rising = _limb(within - peak, start - peak, log_rise, height, jax.nn.sigmoid(first), first > -999)
    falling = _limb(
        within - plateau_end,
        end - plateau_end,
        log_fall,
        height,
        last_scale * jax.nn.sigmoid(last),
        last > -999,
    )
    past_peak, past_plateau = _joiner(within - peak), _joiner(within - plateau_end)
    curve = rising * (1 - past_peak) + past_peak * (height * (1 - past_plateau) + falling * past_plateau)
    return curve * jnp.where(x < start, x / jnp.maximum(start, 1e-9), 1) ** 2


def listed(x: Array, logarithms: Array) -> Array:
    """ln S is given at each x, as by a random walk or a spline, and is scaled so that the largest S is 1."""
    return jnp.exp(logarithms - logarithms.max(axis=-1, keepdims=True))


SHAPES: dict[str, Callable[..., Array]] = {
    "dome": dome,
    "double-normal": double_normal,
    "flat": flat,
    "logistic": logistic,
    "listed": listed,
}


def curves(x: Array, given: Curves) -> Array:
    """Every curve on one axis: (n, g, x). A dogleg scales one sex, and then both so that neither is above 1."""
    found = jnp.concatenate(
        [
            SHAPES[shape](x, *jnp.split(own, 1 if shape == "listed" else own.shape[-1], axis=-1))
            for shape, own in sorted(given.shapes.items())
        ]
    )
    if given.dogleg_weights is not None:
        found *= jnp.exp(given.dogleg @ given.dogleg_weights)
        has_dogleg = given.dogleg_weights.any(axis=(1, 2), keepdims=True)
        found /= jnp.where(has_dogleg, jnp.maximum(found.max(axis=(1, 2), keepdims=True), 1), 1)
    return found * given.window[:, None] + given.floor[:, None]


def parts(length: Array, retention: Array) -> Array:
    """The shares of the fish taken that are in the whole catch, discarded, retained and dead: (n, part, g, l).

    retained = logistic(top) / (1 + exp(−(L − half − male shift) / width))
    dying discards = 1 − (1 − level) / (1 + exp(−(L − half − male shift) / width))
    """
    half, width, top, shift, death_half, death_width, level, death_shift = retention.T[..., None, None]
    is_male = jnp.array([[0.0], [1.0]])
    kept = jax.nn.sigmoid(top) * jax.nn.sigmoid((length - half - is_male * shift) / width)
    # The first row stands for the gears that keep every fish.
    kept = kept.at[0].set(1.0)
    dying = 1 - (1 - level) * jax.nn.sigmoid((length - death_half - is_male * death_shift) / death_width)
    return jnp.stack([jnp.ones_like(kept), 1 - kept, kept, kept + (1 - kept) * dying], axis=1)


def seen_at_length(views: Views, by_length: Array, shares: Array, weight: Array, length: Array) -> Array:
    """What one fish of each sex and length adds to each view: (v, g, l)."""
    length = length + 0 * weight
    measures = jnp.stack([jnp.ones_like(weight), weight, length, weight**2, length**2], axis=1)
    taken = by_length[views.length_curve] * shares[views.retention, views.part]
    return taken * measures[views.era, views.measure] * views.span[:, None]


def through_lengths(at_length: Array, key: Array, values: Array, given: str, wanted: str) -> Array:
    """Each row of `values`, summed against its own P(g, a, l) from the axes `given` to those `wanted`."""
    if len(at_length) > FEW_KEYS:
        return jnp.einsum(f"ngal,n{given}->n{wanted}", at_length[key], values)
    own = jax.nn.one_hot(key, len(at_length))[..., None, None] * values[:, None]
    return jnp.einsum(f"kgal,nk{given}->n{wanted}", at_length, own)
