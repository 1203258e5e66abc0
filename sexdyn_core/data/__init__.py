"""Files in, checked tables out."""

from sexdyn_core.data.dataset import ROLES, SEXES, Dataset, LeftOut, Reading, remembered
from sexdyn_core.data.filters import distinct
from sexdyn_core.data.interpreting import interpret
from sexdyn_core.data.limits import MAX_BYTES, MAX_ROWS, MAX_UNPACKED
from sexdyn_core.data.loading import load
from sexdyn_core.data.reader import Table, as_dataset, numbers, read, to_reading
from sexdyn_core.data.roles import find_roles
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
    "Table",
    "as_dataset",
    "distinct",
    "find_roles",
    "interpret",
    "load",
    "numbers",
    "read",
    "remembered",
    "to_reading",
]
