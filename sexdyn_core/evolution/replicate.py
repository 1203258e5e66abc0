"""One replicate as a piece of work that any thread or machine can do, with the same outcome."""

import hashlib
import threading
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sexdyn_core.errors import InputError
from sexdyn_core.evolution.state import GENETIC, RECORDED, YEAR, Model

_MODEL_FILES = ("state", "draws", "life", "breeding", "measuring", "kernel", "replicate")
_TOTALS = ("fish", "females", "males", "new_males", "eggs", "fertilised_eggs", "offspring")
_compiling = threading.Lock()
_built: list[Callable[..., object]] = []


class Replicate(NamedTuple):
    model: Model
    seed: int
    number: int


@cache
def code() -> str:
    """Stands for the model's source, and for the Numba that supplies its random draws."""
    source = [Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8") for name in _MODEL_FILES]
    return hashlib.sha256("".join([*source, version("numba")]).encode()).hexdigest()


def simulate(replicate: Replicate, wanted_code: str | None = None) -> np.ndarray:
    """One YEAR for each year. Safe to call from many threads at once."""
    if wanted_code not in (None, code()):
        raise InputError("A worker has another version of sexdyn or Numba.")
    # Imported late: the server needs only the settings.
    from sexdyn_core.evolution import kernel

    model = replicate.model
    # The stream does not depend on the rest of the design, so a replicate serves any design that holds it.
    stream = np.random.SeedSequence(replicate.seed, spawn_key=(replicate.number,))
    blank = tuple(0 if name in _TOTALS else np.nan for name in RECORDED)
    record = np.array([blank], YEAR).repeat(model.years)
    arguments = model, np.random.Generator(np.random.SFC64(stream)), record
    with _compiling:
        if not _built:
            _built.append(kernel.build(code(), arguments))
    _built[0](*arguments)
    if model.rule > GENETIC:
        record["b3"] = np.nan
    return record
