"""Negative log-likelihoods, without the constants that Stock Synthesis leaves out."""

from collections.abc import Callable

import jax.numpy as jnp
from jax.scipy.special import gammaln, logit

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model.expected import floated
from sexdyn_core.assessment.model.population import History
from sexdyn_core.assessment.model.records import (
    Ballpark,
    Compositions,
    Dirichlet,
    Indices,
    Model,
    Options,
    Priors,
    Ratios,
    Recruitment,
    SizesAtAge,
)

# Keeps a beta prior finite on its bounds.
MARGIN = 1e-4


def _log(x: Array) -> Array:
    return jnp.log(jnp.maximum(x, 1e-300))


def student(z: Array, df: Array) -> Array:
    """(df + 1) / 2 × ln(1 + z² / df); or the normal's z² / 2, where df is 0."""
    return jnp.where(df > 0, (df + 1) / 2 * jnp.log1p(z**2 / jnp.where(df > 0, df, 1)), z**2 / 2)


def _gap(observed: Array, expected: Array, is_lognormal: Array) -> Array:
    ratio = jnp.where(is_lognormal, observed, 1) / jnp.where(is_lognormal, expected + 1e-100, 1)
    return jnp.where(is_lognormal, jnp.log(ratio), observed - expected)


def indices(expected: Array, se: Array, rows: Indices) -> Array:
    """z = ln(I / Î) / σ. With a correction for bias, σ² / 2 is added above the line."""
    gap = _gap(rows.observed, expected, rows.is_lognormal) + rows.is_bias_corrected * se**2 / 2
    return rows.weight @ student(gap / se, rows.df) + rows.se_weight @ jnp.log(se)


def ratios(expected: Array, rows: Ratios) -> Array:
    z = _gap(rows.observed, expected, rows.is_lognormal) / rows.sd
    return rows.weight @ student(z, rows.df) + rows.se_weight @ jnp.log(rows.sd)


def compositions(shares: Array, rows: Compositions) -> Array:
    """Multinomial: −Σ n p ln(p̂ / p)."""
    found = -(rows.observed * jnp.log(shares)).sum() - rows.least_misfit
    return found if rows.dirichlet is None else found + _dirichlet(shares, rows.sample, rows.dirichlet)


def _dirichlet(shares: Array, sample: Array, rows: Dirichlet) -> Array:
    """Dirichlet-multinomial: lnΓ(n + β) − lnΓ(β) − Σ (lnΓ(n p + β p̂) − lnΓ(β p̂)), where β is θ n, or θ itself."""
    beta = jnp.exp(rows.log_theta) * rows.scale
    cells = beta[sample, None] * shares
    whole = rows.weight @ (gammaln(rows.size + beta) - gammaln(beta))
    return whole - (rows.cell_weight * (gammaln(rows.counts + cells) - gammaln(cells))).sum()


def sizes_at_age(expected: Array, rows: SizesAtAge) -> Array:
    """Normal, with the s.e. of a mean of so many fish."""
    mean, se = expected[0], expected[1] / jnp.sqrt(rows.fish)
    return (rows.weight * ((rows.observed - mean) / se) ** 2 / 2 + rows.se_weight * jnp.log(se)).sum()


def catches(expected: Array, observed: Array, se: Array, weight: Array, softening: Array) -> Array:
    """z = ln((1 + s) C / (Ĉ + s C)) / σ, for each catch above zero."""
    ratio = jnp.where(observed > 0, expected / jnp.where(observed > 0, observed, 1), 1)
    return (weight * (jnp.log((ratio + softening) / (1 + softening)) / se) ** 2).sum() / 2


def year_classes(given: Recruitment) -> tuple[Array, Array]:
    """Σ (r − ρ r before)² / (2 σR² (1 − ρ²)) + Σ b ln σR: for the early and main years, and for the later ones.

    With a ρ, Stock Synthesis counts the late years before the forecast twice: once without it, and once with.
    """
    deviation, sigma, rho = given.deviation, given.sigma, given.autocorrelation
    squares = deviation**2 / (2 * sigma**2)
    later = given.forecast_weight @ squares
    if rho is not None:
        rho *= jnp.concatenate([jnp.zeros(1), (given.weight + given.is_late)[:-1]]) > 0
        squares = (deviation - rho * jnp.roll(deviation, 1)) ** 2 / (2 * sigma**2 * (1 - rho**2))
        later += given.is_late @ squares
    return given.weight @ squares + given.sigma_weight * jnp.log(sigma), later


def initial_regime(m: Array, given: Recruitment) -> Array:
    """The first recruitment over R0 is a mean of about 1 / M − 0.5 year classes, which narrows its s.d. so much."""
    gap = given.initial_log_r0 - given.unfished_log_r0
    return given.regime_weight * (gap * (1 / m - 0.5) / given.sigma) ** 2 / 2


def ballpark(past: History, given: Ballpark, options: Options) -> Array:
    """ln(ballpark / F)² / 2. F is Z − M of the reported ages together, or the sum of the pulses."""
    years, steps = len(given.year), past.steps
    rates = steps.rates.reshape(years, -1).sum(axis=1)
    if options.is_continuous:
        numbers = steps.numbers[:: len(steps.z) // years] * given.ages
        m, z = (own.reshape(years, -1, *own.shape[1:]).sum(axis=1) for own in (past.m + 0 * steps.z, steps.z))
        rates = jnp.log((numbers * jnp.exp(-m)).sum(axis=(1, 2)) / (numbers * jnp.exp(-z)).sum(axis=(1, 2)))
    return given.weight * jnp.log((given.f + 1e-6) / (given.year @ rates + 1e-6)) ** 2 / 2


def _normal(x: Array, prior: Priors) -> Array:
    return ((x - prior.mean) / prior.sd) ** 2 / 2


def _symmetric_beta(x: Array, prior: Priors) -> Array:
    """Flat in the middle and rising at the bounds, the more so the larger its `sd`."""
    span, above = prior.high - prior.low, x - prior.low
    return -prior.sd * (_log(above + MARGIN) + _log(1 - (above - MARGIN) / span) - jnp.log(span / 4))


def _beta(x: Array, prior: Priors) -> Array:
    """Between the bounds, with this mean and s.d."""
    above, below = prior.mean - prior.low, prior.high - prior.mean
    size = (above * below / prior.sd**2 - 1) / (above + below)
    lower = (1 - size * above) * _log((MARGIN + x - prior.low) / (MARGIN + above))
    return lower + (1 - size * below) * _log((MARGIN + prior.high - x) / (MARGIN + below))


def _gamma(x: Array, prior: Priors) -> Array:
    scale, shape = prior.sd**2 / prior.mean, (prior.mean / prior.sd) ** 2
    return shape * jnp.log(scale) + gammaln(shape) - (shape - 1) * _log(x) + x / scale


def _beyond_bounds(x: Array, prior: Priors) -> Array:
    """Nothing within them, and so steep outside that it holds a value to them."""
    return ((x - jnp.clip(x, prior.low, prior.high)) / prior.sd) ** 2 / 2


PRIORS: dict[str, Callable[[Array, Priors], Array]] = {
    "normal": _normal,
    "lognormal": lambda x, prior: _normal(_log(x), prior),
    "lognormal-mean": lambda x, prior: _normal(_log(x) + prior.sd**2 / 2, prior),
    "logit-normal": lambda x, prior: _normal(logit((x - prior.low) / (prior.high - prior.low)), prior),
    "symmetric-beta": _symmetric_beta,
    "beta": _beta,
    "gamma": _gamma,
    "deviation": _normal,
    "bounds": _beyond_bounds,
}


def priors(given: dict[str, Priors], floating_q: Array) -> dict[str, Array]:
    found = {"priors": jnp.zeros(())}
    for kind, some in given.items():
        part = {"deviation": "parameter_deviations", "bounds": "deviation_bounds"}.get(kind, "priors")
        misfit = some.weight @ PRIORS[kind](floated(some.of, floating_q, some.floats_with), some)
        found[part] = found.get(part, 0) + misfit
    return found


def of_stock(past: History, m: Array, floating_q: Array, model: Model, options: Options) -> dict[str, Array]:
    """The parts that need no sample of the fish. `m` is a year's, by era and season."""
    fishing, (main, later) = model.fishing, year_classes(model.recruitment)
    equilibrium = fishing.equilibrium_catch, fishing.equilibrium_se, fishing.equilibrium_weight
    found = {
        "catch": catches(
            past.catch, fishing.catch, fishing.catch_se, fishing.catch_weight, fishing.softening
        ),
        "equilibrium_catch": catches(past.equilibrium_catch, *equilibrium, fishing.softening),
        "recruitment": main,
        "forecast_recruitment": later,
        **priors(model.priors, floating_q),
        "crash": past.penalty,
    }
    if model.soft_bounds is not None:
        found["soft_bounds"] = model.soft_bounds.weight @ _symmetric_beta(
            model.soft_bounds.of, model.soft_bounds
        )
    if model.recruitment.regime_weight is not None:
        found["initial_regime"] = initial_regime(m[0, 0, 0, (m.shape[-1] - 1) // 2], model.recruitment)
    if fishing.ballpark is not None:
        found["ballpark"] = ballpark(past, fishing.ballpark, options)
    return found
