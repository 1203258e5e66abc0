"""The sex ratio at length that follows from each sex's growth and mortality."""

from sexdyn_core.at_length.analysis import run
from sexdyn_core.at_length.settings import Settings

__all__ = ["Settings", "run"]
