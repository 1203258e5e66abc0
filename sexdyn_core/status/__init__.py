"""Each sex's spawning potential, and a size limit, from lengths alone."""

from sexdyn_core.result import Names
from sexdyn_core.status.analysis import run
from sexdyn_core.status.settings import Settings

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=(
            "spr_female",
            "spr_male",
            "spr_total",
            "f_over_m",
            "length_at_capture",
            "safe_size_limit",
            "any_f_size_limit",
        ),
        tables={"by_year": ("year", "spr_female", "spr_male", "spr_total", "f_over_m")},
        note="(by_year needs a column of years)",
    ),
)
