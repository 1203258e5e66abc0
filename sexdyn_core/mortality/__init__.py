"""Total, natural and fishing mortality by sex, from aged fish."""

from sexdyn_core.mortality.analysis import run
from sexdyn_core.mortality.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=("z", "m", "f"),
        tables={"by_age": ("sex", "age", "fish", "fitted"), "natural_mortality": ("sex", "source", "m")},
    ),
    Names(
        estimates=("female.z", "male.z", "z_ratio", "female.m", "male.m", "female.f", "male.f"),
        when="sex_change=none",
    ),
)
