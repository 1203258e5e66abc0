"""A sex-changing stock as one sex, and where that shortcut stops being exact."""

from sexdyn_core.result import Names
from sexdyn_core.single_sex.analysis import run
from sexdyn_core.single_sex.settings import Settings

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=("max_relative_difference", "phi0", "spr"),
        tables={
            "by_year": ("year", "two_sex_eggs", "one_sex_eggs"),
            "dome": ("age", "length", "dome"),
            "dome_by_length": ("length", "dome"),
        },
    ),
)
