"""The classes that lengths were recorded in, and how to join thin ones."""

import numpy as np
import pandas as pd

from sexdyn_core.arrays import Array


def common_step(lengths: pd.Series, counts: pd.Series) -> float:
    """The coarsest step on which nearly all the fish lie."""
    fish = counts.groupby(lengths).sum()
    gaps = np.diff(fish.index).round(6)
    steps = np.unique(np.append(gaps, np.gcd.reduce(np.round(gaps * 1e6).astype(np.int64)) / 1e6))[::-1]
    for step in steps[:: max(1, len(steps) // 200)]:
        offset = (fish.index.to_numpy() - fish.idxmax()) / step
        if (
            fish[np.abs(offset - offset.round()) < 1e-4].sum() >= 0.9 * fish.sum()
            and np.mean(gaps <= step) >= 0.3
        ):
            return float(step)
    return float(steps[-1])


def pooled(weights: Array, enough: float) -> Array:
    """Group numbers that join neighbouring bins until each group holds `enough` weight."""
    groups, group, held = np.zeros(len(weights), dtype=int), 0, 0.0
    for index, weight in enumerate(weights):
        groups[index], held = group, held + weight
        if held >= enough:
            group, held = group + 1, 0.0
    # A light last group joins the one before.
    return np.minimum(groups, max(group - 1, 0))
