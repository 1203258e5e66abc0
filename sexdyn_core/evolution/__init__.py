"""Evolution of a fished sex-changing stock, fish by fish (Matthias, dissertation, chapter 4)."""

from sexdyn_core.evolution.analysis import run
from sexdyn_core.evolution.settings import Settings
from sexdyn_core.result import Names

__all__ = ["Settings", "run"]

RESULT_NAMES = (
    Names(
        tables={
            "by_year": (
                "rule",
                "delta",
                "f",
                "year",
                "length_at_maturity",
                "length_at_sex_change",
                "male_share",
                "fertilisation_rate",
                "spr",
                "recruitment_failure",
            )
        }
    ),
)
