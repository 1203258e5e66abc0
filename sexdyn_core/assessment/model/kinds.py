"""Between the two sexes and the kinds of fish. The axis of either is the last but one."""

from typing import Any

from sexdyn_core.arrays import Array


def of_sexes(values: Array, count: int, xp: Any, axis: int = -2) -> Array:
    """Each kind takes the value of its sex."""
    return values if count == 2 else xp.repeat(values, count // 2, axis=axis)


def by_sex(values: Array) -> Array:
    """The sum over each sex's kinds."""
    *front, count, last = values.shape
    return values if count == 2 else values.reshape(*front, 2, count // 2, last).sum(axis=-2)


def halves(values: Array, is_male_first: bool) -> tuple[Array, Array]:
    """Of a stock that changes sex: the kinds of the first sex, and those of the second."""
    half = values.shape[-2] // 2
    females, males = values[..., :half, :], values[..., half:, :]
    return (males, females) if is_male_first else (females, males)


def joined(first: Array, second: Array, is_male_first: bool, xp: Any) -> Array:
    """The opposite of `halves`."""
    return xp.concatenate(
        xp.broadcast_arrays(*((second, first) if is_male_first else (first, second))), axis=-2
    )
