"""Fits F/M and the gear by the multinomial likelihood, for many samples or life histories at once.

Each fish counts by its length and, where the sexes are separate and it was sexed, by its sex at that length.
"""

from typing import NamedTuple

import numpy as np

from sexdyn_core.population.types import Floats, Rows
from sexdyn_core.status.model import HIGHEST, LOWEST, Model

STEP = 1e-5
MOST_STEPS, SETTLED = 60, 1e-5


class Local(NamedTuple):
    """The likelihood near some values of the three numbers. The first axis is the sample's.

    Attributes:
        shares: By kind and class.
        scores: The slopes of the log-likelihood of one fish, by number, sex (female, male, unsexed) and class.
        information: Fisher's, for all the fish.
    """

    cost: Floats
    gradient: Floats
    information: Floats
    shares: Floats
    scores: Floats


def local(model: Model, counts: Floats, x: Floats, draws: Rows | None = None) -> Local:
    """`counts` are by sample, sex and class."""
    shares = model.shares(x + STEP * np.eye(4, 3, k=-1)[:, None], draws)
    either = shares.sum(axis=-2, keepdims=True)
    is_by_sex = shares.shape[-2] == 2
    logs = np.log(np.concatenate([shares, either] if is_by_sex else [either] * 3, axis=-2))
    scores = np.moveaxis((logs[1:] - logs[0]) / STEP, 0, 1)
    # What is expected of as many fish, with as many sexed at each length.
    seen = counts.sum(axis=1, keepdims=True)
    sexed = is_by_sex * np.divide(
        counts[:, :2].sum(axis=1, keepdims=True), seen, out=np.ones(seen.shape), where=seen > 0
    )
    expected = (
        seen.sum(axis=-1, keepdims=True) * np.exp(logs[0]) * np.concatenate([sexed, sexed, 1 - sexed], axis=1)
    )
    cost, gradient = -(counts * logs[0]).sum(axis=(1, 2)), -np.einsum("bsl,bpsl->bp", counts, scores)
    information = np.einsum("bsl,bpsl,bqsl->bpq", expected, scores, scores) + 1e-6 * np.eye(3)
    for place, (centre, sd) in model.priors.items():
        cost = cost + ((x[:, place] - centre) / sd) ** 2 / 2
        gradient[:, place] += (x[:, place] - centre) / sd**2
        information[:, place, place] += 1 / sd**2
    return Local(cost, gradient, information, shares[0], scores)


def descend(model: Model, counts: Floats, start: Floats) -> tuple[Floats, Floats]:
    """The best values from each row of `start`, and their cost. It is Fisher's scoring, with steps that adapt."""
    x, rows = start.clip(LOWEST, HIGHEST), np.arange(len(start))
    counts = np.broadcast_to(counts, (len(x), *counts.shape[-2:]))
    cost, gradient, information, *_ = local(model, counts, x, rows)
    damping = np.full(len(x), 1e-3)
    for _ in range(MOST_STEPS):
        is_free = ~(((x <= LOWEST) & (gradient > 0)) | ((x >= HIGHEST) & (gradient < 0)))
        curvature = information * is_free[:, None] * is_free[..., None] + np.eye(3) * ~is_free[:, None]
        damped = curvature * (1 + damping[:, None, None] * np.eye(3))
        step = -np.linalg.solve(damped, (gradient * is_free)[..., None])[..., 0]
        if not len(rows := np.flatnonzero(-(step * gradient).sum(axis=1) > SETTLED)):
            break
        step /= np.maximum(np.abs(step / [0.7, 0.15, 1.0]).max(axis=1, keepdims=True), 1)
        tried = (x + step)[rows].clip(LOWEST, HIGHEST)
        there = local(model, counts[rows], tried, rows)
        is_better = there.cost < cost[rows]
        damping[rows] *= np.where(is_better, 0.3, 8)
        moved = rows[is_better]
        x[moved], cost[moved] = tried[is_better], there.cost[is_better]
        gradient[moved], information[moved] = there.gradient[is_better], there.information[is_better]
    return x, cost


def best(model: Model, counts: Floats) -> Floats:
    """For each sample, from a gear that is sharp and takes small fish, and from one that rises slowly."""
    fish = counts.sum(axis=1).cumsum(axis=-1)
    edges = np.minimum(model.sample.edges[1:] / model.sample.long[""], 1)
    starts = [
        [np.log(rate), np.interp(share * row[-1], row, edges), np.log(width)]
        for row in fish
        for rate, share, width in ((1.5, 0.1, 0.06), (3, 0.4, 0.15))
    ]
    x, cost = descend(model, np.repeat(counts, 2, axis=0), np.array(starts))
    return x.reshape(-1, 2, 3)[np.arange(len(counts)), cost.reshape(-1, 2).argmin(axis=1)]
