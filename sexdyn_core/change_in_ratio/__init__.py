"""Mortality from a change in the sex ratio."""

from sexdyn_core.change_in_ratio.analysis import run
from sexdyn_core.change_in_ratio.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=(
            "slope",
            "ratio_first",
            "ratio_last",
            "mortality_ratio",
            "logistic.mortality_ratio",
            "years_to_detect",
        ),
        tables={"by_year": ("year", "females", "males", "ratio")},
    ),
    Names(
        estimates=("z_before", "z_after", "mortality_ratio"),
        tables={"by_year": ("year", "ratio", "fitted")},
        when="method=transition",
    ),
    Names(estimates=("z_difference", "survival_ratio"), when="method=cohort"),
    Names(estimates=("male.z", "female.z"), when="method=seasonal"),
    Names(estimates=("abundance_before", "abundance_after"), when="method=removal"),
    Names(
        estimates=(
            "ratio_cohort",
            "ratio_continuous",
            "ratio_pulse",
            "ratio_season",
            "ratio_step",
            "ratio_limit",
        ),
        when="method=theory",
    ),
)
