"""Finds where a function first falls to zero, for many draws at once."""

from collections.abc import Callable

import numpy as np

from sexdyn_core.population.types import Floats

Gap = Callable[[Floats], Floats]
MOST_STEPS, TOLERANCE = 50, 1e-7
# With at most this many draws, it is quicker to try a whole grid in one call.
FEW = 60


def first_zero(gap: Gap, grid: Floats) -> Floats:
    """For each draw, the first x at which `gap(x)` is 0 or less. NaN where that is not so by the end of the grid.

    It walks up the grid until it has passed that point, and then closes in on it.

    Args:
        gap: Gives a value for each draw. It must also take several x at once, along a new first axis.
        grid: Rising values of x along its first axis: the same for all draws, or each draw's own.
    """
    start = gap(grid[0])
    grid = grid.reshape(len(grid), *[1] * (start.ndim + 1 - grid.ndim), *grid.shape[1:])
    values = np.concatenate([start[None], gap(grid[1:])]) if start.size <= FEW else _walked(gap, grid, start)
    is_past = values <= 0
    after = np.maximum(is_past.argmax(axis=0), 1)[None]
    grid = np.broadcast_to(grid[: len(values)], values.shape)
    low, high, above, below = (
        np.take_along_axis(along, place, axis=0)[0]
        for along in (grid, values)
        for place in (after - 1, after)
    )
    is_between = (above > 0) & (below <= 0)
    found = _closed_in(gap, low, np.where(is_between, high, low), above, below)
    return np.where(is_past[0], grid[0], np.where(is_between, found, np.nan))


def _walked(gap: Gap, grid: Floats, start: Floats) -> Floats:
    values, is_ahead = [start], start > 0
    for x in grid[1:]:
        values.append(gap(x))
        if not (is_ahead := is_ahead & (values[-1] > 0)).any():
            break
    return np.array(values)


def _closed_in(gap: Gap, far: Floats, near: Floats, at_far: Floats, at_near: Floats) -> Floats:
    """By false position: the next trial is where a straight line between the two ends meets zero.

    An end that stays put has its value shrunk, so that the line does not creep up from one side for ever.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for _ in range(MOST_STEPS):
            step = np.nan_to_num(at_near * (near - far) / (at_near - at_far), posinf=0, neginf=0)
            trial = near - step
            if (np.abs(step) <= TOLERANCE * np.abs(trial)).all():
                break
            at_trial = gap(trial)
            has_crossed, shrinking = (at_trial > 0) != (at_near > 0), 1 - at_trial / at_near
            at_far = np.where(has_crossed, at_near, at_far * np.where(shrinking > 0.01, shrinking, 0.5))
            far, near, at_near = np.where(has_crossed, near, far), trial, at_trial
    return trial
