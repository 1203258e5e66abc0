"""The posterior of a growth model, and its score for ranking. Importing this module imports JAX."""

from collections.abc import Callable
from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import jacfwd, jit
from jax.nn import softplus
from jax.scipy import special

from sexdyn_core.arrays import Array
from sexdyn_core.fitting import sampling
from sexdyn_core.growth import maximum
from sexdyn_core.growth.likelihood import LINEAR, Likelihood

LOO_DRAWS = 1000
CHUNK = 4000
# Fish that get the full Pareto smoothing: the most influential, and a random sample of the rest.
INFLUENTIAL, RANDOM = 300, 300


@dataclass(frozen=True)
class Score:
    # Each distinct fish's leave-one-out log density, and how many fish are like it.
    density: Array
    count: Array
    pareto_k: float
    dic: float

    @property
    def looic(self) -> float:
        return float(-2 * self.density @ self.count)


def posterior(
    likelihood: Likelihood, seed: int, draws: int, progress: Callable[[float], None]
) -> sampling.Posterior:
    """Sampled in coordinates that straighten the ridge of a sample with no plateau.

    Along that ridge the rates and the length at age zero trade off in straight lines, which logarithms bend
    until NUTS diverges. A softplus keeps each rate positive, and is straight well above zero.
    """
    mode = maximum.fit(likelihood, with_prior=True)
    mean, sd = likelihood.prior()
    is_rate = np.isin(likelihood.names, ("slope", "k", "h", "g", "g_second"))
    is_origin = np.isin(likelihood.names, LINEAR)
    relative = np.clip(np.sqrt(np.diag(mode.covariance)), 0.02, 1)
    knee = mode.theta + np.log(relative)

    def vector(u: Array) -> Array:
        theta = jnp.where(is_rate, knee + jnp.log(softplus(jnp.where(is_rate, u, 0))), u)
        return jnp.where(is_origin, theta * jnp.exp(-theta[..., :1]), theta)

    def potential(u: Array) -> Array:
        theta = vector(u)
        log_jacobian = jnp.sum(is_rate * (knee - theta - softplus(-u))) - theta[0]
        return (
            likelihood(theta, None, jnp, special) + 0.5 * jnp.sum(((theta - mean) / sd) ** 2) - log_jacobian
        )

    centre = np.where(is_rate, np.log(np.expm1(1 / relative)), mode.theta * np.exp(is_origin * mode.theta[0]))
    inverse = np.linalg.inv(jit(jacfwd(vector))(centre))
    found = sampling.sample(
        potential, centre, inverse @ mode.covariance @ inverse.T, seed, draws, progress, accept=0.9
    )
    return sampling.Posterior(np.asarray(jit(vector)(found.draws)), found.divergences)


def score(likelihood: Likelihood, draws: Array, fish: pd.DataFrame, seed: int) -> Score:
    """PSIS-LOO and DIC.

    Every fish first gets the cheap approximation ln mean p − var ln p, a chunk at a time so that memory
    stays flat. Smoothing then replaces it where it matters, and a sample corrects the rest.
    """
    keys = ["age", "length", "limit", "stratum", "place", "gonad_weight", *likelihood.sums.ogives]
    distinct = fish.dropna(subset="age").groupby(keys, dropna=False, as_index=False)["count"].sum()
    thinned = draws[:: max(1, len(draws) // LOO_DRAWS)]
    density, variance = np.empty((2, len(distinct)))
    for start in range(0, len(distinct), CHUNK):
        each = likelihood.each_fish(thinned, distinct.iloc[start : start + CHUNK])
        top, chunk = each.max(axis=0), slice(start, start + CHUNK)
        variance[chunk] = each.var(axis=0, ddof=1)
        density[chunk] = top + np.log(np.exp(each - top).mean(axis=0)) - variance[chunk]

    order = np.argsort(-variance)[: np.count_nonzero(variance > 1e-14)]
    influential, rest = order[:INFLUENTIAL], order[INFLUENTIAL:]
    sampled = np.random.default_rng(seed).permutation(rest)[:RANDOM]
    chosen = np.concatenate([influential, sampled])
    smoothed, shape = sampling.leave_one_out(likelihood.each_fish(thinned, distinct.iloc[chosen]).T)
    if len(sampled):
        density[rest] += np.mean(smoothed[len(influential) :] - density[sampled])
    density[chosen] = smoothed
    dic = 4 * np.mean([likelihood(part).mean() for part in np.array_split(thinned, 20)]) - 2 * likelihood(
        draws.mean(axis=0)
    )
    return Score(density, distinct["count"].to_numpy(), float(np.nanmax(shape)), float(dic))
