"""Growth, maturity and sex change, fitted together."""

from sexdyn_core.growth.analysis import run
from sexdyn_core.growth.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        estimates=(
            "linf",
            "k",
            "h",
            "g",
            "g_second",
            "t1",
            "cv",
            "age_at_maturity",
            "age_at_sex_change",
            "length_at_maturity",
            "length_at_sex_change",
            "weight_a",
            "weight_b",
            "share_female",
            "sex_ratio_p",
        ),
        tables={"ranking": ("model", "deviance", "aic")},
        note="as far as the model and data allow; also maturity_ceiling, primary_share, weight_ratio, weight_p and "
        "length_at_maturity_by_gsi, and the tables gsi_by_month and gsi_by_length, where they are fitted",
    ),
    Names(
        estimates=("linf", "k", "t0"),
        when="model=von-bertalanffy",
        note="(with separate sexes every name has a prefix, as in female.linf)",
    ),
)
