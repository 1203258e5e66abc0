"""The sex ratio at length that follows from each sex's growth and mortality."""

from sexdyn_core.at_length.analysis import run
from sexdyn_core.at_length.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=("osr", "fmax", "min_proportion_female", "length_at_min", "length_all_female"),
        tables={"at_length": ("length", "females", "males", "proportion_female")},
    ),
)
