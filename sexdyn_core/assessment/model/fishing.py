"""From a catch to the rate of fishing, and from a rate to deaths.

A rate is F where fishing is continuous, and otherwise the share u taken in a pulse at mid-year. Both are for a fully
selected fish, over one whole season. `killed` and `landed` have the axes f, g and a:
what one fish adds to the deaths and to the catch.
"""

from typing import Any

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.records import Options

# The pulses together bend so as never to reach this share.
HARDEST = 0.99


def of_fleets(rates: Array, at_age: Array) -> Array:
    """Σ over the fisheries of rate × selectivity."""
    return (rates[..., None, None] * at_age).sum(axis=-3)


def total(numbers: Array, at_age: Array) -> Array:
    """For each fishery, Σ over the kinds and ages."""
    return (numbers[..., None, :, :] * at_age).sum(axis=(-2, -1))


def mortality(m: Array, rates: Array, killed: Array, options: Options, xp: Any) -> Array:
    """Z = M + Σ F S, or M − ln(1 − Σ u S)."""
    fished = of_fleets(rates, killed)
    return m + fished if options.is_continuous else m - xp.log1p(-fished)


def available(numbers: Array, m: Array, z: Array, options: Options, xp: Any) -> Array:
    """The fish that a rate acts on: N (1 − exp(−Z)) / Z (Baranov), or N exp(−M / 2)."""
    return numbers * (-xp.expm1(-z) / z if options.is_continuous else xp.exp(-m / 2))


def held_back(shares: Array, easy: Array, xp: Any) -> tuple[Array, Array]:
    """The pulses, with their sum exact up to `easy` and bent beyond it; and the penalty for having had to."""
    wanted = xp.maximum(shares.sum(axis=-1, keepdims=True), easy)
    kept = (easy + (HARDEST - easy) * xp.tanh((wanted - easy) / (HARDEST - easy))) / wanted
    return shares * kept, 200 * xp.log(kept[..., 0]) ** 2


def _capped(rate: Array, bend: Array, most: Array, xp: Any) -> Array:
    """A smooth minimum of the rate and `most`."""
    below = (1 - xp.tanh(15 * (rate - bend))) / 2
    return below * rate + (1 - below) * most


def rates_for(
    catch: Array,
    numbers: Array,
    m: Array,
    killed: Array,
    landed: Array,
    most: Array,
    duration: Array | float,
    options: Options,
    xp: Any,
) -> tuple[Array, Array]:
    """The rates that take the catches, and a penalty.

    A pulse is u = C / Σ N exp(−M / 2) S w. Continuous F starts from that, and is tuned to Baranov's equation a fixed
    number of times: the hybrid method of Methot and Wetzel (2013).

    `most` is a yearly F, and `duration` the season's length.
    """
    at_mid_year = total(numbers * xp.exp(-m / 2), landed)
    if not options.is_continuous:
        return held_back(catch / (at_mid_year + 1e-30), most, xp)
    rates = -xp.log1p(-_capped(catch / (at_mid_year + 0.1 * catch + 1e-30), 0.95, 0.95, xp))
    for _ in range(options.tunings - 1):
        fished = of_fleets(rates, killed)
        taken = rates * total(available(numbers, m, m + fished, options, xp), landed)
        # Z is first moved by as much as the total catch is off, which anticipates the new rates.
        short = (catch.sum(axis=-1) / (taken.sum(axis=-1) + 1e-4))[..., None, None]
        there = duration * total(available(numbers, m, m + short * fished, options, xp), landed)
        rates = duration * _capped(catch / (there + 1e-4), 0.95 * most, most, xp)
    return rates, 0 * rates[..., 0]
