"""Yield and spawning biomass per recruit, by sex."""

from sexdyn_core.per_recruit.analysis import run
from sexdyn_core.per_recruit.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=("fmax", "f01", "f_spr_total", "f_spr_female", "f_spr_male", "any_f_size_limit"),
        tables={"by_f": ("f", "ypr", "spr_total", "spr_female", "spr_male")},
    ),
    Names(
        estimates=(
            "current_f",
            "spr_current_female",
            "spr_current_male",
            "spr_current_total",
            "safe_size_limit",
            "best_size_limit",
            "m_at_target",
            "spr_proposed_female",
            "spr_proposed_male",
        ),
        tables={"rules": ("quantity", "present", "proposed")},
        when="current_f=0.2",
        note="(from a fit, also chance_below_female, chance_below_male and chance_below_total)",
    ),
    Names(estimates=("f_msy", "f_collapse"), tables={"by_f": ("recruits", "yield")}, when="steepness=0.8"),
)
