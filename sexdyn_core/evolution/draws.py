"""Random draws in bulk, compiled. Drawn one by one from NumPy's generator, they took most of a run."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit
from numpy.random import Generator

# Without fastmath, so that the order of the arithmetic does not depend on the processor.
compiled: Callable[[Callable[..., Any]], Callable[..., Any]] = njit(nogil=True, error_model="numpy")

LAYERS, TAIL = 256, 3.6541528853610088


def _ziggurat() -> np.ndarray:
    """The widths of a stack of boxes of equal area that covers exp(-x^2 / 2). The first holds the tail."""
    height = math.exp(-(TAIL**2) / 2)
    area = TAIL * height + math.sqrt(math.pi / 2) * math.erfc(TAIL / math.sqrt(2))
    widths = [area / height, TAIL]
    while len(widths) < LAYERS:
        height += area / widths[-1]
        widths.append(math.sqrt(-2 * math.log(height)))
    return np.array([*widths, 0.0])


WIDTHS = _ziggurat()
HEIGHTS = np.array([math.exp(-(width**2) / 2) for width in WIDTHS])


@compiled
def uniforms(count: int, rng: Generator) -> np.ndarray:
    """Draws from [0, 1) by SplitMix64, started from `rng`. It vectorises, which calls to `rng` cannot."""
    start, draws = np.uint64(rng.random() * 2.0**53), np.empty(count)
    for i in range(count):
        z = start + np.uint64(i) * np.uint64(0x9E3779B97F4A7C15)
        z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        draws[i] = np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
    return draws


@compiled
def normals(count: int, rng: Generator) -> np.ndarray:
    """Standard normal draws, by Marsaglia and Tsang's ziggurat."""
    spots, draws, doubtful, doubts = uniforms(count, rng), np.empty(count), np.empty(count, np.int64), 0
    for i in range(count):
        layer = np.uint32(spots[i] * LAYERS)
        draws[i] = x = (2 * (spots[i] * LAYERS - layer) - 1) * WIDTHS[layer]
        doubtful[np.uint64(doubts)] = i
        doubts += abs(x) >= WIDTHS[layer + np.uint32(1)]
    # About one in seventy lies where its box sticks out from under the curve.
    for i in doubtful[:doubts]:
        box, x = int(spots[i] * LAYERS), draws[i]
        if box == 0:
            beyond = math.inf
            while beyond * beyond > -2 * math.log(1 - rng.random()):
                beyond = -math.log(1 - rng.random()) / TAIL
            draws[i] = math.copysign(TAIL + beyond, x)
        elif HEIGHTS[box] + rng.random() * (HEIGHTS[box + 1] - HEIGHTS[box]) > math.exp(-x * x / 2):
            draws[i] = rng.standard_normal()
    return draws


@compiled
def draw_parents(weights: np.ndarray, total: float, count: int, rng: Generator) -> np.ndarray:
    """Independent draws in proportion to `weights`, each in constant time by Walker's alias method."""
    size = len(weights)
    share, alias, queue = np.empty(size), np.empty(size, np.int64), np.empty(size, np.int64)
    # Those below an even share queue from the front, and the others from the back.
    poor, rich = 0, size
    for i in range(size):
        share[i], alias[i] = weights[i] * size / total, i
        queue[poor] = queue[rich - 1] = i
        poor += share[i] < 1
        rich -= share[i] >= 1
    for at in range(size):
        if at >= rich or rich == size:
            break
        giver = alias[queue[at]] = queue[rich]
        share[giver] -= 1 - share[queue[at]]
        rich += share[giver] < 1
    # A look-up, since the processor cannot guess a branch on a coin toss.
    picks = np.empty(2 * size, np.int64)
    for i in range(size):
        picks[2 * i], picks[2 * i + 1] = i, alias[i]
    drawn, draws = np.empty(count, np.int64), uniforms(count, rng)
    for i in range(count):
        spot = draws[i] * size
        slot = int(spot)
        drawn[i] = picks[2 * slot + (spot - slot >= share[slot])]
    return drawn
