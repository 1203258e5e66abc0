"""Growth under changing density and environment."""

from sexdyn_core.cohort_growth.analysis import run
from sexdyn_core.cohort_growth.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=("linf", "k", "t0", "cv"),
        tables={"by_cohort": ("cohort",)},
        note="with length_effect.NAME and weight_effect.NAME for each covariate",
    ),
)
