"""Files in, checked tables out."""

from sexdyn_core.data.dataset import ROLES, SEXES, Dataset, LeftOut, Reading
from sexdyn_core.data.interpreting import interpret
from sexdyn_core.data.limits import MAX_BYTES, MAX_ROWS, MAX_UNPACKED
from sexdyn_core.data.loading import load
from sexdyn_core.data.reader import numbers, read, to_reading
from sexdyn_core.data.roles import find_roles
from sexdyn_core.data.rows import distinct
from sexdyn_core.data.sheet import Sheet

__all__ = [
    "MAX_BYTES",
    "MAX_ROWS",
    "MAX_UNPACKED",
    "ROLES",
    "SEXES",
    "Dataset",
    "LeftOut",
    "Reading",
    "Sheet",
    "distinct",
    "find_roles",
    "interpret",
    "load",
    "numbers",
    "read",
    "to_reading",
]
