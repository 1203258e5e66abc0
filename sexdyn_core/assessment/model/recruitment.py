"""Recruits as a share of R0, from spawning output as a share d of its unfished level."""

from typing import Any, NamedTuple

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.records import Options, Recruitment
from sexdyn_core.population.curves import beverton_holt, equilibrium_recruits

# A stock that cannot replace itself keeps this share, so that its logarithm exists.
LEAST = 1e-6


class Curve(NamedTuple):
    r0: Array
    # Unfished spawning output for each recruit.
    per_recruit: Array
    steepness: Array
    power: Array


def _exponent(curve: Curve, options: Options, xp: Any) -> tuple[Array, Array]:
    """c and β of R / R0 = d exp(c (1 − d^β)). Ricker's are h and 1; the survival form's, h ln(S0 / R0) and β."""
    if options.recruitment == "ricker":
        return curve.steepness, 1.0
    return curve.steepness * xp.log(curve.per_recruit), curve.power


def expected(spawning: Array, curve: Curve, options: Options, xp: Any) -> Array:
    """Recruits on the curve, before any deviation."""
    depletion = spawning / (curve.r0 * curve.per_recruit)
    if options.recruitment == "beverton-holt":
        return beverton_holt(depletion, curve.r0, 1.0, curve.steepness)
    scale, power = _exponent(curve, options, xp)
    return curve.r0 * depletion * xp.exp(scale * (1 - depletion**power))


def at_equilibrium(per_recruit: Array, curve: Curve, options: Options, xp: Any) -> Array:
    """The recruits that just replace themselves, when each gives this spawning output."""
    spr = per_recruit / curve.per_recruit
    if options.recruitment == "beverton-holt":
        share = equilibrium_recruits(spr, curve.steepness, xp)
    else:
        scale, power = _exponent(curve, options, xp)
        surplus = 1 + xp.log(spr) / scale
        share = (surplus > 0) * xp.maximum(surplus, LEAST**2) ** (1 / power) / spr
    return curve.r0 * xp.maximum(share, LEAST)


def strength(given: Recruitment, xp: Any) -> Array:
    """Each year class over its expectation: exp(deviation − b σR² / 2), with the bias adjustment b."""
    sigma = given.sigma[..., None]
    return xp.exp(given.deviation - given.bias_adjustment * sigma**2 / 2)
