"""The posterior. Importing this module imports JAX."""

from collections.abc import Callable
from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np
from scipy.linalg import block_diag

from sexdyn_core.arrays import Array
from sexdyn_core.cohort_growth.model import SPREADS, Model
from sexdyn_core.fitting import curvature, optimiser, sampling
from sexdyn_core.fitting.compiling import like_jit

MOST_ROUNDS = 40


@dataclass(frozen=True)
class Laplace:
    """The normal approximation at the likeliest spreads."""

    mode: Array
    covariance: Array
    spreads: Array


def _members(model: Model) -> Array:
    """Which random effects (down) belong to which family (across)."""
    table = np.zeros((model.size, len(model.families)))
    for index, name in enumerate(model.families):
        table[model.places[name], index] = 1
    return table[model.shared :]


def approximate(model: Model) -> Laplace:
    """Descents on the parameters, in turn with fixed-point steps on the spreads."""
    both = like_jit(jax.value_and_grad(lambda vector: model.potential(vector, jnp)), model.start())
    members, scales = _members(model), np.array([SPREADS[name] for name in model.families])
    vector, spreads = model.start(), scales / 3

    def objective(at: Array) -> tuple[float, Array]:
        value, gradient = jax.device_get(both(at))
        return float(value) + precision @ at**2 / 2, gradient + precision * at

    hessian = None
    for _ in range(MOST_ROUNDS):
        precision = np.append(np.zeros(model.shared), members @ spreads**-2.0)
        if hessian is None:
            first = optimiser.minimise(objective, vector)
            vector, hessian = first.x, first.hessian
        vector = optimiser.descend(objective, vector, hessian, 60)[1]
        hessian = curvature.from_gradient(lambda at: objective(at)[1], vector)
        covariance = curvature.covariance(hessian, widest=3)
        informed = (1 - np.diag(covariance) * precision)[model.shared :].clip(0) @ members
        before = spreads
        spreads = np.sqrt(
            (vector[model.shared :] ** 2 @ members + before**2) / (informed + (before / scales) ** 2)
        )
        spreads = spreads.clip(before / 2, before * 2)
        if np.allclose(spreads, before, rtol=0.05):
            return Laplace(vector, covariance, before)
    return Laplace(vector, covariance, spreads)


def posterior(model: Model, seed: int, draws: int, progress: Callable[[float], None]) -> sampling.Posterior:
    """Draws of the model's vector, followed by the s.d. of each family.

    The random effects are non-centred as far as the data leave them free. With σ a family's s.d. and h the
    precision that the data give a direction, an effect is s² g + s z, where s = (h + 1 / σ²)^−½. That is σ z
    where the data say nothing, and it stays put where they say much, so neither end makes a funnel.
    """
    found, shared, members = approximate(model), model.shared, _members(model)
    scales = np.array([SPREADS[name] for name in model.families])
    blocks = [found.covariance[model.places[name], model.places[name]] for name in model.families]
    turn = block_diag(np.empty((0, 0)), *(np.linalg.eigh(block)[1] for block in blocks))
    effects, among = found.mode[shared:], found.covariance[shared:, shared:]
    prior = members @ found.spreads**-2.0
    precision = (1 / np.diag(turn.T @ among @ turn) - prior).clip(0)
    pull = turn.T @ effects * (precision + prior)
    # The shared parameters follow the effects that they trade off against.
    follow = np.linalg.solve(among, found.covariance[shared:, :shared]).T
    knee = found.spreads / 2

    def unpacked(free: Array) -> tuple[Array, Array, Array]:
        own, z, raw = free[:shared], free[shared : model.size], free[model.size :]
        spreads = knee * jnp.logaddexp(0.0, raw)
        sigma = members @ spreads
        s = (precision + sigma**-2) ** -0.5
        turned = s**2 * pull + s * z
        prior = jnp.sum((turned / sigma) ** 2 / 2 + jnp.log(sigma / s))
        prior += jnp.sum((spreads / scales) ** 2 / 2 + jnp.logaddexp(0.0, -raw))
        drawn = turn @ turned
        return jnp.concatenate([own + follow @ (drawn - effects), drawn]), spreads, prior

    def potential(free: Array) -> Array:
        vector, _, prior = unpacked(free)
        return model.potential(vector, jnp) + prior

    to_z = turn.T * np.sqrt(precision + prior)[:, None]
    informed = (precision / (precision + prior)) ** 2 @ members
    covariance = block_diag(
        found.covariance[:shared, :shared] - follow @ among @ follow.T,
        to_z @ among @ to_z.T,
        np.diag(4 / (2 * informed + 2)),
    )
    centre = np.concatenate(
        [found.mode[:shared], np.zeros(len(effects)), np.full(len(knee), np.log(np.expm1(2)))]
    )
    # A short warm-up cannot estimate a dense mass matrix of this size, and the coordinates make it needless.
    sampled = sampling.sample(
        potential,
        centre,
        (covariance + covariance.T) / 2,
        seed,
        draws,
        progress,
        warmup=200,
        accept=0.9,
        dense=False,
    )
    natural = jax.jit(jax.vmap(lambda free: jnp.concatenate(unpacked(free)[:2])))(sampled.pooled)
    return sampling.Posterior(np.asarray(natural).reshape(sampled.draws.shape), sampled.divergences)
