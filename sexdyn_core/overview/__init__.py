"""What a file of fish holds, and what it lacks."""

from sexdyn_core.overview.analysis import Settings, run
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=("females", "males", "unsexed", "share_female", "sex_ratio_p"),
        tables={"recorded": ("column", "fish", "missing")},
    ),
)
