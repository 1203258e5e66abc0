"""The type of an array in code that JAX may trace, or that pandas feeds."""

from typing import Any

# A number, or an array of NumPy, pandas or JAX. `population` has stricter types.
Array = Any
