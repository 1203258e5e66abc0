"""The model and its gradient, compiled once for each shape of data. Importing this module imports JAX.

Every value is an argument, so another M, a retrospective or a profile runs the same code.
"""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import jax

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.model import whole
from sexdyn_core.assessment.model.records import Model, Options
from sexdyn_core.fitting import compiling
from sexdyn_core.population import curves

MOST_HELD = 8
_held: dict[str, Any] = {}


def source_files() -> list[Path]:
    """All that the compiled code could be made from: the model, and the formulas that it shares."""
    folders = Path(whole.__file__).parent, Path(curves.__file__).parent
    return [*(file for folder in folders for file in sorted(folder.glob("*.py"))), Path(__file__)]


@cache
def _source() -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in source_files())).hexdigest()


def for_model(values: Array, model: Model, options: Options) -> Any:
    """A function of `values` and `model`, which gives the cost with the state, and the gradient."""
    identity = f"{_source()} {options} {compiling.shapes(values, model)}"
    function = jax.jit(jax.value_and_grad(whole.of_values, has_aux=True), static_argnames="options")
    code = _held.pop(identity, None) or compiling.kept(
        identity, lambda: function.lower(values, model, options=options)
    )
    _held[identity] = code
    for oldest in list(_held)[:-MOST_HELD]:
        _held.pop(oldest, None)
    return code
