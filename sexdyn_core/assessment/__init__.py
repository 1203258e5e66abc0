"""A two-sex age-structured stock assessment."""

from sexdyn_core.assessment.analysis import run
from sexdyn_core.assessment.files import read
from sexdyn_core.assessment.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "read", "run"]

RESULT_NAMES = (
    Names(
        estimates=(
            "female.k",
            "male.k",
            "female.linf",
            "male.linf",
            "ssb_female",
            "ssb_unfished",
            "depletion",
            "msy",
        ),
        tables={"by_year": ("year", "ssb_female", "ssb_male", "recruits", "fished_share")},
        note="(none if the fit did not converge; a Stock Synthesis model adds f, f_msy, "
        "f_spr, ssb_spr, catch_spr and, with a forecast, ssb_female_next)",
    ),
    Names(
        estimates=(
            *("age_at_sex_change", "spawners_male_share"),
            *(f"{name}_{count}" for name in ("depletion", "f_spr") for count in ("female", "male", "both")),
        ),
        tables={"by_count": ("spawners", "depletion", "f_at_target"), "by_year": ("spawners_male_share",)},
        when="sex_change=female-first",
    ),
)
