"""Growth under changing density and environment."""

from sexdyn_core.cohort_growth.analysis import run
from sexdyn_core.cohort_growth.settings import Settings

__all__ = ["Settings", "run"]
