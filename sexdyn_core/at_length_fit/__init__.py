"""Growth and mortality fitted to an observed sex ratio at length."""

from sexdyn_core.at_length_fit.analysis import run
from sexdyn_core.at_length_fit.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=("osr", "fmax", "negative_log_likelihood", "dispersion"),
        tables={"at_length": ("length", "proportion_female"), "profiles": ("setting", "value", "rise")},
        note="and each freed setting",
    ),
    Names(
        estimates=("size_ratio", "female.linf", "male.linf", "male.lmat", "osr", "fmax"),
        tables={"frequency": ("length", "females", "males"), "unknowns": ("unknown", "narrowing")},
        when="answer=size-ratio",
        note="(the default with a file; size_ratio_from_ages too, if it has ages)",
    ),
)
