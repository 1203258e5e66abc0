"""The types and the choices of the population model."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]
# A parameter: one number, or a column with a row for each draw. Either broadcasts against a row of ages.
Value = float | Floats

Sex = Literal["female", "male"]
SexChange = Literal["female-first", "male-first", "none"]
SEXES: tuple[Sex, Sex] = ("female", "male")


def as_column(value: Value) -> Floats:
    return np.reshape(value, (-1, 1))
