"""The years after a change of rule: which measure brings each sex back, how soon, and at what cost in catch."""

from sexdyn_core.recovery.analysis import run
from sexdyn_core.recovery.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=(
            "years_to_target_female",
            "years_to_target_male",
            "lowest_yield",
            "final_yield",
            "m_at_target",
            "any_f_size_limit",
        ),
        tables={
            "by_year": ("year", "ssb_female", "ssb_male", "yield"),
            "options": ("measure", "value", "years", "yield_kept"),
        },
    ),
)
