"""The means that are recorded each year, compiled."""

import math
from typing import Any

import numpy as np

from sexdyn_core.evolution.draws import compiled
from sexdyn_core.evolution.state import Stage


@compiled
def _mean_and_sd(count: float, total: float, squares: float) -> tuple[float, float]:
    spread = math.sqrt(max(squares - total * total / count, 0.0) / (count - 1)) if count > 1 else math.nan
    return total / count if count else math.nan, spread


@compiled
def lengths(fish: np.ndarray) -> tuple[float, float]:
    total = squares = 0.0
    for i in range(len(fish)):
        length = np.float64(fish[i].length)
        total, squares = total + length, squares + length * length
    return _mean_and_sd(float(len(fish)), total, squares)


@compiled
def _sum_by_age(fish: np.ndarray, count: int, year: int, sums: np.ndarray) -> None:
    for i in range(count):
        age, length = min(year - int(fish[i].born), len(sums) - 1), np.float64(fish[i].length)
        if age >= 5:
            sums[age, 0] += 1
            sums[age, 1] += length
            sums[age, 2] += length * length


@compiled
def mean_traits(young: np.ndarray) -> tuple[float, float, float]:
    b1 = b2 = b3 = 0.0
    for i in range(len(young)):
        b1, b2, b3 = b1 + young[i].b1, b2 + young[i].b2, b3 + young[i].b3
    count = len(young) if len(young) else math.nan
    return b1 / count, b2 / count, b3 / count


@compiled
def note_lengths(juveniles: Stage, females: Stage, males: Stage, year: int, now: Any) -> None:
    """Length at the ages 5, 10 and 15, and that of the males, go into the record `now`."""
    sums = np.zeros((17, 3))
    for stage in (juveniles, females, males):
        _sum_by_age(stage.fish, stage.alive, year, sums)
    now.length_at_5 = _mean_and_sd(sums[5, 0], sums[5, 1], sums[5, 2])[0]
    now.length_at_10, now.length_at_10_sd = _mean_and_sd(sums[10, 0], sums[10, 1], sums[10, 2])
    now.length_at_15 = _mean_and_sd(sums[15, 0], sums[15, 1], sums[15, 2])[0]
    now.male_length = lengths(males.fish[: males.alive])[0]
