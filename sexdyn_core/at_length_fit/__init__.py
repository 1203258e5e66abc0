"""Growth and mortality fitted to an observed sex ratio at length."""

from sexdyn_core.at_length_fit.analysis import run
from sexdyn_core.at_length_fit.settings import Settings

__all__ = ["Settings", "run"]
