"""Yield and spawning biomass per recruit, by sex."""

from sexdyn_core.per_recruit.analysis import run
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=("fmax", "f01", "f_spr_total", "f_spr_female", "f_spr_male"),
        tables={"by_f": ("f", "ypr", "spr_total", "spr_female", "spr_male")},
    ),
)
