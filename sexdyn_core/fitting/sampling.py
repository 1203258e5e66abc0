"""NUTS through NumPyro, with progress and diagnostics. Importing this module imports JAX."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from arviz_stats.base import array_stats
from numpyro.infer import NUTS

from sexdyn_core.arrays import Array
from sexdyn_core.fitting.compiling import like_jit

CHAINS = 4
BLOCK = 50


@dataclass(frozen=True)
class Posterior:
    # Axes: chain, draw, parameter.
    draws: Array
    divergences: int

    @property
    def pooled(self) -> Array:
        return self.draws.reshape(-1, self.draws.shape[-1])


def sample(
    potential: Callable[[Array], Array],
    centre: Array,
    covariance: Array,
    seed: int,
    draws: int,
    progress: Callable[[float], None],
    warmup: int = 300,
    accept: float = 0.85,
    dense: bool = True,
) -> Posterior:
    """Draws from exp(−potential), `draws` a chain.

    `centre` and `covariance` are a normal approximation. They only set the coordinates, which spares most
    of the warm-up, and the chains start further apart than it would put them.
    """
    root = np.linalg.cholesky(covariance)
    kernel = NUTS(
        potential_fn=lambda z: potential(centre + root @ z),
        dense_mass=dense,
        target_accept_prob=accept,
        step_size=0.3,
        max_tree_depth=9,
    )

    def step(state: Any, _: None) -> tuple[Any, Any]:
        state = kernel.sample(state, (), {})
        return state, (state.z, state.diverging)

    # One compilation serves every chain, and returning after each block lets a caller show progress.
    example = jax.random.PRNGKey(0), jnp.zeros(len(centre))
    begin = like_jit(lambda key, z: kernel.init(key, warmup, z, (), {}), *example)
    advance = like_jit(lambda state: jax.lax.scan(step, state, length=BLOCK), begin(*example))
    blocks, rng = -(-(warmup + draws) // BLOCK), np.random.default_rng(seed)
    chains, divergences = [], 0
    for chain in range(CHAINS):
        state = begin(jax.random.PRNGKey(rng.integers(2**31)), jnp.asarray(rng.uniform(-2, 2, len(centre))))
        found = []
        for block in range(blocks):
            progress((chain * blocks + block) / (CHAINS * blocks))
            state, kept = advance(state)
            found.append(jax.device_get(kept))
        z, diverging = (np.concatenate(part)[warmup : warmup + draws] for part in zip(*found, strict=True))
        chains.append(centre + z @ root.T)
        divergences += int(diverging.sum())
    return Posterior(np.array(chains), divergences)


def diagnostics(named: dict[str, Array]) -> pd.DataFrame:
    """Rank-normalised R-hat and bulk effective sample size, for draws with axes (chain, draw)."""
    rows = [
        (name, float(array_stats.rhat(draws)), float(array_stats.ess(draws))) for name, draws in named.items()
    ]
    return pd.DataFrame(rows, columns=["parameter", "r_hat", "effective_draws"])


def leave_one_out(log_likelihood: Array) -> tuple[Array, Array]:
    """Each observation's PSIS-LOO log density and Pareto k, from an array with axes (observation, draw)."""
    weights, shape = array_stats.psislw(log_likelihood, axis=-1)
    return np.logaddexp.reduce(weights + log_likelihood, axis=-1), shape
